"""The stops of a service that riders walk to: those of a file, or else every junction where a vehicle can stop."""

from collections.abc import Callable

import numpy as np

from bridge.arrays import Floats
from bridge.demand.at_stops import DemandAtStops
from bridge.demand.network_demand import NetworkDemand
from bridge.demand.places.junctions import junction_xy
from bridge.demand.places.stops import StopFinder, bounded
from bridge.demand.trips import Demand
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.ids import match_ids
from bridge.formats.fleets.rows import Rows
from bridge.formats.stops import read_stops
from bridge.network.graph import Network
from bridge.network.service_area import ServiceArea
from bridge.network.service_stops import ServiceStops, StopsInReach
from bridge.preparation.row_places import RowPlaces
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario

_WARN_SHARE = 0.2
_WARN_SHARE_OF_ENDS = _WARN_SHARE / 2
"""A trip is left out if either of its two ends has no stop."""


def with_stops(
    demand: Demand,
    scenario: Scenario,
    source: NetworkDemand,
    whole_city: Network,
    places: RowPlaces,
    findings: Findings,
) -> Demand:
    """The demand as `service.stops` serves it. What a reader should know of the stops is added to `findings`."""
    if scenario.service.stops != "stops":
        return demand
    reach = _stops_in_reach(scenario, whole_city, source.doors.area, places, findings)
    ends = source.ends_by_edge * (source.doors.area.has_edge if source.doors.area else 1)
    if not scenario.has_other_modes and (far := ends[reach.count == 0].sum()) > _WARN_SHARE_OF_ENDS * ends.sum():
        findings.warnings.append(
            f"{far / ends.sum():.0%} of the trips' ends have no stop within a walk of {scenario.service.max_walk_m:,g} "
            "m, so their trips are left out, and do not count in the share that is served. Add stops, or raise "
            "service.max_walk_m."
        )
    return DemandAtStops(demand, reach, whole_city.to_junction, keeps_all=scenario.has_other_modes)


def _stops_in_reach(
    scenario: Scenario, whole_city: Network, area: ServiceArea | None, places: RowPlaces, findings: Findings
) -> StopsInReach:
    service = scenario.service
    finder = StopFinder(whole_city, area.has_edge if area else None)
    if service.stops_file:
        rows, crs = read_stops(locate(service.stops_file))
        stops = _placed(rows, crs, whole_city, area, places, scenario.demand.max_snap_m)
        findings.extend(rows.findings)
    else:
        ids = whole_city.edge_ids[finder.edges]
        blank = np.full(len(ids), "", dtype=object)
        none = np.zeros(len(ids), dtype=bool)
        stops = ServiceStops(ids=ids, names=blank, edge=finder.edges, names_edge=none, has_bay=none)
    reach = StopsInReach.of(stops, whole_city, service.max_walk_m, service.walk_kmh)
    if doubles := len(stops) - len(np.unique(reach.stop)):
        findings.notes.append(f"Stops at the same place as an earlier one, which takes their riders: {doubles:,}.")
    return reach


