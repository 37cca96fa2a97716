"""The part of a directed graph in which everything can reach everything."""

import numpy as np

from bridge.arrays import Bools, Ints


def largest_strong_part(count: int, sources: Ints, targets: Ints) -> Bools:
    """Which of `count` vertices belong to the largest strongly connected set."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(sources)), (sources, targets)), shape=(count, count))
    labels = connected_components(graph, connection="strong")[1]
    return np.asarray(labels == np.bincount(labels).argmax())
