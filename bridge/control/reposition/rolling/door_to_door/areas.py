"""The places that the fluid counts by. They are cut to a vehicle's reach, whatever the size of the zones."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from bridge.arrays import Floats, Ints
from bridge.control.view import View

_RADIUS_SHARE_OF_REACH = 1 / 4
"""So that a rider has several areas within reach, and a nearer vehicle can be told from a farther one."""
_MOST_AREAS = 100, 256
"""Work grows with their square. Between these two, the limit is the number of zones."""
_CENTRING_ROUNDS = 10
_PRIOR_REQUESTS = 5
"""A zone's streets count for so many requests, against those that were seen."""


@dataclass(frozen=True, eq=False)
class ServiceAreas:
    """Clusters of the streets where riders board."""

    of_edge: Ints
    door: Ints
    """In the middle of each."""
    xy: Floats
    spread_m: Floats
    """How far its stops are from there on average, in a straight line."""
    stops: Ints
    """The edges where riders board."""

    def __len__(self) -> int:
        return len(self.door)

    def with_inside(self, between: Floats) -> Floats:
        """Seconds or metres as [from area, to area], with those of a drive within each area put on the diagonal.

        That drive has the rate of the way to the nearest other area.
        """
        filled = between.astype(float, order="C")
        np.fill_diagonal(filled, np.inf)
        straight_m = np.hypot(*(self.xy - self.xy[filled.argmin(axis=1)]).T)
        np.fill_diagonal(filled, self.spread_m * filled.min(axis=1) / straight_m)
        return filled

    def shares_of_zones(self, view: View, seen: Ints) -> sparse.csr_array:
        """As [zone, area], where a zone's trip ends lie: at first as its stops do, and then as the edges `seen`."""
        zone_of = view.zones.of_edge
        edges = np.append(self.stops, seen)
        weights = np.append(_PRIOR_REQUESTS * _shares_within(zone_of[self.stops]), np.ones(len(seen)))
        weights /= np.bincount(zone_of[edges], weights)[zone_of[edges]]
        return sparse.csr_array((weights, (zone_of[edges], self.of_edge[edges])), shape=(len(view.zones), len(self)))


def areas_of(view: View) -> ServiceAreas:
    """Each zone weighs the same, since zones are small where trips are many. At lots, an area is one lot or a few."""
    network = view.network
    zones = view.zones
    service = view.scenario.service
    if service.stops != "lots":
        stops = np.union1d(np.flatnonzero(network.can_stop), zones.lot_edge)
        xy = network.end_xy
        radius_m = _RADIUS_SHARE_OF_REACH * service.max_wait_s * _straight_mps(view)
    else:
        stops = zones.lot_edge
        xy = network.end_xy[zones.lot_edge[zones.of_edge]]
        radius_m = 0.0
    weights = _shares_within(zones.of_edge[stops])
    centres = stops[middles(xy[stops], weights, radius_m, int(np.clip(len(zones), *_MOST_AREAS)))]
    apart_m, of_edge = KDTree(xy[centres]).query(xy)
    spread_m = np.bincount(of_edge[stops], weights * apart_m[stops]) / np.bincount(of_edge[stops], weights)
    doors = view.router.roads.forks.widest_door[centres].astype(np.int64)
    return ServiceAreas(of_edge, doors, xy[centres], spread_m, stops)


def middles(xy: Floats, weights: Floats, radius_m: float, most: int) -> Ints:
    """The middle points of clusters with about this radius. If `most` are too few, the light points get wider ones."""
    chosen: list[int] = []
    apart_m = np.full(len(xy), np.inf)
    while len(chosen) < most and (is_far := apart_m > radius_m).any():
        chosen.append(int((is_far * apart_m * np.sqrt(weights)).argmax()))
        apart_m = np.minimum(apart_m, np.hypot(*(xy - xy[chosen[-1]]).T))
    means = xy[chosen]
    for _ in range(_CENTRING_ROUNDS):
        cluster = np.unique(KDTree(means).query(xy)[1], return_inverse=True)[1]
        means = np.column_stack([np.bincount(cluster, weights * axis) for axis in xy.T])
        means /= np.bincount(cluster, weights)[:, None]
    points = KDTree(xy).query(means)[1]
    return np.asarray(points[np.unique(xy[points], axis=0, return_index=True)[1]])


def _straight_mps(view: View) -> float:
    """How fast a vehicle gets on as the crow flies, between lots, or else along the streets."""
    i, j = view.zones.neighbours.T
    if not len(i):
        return float(np.median(view.network.speed_mps))
    return float(np.median(np.hypot(*(view.zones.xy[i] - view.zones.xy[j]).T) / view.skims.time_s[i, j].clip(min=1)))


def _shares_within(group: Ints) -> Floats:
    return 1 / np.bincount(group)[group]
