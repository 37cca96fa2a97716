"""Walks to, from and between transit stops: along the streets, and in a straight line beyond the roads."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints, gather
from bridge.errors import InputError
from bridge.formats.transit.feed import Transfers
from bridge.network.graph import Network
from bridge.network.transit.raptor import Changes
from bridge.network.walking import walkable_streets, walking_time_s, within_walk

ON_A_STREET_M = 250.0
"""A stop that is farther than this from every junction lies beyond the roads."""
MOST_WALKS = 30_000_000
_ROUNDING_M = 1e-3

_Walks = tuple[Ints, Ints, Floats]
"""The start, the stop at the other end, and the metres."""


class Spot(NamedTuple):
    """A place on the map. It is the end of an edge, or with the edge -1 it lies beyond the roads."""

    edge: int
    x: float
    y: float


class Footways:
    """The walks of up to `most_m` that reach the stops in use."""

    def __init__(self, network: Network, stop_xy: Floats, is_used: Bools, most_m: float, kmh: float) -> None:
        self._network = network
        self._streets = streets = walkable_streets(network)
        self._stop_xy = stop_xy
        self._most_m = most_m
        self._kmh = kmh
        self._used = np.flatnonzero(is_used)
        self._stop_tree = _tree(stop_xy[self._used])
        if self._stop_tree.count_neighbors(self._stop_tree, most_m) > MOST_WALKS:
            raise InputError(
                f"The timetable's stops have more than the limit of {MOST_WALKS:,} walks between them. "
                "Lower transit.max_walk_m, or cut the feed to the study area."
            )
        self._junction_xy = np.zeros((streets.shape[0], 2))
        self._junction_xy[network.to_junction] = network.end_xy
        self._walkable = np.flatnonzero(np.diff(streets.indptr))
        self._junction_tree = _tree(self._junction_xy[self._walkable])
        self._link_m, nearest = self._junction_tree.query(stop_xy)
        self._anchor = np.append(self._walkable, 0)[nearest]
        self.is_on_street: Bools = self._link_m <= ON_A_STREET_M
        """By stop. Such a stop is joined to its nearest junction."""
        junction, self._stop, self._metres = self._from_junctions()
        self._start = np.searchsorted(junction, np.arange(streets.shape[0] + 1))
        self._seconds = self.seconds(self._metres)

    def seconds(self, metres: Floats) -> Ints:
        return walking_time_s(metres, self._kmh)

    def spot_at(self, edge: int) -> Spot:
        return Spot(edge, *self._network.end_xy[edge].tolist())

    def to_stops(self, spot: Spot) -> tuple[Ints, Ints]:
        """The stops in reach, and the seconds to each. The way back takes as long."""
        if spot.edge < 0:
            stops = self._used[self._stop_tree.query_ball_point(spot[1:], self._most_m, return_sorted=True)]
            return stops, self.seconds(np.hypot(*(self._stop_xy[stops] - spot[1:]).T))
        junction = self._network.to_junction.item(spot.edge)
        rows = slice(self._start.item(junction), self._start.item(junction + 1))
        return self._stop[rows], self._seconds[rows]

    def between_s(self, start: Spot, end: Spot) -> int | None:
        """None if it is too far."""
        metres = np.array([math.dist(start[1:], end[1:])])
        may_be_in_reach = metres[0] <= 2 * self._most_m  # a stated length may be under the drawn one
        if min(start.edge, end.edge) >= 0 and may_be_in_reach:
            junctions = self._network.to_junction[[start.edge, end.edge]]
            _, reached, metres = within_walk(self._streets, junctions[:1], self._most_m)
            metres = metres[reached == junctions[1]]
        return self.seconds(metres).item() if len(metres) and metres[0] <= self._most_m + _ROUNDING_M else None

    def nearest_edges(self, edges: Ints) -> tuple[Ints, Ints]:
        """By stop: the one of these edges that is the shortest walk away, or -1, and that walk's seconds."""
        edge_at = np.full(len(self._junction_xy), -1)
        edge_at[self._network.to_junction[edges]] = edges
        edge = np.repeat(edge_at, np.diff(self._start))
        rows = np.flatnonzero(edge >= 0)
        rows = rows[np.argsort(self._metres[rows], kind="stable")]
        stops, first = np.unique(self._stop[rows], return_index=True)
        nearest = np.full(len(self._stop_xy), -1)
        walk_s = np.zeros(len(self._stop_xy), np.int64)
        nearest[stops] = edge[rows[first]]
        walk_s[stops] = self._seconds[rows[first]]
        return nearest, walk_s

    def changes(self, transfers: Transfers, change_s: int) -> Changes:
        """A change takes its walk and `change_s`. A time that the feed states replaces both, down to `change_s`."""
        count = len(self._stop_xy)
        start, end, metres = self._between_stops()
        walk_s = self.seconds(metres)
        stated_s = np.where(transfers.is_held, 0, np.maximum(np.ceil(transfers.time_s), change_s))
        stated_m = np.hypot(*(self._stop_xy[transfers.from_stop] - self._stop_xy[transfers.to_stop]).T)
        start = np.append(transfers.from_stop, start)
        end = np.append(transfers.to_stop, end)
        time_s = np.append(stated_s, walk_s + change_s)
        walk_s = np.append(np.minimum(self.seconds(stated_m), stated_s), walk_s)
        rows = np.unique(start * count + end, return_index=True)[1]
        rows = rows[np.isfinite(time_s[rows])]
        rows = rows[np.lexsort((time_s[rows], start[rows]))]
        columns = (column[rows].astype(np.int64) for column in (end, time_s, walk_s))
        return Changes(np.searchsorted(start[rows], np.arange(count + 1)), *columns)

    @cached_property
    def _on_street(self) -> Ints:
        return self._used[self.is_on_street[self._used]]

    def _from_junctions(self) -> _Walks:
        """In order of junction."""
        beyond = self._used[~self.is_on_street[self._used]]
        pairs = self._junction_tree.sparse_distance_matrix(
            _tree(self._stop_xy[beyond]), self._most_m, output_type="ndarray"
        )
        row, junction, metres = within_walk(self._streets, self._anchor[self._on_street], self._most_m)
        metres = metres + self._link_m[self._on_street[row]]
        is_near = metres <= self._most_m + _ROUNDING_M
        junction = np.append(self._walkable[pairs["i"]], junction[is_near])
        stop = np.append(beyond[pairs["j"]], self._on_street[row[is_near]])
        metres = np.append(pairs["v"], metres[is_near])
        order = np.lexsort((stop, junction))
        return junction[order], stop[order], metres[order]

    def _between_stops(self) -> _Walks:
        """The straight walks come first. Two stops that are nearer to each other than to their junctions have one."""
        pairs = self._stop_tree.sparse_distance_matrix(self._stop_tree, self._most_m, output_type="ndarray")
        start = self._used[pairs["i"]]
        end = self._used[pairs["j"]]
        is_straight = ~(self.is_on_street[start] & self.is_on_street[end])
        is_straight |= pairs["v"] <= self._link_m[start] + self._link_m[end] + _ROUNDING_M
        anchor = self._anchor[self._on_street]
        counts = np.diff(self._start)[anchor]
        rows = gather(np.arange(len(self._stop)), self._start[anchor], counts)[0]
        origin = np.repeat(self._on_street, counts)
        metres = self._link_m[origin] + self._metres[rows]
        is_near = (metres <= self._most_m) & self.is_on_street[self._stop[rows]]
        return (
            np.append(start[is_straight], origin[is_near]),
            np.append(end[is_straight], self._stop[rows[is_near]]),
            np.append(pairs["v"][is_straight], metres[is_near]),
        )


def _tree(xy: Floats) -> Any:
    from scipy.spatial import KDTree  # slow to import, and most runs have no transit

    return KDTree(xy)
