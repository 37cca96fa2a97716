"""The router's compiled loops."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import compiled, inner
from bridge.network.routing.forks import is_at
from bridge.network.routing.paths import RoadGraph, fastest_between, fastest_from_fork, first_arc, row_towards
from bridge.records import Record


@compiled
def measure(roads: RoadGraph, slot: int, sources: Ints, targets: Ints, time_s: Floats, distance_m: Floats) -> None:
    """As [target, source], so that a target's search is read while it is at hand. One row of `sources` serves all."""
    for row, target in enumerate(targets):
        for column, source in enumerate(sources[min(row, len(sources) - 1)]):
            time_s[row, column], distance_m[row, column], _ = fastest_between(roads, slot, source, target)


@compiled
def routes(roads: RoadGraph, slot: int, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
    """The edges after each source, laid end to end, and where each route starts."""
    edges = [np.int32(0)][:0]
    starts = np.zeros(len(sources) + 1, np.int64)
    for trip, edge in enumerate(sources):
        while not is_at(roads.forks, edge, targets[trip]):
            edge = roads.forks.arc_edge[first_arc(roads, slot, edge, targets[trip])]
            edges.append(np.int32(edge))
        starts[trip + 1] = len(edges)
    return np.array(edges), starts


@compiled
def grow_until(roads: RoadGraph, doors: Ints, halt: Bools) -> None:
    """Grow the trees towards `doors` in turn, until another thread sets `halt[0]` or no row is free."""
    for door in doors:
        if halt[0] or roads.trees.key_of_row[roads.trees.next_row[0], 0] >= 0:
            return
        row_towards(roads, 0, door)


class WaysTo(Record):
    """The ways to some doors as [fork, door], so that one source's lie together. A row is filled when first asked."""

    roads: RoadGraph
    doors: Ints
    is_filled: Bools
    time_s: Floats
    distance_m: Floats


@inner
def measure_ways(ways: WaysTo, source: int, time_s: Floats, distance_m: Floats) -> None:
    """From `source` to every door, into `time_s` and `distance_m`."""
    fork = ways.roads.forks.of_edge[source]
    for column, door in enumerate(ways.doors):
        if not ways.is_filled[fork]:
            ways.time_s[fork, column], ways.distance_m[fork, column], _ = fastest_from_fork(ways.roads, 0, fork, door)
        is_away = not is_at(ways.roads.forks, source, door)
        time_s[column] = is_away * ways.time_s[fork, column]
        distance_m[column] = is_away * ways.distance_m[fork, column]
    ways.is_filled[fork] = True
