"""Spreading private cars over routes, so that few could arrive sooner by another way."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints, gather
from bridge.compiled import by_pointer, compiled
from bridge.network.graph import Network
from bridge.network.routing.forks import Forks, edges_of
from bridge.network.routing.times import EdgeTimes
from bridge.network.routing.trees import Trees, grow, new_trees
from bridge.records import Record
from bridge.units import HOUR_S

PASSES = 3
_BATCHES = 100
_MOST_IN_A_GROUP = 40
_QUEUE_RANDOMNESS = 0.5  # random arrivals at an even service, as in a meso queue


class Routes(NamedTuple):
    """Route k is `edges[start[k] : start[k + 1]]`."""

    edges: Ints
    start: Ints

    def of(self, rows: Ints) -> "Routes":
        return Routes(*gather(self.edges, self.start[rows], np.diff(self.start)[rows]))

    @staticmethod
    def joined(parts: "list[Routes]") -> "Routes":
        counts = np.concatenate([[0], *(np.diff(part.start) for part in parts)])
        return Routes(np.concatenate([np.zeros(0, np.int32), *(part.edges for part in parts)]), np.cumsum(counts))


class Load(NamedTuple):
    """Trips that all leave within `span_s`."""

    doors: Ints
    """As [trip, end]."""
    cars: Ints
    span_s: float


class _Search(Record):
    """The trees of fastest routes, with the compiled function that grows one."""

    trees: Trees
    grow: Callable[[Trees, int, int], int]


def assign(
    network: Network, forks: Forks, load: Load, rng: np.random.Generator, tick: Callable[[float], None]
) -> Routes:
    """Batch after batch takes its fastest routes in the traffic of all the others.

    The first pass fills the empty roads, and later ones let the early batches think again. Trips to one door stay
    together, since they share one search.
    """
    edge_s = np.empty((1, len(network)))
    trees = new_trees(forks, EdgeTimes.steady(edge_s), memory_bytes=0)
    search = _Search(trees=trees, grow=by_pointer(grow, trees))
    batches = _batches(load.doors[:, 1], max(_MOST_IN_A_GROUP // int(load.cars.max()), 1), rng)
    routes = [Routes.joined([])] * len(batches)
    by_batch = np.zeros((len(batches), len(network)), np.int32)
    for turn in range(PASSES * len(batches)):
        trips = batches[batch := turn % len(batches)]
        edge_s[0] = loaded_time_s(network, by_batch.sum(axis=0), load.span_s)
        edges, start = routes[batch] = Routes(*_fastest_routes(search, load.doors[trips]))
        by_batch[batch] = np.bincount(edges, np.repeat(load.cars[trips], np.diff(start)), len(network))
        tick((turn + 1) / (PASSES * len(batches)))
    return Routes.joined(routes).of(np.argsort(np.concatenate(batches)))


@compiled
def _fastest_routes(search: _Search, doors: Ints) -> tuple[Ints, Ints]:
    """Like the fleet, a car starts at the end of an edge. One that stays on its edge drives that edge."""
    trees, forks = search.trees, search.trees.forks
    edges, start, row = [np.int32(0)][:0], np.zeros(len(doors) + 1, np.int64), 0
    for trip in range(len(doors)):
        origin, target = doors[trip, 0], doors[trip, 1]
        if not trip or target != doors[trip - 1, 1]:
            row = search.grow(trees, 0, target)
        fork = forks.of_edge[edges_of(forks, origin)[0]]
        for edge in edges_of(forks, origin):
            if trees.time_s[row, forks.of_edge[edge]] < trees.time_s[row, fork]:
                fork = forks.of_edge[edge]
        last = edges_of(forks, target)[trees.side_reached[row, fork]]
        edge = last if origin == target else forks.arc_edge[forks.arc_start[fork] + trees.exit_taken[row, fork]]
        while edge != last:
            edges.append(np.int32(edge))
            fork = forks.of_edge[edge]
            edge = forks.arc_edge[forks.arc_start[fork] + trees.exit_taken[row, fork]]
        edges.append(np.int32(last))
        start[trip + 1] = len(edges)
    return np.array(edges), start


def loaded_time_s(network: Network, cars: Floats, span_s: float) -> Floats:
    """Akçelik's travel time. Above capacity it grows as a queue does, which is how meso behaves."""
    passable = network.capacity_per_hour * span_s / HOUR_S
    load = cars / passable
    delay_s = span_s / 4 * (load - 1 + np.sqrt((load - 1) ** 2 + 8 * _QUEUE_RANDOMNESS * load / passable))
    return np.asarray(network.free_flow_s + delay_s)


def _batches(target: Ints, most_in_a_group: int, rng: np.random.Generator) -> list[Ints]:
    """Small groups of trips with one target each, dealt out at random. A batch is sorted by target."""
    order = np.lexsort((rng.random(len(target)), target))  # in order of time, a group would travel as a convoy
    place_in_target = np.arange(len(order)) - np.searchsorted(target[order], target[order])
    group = np.cumsum(place_in_target % min(most_in_a_group, 1 + len(order) // _BATCHES) == 0) - 1
    batch = rng.permutation(group[-1] + 1)[group] % _BATCHES
    return [order[batch == number] for number in np.unique(batch)]
