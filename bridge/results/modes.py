"""`days.csv`, `travellers.csv` and the summary's `modes`, where travellers choose their mode."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Ints
from bridge.demand.modes.expectations import FleetService
from bridge.demand.modes.learnt import LearntChoices
from bridge.demand.modes.settling import Settling, day_row, travelled
from bridge.demand.modes.travellers import MODE_NAMES, Mode
from bridge.demand.trips import Trips
from bridge.results.by_zone import waits_of
from bridge.results.groups import traveller_groups, with_groups


class ModeOutputs(NamedTuple):
    """The tables by the names of their files, the summary's `modes`, and what a reader must know."""

    tables: dict[str, pd.DataFrame]
    figures: dict[str, Any]
    warnings: list[str]


def fleet_service(requests: pd.DataFrame, travellers: Trips) -> FleetService:
    walks_s = requests.reindex(columns=["access_s", "egress_s"], fill_value=0)
    return FleetService(
        traveller=pd.Index(travellers.ids, dtype="str").get_indexer(pd.Index(requests["request"])),
        is_served=(requests["status"] == "served").to_numpy(bool),
        wait_s=waits_of(requests).to_numpy(float),
        walk_s=walks_s.sum(axis=1).to_numpy(float),
        ride_s=(requests["dropoff_s"] - requests["pickup_s"]).to_numpy(float),
        fare=requests["fare"].to_numpy(float),
    )


def mode_outputs(learnt: LearntChoices, requests: pd.DataFrame, names: Sequence[str], shift_s: int) -> ModeOutputs:
    """`requests` are those of a complete counted day, and `names` those of the groups."""
    logit = learnt.after.logit
    options = logit.options
    trips = learnt.travellers
    choices = logit.choices(learnt.after.expected)
    service = fleet_service(requests, trips)
    modes = travelled(choices, service)
    before = learnt.before.logit.choices(learnt.before.expected).first
    benefit = logit.benefits(learnt.before.expected, learnt.after.expected)
    travellers = pd.DataFrame(
        {
            "traveller": pd.Series(trips.ids, dtype="str"),
            "time": trips.time_s + shift_s,
            "mode": pd.Series(MODE_NAMES[modes], dtype="str"),
            "before": pd.Series(MODE_NAMES[before], dtype="str"),
            "asked": choices.first == Mode.FLEET,
            "has_car": learnt.has_car,
            "benefit": benefit.round(4),
        }
    )
    groups = traveller_groups(trips, len(trips), names)
    counted = travellers[options.is_counted]
    by_group = _by_group(counted, groups[options.is_counted])
    travellers = with_groups(travellers, groups)
    days = pd.DataFrame([*learnt.after.rows, day_row(options, modes, service)]).round(5).round({"mean_wait_s": 2})
    days.insert(0, "day", np.arange(1, len(days) + 1))
    shown = list(Mode) if learnt.has_transit else [Mode.CAR, Mode.FLEET, Mode.NONE]
    others = [mode for mode in shown if mode != Mode.FLEET]
    warnings = settling_warnings(learnt)
    figures = {
        "travellers": len(counted),
        "shares": _named(options.shares(modes), shown),
        "before": _named(options.shares(before), shown),
        "observed": None if learnt.observed is None else _named(learnt.observed, others[:-1]),
        "fleet_from": _named(_shares_of(before[options.is_counted & (modes == Mode.FLEET)]), others),
        "settled": not warnings,
        "days": len(learnt.after.rows),
        "starts_differ_by": learnt.from_full and round(_distance(learnt.after, learnt.from_full), 5),
        "benefit": round(float(counted["benefit"].sum()), 2),
        "without_benefit": int(counted["benefit"].isna().sum()),
        "constants": _named(logit.constants, shown[:-1]),
    }
    days = days.drop(columns=[MODE_NAMES[mode] for mode in Mode if mode not in shown])
    return ModeOutputs({"days": days, "travellers": travellers, "benefits": by_group}, figures, warnings)


def _named(values: Floats, modes: Sequence[Mode]) -> dict[str, float]:
    return {MODE_NAMES[mode]: round(float(values[mode]), 5) for mode in modes}


def _shares_of(modes: Ints) -> Floats:
    return np.bincount(modes, minlength=len(Mode)) / max(len(modes), 1)


def _distance(one: Settling, other: Settling) -> float:
    """The largest difference in the share that chooses a mode."""
    first, second = (end.logit.options.shares(end.logit.choices(end.expected).first) for end in (one, other))
    return float(np.abs(first - second).max())


def _by_group(travellers: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """`benefits.csv`. The rows of each column add up to all the travellers."""
    outcomes = travellers.assign(rides=travellers["mode"] == "fleet")
    columns = [("has_car", travellers["has_car"].map({True: "yes", False: "no"})), *groups.items()]
    parts = [
        outcomes.groupby(values.rename("group"), dropna=False)
        .agg(
            travellers=("rides", "size"),
            fleet_share=("rides", "mean"),
            benefit=("benefit", "sum"),
            mean_benefit=("benefit", "mean"),
        )
        .reset_index()
        for _, values in columns
    ]
    for part, (name, _) in zip(parts, columns, strict=True):
        part.insert(0, "column", str(name))
    return pd.concat(parts, ignore_index=True).round(4)


def settling_warnings(learnt: LearntChoices) -> list[str]:
    keys = learnt.after.logit.keys
    ends = {"with no fleet": learnt.before, "with the fleet": learnt.after, "after a full fleet": learnt.from_full}
    warnings = [
        f"The shares and routes {name} had not settled after {keys.days} days, so the results depend on where the "
        "days stopped. Raise choice.days. With few travellers, chance alone moves the shares by more than "
        "choice.tolerance."
        for name, end in ends.items()
        if end and end.rows and not end.has_settled
    ]
    if learnt.from_full and (distance := _distance(learnt.after, learnt.from_full)) > keys.tolerance:
        warnings.append(
            f"From an idle fleet and from a full one, the shares end {100 * distance:.1f} points apart. The results "
            "are those from an idle fleet. Raise choice.days and lower choice.tolerance to see if they come together."
        )
    return warnings
