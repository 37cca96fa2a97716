"""Tying TAZs to the edges where their riders can board."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.sumo_network import Point
from bridge.network.graph import Network
from bridge.network.places import Polygons, Tazs

DETOUR_M = 3000.0
"""How far riders are moved from a TAZ's own roads, where the fleet cannot stop on any of them."""
_LEAST_MARGIN_M = 50.0
_STAND_INS = 4
_NO_EDGES = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Where the things are that a TAZ can name, those outside the connected part too."""

    junction_xy: dict[str, Point]
    end_of_edge: dict[str, str]


def junction_areas(network: Network, landmarks: Landmarks) -> list[Area]:
    junctions = dict.fromkeys(landmarks.end_of_edge[edge_id] for edge_id in network.edge_ids)
    return [Area(junction, landmarks.junction_xy[junction], junctions=[junction]) for junction in junctions]


def tie_tazs(areas: list[Area], network: Network, landmarks: Landmarks, source: str) -> Tazs:
    finder = _EdgeFinder(network, landmarks)
    found, distances_m = zip(*map(finder.edges, areas), strict=True)
    moved_m = np.array(distances_m)
    unreached = [area.id for area, edges in zip(areas, found, strict=True) if not len(edges)]
    if len(unreached) == len(areas):
        raise InputError(
            f"{source}: none of its {len(areas):,} TAZs touches a road that the fleet can use. "
            "Check that the zones belong to this network, and that both have the right coordinate system."
        )
    findings = Findings([f"{len(areas):,} TAZs from {source}."])
    if moved := np.count_nonzero(~np.isnan(moved_m)):
        findings.notes.append(f"TAZs with no street for the fleet, which board at the nearest: {moved:,}.")
    if unreached:
        findings.notes.append(
            f'TAZs off the connected roads, whose trips are left out: {len(unreached):,}, such as "{unreached[0]}".'
        )
    if unknown := sorted({edge for area in areas for edge in area.edges} - landmarks.end_of_edge.keys()):
        findings.warnings.append(
            f'{source} names edges that the network lacks: {len(unknown):,}, such as "{unknown[0]}". '
            "Check that it was made for this network."
        )
    xy = np.array([_centre(area, edges, network) for area, edges in zip(areas, found, strict=True)])
    ids = np.array([area.id for area in areas], dtype=object)
    connector_edges = tuple(map(finder.for_cars, areas))
    return Tazs(ids, xy, found, findings, np.nan_to_num(moved_m), connector_edges, polygons=_polygons(areas, network))


def _polygons(areas: list[Area], network: Network) -> Polygons | None:
    """A margin takes in the streets along a border, and those in the gaps between neighbours."""
    if any(area.outline is None or area.edges or area.junctions for area in areas):
        return None
    import shapely

    outlines = np.array([area.outline for area in areas], dtype=object)
    tree = shapely.STRtree(outlines)
    edge, taz = tree.query_nearest(shapely.points(network.end_xy), max_distance=_LEAST_MARGIN_M, all_matches=False)
    of_edge = np.full(len(network), -1)
    of_edge[edge] = taz
    fields = {name: np.array([area.fields[name] for area in areas], dtype=object) for name in areas[0].fields}
    ids = [area.id for area in areas]
    return Polygons(outlines, of_edge, fields, next((name for name, own in fields.items() if list(own) == ids), ""))


def _centre(area: Area, edges: Ints, network: Network) -> Floats:
    if area.centre:
        return np.array(area.centre)
    if area.outline is not None and not area.outline.is_empty:
        return np.array(area.outline.centroid.coords[0])
    return np.asarray((network.end_xy[edges] if len(edges) else network.end_xy).mean(axis=0))


class _EdgeFinder:
    """Finds the edges that serve a TAZ, for the fleet and for private cars."""

    def __init__(self, network: Network, landmarks: Landmarks) -> None:
        from scipy.spatial import KDTree

        self._network = network
        self._landmarks = landmarks
        self._streets = np.flatnonzero(network.can_stop)
        self._street_ends = KDTree(network.end_xy[self._streets])
        self._margin_m = max(_LEAST_MARGIN_M, float(np.median(network.length_m)))
        self._entering = defaultdict(list)
        for edge, edge_id in enumerate(network.edge_ids):
            self._entering[landmarks.end_of_edge[edge_id]].append(edge)

    def for_cars(self, area: Area) -> Ints:
        """An external station often hangs on one-way stubs outside the connected part, so it gets those near them."""
        junctions = area.junctions
        junction_xy = self._landmarks.junction_xy
        if junctions and not any(self._entering[junction] for junction in junctions):
            connected = [junction for junction, edges in self._entering.items() if edges]
            xy = np.array([junction_xy[junction] for junction in connected])
            apart_m = [np.hypot(*(xy - junction_xy[own]).T) for own in junctions if own in junction_xy]
            near = [row for each in apart_m for row in each.argsort()[:_STAND_INS] if each[row] <= DETOUR_M]
            junctions = [connected[row] for row in near]
        return np.unique(np.array([edge for junction in junctions for edge in self._entering[junction]], np.int64))

    def edges(self, area: Area) -> tuple[Ints, float]:
        """The area's own streets; else the street nearest to its roads; else its motorways; else none.

        Also how far away that nearest street is, or NaN.
        """
        network = self._network
        landmarks = self._landmarks
        listed = [network.edge_of_id[edge] for edge in area.edges if edge in network.edge_of_id]
        listed += [edge for junction in area.junctions for edge in self._entering[junction]]
        junctions = area.junctions + [landmarks.end_of_edge.get(edge, "") for edge in area.edges]
        anchors = [landmarks.junction_xy[junction] for junction in junctions if junction in landmarks.junction_xy]
        own: Ints = np.unique(np.array(listed, dtype=np.int64))
        if not anchors and area.outline is not None:
            own = self._within(area.outline)
            anchors = network.end_xy[own].tolist()
        if network.can_stop[own].any():
            return own[network.can_stop[own]], np.nan
        if anchors:
            distance_m, nearest = self._street_ends.query(anchors)
            if distance_m.min() <= DETOUR_M:
                return self._streets[nearest[[distance_m.argmin()]]], float(distance_m.min())
        return own, np.nan

    def _within(self, outline: Any) -> Ints:
        """The edges that end inside; else the nearest that passes within a typical edge's length."""
        ends, lines = self._trees
        if len(inside := ends.query(outline, predicate="intersects")):
            return np.sort(inside)
        return _NO_EDGES if outline.is_empty else np.sort(lines.query_nearest(outline, max_distance=self._margin_m))

    @cached_property
    def _trees(self) -> tuple[Any, Any]:
        import shapely

        network = self._network
        edge_of_point = np.repeat(np.arange(len(network)), np.diff(network.shape_start))
        lines = shapely.linestrings(network.shape_xy, indices=edge_of_point)
        return shapely.STRtree(shapely.points(network.end_xy)), shapely.STRtree(lines)
