"""The router's compiled loops."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import compiled
from bridge.network.routing.forks import is_at
from bridge.network.routing.paths import RoadGraph, fastest_between, first_arc, row_towards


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
