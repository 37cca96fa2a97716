"""The nearest place where a vehicle can stop."""

from functools import cached_property
from typing import Any

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.network.graph import Network

_NOWHERE_M = 1e12
_TRIAL_POINTS = 2000


class StopFinder:
    """Finds, for any points, the nearest edges at whose ends a vehicle can stop."""

    def __init__(self, network: Network, among: Bools | None = None) -> None:
        """`among` limits the edges."""
        self._network = network
        self._can_stop = network.can_stop if among is None else network.can_stop & among

    def nearest(self, xy: Floats) -> tuple[Floats, Ints]:
        """The distance to each point's stop, and its edge."""
        distance_m, stop = self._tree.query(bounded(xy))
        return distance_m, self.edges[stop]

    def typical_distance_m(self, xy: Floats) -> float:
        """Points that shrink to one spot fit nothing, however near a junction that spot is."""
        distance_m, edge = self.nearest(xy)
        return float(np.median(distance_m)) if len(np.unique(edge)) > 1 or len(edge) < 2 else np.inf

    @cached_property
    def edges(self) -> Ints:
        """One edge into each junction, so that routing has few targets.

        It is the shortest of those with the most ways onward, since a vehicle must drive all of it to get there.
        """
        network = self._network
        onward = np.bincount(network.turn_from, minlength=len(network))
        edges = np.flatnonzero(self._can_stop)
        edges = edges[np.lexsort((network.free_flow_s[edges], -onward[edges]))]
        return edges[np.unique(network.to_junction[edges], return_index=True)[1]]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._network.end_xy[self.edges])


def bounded(xy: Floats) -> Floats:
    return np.asarray(np.clip(np.nan_to_num(xy, nan=_NOWHERE_M), -_NOWHERE_M, _NOWHERE_M))


def some_of(points: Floats) -> Floats:
    return points[:: 1 + len(points) // _TRIAL_POINTS]
