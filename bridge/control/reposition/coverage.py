"""Cover the forecast demand with the fewest moves: FDR in Pouls et al., (1)-(8).

    max Σ W1 d_j c_ij − Σ W2 x_ij − Σ (x_ij + β c_ij) t_ij

x_ij idle vehicles go from i to j, and the vehicles in i cover c_ij of the d_j requests forecast in a zone j within
reach. x_ii counts those that stay, at no cost. Times are in minutes, so that the weights rank as the paper intends.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.control.horizon import coming
from bridge.control.moves import Flows, count_by_zone, idle_by_zone, positive_flows, send
from bridge.control.orders import Order
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS, CoverageKeys
from bridge.solver import Model, Variables, WarmModel

_STAY_COST = 1e-5
"""Next to nothing. It keeps vehicles that cover nothing out of x_ii, so that rounding can draw on them."""


class CoverageProblem(NamedTuple):
    """The data of one decision, by zone."""

    demand: Floats
    idle: Ints
    relocating: Ints
    """By where they are heading."""
    touring: Ints
    is_target: Bools
    travel_s: Floats
    radius_s: float


class Coverage:
    """Brings the forecast requests within reach of a vehicle, with few moves."""

    reposition_traits = REPOSITIONERS["coverage"].traits

    def reposition(self, view: View) -> Iterator[Order]:
        fleet = view.fleet
        scenario = view.scenario
        keys = view.scenario.reposition.coverage
        if not fleet.idle.any():
            return
        reach_s = 0 if scenario.dispatch.traits.needs_lots else scenario.service.max_wait_s
        areas = CoverageProblem(
            demand=view.forecast.departures(*coming(view, keys.horizon_s)),
            idle=idle_by_zone(view),
            relocating=count_by_zone(view, fleet.free_edge[fleet.relocating]),
            touring=count_by_zone(view, fleet.edge[~fleet.idle & ~fleet.relocating & fleet.on_call]),
            is_target=np.bincount(view.requests.from_zone, minlength=len(view.zones)) > 0,
            travel_s=view.skims.time_s,
            radius_s=reach_s if keys.radius_s is None else keys.radius_s,
        )
        yield from send(view, cover(areas, keys), past_pickups)


def past_pickups(view: View, zone: int, count: int) -> Ints:
    return view.requests.from_edge[view.rng.choice(np.flatnonzero(view.requests.from_zone == zone), count)]


def cover(areas: CoverageProblem, keys: CoverageKeys) -> Flows:
    """The linear relaxation bounds the optimum. Its rounded moves are taken if they come within the gap of it."""
    is_allowed = areas.is_target | np.eye(len(areas.idle), dtype=bool)  # (6)
    i, j = np.nonzero((areas.idle > 0)[:, None] & is_allowed)
    model, moves = _model(areas, keys, i, j, whole=False)
    linear = WarmModel(model, is_tuned=False)
    relaxed = linear.solve()

    def worth_of(x: Ints) -> float:
        linear.bound(moves, x, x)
        return linear.solve().objective

    roundings = [_rounded(relaxed[moves], i, j, areas.idle, up_from) for up_from in (0.5, 1e-6)]
    if np.array_equal(roundings[0], roundings[1]):
        roundings.pop()
    worths = list(map(worth_of, roundings))
    x = roundings[int(np.argmax(worths))]
    worth = max(worths)
    if worth < relaxed.objective - keys.gap * abs(relaxed.objective):
        model, moves = _model(areas, keys, i, j, whole=True)
        x = model.solve(keys.gap).whole(moves)
    return positive_flows(i, j, x)


def _model(areas: CoverageProblem, keys: CoverageKeys, i: Ints, j: Ints, whole: bool) -> tuple[Model, Variables]:
    """With its moves, on the pairs (i, j)."""
    zones = len(areas.demand)
    minutes = areas.travel_s / 60
    p = keys.requests_per_vehicle
    covering, covered = np.nonzero((areas.travel_s <= areas.radius_s) & (areas.demand > 0))  # (5)
    cover_worth = keys.cover_weight * areas.demand[covered] - keys.approach_weight * minutes[covering, covered]
    under_way = areas.relocating + keys.touring_share * areas.touring

    model = Model(maximise=True)
    x = model.variables(cost=-np.where(i == j, _STAY_COST, keys.move_weight + minutes[i, j]), whole=whole)
    c = model.variables(cost=cover_worth)
    model.at_most(x.sum_by(i, zones), areas.idle)  # (2)
    model.at_most(c.sum_by(covered, zones), areas.demand)  # (3)
    model.at_most(c.sum_by(covering, zones) - p * x.sum_by(j, zones), p * under_way)  # (4)
    return model, x


def _rounded(x: Floats, i: Ints, j: Ints, idle: Ints, up_from: float) -> Ints:
    """Round up while a zone has idle vehicles left, the largest fractions first. The rest stay."""
    rounded = np.floor(x + 1e-6).astype(np.int64)
    fraction = x - rounded
    left = idle - np.bincount(i, rounded, len(idle)).astype(np.int64)
    for pair in np.argsort(-fraction, kind="stable")[: (fraction > up_from).sum()]:
        if left[i[pair]] > 0:
            rounded[pair] += 1
            left[i[pair]] -= 1
    return rounded + left[i] * (i == j)
