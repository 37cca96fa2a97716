"""Quick lower bounds on the time to and from one door, which hold whenever the drive leaves."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.network.routing.forks import edges_of, is_at
from bridge.network.routing.landmarks import WIDTH, least_rise_s, span_door
from bridge.network.routing.paths import RoadGraph, row_towards
from bridge.records import Record


class Bounds(Record):
    """What is needed for lower bounds on the times to and from the door that it was last pointed to."""

    roads: RoadGraph
    door: Ints
    tree_s: Floats
    """A copy, since growing another tree may take its row over."""
    span_ms: Ints


def new_bounds(roads: RoadGraph) -> Bounds:
    tree_s = np.empty(len(roads.forks.arc_start) - 1, np.float32)
    return Bounds(roads=roads, door=np.zeros(1, np.int64), tree_s=tree_s, span_ms=np.empty((2, WIDTH), np.int32))


@inner
def point_to(bounds: Bounds, door: int) -> None:
    roads = bounds.roads
    bounds.door[0] = door
    if len(roads.landmarks.offset_ms):
        span_door(roads.landmarks, door, bounds.span_ms)
    if not roads.uses_labels:
        row = roads.trees.time_s[row_towards(roads, roads.times.floor_slot, door)]
        tree_s = bounds.tree_s
        for fork in range(len(row)):
            tree_s[fork] = row[fork]


@inlined
def least_from_edge_s(bounds: Bounds, edge: int) -> float:
    roads = bounds.roads
    fork = bounds.roads.forks.of_edge[edge]
    if roads.uses_labels:
        least_s = least_rise_s(roads.landmarks, roads.landmarks.offset_ms[fork], bounds.span_ms[0])
    else:
        least_s = bounds.tree_s[fork]
    return float(roads.times.pace * least_s * (not is_at(roads.forks, edge, bounds.door[0])))


@inlined
def least_from_door_s(bounds: Bounds, door: int) -> float:
    """From whichever side."""
    forks = bounds.roads.forks
    least_s = np.inf
    last_fork = -1
    for edge in edges_of(forks, door):
        if forks.of_edge[edge] != last_fork or is_at(forks, edge, bounds.door[0]):
            least_s = min(least_s, least_from_edge_s(bounds, edge))
            last_fork = forks.of_edge[edge]
    return least_s


@inner
def least_onwards_s(bounds: Bounds, door: int) -> float:
    """From our door to that one, by whichever sides."""
    roads = bounds.roads
    forks = bounds.roads.forks
    least_s = np.inf
    if len(roads.landmarks.offset_ms):
        last_fork = -1
        for edge in edges_of(forks, door):
            if forks.of_edge[edge] != last_fork:
                last_fork = forks.of_edge[edge]
                offset_ms = roads.landmarks.offset_ms[last_fork]
                least_s = min(least_s, least_rise_s(roads.landmarks, bounds.span_ms[1], offset_ms))
    else:
        row = row_towards(roads, roads.times.floor_slot, door)
        for edge in edges_of(forks, bounds.door[0]):
            least_s = min(least_s, roads.trees.time_s[row, forks.of_edge[edge]] * (not is_at(forks, edge, door)))
    return float(roads.times.pace * least_s)
