"""Trees of fastest routes towards an edge, grown on demand and kept. Compiled, so that other compiled code can ask.

Edges with the same turns ahead of them share one `fork`, and the trees span forks. Where every turn is allowed, the
forks are the junctions, which makes a tree two to three times smaller than one over edges.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import compiled, inlined, lean


class Trees(NamedTuple):
    fork_of_edge: Ints
    arc_start: Ints
    """An arc is a turn and the edge after it. Those that leave fork f are `arc_start[f] : arc_start[f + 1]`."""
    arc_fork: Ints
    arc_edge: Ints
    arc_turn_s: Floats
    arc_turn_m: Floats
    entering_start: Ints
    entering_arc: Ints
    """The arcs by the fork that they lead to."""
    edge_s: Floats
    edge_m: Floats
    pace: Floats
    """One factor on all times, so that scaling every speed keeps the trees."""

    slot_of_edge: Ints
    edge_of_slot: Ints
    next_slot: Ints
    time_s: Floats
    distance_m: Floats
    """[slot, fork]. A drive from rest starts on the edge after its first turn, so that turn is not counted."""
    exit_taken: Ints


class WaysTo(NamedTuple):
    """The trees towards some targets as [fork, target], so that one source's ways to all of them lie together."""

    targets: Ints
    fork_of_edge: Ints
    pace: Floats
    time_s: Floats
    distance_m: Floats


@inlined
def _push(keys: Floats, forks: Ints, size: int, key: float, fork: int) -> None:
    while size > 0 and keys[(size - 1) >> 2] > key:
        parent = (size - 1) >> 2
        keys[size], forks[size] = keys[parent], forks[parent]
        size = parent
    keys[size], forks[size] = key, fork


@inlined
def _drop_first(keys: Floats, forks: Ints, size: int) -> None:
    """Refill the top of a four-way heap whose last entry is at `size`."""
    key, fork, hole = keys[size], forks[size], 0
    while 4 * hole + 1 < size:
        least = 4 * hole + 1
        for child in range(least + 1, min(least + 4, size)):
            if keys[child] < keys[least]:
                least = child
        if keys[least] >= key:
            break
        keys[hole], forks[hole] = keys[least], forks[least]
        hole = least
    keys[hole], forks[hole] = key, fork


@compiled
def grow(trees: Trees, target: int) -> int:
    """Dijkstra's search backwards from `target`, into the oldest slot."""
    slot = trees.next_slot[0]
    trees.next_slot[0] = (slot + 1) % len(trees.edge_of_slot)
    if trees.edge_of_slot[slot] >= 0:
        trees.slot_of_edge[trees.edge_of_slot[slot]] = -1
    trees.edge_of_slot[slot], trees.slot_of_edge[target] = target, slot

    arc_fork, arc_edge, arc_turn_s, arc_turn_m = trees.arc_fork, trees.arc_edge, trees.arc_turn_s, trees.arc_turn_m
    entering_start, entering_arc, edge_s, edge_m = trees.entering_start, trees.entering_arc, trees.edge_s, trees.edge_m
    fork_count = len(entering_start) - 1
    best_s, best_m, best_arc = np.full(fork_count, np.inf), np.zeros(fork_count), np.zeros(fork_count, np.int32)
    keys, forks = np.empty(2 * len(arc_edge) + 1), np.empty(2 * len(arc_edge) + 1, np.int32)
    size, fork, rest_s, rest_m, at_target = 0, trees.fork_of_edge[target], 0.0, 0.0, True
    while True:
        for entering in range(entering_start[fork], entering_start[fork + 1]):
            arc = entering_arc[entering]
            edge, before = arc_edge[arc], arc_fork[arc]
            through_s = rest_s + edge_s[edge] + arc_turn_s[arc]
            if through_s < best_s[before] and (edge == target or not at_target):
                best_s[before], best_m[before], best_arc[before] = (
                    through_s,
                    rest_m + edge_m[edge] + arc_turn_m[arc],
                    arc,
                )
                _push(keys, forks, size, through_s, before)
                size += 1
        at_target = False
        while size and keys[0] > best_s[forks[0]]:
            size -= 1
            _drop_first(keys, forks, size)
        if not size:
            break
        fork, rest_s, rest_m = forks[0], keys[0], best_m[forks[0]]
        size -= 1
        _drop_first(keys, forks, size)

    time_s, distance_m, exit_taken = trees.time_s[slot], trees.distance_m[slot], trees.exit_taken[slot]
    arc_start = trees.arc_start
    for fork in range(fork_count):
        arc = best_arc[fork]
        time_s[fork], distance_m[fork] = best_s[fork] - arc_turn_s[arc], best_m[fork] - arc_turn_m[arc]
        exit_taken[fork] = arc - arc_start[fork]
    return slot


