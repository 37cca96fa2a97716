"""An order in which to contract a road graph: nested dissection by inertial flow (Schild and Sommer 2015).

The fewest nodes that part the graph's two ends come last, and each part is ordered in the same way.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from bridge.arrays import Bools, Floats, Ints

_SMALL_PART = 24
_END_SHARE = 0.3
_DIRECTIONS = np.array([[1, 0], [0, 1], [1, 1], [1, -1]])


def dissection_order(neighbours: sparse.csr_array, xy: Floats) -> Ints:
    """`neighbours` is symmetric."""
    last_first: list[Ints] = []
    parts = [(np.arange(len(xy)), neighbours)]
    while parts:
        nodes, graph = parts.pop()
        if len(nodes) <= _SMALL_PART:
            last_first.append(nodes[np.argsort(-np.diff(graph.indptr), kind="stable")])
            continue
        cuts = [_least_cut(graph, np.argsort(xy[nodes] @ direction, kind="stable")) for direction in _DIRECTIONS]
        is_cut = min(cuts, key=np.count_nonzero)
        last_first.append(nodes[is_cut])
        nodes = nodes[~is_cut]
        graph = graph[~is_cut][:, ~is_cut]
        count, part = connected_components(graph, directed=False)
        parts += [(nodes[part == each], graph[part == each][:, part == each]) for each in range(count)]
    return np.concatenate(last_first)[::-1]


def _least_cut(graph: sparse.csr_array, along: Ints) -> Bools:
    """Node v is an arc of capacity 1, from v to v + count."""
    count = len(along)
    end = int(_END_SHARE * len(along))
    source = 2 * count
    sink = 2 * count + 1
    links = graph.tocoo()
    nodes = np.arange(count)
    tails = np.concatenate([nodes, links.row + count, np.full(end, source), along[-end:] + count])
    heads = np.concatenate([nodes + count, links.col, along[:end], np.full(end, sink)])
    room = np.where(np.arange(len(tails)) < count, 1, count).astype(np.int32)
    capacity = sparse.csr_array((room, (tails.astype(np.int32), heads.astype(np.int32))), shape=(sink + 1, sink + 1))
    spare = capacity - maximum_flow(capacity, source, sink).flow
    is_reached = np.zeros(sink + 1, dtype=bool)
    is_reached[breadth_first_order(spare > 0, source, return_predecessors=False)] = True
    return np.asarray(is_reached[:count] & ~is_reached[count : 2 * count])
