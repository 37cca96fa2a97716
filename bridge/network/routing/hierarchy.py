"""A customisable contraction hierarchy of the forks (Dibbelt, Strasser and Wagner 2016). It holds no travel times.

Forks are contracted in order of rank. Each links all its higher neighbours to each other, and the lowest of them is its
parent. All that a search upwards from a fork can reach are then its ancestors.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.cache import cached_value
from bridge.network.routing.forks import Forks

_CODE = ("network/routing/hierarchy.py", "network/routing/dissection.py")


class Hierarchy(NamedTuple):
    """The shape of a contraction hierarchy, which does not depend on the travel times."""

    rank: Ints
    """By fork. All else counts forks by their rank."""
    depth: Ints
    link_start: Ints
    link_top: Ints
    """The links from each fork upwards, the lowest first."""
    link_depth: Ints
    """Of the top."""
    arc_link: Ints
    arc_descends: Ints
    """Where each arc lies among the links; -1 for one from a fork to itself."""
    visit: Ints
    least_depth: Ints
    """Each fork's place in a depth-first walk, and as [k, place] the least depth in the 2^k places from there."""


def no_hierarchy() -> Hierarchy:
    none = np.zeros(0, np.int32)
    return Hierarchy(none, none, none, none, none, none, none, none, np.zeros((0, 0), np.int32))


def hierarchy_of(forks: Forks, end_xy: Floats) -> Hierarchy:
    xy = end_xy[np.unique(forks.of_edge, return_index=True)[1]]
    ends = forks.arc_fork, forks.of_edge[forks.arc_edge]
    return cached_value("hierarchy", (ends, xy), lambda: _contracted(*ends, xy), _CODE)


def _contracted(tail: Ints, head: Ints, xy: Floats) -> Hierarchy:
    from scipy import sparse

    from bridge.network.routing.dissection import dissection_order

    count = len(xy)
    joins = tail != head
    arcs = sparse.csr_array((np.ones(joins.sum()), (tail[joins], head[joins])), shape=(count, count))
    rank = np.argsort(dissection_order(sparse.csr_array(arcs + arcs.T), xy))
    low = np.minimum(rank[tail], rank[head])
    high = np.maximum(rank[tail], rank[head])
    tops = _upward_links(low[joins], high[joins], count)
    link_start = np.cumsum([0, *map(len, tops)])
    link_top = np.array([top for own in tops for top in own], dtype=int)
    link_keys = np.repeat(np.arange(count), np.diff(link_start)) * count + link_top
    arc_link = np.where(joins, np.searchsorted(link_keys, low * count + high), -1)
    depth, visit = _walk([own[0] for own in tops[:-1]])
    least_depth = [depth[np.argsort(visit)]]
    while (span := 2 ** (len(least_depth) - 1)) < count:
        least_depth.append(np.minimum(least_depth[-1], np.roll(least_depth[-1], -span)))
    columns = rank, depth, link_start, link_top, depth[link_top], arc_link, rank[tail] > rank[head], visit, least_depth
    return Hierarchy(*(np.array(column, dtype=np.int32) for column in columns))


def _upward_links(low: Ints, high: Ints, count: int) -> list[list[int]]:
    above: list[set[int]] = [set() for _ in range(count)]
    for bottom, top in zip(low.tolist(), high.tolist(), strict=True):
        above[bottom].add(top)
    tops = []
    for fork in range(count):
        tops.append(own := sorted(above[fork]))
        above[fork] = set()
        if own:
            above[own[0]].update(own[1:])
    return tops


def _walk(parents: list[int]) -> tuple[Ints, Ints]:
    """Each fork's depth, and its place in a depth-first walk. The last is the root."""
    size = [1] * (len(parents) + 1)
    for fork, parent in enumerate(parents):
        size[parent] += size[fork]
    depth = [0] * len(size)
    visit = [0] * len(size)
    next_visit = [1] * len(size)
    for fork, parent in reversed(list(enumerate(parents))):
        depth[fork] = depth[parent] + 1
        visit[fork] = next_visit[parent]
        next_visit[parent] += size[fork]
        next_visit[fork] = visit[fork] + 1
    return np.array(depth), np.array(visit)
