"""How far `rolling` looks ahead, in which steps, and values that lie between two steps."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.reposition.rolling.drives import Drives, ride_margin
from bridge.control.view import View
from bridge.units import HOUR_S

_STEPS, _SHORT_STEPS = 6, 2
_CYCLE_IN_CROSSINGS, _CYCLE_IN_RIDES = 4 / 3, 3
"""A cycle lets a vehicle cross the region, or drive out and back, and then take a rider."""
_HORIZON_IN_CYCLES = 1.5
"""With one, a vehicle that comes from afar near the horizon seems to lose nothing by it."""
_HORIZON_IN_PAYBACKS, _LONGEST_PAYBACK_HORIZON_S = 10, 6 * HOUR_S
"""Where margins are thin it must also be long against the time in which rides pay for that crossing."""


def step_times_s(view: View, default_horizon_s: float) -> Floats:
    """The first steps last one period each. Later ones grow, so that a fixed number reach the horizon."""
    keys = view.scenario.reposition
    periods = (keys.rolling.horizon_s or default_horizon_s) / keys.period_s
    if periods <= _STEPS:
        return keys.period_s * np.arange(max(np.ceil(periods), 2) + 1)
    growth = np.maximum(np.arange(_STEPS) - _SHORT_STEPS + 1, 0) ** 2
    return keys.period_s * np.append(0, np.cumsum(1 + (periods - _STEPS) * growth / growth.sum()))


def derived_horizon_s(view: View, drives: Drives) -> float:
    made = view.requests
    ride_s, ride_m = (values.sum() / max(len(values), 1) for values in (made.direct_s, made.direct_m))
    margin = ride_margin(view, ride_m)
    payback_s = ride_s * drives.cost.mean() / margin if margin > 0 else 0.0
    period_s = view.scenario.reposition.period_s
    cycle_s = max(_STEPS * period_s, _CYCLE_IN_CROSSINGS * drives.time_s.mean(), _CYCLE_IN_RIDES * ride_s)
    return float(max(_HORIZON_IN_CYCLES * cycle_s, min(_HORIZON_IN_PAYBACKS * payback_s, _LONGEST_PAYBACK_HORIZON_S)))


def place_among(known_s: Floats, times_s: Floats) -> tuple[Ints, Floats]:
    """For each time, the known time before it, and how far it lies towards the next, from 0 to 1."""
    place = np.interp(times_s, known_s, np.arange(len(known_s)))
    before = np.minimum(place.astype(np.int64), len(known_s) - 2)
    return before, place - before


def between(known_s: Floats, values: Floats, times_s: Floats) -> Floats:
    """Interpolate every row of `values`."""
    before, late = place_among(known_s, times_s)
    return np.ascontiguousarray((1 - late) * values[:, before] + late * values[:, before + 1])


def so_far(by_step: Floats) -> Floats:
    """Each row's total at the beginning of every step, and at the end of the last."""
    return np.pad(by_step.cumsum(axis=1), ((0, 0), (1, 0)))
