"""From crossing lines to ways that a car can drive: two-way roads, and motorways with their ramps."""

from dataclasses import dataclass, replace
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from bridge.arrays import Floats
from bridge.network.generator.land import Land
from bridge.network.generator.overlay import Overlay
from bridge.network.generator.sketch import Highway, SketchError

_KIND_UP_TO_RANK = ((0.10, "arterial"), (0.42, "collector"), (np.inf, "local"))
_INTERCHANGE_GAP_M = 1_200.0
_RAMP_M = 280.0
_MEDIAN_M = 14.0  # from a motorway's line to each carriageway
_CUT_OFF_SHARE = 0.03  # a smaller part that no road reaches, such as a spit in a lake, gets no streets


@dataclass(frozen=True, eq=False)
class Way:
    """One direction of a road between two junctions."""

    start: str
    end: str
    shape: Floats
    kind: str
    name: str = ""
    lanes: int | None = None

    def reversed(self) -> "Way":
        return replace(self, start=self.end, end=self.start, shape=self.shape[::-1])


def make_ways(land: Land, overlay: Overlay) -> list[Way]:
    surface = _surface_roads(land, overlay)
    motorways = [index for index, road in enumerate(land.highways) if road.kind == "motorway"]
    highway_ends = {f"n{[*stations][end]}" for stations in overlay.stations for end in (0, -1)}
    _prune_dead_ends(surface, highway_ends | {f"n{node}" for road in motorways for node in overlay.stations[road]})
    exits = {road: _interchanges(road, overlay, surface) for road in motorways}
    fixed = highway_ends | {f"n{node}" for nodes in exits.values() for node in nodes}
    _prune_dead_ends(surface, fixed)
    _join_through_roads(surface, fixed)

    ways = [way for *_, one in surface.edges(data="way") for way in (one, one.reversed())]
    for road, stations in exits.items():
        ways += _motorway(road, land.highways[road], land.highway_lines[road], stations, overlay.xy, surface)
    return _connected(ways)


def _surface_roads(land: Land, overlay: Overlay) -> nx.Graph:
    surface = nx.Graph()

    def add(first: int, second: int, between: Floats, rank: float, kind: str, road: Highway | None = None) -> None:
        shape = np.vstack([overlay.xy[first], between, overlay.xy[second]])
        way = Way(f"n{first}", f"n{second}", shape, kind, road.name if road else "", road.lanes if road else None)
        surface.add_edge(way.start, way.end, way=way, rank=rank)

    straight = np.empty((0, 2))
    for (first, second), rank in overlay.streets.items():
        add(first, second, straight, rank, next(kind for limit, kind in _KIND_UP_TO_RANK if rank < limit))
    for road, line, stations in zip(land.highways, land.highway_lines, overlay.stations, strict=True):
        for first, second in pairwise(stations if road.kind != "motorway" else ()):
            add(first, second, _stretch(line, stations[first], stations[second])[1:-1], -1, road.kind, road)
    return surface


def _stretch(line: shapely.LineString, from_m: float, to_m: float, right_m: float = 0.0) -> Floats:
    """Points along a part of a line, which may run backwards, moved to the right of the direction of travel."""
    along_m = np.linspace(from_m, to_m, 2 + int(abs(to_m - from_m) // 300))
    xy = shapely.get_coordinates(shapely.line_interpolate_point(line, along_m))
    if not right_m:
        return xy
    heading = np.gradient(xy, axis=0)
    return xy + right_m * heading[:, ::-1] * [1, -1] / np.hypot(*heading.T)[:, None]


def _prune_dead_ends(surface: nx.Graph, fixed: set[str]) -> None:
    while loose := [node for node, degree in surface.degree if degree < 2 and node not in fixed]:
        surface.remove_nodes_from(loose)


def _join_through_roads(surface: nx.Graph, fixed: set[str]) -> None:
    """Where only two roads meet, they become one with a bend."""
    for node in list(surface):
        if surface.degree[node] != 2 or node in fixed or surface.has_edge(*surface[node]):
            continue
        before, after = (road["way"] for road in surface[node].values())
        if before.name == after.name:
            before = before if before.end == node else before.reversed()
            after = after if after.start == node else after.reversed()
            way = replace(before, end=after.end, shape=np.vstack([before.shape, after.shape[1:]]))
            surface.remove_node(node)
            surface.add_edge(way.start, way.end, way=way)


def _interchanges(road: int, overlay: Overlay, surface: nx.Graph) -> dict[int, float]:
    """A motorway's ends, its crossings with other highways, and the main streets that leave room for their ramps."""
    stations = overlay.stations[road]
    on_others = {node for other, nodes in enumerate(overlay.stations) if other != road for node in nodes}
    chosen = {[*stations][end] for end in (0, -1)} | (on_others & stations.keys())
    crossings = [
        (min(rank for *_, rank in surface.edges(f"n{node}", data="rank")), node)
        for node in stations
        if surface.edges([f"n{node}"])
    ]
    for _, node in sorted(crossings):
        if all(abs(stations[node] - stations[other]) >= _INTERCHANGE_GAP_M for other in chosen):
            chosen.add(node)
    return {node: along_m for node, along_m in stations.items() if node in chosen}


def _motorway(
    number: int, road: Highway, line: shapely.LineString, exits: dict[int, float], xy: Floats, surface: nx.Graph
) -> list[Way]:
    """Two carriageways. At each interchange a ramp leads down to the crossing, and another one back up."""
    ways = []
    for side, nodes in (("a", [*exits]), ("b", [*exits][::-1])):
        points: list[tuple[str, float]] = []
        for first, second in pairwise(nodes):
            gap_m = exits[second] - exits[first]
            ramp_m = np.copysign(np.clip(abs(gap_m) / 3, 1, _RAMP_M), gap_m or 1)
            joins = f"m{number}{side}{first}on"
            leaves = f"m{number}{side}{second}off"
            points += [(joins, exits[first] + ramp_m), (leaves, exits[second] - ramp_m)]
        shapes = [_stretch(line, start[1], end[1], _MEDIAN_M) for start, end in pairwise(points)]
        for index in range(1, len(shapes)):
            shapes[index][0] = shapes[index - 1][-1]
        for index, ((start, _), (end, _)) in enumerate(pairwise(points)):
            ways.append(Way(start, end, shapes[index], "motorway", road.name, road.lanes))
        for index, (first, second) in enumerate(pairwise(nodes)):
            shape = shapes[2 * index]
            # A motorway's end, or a crossing of two, carries more than a street's ramp does.
            on, off = (
                (road.lanes or 2) if node in (nodes[0], nodes[-1]) else None if f"n{node}" in surface else 2
                for node in (first, second)
            )
            ways.append(Way(f"n{first}", points[2 * index][0], np.array([xy[first], shape[0]]), "ramp", "", on))
            ways.append(Way(points[2 * index + 1][0], f"n{second}", np.array([shape[-1], xy[second]]), "ramp", "", off))
    return ways


def _connected(ways: list[Way]) -> list[Way]:
    graph = nx.DiGraph((way.start, way.end) for way in ways)
    parts = sorted(nx.strongly_connected_components(graph), key=len, reverse=True)
    if len(parts) > 1 and len(parts[1]) > max(_CUT_OFF_SHARE * len(graph), 5):
        raise SketchError(
            f"waters: {len(parts[1]) / len(graph):.0%} of the junctions are cut off from the rest. "
            "Only highways cross water: add one as a bridge."
        )
    return [way for way in ways if way.start in parts[0] and way.end in parts[0]]
