"""Routing for compiled code, whichever kind of search is behind it. From an edge to its own door takes no time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bridge.compiled import by_pointer, inlined, inner
from bridge.network.routing.forks import Forks, edges_of, is_at
from bridge.network.routing.labels import Labels, arc_by_labels, path_by_labels
from bridge.network.routing.landmarks import LandmarkTimes, landmarks_for
from bridge.network.routing.times import EdgeTimes
from bridge.network.routing.trees import Trees, grow
from bridge.records import Record


class RoadGraph(Record):
    """The graph, its travel times and the searches that are kept, for compiled code."""

    forks: Forks
    times: EdgeTimes
    trees: Trees
    grow: Callable[[Trees, int, int], int]
    uses_labels: int
    labels: Labels
    path_by_labels: Callable[[Labels, int, int, int], tuple[float, float, int]]
    arc_by_labels: Callable[[Labels, int, int, int], int]
    landmarks: LandmarkTimes


def new_roads(trees: Trees, labels: Labels, uses_labels: bool, has_landmarks: bool) -> RoadGraph:
    return RoadGraph(
        forks=trees.forks,
        times=trees.times,
        trees=trees,
        grow=by_pointer(grow, trees, not uses_labels),
        uses_labels=uses_labels,
        labels=labels,
        path_by_labels=by_pointer(path_by_labels, labels, uses_labels),
        arc_by_labels=by_pointer(arc_by_labels, labels, uses_labels),
        landmarks=landmarks_for(trees.forks, trees.times.edge_s[0].copy(), has_landmarks),
    )


class ShortestPath(NamedTuple):
    """The time and the length of the fastest path to a door, and the edge that it ends on."""

    time_s: float
    distance_m: float
    end_edge: int


@inlined
def fastest(roads: RoadGraph, slot: int, edge: int, door: int) -> ShortestPath:
    if is_at(roads.forks, edge, door):
        return ShortestPath(0.0, 0.0, edge + 0)  # which widens it to the type of the other
    return fastest_from_fork(roads, slot, roads.forks.of_edge[edge], door)


@inlined
def fastest_from_fork(roads: RoadGraph, slot: int, fork: int, door: int) -> ShortestPath:
    if roads.uses_labels:
        time_s, distance_m, end_edge = roads.path_by_labels(roads.labels, slot, fork, door)
        return ShortestPath(roads.times.pace * time_s, distance_m, end_edge)
    trees = roads.trees
    forks = roads.forks
    row = row_towards(roads, slot, door)
    end_edge = forks.door_edge[forks.door_start[door] + trees.side_reached[row, fork]]
    return ShortestPath(roads.times.pace * trees.time_s[row, fork], np.float64(trees.distance_m[row, fork]), end_edge)


@inlined
def row_towards(roads: RoadGraph, slot: int, door: int) -> int:
    """Of the trees. Growing another may take the row over."""
    row = roads.trees.row_of[slot, door]
    return int(row) if row >= 0 else roads.grow(roads.trees, slot, door)


@inner
def fastest_between(roads: RoadGraph, slot: int, from_door: int, to_door: int) -> ShortestPath:
    """From whichever side is best."""
    best = ShortestPath(np.inf, 0.0, 0)
    for edge in edges_of(roads.forks, from_door):
        path = fastest(roads, slot, edge, to_door)
        if path.time_s < best.time_s:
            best = path
    return best


@inlined
def first_arc(roads: RoadGraph, slot: int, edge: int, door: int) -> int:
    """Of the fastest path from an edge that is not at the door."""
    fork = roads.forks.of_edge[edge]
    if roads.uses_labels:
        return roads.arc_by_labels(roads.labels, slot, fork, door)
    return int(roads.forks.arc_start[fork] + roads.trees.exit_taken[row_towards(roads, slot, door), fork])


@inner
def time_if_open_s(roads: RoadGraph, slot: int, from_door: int, door: int) -> float:
    """How long the best path between two doors would take if its closed edges were open."""
    forks = roads.forks
    edge = from_door + 0
    least_s = np.inf
    for side in edges_of(forks, from_door):
        found_s = fastest(roads, slot, side, door).time_s
        if found_s < least_s:
            edge = side + 0
            least_s = found_s
    time_s = 0.0
    while not is_at(forks, edge, door):
        arc = first_arc(roads, slot, edge, door)
        edge = forks.arc_edge[arc]
        time_s += roads.times.edge_s[slot, edge] + (forks.arc_turn_s[arc] if time_s else 0.0)
    return roads.times.pace * time_s
