"""The linear model that `rolling` solves. A node is an area at the beginning of a step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.reposition.rolling.arcs import Arcs
from bridge.control.reposition.rolling.areas import Areas
from bridge.control.reposition.rolling.outlook import Outlook
from bridge.control.reposition.rolling.safety import Tiers
from bridge.solver import Basis, Constraints, Model, Solution, Sums, WarmModel

_ROUNDS = 3
"""Arcs that would still pay after these wait for the next period."""
_MOST_AREAS_SOLVED_EXACTLY = 400
"""Beyond this the simplex method takes too long, and one rough solution a period is rounded instead."""
_ROUGH_ITERATIONS = 1000
_STALE_LOSS = 2
"""An arc leaves the model once it would lose this many times its cost."""


class Answer(NamedTuple):
    from_area: Ints
    to_area: Ints
    vehicles: Floats
    """The first step's relocations."""
    worth: Floats
    """As [area, time]."""
    served: Floats
    """As [area, step]."""


class Service(NamedTuple):
    """The part of the model in which vehicles stand and serve."""

    outflow: Sums
    supply: Floats
    served: Callable[[Solution], Floats]


class RollingModel:
    """Keeps the basis, and the relocation arcs that have nearly paid, from one period to the next."""

    def __init__(self) -> None:
        self._basis: Basis | None = None
        self._arcs = np.zeros(0, dtype=np.int64)
        self._cover_count = 0

    def solve(self, areas: Areas, outlook: Outlook, tiers: Tiers, spaces: int | None) -> Answer:
        times_s, model = outlook.times_s, Model(maximise=True)
        if areas.cover is None:
            service = _at_lots(model, outlook, tiers, spaces, overflow_cost=2 * areas.cost.max())
        else:
            service = _within_reach(model, outlook, tiers, areas)
        arcs = Arcs(areas, times_s, self._arcs)
        moves = model.variables(-arcs.cost)
        balance = model.equal(service.outflow + arcs.outflow(moves), service.supply.ravel())
        cover_count = 0 if areas.cover is None else areas.cover.nnz
        warm = WarmModel(model, self._basis if cover_count == self._cover_count else None)

        exactly = len(areas) <= _MOST_AREAS_SOLVED_EXACTLY
        for rounds_left in reversed(range(_ROUNDS if exactly else 1)):
            solution = warm.solve() if exactly else warm.estimate(_ROUGH_ITERATIONS)
            worth = solution.prices(balance).reshape(service.supply.shape)
            new = arcs.missing(worth)
            _add(warm, balance, new)
            if not rounds_left or not len(new.keys):
                break
            arcs = Arcs(areas, times_s, np.concatenate([arcs.keys, new.keys]))

        first = len(solution.values) - len(arcs.keys)
        stale = arcs.gain(worth) < -_STALE_LOSS * arcs.cost - 1e-4
        warm.drop(first + np.flatnonzero(stale))
        self._basis, self._cover_count = warm.basis() if exactly else None, cover_count
        self._arcs = np.concatenate([arcs.keys[~stale], new.keys])
        flow = solution.values[first:]
        now = (arcs.step == 0) & (flow > 1e-6)
        return Answer(arcs.origin[now], arcs.target[now], flow[now], worth, service.served(solution))


def _add(warm: WarmModel, balance: Constraints, arcs: Arcs) -> None:
    warm.variables(-arcs.cost, lambda moves: [(balance, arcs.outflow(moves))])


def _at_lots(model: Model, outlook: Outlook, tiers: Tiers, spaces: int | None, overflow_cost: float) -> Service:
    """A vehicle in stock takes a rider with its tier's chance, and otherwise is still there at the next step."""
    areas, steps, count = tiers.chance.shape
    node = np.arange(areas * (steps + 1)).reshape(areas, steps + 1)
    here, chance = node[:, :-1].ravel(), tiers.chance.ravel()
    room = np.inf if spaces is None else spaces
    widths = np.diff(np.minimum(tiers.vehicles.cumsum(axis=2), room), prepend=0)
    stock = model.variables((outlook.ride_worth[..., None] * tiers.chance).ravel(), widths.ravel())
    outflow = stock.sum_by(here.repeat(count), node.size) - stock.sum_by(here.repeat(count) + 1, node.size, 1 - chance)
    standing = [model.variables(np.zeros(len(here)), (room - widths.sum(axis=2)).clip(min=0).ravel())]
    if spaces is not None:
        standing.append(model.variables(np.full(len(here), -overflow_cost)))
    for block in standing:
        outflow += block.sum_by(here, node.size) - block.sum_by(here + 1, node.size)
    outflow += model.variables(np.zeros(areas)).sum_by(node[:, -1], node.size)
    supply = np.column_stack([outlook.idle, (_arriving(outlook) - tiers.served_anyway).clip(min=0)])
    return Service(
        outflow,
        supply,
        lambda solution: tiers.served_anyway + (solution[stock] * chance).reshape(areas, steps, count).sum(axis=2),
    )


def _within_reach(model: Model, outlook: Outlook, tiers: Tiers, areas: Areas) -> Service:
    """The stock within an area's reach sets how many of its riders can be served. Each takes a vehicle from there."""
    assert areas.cover is not None
    count, steps, tier_count = tiers.chance.shape
    node = np.arange(count * (steps + 1)).reshape(count, steps + 1)
    cell, cells = np.arange(count * steps).reshape(count, steps), count * steps
    cover = areas.cover.tocoo()
    rider_cell, vehicle_cell = cell[cover.row].ravel(), cell[cover.col].ravel()

    stock = model.variables(np.zeros(node.size))
    tiered = model.variables(np.zeros(tiers.vehicles.size), tiers.vehicles.ravel())
    fetches = model.variables((outlook.ride_worth[cover.row] - areas.cost[cover.col, cover.row][:, None]).ravel())
    in_reach = Sums(cells, rider_cell, stock.columns[node[:, :-1].ravel()[vehicle_cell]], cover.data.repeat(steps))
    tier_cell = cell.ravel().repeat(tier_count)
    model.at_most(tiered.sum_by(tier_cell, cells) - in_reach, 0)
    saved = tiered.sum_by(tier_cell, cells, tiers.chance.ravel())
    model.at_most(fetches.sum_by(rider_cell, cells) - saved, tiers.served_anyway.ravel())

    following = np.where(np.arange(steps + 1) < steps, node + 1, -1).ravel()
    outflow = stock.sum_by(node.ravel(), node.size) - stock.sum_by(following, node.size)
    outflow += fetches.sum_by(node[:, 1:].ravel()[vehicle_cell], node.size)
    return Service(
        outflow,
        np.column_stack([outlook.idle, _arriving(outlook)]),
        lambda solution: np.bincount(rider_cell, solution[fetches], cells).astype(float).reshape(count, steps),
    )


def _arriving(outlook: Outlook) -> Floats:
    return outlook.returns + outlook.due.sum(axis=2) + outlook.queued
