"""A minimum-cost flow by successive shortest paths, compiled.

`batch` and `joint` solve one with some 100,000 arcs at every decision. Each search ends at the first free vehicle, so
most arcs are never looked at, while an LP solver would have to load them all.
"""

import heapq
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, inner

SINK = 0
_FAR = 2**62


class FlowArcs(NamedTuple):
    """A block of arcs of the flow network, as arrays or as one value for all."""

    tail: Ints
    head: Ints
    capacity: Ints | int
    cost: Floats | float
    """At least 0."""


def cheapest_flow(supply: Ints, blocks: list[FlowArcs]) -> list[Ints]:
    """The flow on each block of arcs that takes every node's supply to SINK, which must be possible."""
    tail, head, capacity, cost = (
        np.concatenate([np.broadcast_to(block[field], block.tail.shape) for block in blocks]) for field in range(4)
    )
    # Whole costs keep the potentials exact. No path's cost can overflow at this scale.
    scale = _FAR / 4 / len(supply) / max(cost.max(initial=0.0), 1.0)
    flow = _solve(supply, tail, head, capacity.astype(np.int64), (cost * scale).astype(np.int64))
    return np.split(flow, np.cumsum([len(block.tail) for block in blocks[:-1]]))


@inner
def _arcs_by_tail(tail: Ints, node_count: int) -> tuple[Ints, Ints]:
    start = np.zeros(node_count + 1, np.int64)
    for node in tail:
        start[node + 1] += 1
    start = np.cumsum(start)
    arcs = np.empty(len(tail), np.int64)
    filled = start.copy()
    for arc, node in enumerate(tail):
        arcs[filled[node]] = arc
        filled[node] += 1
    return start, arcs


@compiled
def _solve(supply: Ints, tail: Ints, head: Ints, capacity: Ints, cost: Ints) -> Ints:
    node_count = len(supply)
    start, leaving = _arcs_by_tail(tail, node_count)
    flow = np.zeros(len(tail), np.int64)
    # The arcs into each node that have ever carried flow, as linked lists: only they can be walked backwards.
    last_used = np.full(node_count, -1)
    used_before = np.full(len(tail), -2)
    potential = np.zeros(node_count, np.int64)
    distance = np.full(node_count, _FAR)
    via = np.zeros(node_count, np.int64)
    reached = np.empty(node_count, np.int64)

    for source in range(node_count):
        left = supply[source]
        while left:
            distance[source] = 0
            reached[0] = source
            reached_count = 1
            heap = [(0, source)]
            while heap:
                so_far, node = heapq.heappop(heap)
                if so_far >= distance[SINK]:
                    break
                if so_far > distance[node]:
                    continue
                place = start[node]
                back = last_used[node]
                while place < start[node + 1] or back >= 0:
                    if place < start[node + 1]:
                        arc = leaving[place]
                        place = place + 1
                        other = head[arc]
                        room = capacity[arc] - flow[arc]
                        step = cost[arc]
                    else:
                        arc = back
                        back = used_before[back]
                        other = tail[arc]
                        room = flow[arc]
                        step = -cost[arc]
                    through = so_far + step + potential[node] - potential[other]
                    if room and through < distance[other] and through < distance[SINK]:
                        if distance[other] == _FAR:
                            reached[reached_count] = other
                            reached_count += 1
                        distance[other] = through
                        via[other] = arc
                        heapq.heappush(heap, (through, other))
            to_sink = distance[SINK]
            if to_sink == _FAR:
                raise ValueError("a supply cannot reach the sink")
            for node in reached[:reached_count]:
                potential[node] += min(distance[node] - to_sink, 0)
                distance[node] = _FAR

            amount = left
            node = SINK
            while node != source:
                arc = via[node]
                amount = min(amount, capacity[arc] - flow[arc] if head[arc] == node else flow[arc])
                node = tail[arc] + head[arc] - node
            left = left - amount
            node = SINK
            while node != source:
                arc = via[node]
                flow[arc] += amount if head[arc] == node else -amount
                if used_before[arc] == -2:
                    used_before[arc] = last_used[node]
                    last_used[node] = arc
                node = tail[arc] + head[arc] - node
    return flow