@inlined
def slot_towards(trees: Trees, target: int) -> int:
    """The row that holds the tree towards `target`. Growing another tree may take the row over."""
    slot = trees.slot_of_edge[target]
    return slot if slot >= 0 else grow(trees, target)


@compiled
def grow_until(trees: Trees, targets: Ints, halt: Bools) -> None:
    """Grow the trees towards `targets` in turn, until another thread sets `halt[0]` or no slot is free."""
    for target in targets:
        if halt[0] or trees.edge_of_slot[trees.next_slot[0]] >= 0:
            return
        slot_towards(trees, target)


@inlined
def travel_s(trees: Trees, source: int, target: int) -> float:
    if source == target:
        return 0.0
    return trees.pace[0] * trees.time_s[slot_towards(trees, target), trees.fork_of_edge[source]]


@lean
def measure_pairs(trees: Trees, sources: Ints, targets: Ints, time_s: Floats, distance_m: Floats) -> None:
    """Into `time_s` and `distance_m`, which hold zeros."""
    for pair in range(len(sources)):
        if sources[pair] != targets[pair]:
            slot, fork = slot_towards(trees, targets[pair]), trees.fork_of_edge[sources[pair]]
            time_s[pair], distance_m[pair] = trees.pace[0] * trees.time_s[slot, fork], trees.distance_m[slot, fork]


@compiled
def measure_all(trees: Trees, sources: Ints, targets: Ints) -> tuple[Floats, Floats]:
    """As [target, source]."""
    time_s, distance_m = np.zeros((len(targets), len(sources))), np.zeros((len(targets), len(sources)))
    forks, pace = trees.fork_of_edge[sources], trees.pace[0]
    columns = np.argsort(forks)  # so that each tree is read from front to back
    for row, target in enumerate(targets):
        slot = slot_towards(trees, target)
        times, distances = trees.time_s[slot], trees.distance_m[slot]
        for column in columns:
            if sources[column] != target:
                fork = forks[column]
                time_s[row, column], distance_m[row, column] = pace * times[fork], distances[fork]
    return time_s, distance_m


def gather_ways(trees: Trees, targets: Ints) -> WaysTo:
    time_s, distance_m = np.empty((2, len(targets), trees.time_s.shape[1]), trees.time_s.dtype)
    for row, target in enumerate(targets.tolist()):
        slot = slot if (slot := trees.slot_of_edge[target]) >= 0 else grow(trees, target)
        time_s[row], distance_m[row] = trees.time_s[slot], trees.distance_m[slot]
    return WaysTo(targets, trees.fork_of_edge, trees.pace, time_s.T.copy(), distance_m.T.copy())


@inlined
def measure_ways(ways: WaysTo, source: int, time_s: Floats, distance_m: Floats) -> None:
    """From `source` to every target, into `time_s` and `distance_m`."""
    pace, fork = ways.pace[0], ways.fork_of_edge[source]
    targets, times, distances = ways.targets, ways.time_s[fork], ways.distance_m[fork]
    for column in range(len(targets)):
        is_away = targets[column] != source
        time_s[column], distance_m[column] = is_away * pace * times[column], is_away * distances[column]


@inlined
def next_arc(trees: Trees, slot: int, edge: int) -> int:
    """From the end of `edge` towards the target of the tree in `slot`."""
    fork = trees.fork_of_edge[edge]
    return trees.arc_start[fork] + trees.exit_taken[slot, fork]


@compiled
def route_arcs(trees: Trees, source: int, target: int) -> Ints:
    """The arcs of the fastest route from the end of `source` to the end of `target`."""
    slot, count, edge = slot_towards(trees, target), 0, source
    while edge != target:
        edge = trees.arc_edge[next_arc(trees, slot, edge)]
        count += 1
    arcs, edge = np.empty(count, np.int64), source
    for place in range(count):
        arcs[place] = next_arc(trees, slot, edge)
        edge = trees.arc_edge[arcs[place]]
    return arcs