def _placed(
    rows: Rows, crs: str | None, network: Network, area: ServiceArea | None, places: RowPlaces, max_snap_m: float
) -> ServiceStops:
    """A stop keeps the edge that it names, if a vehicle can stop there. Any other goes to the nearest junction."""
    ids = rows.names()
    found = match_ids(rows.texts["edge"], [*network.edge_of_id, *network.outside_xy])
    named = np.array([*network.edge_of_id.values(), *[-1] * len(network.outside_xy), -1])[found]
    names_edge = (named >= 0) & network.can_stop[named]
    xy = _points(rows, crs, network, places)
    known_xy = np.vstack([network.end_xy[list(network.edge_of_id.values())], *network.outside_xy.values()])
    xy = np.where((names_edge | (np.isnan(xy[:, 0]) & (found >= 0)))[:, None], known_xy[found], xy)
    moved_m, edge = StopFinder(network, area.has_edge if area else None).nearest(xy)
    is_outside = ~area.contains(bounded(xy)) & ~np.isnan(xy[:, 0]) if area else np.zeros(len(rows), dtype=bool)
    is_off = ~is_outside & ~names_edge & (moved_m > max_snap_m)
    is_kept = ~is_outside & ~is_off
    edge = np.where(names_edge, named, edge)

    if len(np.unique(network.to_junction[edge[is_kept]])) < 2:
        raise InputError(
            f"{rows.file_name} has no two stops at different junctions: of its {len(rows):,}, {is_off.sum():,} are off "
            f"the network and {is_outside.sum():,} outside service.area. Check that the file was made for this "
            "network, and that its coordinates are not swapped."
        )
    if is_off.any():
        said = rows.findings.warnings if is_off.mean() > _WARN_SHARE else rows.findings.notes
        said.append(
            f"Stops of {rows.file_name} that are left out, since they name no edge of the network and lie over "
            f'{max_snap_m:,g} m from it: {is_off.sum():,} of {len(rows):,}, such as "{ids[is_off.argmax()][:60]}".'
        )
    if is_outside.any():
        rows.findings.notes.append(f"Stops of {rows.file_name} outside service.area: {is_outside.sum():,}.")
    if (moved_m := moved_m[is_kept & ~names_edge]).max(initial=0) >= 1:
        rows.findings.notes.append(
            f"The stops of {rows.file_name} are moved to the nearest junction, by {moved_m.mean():,.0f} m on average "
            f"and {moved_m.max():,.0f} m at most."
        )
    return ServiceStops(
        ids=ids[is_kept],
        names=rows.texts["label"][is_kept],
        edge=edge[is_kept],
        names_edge=names_edge[is_kept],
        has_bay=rows.numbers["bay"][is_kept] > 0,
        left_out_xy=xy[~is_kept & np.isfinite(xy).all(axis=1)],
    )


def _points(rows: Rows, crs: str | None, network: Network, places: RowPlaces) -> Floats:
    """Where the rows are by all but their edges, in the network's metres, or NaN."""
    xy = np.full((len(rows), 2), np.nan)
    lon_lat = np.column_stack([rows.numbers["lon"], rows.numbers["lat"]])
    points = np.column_stack([rows.numbers["x"], rows.numbers["y"]])
    has_edge = rows.texts["edge"] != ""
    if (is_given := ~np.isnan(lon_lat).any(axis=1)).any():
        cure = "the network has no longitudes and latitudes. Set network.crs, or give x and y."
        rows.refuse(is_given & ~has_edge & (network.projection.crs is None), cure)
        if network.projection.crs:
            xy[is_given] = network.projection.to_network(lon_lat[is_given])
    if (is_given := np.isnan(xy[:, 0]) & ~np.isnan(points).any(axis=1)).any():
        rows.refuse(is_given & ~has_edge & network.has_made_up_layout, "the network's layout is made up. Give an edge.")
        xy[is_given] = _best_reading(points[is_given], crs, network)
    if (is_given := np.isnan(xy[:, 0]) & (rows.texts["node"] != "")).any():
        xy[is_given] = junction_xy(network, rows.texts["node"][is_given])
    if (is_given := np.isnan(xy[:, 0]) & ((rows.texts["zone"] != "") | (rows.texts["taz"] != "")) & ~has_edge).any():
        xy[is_given] = network.end_xy[places.edges(rows.taken(np.flatnonzero(is_given)))]
    has_place = has_edge | ~np.isnan(xy[:, 0]) | (rows.texts["node"] != "")
    rows.refuse(~has_place, "the stop has no place. Give an edge, or lon and lat, or x and y.")
    return xy


def _best_reading(points: Floats, crs: str | None, network: Network) -> Floats:
    """Of the systems that the points may be in, the one that puts them nearest to the streets."""
    projection = network.projection
    readings: list[Callable[[Floats], Floats]] = [projection.from_file, lambda given: given]
    if projection.crs and np.abs(points).max() <= 180:
        readings.insert(0, projection.to_network)
    elif projection.crs and crs:
        readings.insert(0, lambda given: projection.to_network(given, crs))
    finder = StopFinder(network)
    return min((reading(points) for reading in readings), key=finder.typical_distance_m)
