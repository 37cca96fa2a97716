"""Walking along the streets, in either direction, and never along a motorway."""

import heapq

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled
from bridge.network.graph import Network

_LEAST_M = 1e-6
"""A sparse matrix takes a length of 0 for no street."""


def walkable_streets(network: Network) -> sparse.csr_array:
    """The metres of the shortest street between two junctions, as a symmetric matrix.

    Give it the whole city's network, since a service area makes the streets outside it look like motorways.
    """
    ends = np.column_stack([network.from_junction, network.to_junction])[network.can_stop]
    ends = np.vstack([ends, ends[:, ::-1]])
    length_m = np.tile(np.maximum(network.length_m[network.can_stop], _LEAST_M), 2)
    by_length = np.argsort(length_m, kind="stable")
    pairs, first = np.unique(ends[by_length], axis=0, return_index=True)
    count = int(max(network.from_junction.max(), network.to_junction.max())) + 1
    return sparse.csr_array((length_m[by_length][first], (pairs[:, 0], pairs[:, 1])), (count, count))


def walking_time_s(walk_m: Floats, walk_kmh: float) -> Ints:
    """Rounded up to whole seconds."""
    return np.ceil((3.6 * walk_m / walk_kmh).round(4)).astype(np.int64)


def within_walk(streets: sparse.csr_array, junctions: Ints, max_m: float) -> tuple[Ints, Ints, Floats]:
    """Every junction within `max_m` of one of `junctions`: that one's index, the junction, and the metres."""
    start = streets.indptr.astype(np.int64)
    return _search(start, streets.indices.astype(np.int64), streets.data, junctions.astype(np.int64), max_m + 1e-3)


@compiled
def _search(start: Ints, neighbour: Ints, length_m: Floats, sources: Ints, max_m: float) -> tuple[Ints, Ints, Floats]:
    """Dijkstra's search from each source. SciPy's would fill a row for the whole city every time."""
    found_source = [0][:0]
    found_junction = [0][:0]
    found_m = [0.0][:0]
    settled_by = np.full(len(start) - 1, -1)
    for index, source in enumerate(sources):
        heap = [(0.0, source)]
        while heap:
            walked_m, junction = heapq.heappop(heap)
            if settled_by[junction] == index:
                continue
            settled_by[junction] = index
            found_source.append(index)
            found_junction.append(junction)
            found_m.append(walked_m)
            for street in range(start[junction], start[junction + 1]):
                if walked_m + length_m[street] <= max_m:
                    heapq.heappush(heap, (walked_m + length_m[street], neighbour[street]))
    return np.array(found_source), np.array(found_junction), np.array(found_m)
