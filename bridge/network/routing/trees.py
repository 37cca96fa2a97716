"""Trees of fastest routes towards a door, grown on demand and kept. Asking one is an array read."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined
from bridge.network.routing.forks import Forks, edges_of
from bridge.network.routing.heap import drop_first, push
from bridge.network.routing.times import EdgeTimes
from bridge.records import Record

BYTES_A_FORK = 10


class Trees(Record):
    """The shortest-path trees that have been grown, a row for each."""

    forks: Forks
    times: EdgeTimes
    row_of: Ints
    """As [slot, door], or -1."""
    key_of_row: Ints
    next_row: Ints
    time_s: Floats
    distance_m: Floats
    """As [row, fork]. A drive from rest starts on the edge after its first turn, so that turn is not counted."""
    exit_taken: Ints
    side_reached: Ints
    """Which of the fork's arcs the route begins with, and which of the door's edges it ends on."""
    best_s: Floats
    best_m: Floats
    best_arc: Ints
    heap_s: Floats
    heap_fork: Ints
    """Room for one search."""


def new_trees(forks: Forks, times: EdgeTimes, memory_bytes: int) -> Trees:
    count = len(forks.arc_start) - 1
    doors = len(forks.door_start) - 1
    arcs = len(forks.arc_edge)
    shape = max(2, min(memory_bytes // (BYTES_A_FORK * count), doors * len(times.edge_s))), count
    return Trees(
        forks=forks,
        times=times,
        row_of=np.full((len(times.edge_s), doors), -1, np.int32),
        key_of_row=np.full((shape[0], 2), -1),
        next_row=np.zeros(1, np.int64),
        time_s=np.empty(shape, np.float32),  # the system lends the pages only when they are written
        distance_m=np.empty(shape, np.float32),
        exit_taken=np.empty(shape, np.uint8),
        side_reached=np.empty(shape, np.uint8),
        best_s=np.empty(count),
        best_m=np.empty(count),
        best_arc=np.empty(count, np.int32),
        heap_s=np.empty(2 * arcs + 1),
        heap_fork=np.empty(2 * arcs + 1, np.int32),
    )


def forget_trees(trees: Trees) -> None:
    trees.row_of[:] = trees.key_of_row[:] = -1
    trees.next_row[0] = 0


def grow(trees: Trees, slot: int, door: int) -> int:
    """Into the oldest row, which it returns."""
    row = trees.next_row[0]
    forks = trees.forks
    trees.next_row[0] = (row + 1) % len(trees.key_of_row)
    if trees.key_of_row[row, 0] >= 0:
        trees.row_of[trees.key_of_row[row, 0], trees.key_of_row[row, 1]] = -1
    trees.key_of_row[row, 0] = slot
    trees.key_of_row[row, 1] = door
    trees.row_of[slot, door] = row
    _search_back(trees, trees.times.weight_s[slot], door, trees.side_reached[row])
    for fork, arc in enumerate(trees.best_arc):
        trees.time_s[row, fork] = trees.best_s[fork] - forks.arc_turn_s[arc]
        trees.distance_m[row, fork] = trees.best_m[fork] - forks.arc_turn_m[arc]
        trees.exit_taken[row, fork] = arc - forks.arc_start[fork]
    return int(row)


@inlined
def _search_back(trees: Trees, edge_s: Floats, door: int, side_reached: Ints) -> None:
    """Dijkstra's search."""
    forks = trees.forks
    best_s = trees.best_s
    keys = trees.heap_s
    heap = trees.heap_fork
    size = 0
    best_s[:] = np.inf
    for side, edge in enumerate(edges_of(forks, door)):
        for arc in forks.onto_arc[forks.onto_start[edge] : forks.onto_start[edge + 1]]:
            if _improves(trees, edge_s, arc, 0.0, 0.0):
                side_reached[forks.arc_fork[arc]] = side
                size = push(keys, heap, size, best_s[forks.arc_fork[arc]], forks.arc_fork[arc])
    while size:
        fork = heap[0]
        rest_s = keys[0]
        size = drop_first(keys, heap, size)
        if rest_s > best_s[fork]:
            continue
        for arc in forks.entering_arc[forks.entering_start[fork] : forks.entering_start[fork + 1]]:
            if _improves(trees, edge_s, arc, rest_s, trees.best_m[fork]):
                side_reached[forks.arc_fork[arc]] = side_reached[fork]
                size = push(keys, heap, size, best_s[forks.arc_fork[arc]], forks.arc_fork[arc])


@inlined
def _improves(trees: Trees, edge_s: Floats, arc: int, rest_s: float, rest_m: float) -> bool:
    """Take the arc if it is the best path from its fork so far."""
    forks = trees.forks
    fork = forks.arc_fork[arc]
    edge = forks.arc_edge[arc]
    through_s = rest_s + edge_s[edge] + forks.arc_turn_s[arc]
    if through_s >= trees.best_s[fork]:
        return False
    trees.best_s[fork] = through_s
    trees.best_arc[fork] = arc
    trees.best_m[fork] = rest_m + forks.edge_m[edge] + forks.arc_turn_m[arc]
    return True
