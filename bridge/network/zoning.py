"""Dividing the network into the zones that a fleet is run by."""

import numpy as np

from bridge.arrays import Floats, Ints, Texts
from bridge.cache import cached_value
from bridge.network.graph import Network
from bridge.network.lots import choose_lots
from bridge.network.neighbours import delaunay_neighbours, nearest
from bridge.network.places import Tazs, Zones
from bridge.scenario.network_keys import ZoneKeys
from bridge.seeds import stream

_CODE = ("network/zoning.py", "network/lots.py", "network/neighbours.py", "network/places.py")
_KMEANS_STARTS = 4


def make_zones(keys: ZoneKeys, network: Network, tazs: Tazs, ends_by_edge: Floats) -> Zones:
    """`ends_by_edge` holds the trip ends on each edge. It places the hubs and the lots."""
    roads: list[object] = [network.end_xy, network.can_stop, network.capacity_per_hour, network.speed_mps]
    roads += [network.from_junction, network.to_junction, network.turn_from, network.turn_to]
    key = keys.model_dump(exclude={"taz"}), roads, tazs.ids, tazs.xy, _memberships(tazs), ends_by_edge
    return cached_value("zones", key, lambda: _make(keys, network, tazs, ends_by_edge), _CODE)


def _make(keys: ZoneKeys, network: Network, tazs: Tazs, ends_by_edge: Floats) -> Zones:
    if keys.method == "grid":
        ids, of_edge = _cells(keys.cell_m, network)
        of_taz = _zones_of_tazs(tazs, of_edge)
    elif keys.method == "hubs" and keys.count:
        ids, of_edge = _hubs(keys, network, ends_by_edge)
        of_taz = _zones_of_tazs(tazs, of_edge)
    else:
        ids, of_taz = _taz_clusters(keys, tazs)
        of_edge = _zones_of_edges(network, tazs, of_taz)
    lots = choose_lots(network, of_edge, _demand_centres(len(ids), network, tazs, of_edge, of_taz, ends_by_edge))
    of_edge[lots] = np.arange(len(ids))
    xy = network.end_xy[lots]
    return Zones(ids=ids, lot_edge=lots, xy=xy, of_edge=of_edge, of_taz=of_taz, neighbours=delaunay_neighbours(xy))


def _taz_clusters(keys: ZoneKeys, tazs: Tazs) -> tuple[Texts, Ints]:
    reached = np.flatnonzero([len(edges) for edges in tazs.edges])
    of_taz = np.full(len(tazs), -1)
    if not 0 < keys.count < len(reached):
        of_taz[reached] = np.arange(len(reached))
        return tazs.ids[reached], of_taz
    of_taz[reached] = _kmeans(tazs.xy[reached], np.ones(len(reached)), keys)
    return _numbered(of_taz.max() + 1), of_taz


def _hubs(keys: ZoneKeys, network: Network, ends_by_edge: Floats) -> tuple[Texts, Ints]:
    weights = ends_by_edge if ends_by_edge.any() else network.can_stop.astype(float)
    xy = network.end_xy[weights > 0]
    weights = weights[weights > 0]
    labels = _kmeans(xy, weights, keys)
    hubs = _means(xy, weights, labels, labels.max() + 1)
    used, of_edge = np.unique(nearest(hubs, network.end_xy), return_inverse=True)
    return _numbered(len(used)), of_edge


def _cells(cell_m: float, network: Network) -> tuple[Texts, Ints]:
    """The cells that have a street, named "column_row" from the south-west. Other roads join the nearest street's."""
    street_xy = network.end_xy[network.can_stop]
    places = ((street_xy - street_xy.min(axis=0)) // max(cell_m, 0.01)).astype(np.int64)
    cells, of_street = np.unique(places, axis=0, return_inverse=True)
    ids = np.array([f"{column}_{row}" for column, row in cells], dtype=object)
    return ids, of_street.ravel()[nearest(street_xy, network.end_xy)]


def _kmeans(xy: Floats, weights: Floats, keys: ZoneKeys) -> Ints:
    """Labels from 0 up, with none unused."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    points, of_point = np.unique(xy, axis=0, return_inverse=True)
    of_point = of_point.ravel()
    if keys.count >= len(points):
        return of_point
    seed = int(stream("zones", keys.seed).integers(2**32))
    with threadpool_limits(1):  # threads would add up in any order, and so change the clusters
        model = KMeans(keys.count, n_init=_KMEANS_STARTS, random_state=seed)
        labels = model.fit_predict(points, sample_weight=np.bincount(of_point, weights))
    return np.asarray(np.unique(labels, return_inverse=True)[1][of_point])


def _memberships(tazs: Tazs) -> tuple[Ints, Ints]:
    """Every pair of a TAZ and one of its edges."""
    return np.repeat(np.arange(len(tazs)), [len(edges) for edges in tazs.edges]), np.concatenate(tazs.edges)


def _zones_of_edges(network: Network, tazs: Tazs, of_taz: Ints) -> Ints:
    """An edge in several TAZs follows the nearest of them, and an edge in none follows the nearest edge in one."""
    taz, edge = _memberships(tazs)
    order = np.argsort(np.hypot(*(tazs.xy[taz] - network.end_xy[edge]).T), kind="stable")
    owned, first = np.unique(edge[order], return_index=True)
    zone_of_owned = of_taz[taz[order][first]]
    of_edge = zone_of_owned[nearest(network.end_xy[owned], network.end_xy)]
    of_edge[owned] = zone_of_owned
    return of_edge


def _zones_of_tazs(tazs: Tazs, of_edge: Ints) -> Ints:
    return np.array([np.bincount(of_edge[edges]).argmax() if len(edges) else -1 for edges in tazs.edges])


def _demand_centres(count: int, network: Network, tazs: Tazs, of_edge: Ints, of_taz: Ints, ends: Floats) -> Floats:
    """The mean trip end of each zone; without trips, its mean edge; without edges, the mean edge of its TAZs."""
    taz, edge = _memberships(tazs)
    centres = _means(network.end_xy, ends, of_edge, count)
    for fallback in (
        _means(network.end_xy, np.ones(len(network)), of_edge, count),
        _means(network.end_xy[edge], np.ones(len(edge)), of_taz[taz], count),
    ):
        centres = np.where(np.isnan(centres), fallback, centres)
    return centres


def _means(xy: Floats, weights: Floats, labels: Ints, count: int) -> Floats:
    """NaN for a label with no weight."""
    sums = np.column_stack([np.bincount(labels, weights * axis, count) for axis in xy.T])
    with np.errstate(invalid="ignore"):
        return sums / np.bincount(labels, weights, count)[:, None]


def _numbered(count: int) -> Texts:
    return np.array([str(number) for number in range(count)], dtype=object)
