"""From the place in each row of a file of vehicles or sites to an edge where a vehicle can stop."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.demand.places.junctions import junction_xy
from bridge.demand.places.stops import StopFinder
from bridge.formats.demand.ids import match_ids
from bridge.formats.fleets.rows import Rows
from bridge.network.graph import Network
from bridge.network.places import Tazs, Zones


class RowPlaces:
    """Finds each row's edge, by the edge, coordinates, zone or node that the row gives."""

    def __init__(self, network: Network, tazs: Tazs, zones: Zones, max_snap_m: float) -> None:
        self._network = network
        self._tazs = tazs
        self._zones = zones
        self._max_snap_m = max_snap_m
        self._stops = StopFinder(network)

    def edges(self, rows: Rows) -> Ints:
        """Each row goes by the first kind of place that it has."""
        edges = np.full(len(rows), -1)
        numbers = rows.numbers
        for is_given, locate in (
            (rows.texts["edge"] != "", self._of_edges),
            (~np.isnan(numbers["lon"] + numbers["lat"]), self._of_lon_lat),
            (~np.isnan(numbers["x"] + numbers["y"]), self._of_xy),
            (rows.texts["zone"] != "", self._of_zones),
            (rows.texts["taz"] != "", self._of_tazs),
            (rows.texts["node"] != "", self._of_nodes),
        ):
            if (is_open := is_given & (edges < 0)).any():
                edges[is_open] = locate(rows, is_open)[is_open]
        rows.refuse(edges < 0, "the row has no place. Give an edge, or lon and lat, or x and y, or a zone.")
        return edges

    def _of_edges(self, rows: Rows, wanted: Bools) -> Ints:
        network = self._network
        ids = rows.texts["edge"]
        found = match_ids(ids, [*network.edge_of_id, *network.outside_xy])
        rows.refuse(
            wanted & (found < 0),
            lambda row: f'the network has no edge "{ids[row][:60]}". Name one such as "{network.edge_ids[0]}".',
        )
        inside = np.array(list(network.edge_of_id.values()))
        edges = np.append(inside, np.full(len(network.outside_xy), -1))[found]
        can_stop = (edges >= 0) & (network.can_stop[edges] | np.isin(edges, self._zones.lot_edge))
        xy = np.vstack([network.end_xy[inside], *network.outside_xy.values()])[found]
        return np.where(can_stop, edges, self._snapped(rows, wanted & ~can_stop, xy))

    def _of_nodes(self, rows: Rows, wanted: Bools) -> Ints:
        ids = rows.texts["node"]
        rows.refuse(wanted & self._network.has_made_up_junction_ids, "the roads name no nodes. Give lon and lat.")
        xy = junction_xy(self._network, ids)
        rows.refuse(
            wanted & np.isnan(xy[:, 0]),
            lambda row: f'the network has no node "{ids[row][:60]}". Check that the file was made for this network.',
        )
        return self._snapped(rows, wanted, xy)

    def _of_lon_lat(self, rows: Rows, wanted: Bools) -> Ints:
        projection = self._network.projection
        points = np.column_stack([rows.numbers["lon"], rows.numbers["lat"]])
        cure = "Set network.crs, or give x and y."
        rows.refuse(wanted & (projection.crs is None), f"the network has no longitudes and latitudes. {cure}")
        return self._snapped(rows, wanted, projection.to_network(points))

    def _of_xy(self, rows: Rows, wanted: Bools) -> Ints:
        network = self._network
        points = np.column_stack([rows.numbers["x"], rows.numbers["y"]])
        rows.refuse(wanted & network.has_made_up_layout, "the network's layout is made up. Give an edge or a zone.")
        readings = {
            "the coordinates of the network's own file": network.projection.from_file(points),
            "the SUMO network's metres": points,
        }
        if network.projection.crs and np.abs(points[wanted]).max() <= 180:
            readings["longitude and latitude"] = network.projection.to_network(points)
        best = min(readings, key=lambda name: self._stops.nearest(readings[name][wanted])[0].mean())
        rows.findings.notes.append(f"The x and y of {rows.file_name} are read as {best}.")
        return self._snapped(rows, wanted, readings[best])

    def _of_zones(self, rows: Rows, wanted: Bools) -> Ints:
        ids = rows.texts["zone"]
        zones = self._zones
        found = match_ids(ids, zones.ids)
        if (found[wanted] < 0).any() and (match_ids(ids[wanted], self._tazs.ids) >= 0).all():
            return self._of_tazs(rows, wanted, "zone")
        rows.refuse(
            wanted & (found < 0),
            lambda row: (
                f'there is no zone "{ids[row][:60]}". Name one of zones.csv, such as "{zones.ids[0]}", or TAZs.'
            ),
        )
        rows.findings.notes.append(f"The zones of {rows.file_name} are read as those of zones.csv, and not as TAZs.")
        return zones.lot_edge[found]

    def _of_tazs(self, rows: Rows, wanted: Bools, role: str = "taz") -> Ints:
        ids = rows.texts[role]
        tazs = self._tazs
        edges = np.array([*(own[0] if len(own) else -1 for own in tazs.edges), -1])[match_ids(ids, tazs.ids)]
        rows.refuse(wanted & (edges < 0), lambda row: f'the fleet can reach no TAZ "{ids[row][:60]}". Name another.')
        rows.findings.notes.append(f"The zones of {rows.file_name} are read as TAZs.")
        return edges

    def _snapped(self, rows: Rows, wanted: Bools, xy: Floats) -> Ints:
        distance_m, edges = self._stops.nearest(xy)
        rows.refuse(
            wanted & (distance_m > self._max_snap_m),
            f"the place is over {self._max_snap_m:,g} m from any street where a vehicle can stop. Check that the "
            "coordinates are not swapped and lie in any service.area, or raise demand.max_snap_m.",
        )
        if (moved_m := distance_m[wanted].max(initial=0)) >= 1:
            rows.findings.notes.append(
                f"The places of {rows.file_name} are moved to the nearest junction where a vehicle can stop, "
                f"by up to {moved_m:,.0f} m."
            )
        return edges
