"""Searches upwards in the contraction hierarchy, made on demand and kept.

A fork's *label* holds the paths from it to each of its ancestors, or from them to it. The fastest path between two
forks passes an ancestor of both, so it is the least sum of their labels. New travel times cost one pass over the
hierarchy.

A path is one number, its *weight*: whole milliseconds in the high bits and centimetres in the low. Sums are then exact,
and the fastest path brings its length with it.
"""

import math

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import inlined, inner
from bridge.network.routing.forks import Forks, edges_of, is_at
from bridge.network.routing.hierarchy import Hierarchy
from bridge.network.routing.times import EdgeTimes
from bridge.records import Record

_UP = 0
_DOWN = 1
_MILLISECOND = 2.0**27
_ANSWERS_KEPT = 131_071
"""A prime. The legs between a vehicle's stops are asked for again whenever it is timed."""


class Labels(Record):
    """The labels that have been computed for the present times, and the latest answers."""

    forks: Forks
    times: EdgeTimes
    hierarchy: Hierarchy
    link_weight: Floats
    """As [slot, up or down, link], once `is_weighed[slot]`."""
    is_weighed: Bools
    first_of: Ints
    """As [slot, from or to, fork], where the label begins in `weights`, or -1."""
    weights: Floats
    used: Ints
    longest: int
    answers: Floats
    """Rows of a question, or -1, and the seconds, metres and edge of its path. A newer one takes the row over."""


