"""The size of a fleet, where it is not simply the one that earns most in the model."""

import functools
import math
from collections.abc import Callable

import pandas as pd

from bridge.errors import InputError
from bridge.planning.placement import Placement, Placer
from bridge.planning.plan import TrialOutcome
from bridge.planning.search import highest, smallest_reaching
from bridge.scenario.plan_keys import PlanKeys

PROFIT_RESOLUTION = 0.03
"""Profit is flat near its peak, so sizes closer than this differ by less than the days do."""
SHARE_RESOLUTION = 0.005
_ROUNDING = 1e-9
_SUMO_SHARE_RESOLUTION = 0.02
_SUMO_PROFIT_RESOLUTION = 0.05
"""Trials in SUMO are slow, so their search is coarser. It starts only if the profit there is off by this share."""
_STANDARD_ERRORS = 1.645
"""A share of independent requests falls this far below its mean on one day in twenty."""
_FIRST_STRIDE = 0.1
_LEAST_GAIN = 0.005
_FRUITLESS_STRIDES = 2


def smallest_in_model(placer: Placer, keys: PlanKeys, share: float, requests: float) -> Placement:
    """`placer` must put riders before profit."""
    fullest = placer.place(None)
    needed = share * requests - _ROUNDING
    if fullest.served < needed:
        raise _out_of_reach(keys, fullest.served / requests, fullest.size)
    place = functools.cache(lambda size: fullest if size == fullest.size else placer.place(size))
    return place(smallest_reaching(lambda size: place(size).served, needed, fullest.size))


class SizeTrials:
    """Operates each size of fleet once, and remembers how it did."""

    def __init__(self, placer: Placer, first: Placement, operate: Callable[[Placement], TrialOutcome]) -> None:
        self._placer = placer
        self._operate = operate
        self.placements = {first.size: first}
        self.outcomes = {first.size: operate(first)}

    def outcome(self, size: int) -> TrialOutcome:
        if size not in self.outcomes:
            self.placements[size] = self._placer.place(size)
            self.outcomes[size] = self._operate(self.placements[size])
        return self.outcomes[size]

    def profit(self, size: int) -> float:
        return self.outcome(size).profit

    def on_time_share(self, size: int) -> float:
        return self.outcome(size).on_time_share

    def table(self) -> pd.DataFrame:
        rows = [(size, self.placements[size].profit, *outcome) for size, outcome in sorted(self.outcomes.items())]
        return pd.DataFrame(rows, columns=["fleet", "model_profit", *TrialOutcome._fields])


def by_simulation(trials: SizeTrials, keys: PlanKeys, first: int, most: int) -> int:
    """The size that does best when it is operated, or the smallest that serves the wanted share on time."""
    if keys.served_share is None:
        return highest(trials.profit, first, max(most, first), PROFIT_RESOLUTION)
    needed = keys.served_share - _ROUNDING
    size = first
    while trials.on_time_share(size) < needed:
        if size >= most:
            size = max(trials.outcomes, key=trials.on_time_share)
            raise _out_of_reach(keys, trials.on_time_share(size), size)
        size = min(most, 2 * size + 1)
    return smallest_reaching(trials.on_time_share, needed, size, SHARE_RESOLUTION)


def confirmed(
    in_sumo: SizeTrials, keys: PlanKeys, size: int, expected: TrialOutcome, most: int, requests: float
) -> int:
    """`size` if it does as `expected` in SUMO too, and else the size that a search there finds.

    A wanted share gets a margin for the luck of a single day, which has about so many `requests`.
    """
    if keys.served_share is None:
        if abs(in_sumo.profit(size) - expected.profit) <= _SUMO_PROFIT_RESOLUTION * abs(expected.profit):
            return size
        return highest(in_sumo.profit, size, max(most, size), _SUMO_PROFIT_RESOLUTION)
    target = keys.served_share
    needed = min(target + _STANDARD_ERRORS * math.sqrt(target * (1 - target) / requests), 1) - _ROUNDING
    short = size - 1
    stride = math.ceil(_FIRST_STRIDE * size) or 1
    fruitless = 0
    while in_sumo.on_time_share(size) < needed:
        if size >= most or fruitless == _FRUITLESS_STRIDES:
            return _nearest_to(target - _ROUNDING, in_sumo.outcomes)
        short = size
        size = min(most, size + stride)
        stride *= 2
        has_gained = in_sumo.on_time_share(size) > in_sumo.on_time_share(short) + _LEAST_GAIN
        fruitless = 0 if has_gained else fruitless + 1
    return smallest_reaching(in_sumo.on_time_share, needed, size, _SUMO_SHARE_RESOLUTION, short)


def _nearest_to(target: float, outcomes: dict[int, TrialOutcome]) -> int:
    """The smallest size that serves the share on time, or else at all. More vehicles do not cure broken promises."""
    on_time = [size for size, outcome in outcomes.items() if outcome.on_time_share >= target]
    at_all = [size for size, outcome in outcomes.items() if outcome.served_share >= target]
    return min(on_time or at_all or outcomes)


def _out_of_reach(keys: PlanKeys, reached: float, size: int) -> InputError:
    possible = math.floor(1000 * reached + _ROUNDING) / 1000
    cures = [f"Set plan.served_share to {possible:g} or less"] if possible else ["Leave out plan.served_share"]
    cures += ["raise plan.spaces"] * (keys.spaces is not None)
    cures += ["raise service.max_wait_s"] * (keys.fleet_by == "simulation")
    return InputError(
        f"plan.served_share = {keys.served_share:g} is out of reach: the most that was served is {possible:.1%}, "
        f"by a fleet of {size:,}. {', or '.join(cures)}."
    )
