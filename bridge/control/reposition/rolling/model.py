"""The linear model that `rolling` solves. A node is an area at the beginning of a step."""

from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.reposition.rolling.areas import Areas
from bridge.control.reposition.rolling.outlook import Outlook
from bridge.control.reposition.rolling.safety import Tiers
from bridge.control.reposition.rolling.tune import T
from bridge.solver import Model, Solution, Sums, Variables, WarmModel

_TIE_BREAK = 0.02
"""Relocations cost this share more, and those of the first step twice that: what can wait is better decided later."""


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
        self._last: WarmModel | None = None
        self._arcs = np.zeros(0, dtype=np.int64)
        """Keys into [step, from area, to area]."""
        self._layout: object = None

    def solve(self, areas: Areas, outlook: Outlook, tiers: Tiers, spaces: int | None, rounds: int) -> Answer:
        times_s, model = outlook.times_s, Model(maximise=True)
        if areas.cover is None:
            service = _at_lots(model, outlook, tiers, spaces, overflow_cost=2 * areas.cost.max())
        else:
            service = _within_reach(model, outlook, tiers, areas)
        arcs = _Arcs(areas, times_s, self._arcs)
        moves = model.variables(-arcs.cost)
        balance = model.equal(service.outflow + arcs.outflow(moves), service.supply.ravel())
        layout = None if areas.cover is None else areas.cover.nnz
        warm = WarmModel(model, self._last if layout == self._layout else None)
        self._last = None  # should this solve fail, the next starts afresh
        keys = self._arcs
        for round_ in range(rounds):
            solution = warm.solve()
            worth = solution.prices(balance).reshape(service.supply.shape).copy()
            new = _Arcs(areas, times_s, np.setdiff1d(_paying(worth, times_s, areas.time_s, areas.cost), keys))
            if round_ == rounds - 1 or not len(new.keys):
                break
            warm.variables(-new.cost, lambda added, new=new: [(balance, new.outflow(added))])
            keys = np.concatenate([keys, new.keys])

        arcs = _Arcs(areas, times_s, keys)
        first = len(solution.values) - len(keys)
        flow = solution.values[first:]
        stale = arcs.gain(worth) < -T["prune"] * arcs.cost - 1e-4
        warm.drop(first + np.flatnonzero(stale))
        warm.variables(-new.cost, lambda added: [(balance, new.outflow(added))])
        self._last, self._layout, self._arcs = warm, layout, np.concatenate([keys[~stale], new.keys])
        now = (arcs.step == 0) & (flow > 1e-6)
        return Answer(arcs.origin[now], arcs.target[now], flow[now], worth, service.served(solution))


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
        lambda solution: np.bincount(rider_cell, solution[fetches], cells).reshape(count, steps),
    )


def _arriving(outlook: Outlook) -> Floats:
    return outlook.returns + outlook.due.sum(axis=2) + outlook.queued


class _Arcs:
    """Relocations. One that ends within a step is shared between the nodes on either side, by how near it is."""

    def __init__(self, areas: Areas, times_s: Floats, keys: Ints) -> None:
        times = len(times_s)
        self.keys, self._nodes = keys, len(areas) * times
        self.step, self.origin, self.target = np.unravel_index(keys, (times, len(areas), len(areas)))
        self.cost = T["movecost"] * areas.cost[self.origin, self.target] * (1 + _TIE_BREAK * (1 + (self.step == 0)))
        place = np.interp(
            times_s[self.step] + areas.time_s[self.origin, self.target] * (1 - T["early"]), times_s, np.arange(times)
        )
        before = np.minimum(place.astype(np.int64), times - 2)
        self._tail, self._head, self._late = (
            self.origin * times + self.step,
            self.target * times + before,
            place - before,
        )

    def outflow(self, moves: Variables) -> Sums:
        arriving = moves.sum_by(self._head, self._nodes, 1 - self._late)
        return moves.sum_by(self._tail, self._nodes) - arriving - moves.sum_by(self._head + 1, self._nodes, self._late)

    def gain(self, worth: Floats) -> Floats:
        worth = worth.ravel()
        return (1 - self._late) * worth[self._head] + self._late * worth[self._head + 1] - worth[self._tail] - self.cost


def _paying(worth, times_s, time_s, cost):
    return _paying_(worth, times_s, time_s * (1 - T["early"]), cost * T["movecost"])


@numba.njit(cache=True, nogil=True)
def _paying_(worth: Floats, times_s: Floats, time_s: Floats, cost: Floats) -> Ints:
    """For each node, the relocation out and the relocation in that gain most for their length."""
    areas, times = worth.shape
    chosen, score = np.full((2, areas, times), -1), np.zeros((2, areas, times))
    floor = 0.01 * cost.mean() + 1e-6
    for origin in range(areas):
        for target in range(areas):
            before = 0
            for step in range(times - 1):
                end_s = min(times_s[step] + time_s[origin, target], times_s[-1])
                while times_s[before + 1] < end_s:
                    before += 1
                late = (end_s - times_s[before]) / (times_s[before + 1] - times_s[before])
                there = (1 - late) * worth[target, before] + late * worth[target, before + 1]
                gain = there - worth[origin, step] - cost[origin, target] * (1 + _TIE_BREAK * (1 + (step == 0)))
                if gain > 0.1 * floor and target != origin:
                    rank, key = gain / (cost[origin, target] + floor), (step * areas + origin) * areas + target
                    if rank > score[0, origin, step]:
                        score[0, origin, step], chosen[0, origin, step] = rank, key
                    if rank > score[1, target, before]:
                        score[1, target, before], chosen[1, target, before] = rank, key
    keys = chosen.ravel()
    return keys[keys >= 0]