def new_labels(forks: Forks, times: EdgeTimes, hierarchy: Hierarchy, memory_bytes: int) -> Labels:
    slots = len(times.edge_s)
    longest = int(hierarchy.depth.max(initial=0)) + 1
    return Labels(
        forks=forks,
        times=times,
        hierarchy=hierarchy,
        link_weight=np.empty((slots, 2, len(hierarchy.link_top))),
        is_weighed=np.zeros(slots, dtype=bool),
        first_of=np.full((slots, 2, len(hierarchy.rank)), -1, np.int32),
        weights=np.empty(max(min(memory_bytes // 8, 2 * slots * len(hierarchy.rank) * longest), 0) + 2 * longest),
        used=np.zeros(1, np.int64),
        longest=longest,
        answers=np.full((_ANSWERS_KEPT if len(hierarchy.rank) else 1, 4), -1.0),
    )


def forget_labels(labels: Labels) -> None:
    labels.first_of[:] = -1
    labels.used[0] = 0
    labels.is_weighed[:] = False
    labels.answers[:, 0] = -1


def path_by_labels(labels: Labels, slot: int, fork: int, door: int) -> tuple[float, float, int]:
    """Seconds, metres, and the edge that it ends on. The first turn is not counted."""
    question = (slot * len(labels.forks.arc_start) + fork) * len(labels.forks.door_start) + door
    row = labels.answers[question % len(labels.answers)]
    if row[0] != question:
        row[0] = question
        (row[1], row[2], row[3]) = _path(labels, slot, fork, door)
    return row[1], row[2], int(row[3])


@inner
def _path(labels: Labels, slot: int, fork: int, door: int) -> tuple[float, float, int]:
    turn_s = turn_m = 0.0
    if labels.forks.longest_turn_s:
        weight, arc, end_edge = _best_exit(labels, slot, fork, door)
        turn_s = labels.forks.arc_turn_s[arc]
        turn_m = labels.forks.arc_turn_m[arc]
    else:
        weight, end_edge = _best_entry(labels, slot, fork, door)
    milliseconds = np.floor(weight / _MILLISECOND)
    return milliseconds / 1000 - turn_s, (weight - milliseconds * _MILLISECOND) / 100 - turn_m, end_edge


def arc_by_labels(labels: Labels, slot: int, fork: int, door: int) -> int:
    return _best_exit(labels, slot, fork, door)[1]


@inner
def _best_exit(labels: Labels, slot: int, fork: int, door: int) -> tuple[float, int, int]:
    """The weight of the fastest path, its first arc, and the edge that it ends on."""
    forks = labels.forks
    best = (np.inf, 0, 0)
    for arc in range(forks.arc_start[fork], forks.arc_start[fork + 1]):
        rest = 0.0
        end = forks.arc_edge[arc]
        if not is_at(forks, end, door):
            rest, end = _best_entry(labels, slot, forks.of_edge[end], door)
        if _arc_weight(labels, slot, arc) + rest < best[0]:
            best = _arc_weight(labels, slot, arc) + rest, arc, end
    return best


@inner
def _best_entry(labels: Labels, slot: int, fork: int, door: int) -> tuple[float, int]:
    """The weight of the fastest path, and the edge that it ends on."""
    forks = labels.forks
    best = (np.inf, 0)
    for edge in edges_of(forks, door):
        for arc in forks.onto_arc[forks.onto_start[edge] : forks.onto_start[edge + 1]]:
            weight = _between(labels, slot, fork, forks.arc_fork[arc]) + _arc_weight(labels, slot, arc)
            if weight < best[0]:
                best = weight, edge
    return best


@inner
def _between(labels: Labels, slot: int, from_fork: int, to_fork: int) -> float:
    if labels.used[0] + 2 * labels.longest > len(labels.weights):
        labels.first_of[:] = -1
        labels.used[0] = 0
    source = labels.hierarchy.rank[from_fork]
    target = labels.hierarchy.rank[to_fork]
    count = _shared_ancestors(labels.hierarchy, source, target)
    there = _label(labels, slot, _UP, source)
    back = _label(labels, slot, _DOWN, target)
    least = _bits(np.inf)
    for depth in range(count):
        least = min(least, _bits(there[depth] + back[depth]))
    return float(np.int64(least).view(np.float64))


@inlined
def _bits(weight: float) -> int:
    """Weights are not negative, so they sort as their bits do. The least of whole numbers is found many at a time."""
    return int(np.float64(weight).view(np.int64))


@inlined
def _shared_ancestors(hierarchy: Hierarchy, one: int, other: int) -> int:
    """A fork is its own ancestor. Between two forks, the walk comes up to a child of their last shared one."""
    if one == other:
        return int(hierarchy.depth[one] + 1)
    first = min(hierarchy.visit[one], hierarchy.visit[other])
    last = max(hierarchy.visit[one], hierarchy.visit[other])
    level = math.frexp(last - first)[1] - 1
    return int(min(hierarchy.least_depth[level, first + 1], hierarchy.least_depth[level, last + 1 - (1 << level)]))


@inlined
def _arc_weight(labels: Labels, slot: int, arc: int) -> float:
    forks = labels.forks
    edge = labels.forks.arc_edge[arc]
    milliseconds = max(np.rint(1000 * (labels.times.weight_s[slot, edge] + forks.arc_turn_s[arc])), 1.0)
    return float(milliseconds * _MILLISECOND + np.rint(100 * (forks.edge_m[edge] + forks.arc_turn_m[arc])))


@inlined
def _label(labels: Labels, slot: int, direction: int, fork: int) -> Floats:
    if labels.first_of[slot, direction, fork] < 0:
        _search_upwards(labels, slot, direction, fork)
    return labels.weights[labels.first_of[slot, direction, fork] :]


@inner
def _search_upwards(labels: Labels, slot: int, direction: int, fork: int) -> None:
    if not labels.is_weighed[slot]:
        _weigh_links(labels, slot)
    hierarchy = labels.hierarchy
    link_weight = labels.link_weight[slot, direction]
    first = labels.used[0]
    link_start = hierarchy.link_start
    link_depth = hierarchy.link_depth
    label = labels.weights[first : first + hierarchy.depth[fork] + 1]
    labels.first_of[slot, direction, fork] = first
    labels.used[0] = first + len(label)
    label[:] = np.inf
    label[-1] = 0.0
    for depth in range(len(label) - 1, 0, -1):
        so_far = label[depth]
        for link in range(link_start[fork], link_start[fork + 1] if so_far < np.inf else 0):
            label[link_depth[link]] = min(label[link_depth[link]], so_far + link_weight[link])
        fork = hierarchy.link_top[link_start[fork]]


@inner
def _weigh_links(labels: Labels, slot: int) -> None:
    """A link is an arc, or two links by way of a lower fork."""
    link_start = labels.hierarchy.link_start
    link_top = labels.hierarchy.link_top
    weight = labels.link_weight[slot]
    weight[:] = np.inf
    labels.is_weighed[slot] = True
    for arc, link in enumerate(labels.hierarchy.arc_link):
        if link >= 0:
            direction = labels.hierarchy.arc_descends[arc]
            weight[direction, link] = min(weight[direction, link], _arc_weight(labels, slot, arc))
    for fork in range(len(link_start) - 1):
        for low in range(link_start[fork], link_start[fork + 1]):
            across = link_start[link_top[low]]
            for high in range(low + 1, link_start[fork + 1]):
                while link_top[across] != link_top[high]:
                    across += 1
                weight[_UP, across] = min(weight[_UP, across], weight[_DOWN, low] + weight[_UP, high])
                weight[_DOWN, across] = min(weight[_DOWN, across], weight[_DOWN, high] + weight[_UP, low])
