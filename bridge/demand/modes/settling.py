"""Repeating a day until what travellers expect is what they meet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.demand.modes.expectations import Conditions, FleetService
from bridge.demand.modes.logit import Choices, ModeLogit
from bridge.demand.modes.travellers import MODE_NAMES, Mode, ModeOptions

CALM_DAYS = 3
"""The shares have settled once they hold for so many days."""


class DayOutcome(NamedTuple):
    """What came of one day's choices."""

    met: Conditions
    service: FleetService
    routes_hold: bool = True
    """Whether the drivers had no cause to change their routes."""


@dataclass(frozen=True, eq=False)
class Settling:
    """Where some days of learning ended."""

    logit: ModeLogit
    expected: Conditions
    rows: list[dict[str, float]]
    """For `days.csv`."""
    has_settled: bool


def travelled(choices: Choices, service: FleetService) -> Ints:
    """Whoever was refused took their next best mode."""
    modes = choices.without_fleet.copy()
    modes[service.traveller[service.is_served]] = Mode.FLEET
    return modes


def day_row(options: ModeOptions, modes: Ints, service: FleetService) -> dict[str, float]:
    is_counted = options.is_counted[service.traveller]
    waits_s = service.wait_s[is_counted & service.is_served]
    return {
        "mean_wait_s": waits_s.mean() if len(waits_s) else np.nan,
        "served_share": len(waits_s) / is_counted.sum() if is_counted.any() else np.nan,
        **dict(zip(MODE_NAMES, options.shares(modes), strict=True)),
        "asked": is_counted.sum() / options.is_counted.sum(),
    }


def settle(
    logit: ModeLogit,
    expected: Conditions,
    live: Callable[[ModeLogit, Conditions, int], DayOutcome],
    observed: Floats | None = None,
) -> Settling:
    """`live` plays the day of that number. With `observed` shares, the constants are fitted anew after each."""
    rows = []
    chosen: list[Floats] = []
    foreseen: list[Conditions] = []
    met: list[Conditions] = []
    for day in range(1, logit.keys.days + 1):
        choices = logit.choices(expected)
        outcome = live(logit, expected, day)
        rows.append(day_row(logit.options, travelled(choices, outcome.service), outcome.service))
        chosen = [*chosen, logit.options.shares(choices.first)][-CALM_DAYS:]
        foreseen = [*foreseen, expected][-CALM_DAYS:]
        met = [*met, outcome.met][-CALM_DAYS:]
        expected = expected.after(outcome.met, day)
        if observed is not None:
            logit = logit.fitted(expected, observed)
        # Ever smaller steps would calm any shares, so the days must also have gone as expected.
        surprise = logit.mean_chances(Conditions.mean(met)) - logit.mean_chances(Conditions.mean(foreseen))
        change = max(np.abs(surprise).max(), np.ptp(chosen, axis=0).max())
        if day >= CALM_DAYS and change <= logit.keys.tolerance and outcome.routes_hold:
            return Settling(logit, expected, rows, has_settled=True)
    return Settling(logit, expected, rows, has_settled=False)
