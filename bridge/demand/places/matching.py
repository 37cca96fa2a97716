"""From a file's edges, coordinates and zones to places on the network."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.demand.places.junctions import junction_xy
from bridge.demand.places.stops import StopFinder, bounded, some_of
from bridge.demand.places.transit_reach import TransitReach
from bridge.demand.places.trip_ends import TripEnds
from bridge.demand.places.zone_meaning import judge_zone_ids
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.ids import match_ids
from bridge.formats.demand.records import Ends, TripRows, factorise
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.network.service_area import ServiceArea
from bridge.scenario.demand_keys import DemandKeys

NO_COORDINATES, NO_PLACE, UNKNOWN_EDGE, UNKNOWN_ZONE, ZONE_OFF_NETWORK, FAR_FROM_NETWORK, OUTSIDE_AREA = range(-7, 0)
FAULTS = {
    NO_COORDINATES: "no_coordinates",
    NO_PLACE: "no_place",
    UNKNOWN_EDGE: "unknown_edge",
    UNKNOWN_ZONE: "unknown_zone",
    ZONE_OFF_NETWORK: "zone_off_network",
    FAR_FROM_NETWORK: "far_from_network",
    OUTSIDE_AREA: "outside_area",
}
"""What stands in place of a place. Where both ends have a fault, the lower one counts."""

WARN_SHARE = 0.2
_LONG_WALK_M = 300.0

_Reading = Callable[[Floats], Floats]


class Locator:
    """Matches the places that one demand file names to the network, and notes how far it moved them."""

    def __init__(
        self,
        path: Path,
        keys: DemandKeys,
        network: Network,
        tazs: Tazs,
        has_taz_file: bool,
        area: ServiceArea | None = None,
        transit: TransitReach | None = None,
    ) -> None:
        self.name = path.name
        self.keys = keys
        self.network = network
        self.tazs = tazs
        self.findings = Findings()
        self.ends = TripEnds()
        self.stops = StopFinder(network)
        self._has_taz_file = has_taz_file
        self._area = area
        self._transit = transit

    def places(self, rows: TripRows) -> tuple[Ints, Ints, Bools, Floats | None]:
        """The place of each end of each trip, or one of `FAULTS`; as [trip, end], where an edge gave it; and the trips'
        `beyond_xy`."""
        origin, destination = vars(rows.origin), vars(rows.destination)
        ends = Ends(**{way: np.concatenate([own, destination[way]]) for way, own in origin.items() if own is not None})
        beyond_xy = np.full((2 * len(rows.is_unreadable), 2), np.nan) if self._transit else None
        places = self.of_ends(ends, rows.crs, rows.zone_system, beyond_xy)
        names_edge = np.zeros(len(places), dtype=bool) if ends.edge is None else ends.edge != ""
        by_trip = None
        if beyond_xy is not None and (spared := np.isfinite(beyond_xy[:, 0]).sum()):
            self.findings.notes.append(f"Trip ends beyond the roads, within a walk of a transit stop: {spared:,}.")
            by_trip = beyond_xy.reshape(2, -1, 2).swapaxes(0, 1)
        return places[: len(places) // 2], places[len(places) // 2 :], names_edge.reshape(2, -1).T, by_trip

    def of_ends(
        self, ends: Ends, crs: str | None = None, zone_system: str | None = None, beyond_xy: Floats | None = None
    ) -> Ints:
        """An edge in `ends` is blanked where the coordinates beside it count.

        `beyond_xy` gets the points that only transit can reach, which are then no fault.
        """
        ways: dict[str, Callable[[Any], Ints]] = {
            "edge": self._of_edges,
            "junction": self._of_junctions,
            "xy": lambda points: self._of_points(points, reading, "x and y"),
            "lon_lat": lambda points: self._of_points(points, self._project, "longitude and latitude"),
            "zone": lambda ids: self.of_zones(ids, np.ones(len(ids)), zone_system),
        }
        given = {way: getattr(ends, way) for way in ways if getattr(ends, way) is not None}
        if "xy" in given and (has_xy := ~np.isnan(given["xy"]).any(axis=1)).any():
            reading = self._reading(given["xy"][has_xy], crs)
            if "edge" in given:
                given["edge"][has_xy] = self._agreeing_edges(given["edge"][has_xy], reading(given["xy"][has_xy]))
        first = next(iter(given.values()))
        blank = NO_COORDINATES if first.ndim == 2 else NO_PLACE
        places = np.full(len(first), blank)
        for way, values in given.items():
            is_filled = ~np.isnan(values).any(axis=1) if values.ndim == 2 else values != ""
            if (
                beyond_xy is not None
                and values.ndim == 2
                and len(rows := np.flatnonzero(is_filled & (places == blank)))
            ):
                self._spare((reading if way == "xy" else self._project)(values[rows]), rows, places, beyond_xy)
            if (open_rows := is_filled & (places == blank)).any():
                places[open_rows] = ways[way](values[open_rows])
        return places

    def _spare(self, xy: Floats, rows: Ints, places: Ints, beyond_xy: Floats) -> None:
        """Fill in the `rows` whose points are too far from the roads, but within a walk of a transit stop."""
        assert self._transit
        distance_m, edge = self.stops.nearest(xy)
        is_lost = np.zeros(len(xy), dtype=bool)
        if self._area:
            distance_m, edge, is_lost = self._on_own_side(bounded(xy), distance_m, edge, self._area)
        is_spared = (is_lost | (distance_m > self.keys.max_snap_m)) & self._transit.covers(bounded(xy))
        places[rows[is_spared]] = edge[is_spared]
        beyond_xy[rows[is_spared]] = xy = xy[is_spared]
        self.ends += TripEnds(xy, xy, np.zeros(len(xy)), np.zeros(len(xy), dtype=bool), np.ones(len(xy))).thinned()

    def of_network_points(self, xy: Floats) -> Ints:
        return self._of_points(xy, lambda points: points, "coordinates")

    def of_zones(self, ids: Texts, ends: Floats, zone_system: str | None) -> Ints:
        """`ends` holds how many trip ends each id stands for."""
        network = self.network
        tazs = self.tazs
        (distinct, codes) = factorise(ids)
        self.findings += judge_zone_ids(self.name, distinct, None if self._has_taz_file else zone_system, network, tazs)
        taz = match_ids(distinct, tazs.ids)
        has_doors = np.array([len(edges) > 0 for edges in tazs.edges] + [False])[taz]
        places = np.where(taz < 0, UNKNOWN_ZONE, np.where(has_doors, len(network) + taz, ZONE_OFF_NETWORK))
        cure = f"The TAZs are {_some(tazs.ids)}. Set zones.taz to the file that defines the demand's zones."
        self._report(distinct[taz < 0], taz[codes] < 0, "zones that are not among the TAZs", cure, ends)
        cure = "Check that the network covers them."
        is_off = places == ZONE_OFF_NETWORK
        self._report(distinct[is_off], is_off[codes], "zones that the fleet cannot reach", cure, ends)

        known = taz[taz >= 0]
        count = np.bincount(codes, ends).astype(float)[taz >= 0]
        stop_xy = tazs.xy[known]
        moved_m = tazs.moved_m[known]
        stop_xy[moved_m > 0] = network.end_xy[[tazs.edges[moved][0] for moved in known[moved_m > 0]]]
        found = TripEnds(tazs.xy[known], stop_xy, moved_m, is_off[taz >= 0], count)
        self._note_moves(found, "lie in zones with no street for the fleet", "Check that the network covers them.")
        return places[codes]

    def _named_edges(self, ids: Texts) -> tuple[Ints, Floats]:
        """Each id's edge, or -1 outside the connected part, and where it ends, or NaN for an unknown id."""
        network = self.network
        edges = np.array([*network.edge_of_id.values(), *[-1] * len(network.outside_xy), -1])
        end_xy = np.vstack(
            [network.end_xy[edges[: len(network.edge_of_id)]], *network.outside_xy.values(), [np.nan] * 2]
        )
        found = match_ids(ids, [*network.edge_of_id, *network.outside_xy])
        return edges[found], end_xy[found]

    def _agreeing_edges(self, ids: Texts, xy: Floats) -> Texts:
        """Where a file gives both, an id may be that of another network's link. Blank where the point is to count."""
        distinct, codes = factorise(ids)
        edges, end_xy = self._named_edges(distinct)
        length_m = np.where(edges < 0, 0, self.network.length_m[edges])  # a point may lie anywhere along its link
        gap_m = np.hypot(*(end_xy[codes] - bounded(xy)).T) - length_m[codes]
        is_known = ~np.isnan(gap_m)
        if is_known.any() and (typical_m := np.median(gap_m[is_known])) > self.keys.max_snap_m:
            if np.median(self.stops.nearest(some_of(xy))[0]) <= self.keys.max_snap_m:
                is_known[:] = False
            else:
                self.findings.warnings.append(
                    f"The x and y in {self.name} lie off the network, typically {typical_m / 1000:,.1f} km from their "
                    "links, so the links are used. Check that the trips were made for this network, or set demand.crs."
                )
        if count := (~is_known & (ids != "")).sum():
            self.findings.notes.append(f"Trip ends placed by x and y, since their link is not here: {count:,}.")
        return np.where(is_known, ids, "")

    def _of_edges(self, ids: Texts) -> Ints:
        network = self.network
        (distinct, codes) = factorise(ids)
        edges, xy = self._named_edges(distinct)
        is_known = ~np.isnan(xy[:, 0])
        is_moved = is_known & ((edges < 0) | ~network.can_stop[edges])
        places = np.where(is_known, edges, UNKNOWN_EDGE)
        count = np.bincount(codes).astype(float)
        places[is_moved], moved = self._snap(xy[is_moved], count[is_moved])
        kept = is_known & ~is_moved
        self.ends += TripEnds(xy[kept], xy[kept], np.zeros(kept.sum()), is_moved[kept], count[kept]) + moved
        share, how_far = moved.moved_over(-1)
        if moved_ends := round(share * moved.count.sum()):
            fact = (
                "Trip ends on motorways or outside the connected part are moved to the nearest junction where a "
                f"vehicle can stop: {moved_ends:,}"
            )
            if (share := moved_ends / len(ids)) > WARN_SHARE and moved.moved_over(1)[0]:
                self.findings.warnings.append(
                    f"{fact}. That is {share:.0%} of those in {self.name}, {how_far}. Use a network that reaches "
                    "beyond the trips, or lower demand.max_snap_m to leave them out."
                )
            else:
                self.findings.notes.append(f"{fact}, {how_far}.")
        self._warn_if_far(places[codes])
        cure = f"Its edges are {_some(network.edge_ids)}. Check that the trips were made for this network."
        self._report(distinct[~is_known], ~is_known[codes], "edges that the network lacks", cure)
        return places[codes]

    def _of_junctions(self, ids: Texts) -> Ints:
        if self.network.has_made_up_junction_ids:
            raise InputError(f"{self.name} names nodes, and the network's lines name none. Give the trips coordinates.")
        distinct, codes = factorise(ids)
        xy = junction_xy(self.network, distinct)
        is_known = ~np.isnan(xy[:, 0])
        places = np.full(len(distinct), NO_PLACE)
        places[is_known], ends = self._snap(xy[is_known], np.bincount(codes)[is_known].astype(float))
        self._note_moves(ends, "are nodes where no vehicle can stop", "Lower demand.max_snap_m to leave them out.")
        self._warn_if_far(places[codes])
        cure = "Check that the trips were made for this network."
        self._report(distinct[~is_known], ~is_known[codes], "nodes that the network lacks", cure)
        return places[codes]

    def _reading(self, xy: Floats, stated_crs: str | None) -> _Reading:
        """The scenario's system; else the file's, if the network lies on the earth; else the one that fits."""
        projection = self.network.projection
        if self.network.has_made_up_layout:
            raise InputError(
                f"{self.name} places its trips by x and y, but the network's layout is made up. Set network.nodes."
            )
        if given := self.keys.crs or (projection.crs and stated_crs):
            crs = f"EPSG:{given}" if isinstance(given, int) else given
            self.findings.notes.append(f"Its x and y are read in {crs[:60]}.")
            return lambda points: self._project(points, crs)
        readings: dict[str, _Reading] = {
            "the SUMO network's metres": lambda points: points,
            "the coordinates of the network's own file": projection.from_file,
        }
        if projection.scale != 1:  # no file can have been made for metres that were only just worked out
            readings = dict(reversed(readings.items()))
        if projection.crs and np.median(np.abs(xy)) <= 180:
            readings = {"longitude and latitude": self._project} | readings
        best = min(readings, key=lambda name: self.stops.typical_distance_m(readings[name](some_of(xy))))
        self.findings.notes.append(f"Its x and y are read as {best}.")
        return readings[best]

    def _of_points(self, points: Floats, to_network: _Reading, axes: str) -> Ints:
        places, ends = self._snap(to_network(points), np.ones(len(points)))
        self._note_moves(ends, "lie far from a junction", "Use a network with more streets, or check demand.crs.")
        is_mostly_far = (places < 0).mean() > 0.5
        if (
            is_mostly_far
            and self.stops.typical_distance_m(to_network(some_of(points)[:, ::-1])) <= self.keys.max_snap_m
        ):
            self.findings.warnings.append(
                f"The {axes} in {self.name} look swapped: the other way round, the trips lie on the network. "
                "Swap the columns, or name them in demand.columns."
            )
        else:
            self._warn_if_far(places)
        return places

    def _project(self, points: Floats, crs: str = "EPSG:4326") -> Floats:
        from pyproj.exceptions import ProjError

        if self.network.projection.crs is None:
            raise InputError(
                f"{self.name} places its trips on the earth, but the network has only local coordinates. "
                "Set network.crs, or give the trips as from_x, from_y, to_x, to_y in the network's coordinates."
            )
        try:
            return self.network.projection.to_network(points, crs)
        except ProjError as error:
            raise InputError(f'demand.crs: "{crs}" is not a coordinate system. Write one as "EPSG:2263".') from error

    def _snap(self, xy: Floats, count: Floats) -> tuple[Ints, TripEnds]:
        distance_m, edge = self.stops.nearest(xy)
        is_lost_outside = np.zeros(len(xy), dtype=bool)
        if self._area:
            distance_m, edge, is_lost_outside = self._on_own_side(bounded(xy), distance_m, edge, self._area)
        is_far = distance_m > self.keys.max_snap_m
        ends = TripEnds(bounded(xy), self.network.end_xy[edge], distance_m, is_far, count)
        return np.where(is_lost_outside, OUTSIDE_AREA, np.where(is_far, FAR_FROM_NETWORK, edge)), ends

    def _on_own_side(self, xy: Floats, distance_m: Floats, edge: Ints, area: ServiceArea) -> tuple[Floats, Ints, Bools]:
        """No end is moved across the border of the service area. Also, which lie outside it with no stop there."""
        is_inside = area.contains(xy)
        for side in (True, False):
            stops = StopFinder(self.network, area.has_edge == side)
            if (crosses := (is_inside == side) & (area.has_edge[edge] != side)).any() and len(stops.edges):
                distance_m[crosses], edge[crosses] = stops.nearest(xy[crosses])
        return distance_m, edge, ~is_inside & (area.has_edge[edge] | (distance_m > self.keys.max_snap_m))

    def _note_moves(self, ends: TripEnds, cause: str, cure: str) -> None:
        self.ends += ends.thinned()
        share, how_far = ends.moved_over(_LONG_WALK_M)
        if share > WARN_SHARE:
            self.findings.warnings.append(
                f"{share:.0%} of the trip ends in {self.name} {cause}, and are moved {how_far}. {cure}"
            )
        elif (moves := ends.moved_over(1))[0]:
            self.findings.notes.append(
                f"{moves[0]:.1%} of the trip ends are moved to the nearest junction where a vehicle can stop, "
                f"{moves[1]}."
            )

    def _warn_if_far(self, places: Ints) -> None:
        if (share := (places == FAR_FROM_NETWORK).mean()) > WARN_SHARE:
            self.findings.warnings.append(
                f"{share:.0%} of the trip ends in {self.name} are far from the network: over "
                f"{self.keys.max_snap_m:,g} m from any stop. Check that both are of one city and that the coordinates "
                "are what the columns say, or raise demand.max_snap_m."
            )

    def _report(self, ids: Texts, is_affected: Bools, what: str, cure: str, ends: Floats | None = None) -> None:
        if len(ids):
            fact = f"{self.name} names {what}: {_some(ids)}."
            if max(is_affected.mean(), np.average(is_affected, weights=ends)) > WARN_SHARE:
                self.findings.warnings.append(f"{fact} {cure}")
            else:
                self.findings.notes.append(fact)


def _some(ids: Texts) -> str:
    return ", ".join(f'"{name[:40]}"' for name in ids[:5]) + (f" and {len(ids) - 5:,} more" if len(ids) > 5 else "")
