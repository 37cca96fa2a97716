"""The sketch's highways laid over the street grid, with a junction wherever two lines meet."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from bridge.arrays import Floats, Ints
from bridge.network.generator.land import Land
from bridge.network.generator.streets import Grid

_SNAP_SHARE = 0.4  # of its shortest street: how far a junction moves to lie on a highway
_END_REACH_M = 300.0  # a highway that ends this near another joins it
_ONE_JUNCTION_M = 70.0


@dataclass(frozen=True, eq=False)
class Overlay:
    """The junctions of the streets and the highways together, and which of them each joins."""

    xy: Floats
    streets: dict[tuple[int, int], float]
    """The rank of the street between two junctions."""
    stations: list[dict[int, float]]
    """For each highway, its junctions in order, and how far along it they lie."""


def overlay_highways(land: Land, grid: Grid) -> Overlay:
    highways = np.array(land.highway_lines, dtype=object)
    xy = list(grid.xy)
    on_highway: list[list[int]] = [[] for _ in highways]

    def new_junction(point: Floats, *roads: int) -> int:
        xy.append(point)
        for road in roads:
            on_highway[road].append(len(xy) - 1)
        return len(xy) - 1

    tree = shapely.STRtree(highways)
    for road, line in enumerate(highways):
        for end in shapely.get_point(line, [0, -1]):
            new_junction(shapely.get_coordinates(end)[0], road, *tree.query(end, "dwithin", _END_REACH_M))
        for other in tree.query(line, "crosses"):
            if road < other:
                for point in shapely.get_coordinates(line.intersection(highways[other])):
                    new_junction(point, road, other)

    road_at = np.full(len(grid.xy), -1)
    (junctions, roads), gap_m = tree.query_nearest(shapely.points(grid.xy), return_distance=True, all_matches=False)
    near = gap_m < np.clip(_SNAP_SHARE * grid.spacing_m[junctions], _ONE_JUNCTION_M / 2, 1000)
    for junction, road in zip(junctions[near], roads[near], strict=True):
        xy[junction] = shapely.get_coordinates(shapely.shortest_line(highways[road], shapely.Point(xy[junction])))[0]
        road_at[junction] = road
        on_highway[road].append(junction)

    lines = shapely.linestrings(np.array(xy)[grid.ends])
    is_along_highway = (road_at[grid.ends[:, 0]] == road_at[grid.ends[:, 1]]) & (road_at[grid.ends[:, 0]] >= 0)
    kept = np.flatnonzero(~is_along_highway & shapely.covers(land.area, lines) & ~shapely.intersects(land.water, lines))
    stops = {street: grid.ends[street].tolist() for street in kept.tolist()}
    for road, place in shapely.STRtree(lines[kept]).query(highways, "intersects").T:
        for point in shapely.get_coordinates(lines[kept[place]].intersection(highways[road])):
            stops[kept[place]].append(new_junction(point, road))

    all_xy = np.array(xy)
    merged = _merge_close(all_xy, sorted({junction for road in on_highway for junction in road}))
    streets = {}
    for street, along in stops.items():
        order = np.argsort(np.hypot(*(all_xy[along] - all_xy[along[0]]).T), kind="stable")
        for first, second in pairwise(merged[along][order].tolist()):
            if first != second:
                streets[first, second] = float(grid.rank[street])
    stations = [_stations(line, np.unique(merged[on]), all_xy) for line, on in zip(highways, on_highway, strict=True)]
    return Overlay(all_xy, streets, stations)


def _merge_close(xy: Floats, candidates: list[int]) -> Ints:
    """For every junction, the one that takes its place."""
    merged = np.arange(len(xy))
    if candidates:
        pairs = KDTree(xy[candidates]).query_pairs(_ONE_JUNCTION_M, output_type="ndarray")
        close = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(candidates), len(candidates)))
        group = connected_components(close, directed=False)[1]
        merged[candidates] = np.array(candidates)[np.unique(group, return_index=True)[1]][group]
    return merged


def _stations(line: shapely.LineString, junctions: Ints, xy: Floats) -> dict[int, float]:
    along_m = shapely.line_locate_point(line, shapely.points(xy[junctions]))
    order = np.argsort(along_m, kind="stable")
    return dict(zip(junctions[order].tolist(), along_m[order].tolist(), strict=True))
