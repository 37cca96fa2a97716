"""Choosing each zone's parking edge."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.errors import InputError
from bridge.network.graph import Network
from bridge.network.places import Zones

AMPLE_PER_HOUR = 1800.0
_RAMP_LIKE_MPS = 14.0
_FULL_LOAD = 0.6
_LIGHT_LOAD = 0.25


def choose_lots(network: Network, of_edge: Ints, centres: Floats) -> Ints:
    """A different street for each zone, near its centre and with room for the traffic of a lot.

    A street with no capacity at all ranks like an ample one that lies further out by the mean distance of the zone's
    edges from its centre, and so does a fast one-way road. A zone with no street takes the nearest that is free.
    """
    streets = np.flatnonzero(network.can_stop)
    if len(centres) > len(streets):
        raise InputError(
            f"There are {len(centres):,} zones but only {len(streets):,} streets to park on, and each zone needs its "
            f"own. Set zones.count to {len(streets):,} or less."
        )
    distance_m = np.hypot(*(network.end_xy - centres[of_edge]).T)
    radius_m = np.bincount(of_edge, distance_m)[of_edge] / np.bincount(of_edge)[of_edge]
    rank = distance_m + np.maximum(radius_m, 1.0) * (1 - _room(network) + _is_ramp_like(network))
    best_first = streets[np.argsort(rank[streets], kind="stable")]
    zones, first = np.unique(of_edge[best_first], return_index=True)
    lots = np.full(len(centres), -1)
    lots[zones] = best_first[first]

    is_free = network.can_stop.copy()
    is_free[lots[zones]] = False
    for zone in np.flatnonzero(lots < 0):
        lots[zone] = np.where(is_free, np.hypot(*(network.end_xy - centres[zone]).T), np.inf).argmin()
        is_free[lots[zone]] = False
    return lots


def _room(network: Network) -> Floats:
    """From 0 to 1: the capacity of the edge or the mean of those that leave it, whichever is less, against ample."""
    share = np.minimum(network.capacity_per_hour / AMPLE_PER_HOUR, 1.0)
    leaving = np.bincount(network.turn_from, share[network.turn_to]) / np.bincount(network.turn_from)
    return np.asarray(np.minimum(share, leaving))


def _is_ramp_like(network: Network) -> Bools:
    """Where a file gives no classes of road, these may be ramps that were not recognised."""
    ends = np.array([network.from_junction, network.to_junction], dtype=np.int64)
    there, back = (pair[0] * (ends.max() + 1) + pair[1] for pair in (ends, ends[::-1]))
    return np.asarray(~np.isin(back, there) & (network.speed_mps > _RAMP_LIKE_MPS))


def lot_of_streets(network: Network, zones: Zones, vehicles_per_hour: Floats) -> Ints:
    """For each edge, the lot that it takes vehicles for, or else itself.

    A lot that needs more than its own street can take gets the nearest of its zone, until they are lightly loaded.
    Each ends at another junction, so that they do not share one way out.
    """
    lot_of = np.arange(len(network))
    per_hour = _per_hour(network)
    for zone in np.flatnonzero(vehicles_per_hour > _FULL_LOAD * per_hour[zones.lot_edge]):
        lot = zones.lot_edge[zone]
        streets = np.flatnonzero(network.can_stop & (zones.of_edge == zone) & (per_hour >= per_hour[lot] / 2))
        apart_m = np.hypot(*(network.end_xy[streets] - network.end_xy[lot]).T)
        streets = streets[np.lexsort((-per_hour[streets], streets != lot, apart_m))]
        streets = streets[np.sort(np.unique(network.to_junction[streets], return_index=True)[1])]
        enough = np.searchsorted(_LIGHT_LOAD * per_hour[streets].cumsum(), vehicles_per_hour[zone])
        lot_of[streets[: enough + 1]] = lot
    return lot_of


def _per_hour(network: Network) -> Floats:
    """What can drive onto each edge and away again."""
    leaving = np.bincount(network.turn_from, network.capacity_per_hour[network.turn_to])
    return np.asarray(np.minimum(network.capacity_per_hour, leaving))
