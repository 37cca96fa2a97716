"""Lower bounds on travel times from the triangle inequality (Goldberg and Harrelson's ALT), at one row a fork."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.cache import cached_value
from bridge.compiled import inlined
from bridge.network.routing.forks import Forks, edges_of
from bridge.records import Record

_COUNT = 16
WIDTH = 2 * _COUNT
_ROUNDING_MS = 20


class LandmarkTimes(Record):
    """The times between every fork and a few landmarks, which give lower bounds."""

    forks: Forks
    offset_ms: Ints
    """As [fork, column]: the times from the landmarks, and minus those to them. No drive beats a column's rise."""
    base_s: Floats
    """The edge times that these are for."""
    scale: float
    """No edge now takes less than this share of its `base_s`."""


def landmarks_for(forks: Forks, edge_s: Floats, is_used: bool) -> LandmarkTimes:
    arcs = forks.arc_fork, forks.of_edge[forks.arc_edge], edge_s[forks.arc_edge] + forks.arc_turn_s
    offset_ms: Ints = np.zeros((0, WIDTH), np.int32)
    if is_used:
        offset_ms = cached_value("landmarks", arcs, lambda: _offsets_ms(*arcs), ["network/routing/landmarks.py"])
    return LandmarkTimes(forks=forks, offset_ms=offset_ms, base_s=edge_s, scale=1.0)


def _offsets_ms(tail: Ints, head: Ints, arc_s: Floats) -> Ints:
    """Each landmark is the fork that is farthest from those before it."""
    from scipy import sparse
    from scipy.sparse.csgraph import dijkstra

    count = tail.max() + 1
    order = np.argsort(arc_s, kind="stable")
    quickest = order[np.unique(tail[order].astype(np.int64) * count + head[order], return_index=True)[1]]
    graph = sparse.csr_array((arc_s[quickest], (tail[quickest], head[quickest])), shape=(count, count))
    apart_s = dijkstra(graph, indices=0)
    columns: list[Floats] = []
    for _ in range(_COUNT):
        from_s, to_s = (dijkstra(direction, indices=apart_s.argmax()) for direction in (graph, graph.T))
        apart_s = np.minimum(apart_s, from_s + to_s) if columns else from_s + to_s
        columns += [from_s, -to_s]
    return np.rint(1000 * np.column_stack(columns).clip(-1e6, 1e6)).astype(np.int32)


@inlined
def span_door(landmarks: LandmarkTimes, door: int, span_ms: Ints) -> None:
    """Fill the two rows of `span_ms` with the least and the most of each column over the door's forks."""
    span_ms[0] = np.iinfo(np.int32).max
    span_ms[1] = np.iinfo(np.int32).min
    for edge in edges_of(landmarks.forks, door):
        for column, offset_ms in enumerate(landmarks.offset_ms[landmarks.forks.of_edge[edge]]):
            span_ms[0, column], span_ms[1, column] = (
                min(span_ms[0, column], offset_ms),
                max(span_ms[1, column], offset_ms),
            )


@inlined
def least_rise_s(landmarks: LandmarkTimes, from_ms: Ints, to_ms: Ints) -> float:
    rise_ms = np.int32(0)
    for column in range(len(from_ms)):
        rise_ms = max(rise_ms, np.int32(to_ms[column] - from_ms[column]))
    return float(max(landmarks.scale * (rise_ms - _ROUNDING_MS) * 0.001 - landmarks.forks.longest_turn_s, 0.0))
