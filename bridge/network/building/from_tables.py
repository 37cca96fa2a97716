"""From tables of nodes and links, in whatever units, to roads in metres and their zones."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.formats.networks.areas import Area
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.roads import Roads
from bridge.network.building import measures
from bridge.network.building.centroids import split_off_zones
from bridge.network.building.coordinates import Plane, choose_plane
from bridge.network.building.measures import Unit
from bridge.network.building.outlines import place_areas
from bridge.network.building.road_classes import complete_roads
from bridge.scenario.network_keys import NetworkKeys
from bridge.units import METRES

MAX_ROAD_M = 500_000
MAX_ROADS_AT_A_NODE = 200
_MOST_ODD_SHARE = 0.01
_LONGEST_TYPICAL_DEGREES = 0.3


def roads_from_tables(stated: StatedRoads, keys: NetworkKeys) -> tuple[Roads, list[Area], Plane]:
    """What was understood and corrected is added to `stated.findings`."""
    findings = stated.findings
    stated.nodes = _placed_nodes(stated)
    links, areas = split_off_zones(stated, keys.find_centroids)
    links = _placed_links(stated, links)
    nodes = stated.nodes[stated.nodes["id"].isin({*links["from_node"], *links["to_node"]})]
    length_unit = Unit.named("length_unit", keys.length_unit, stated.length_unit, METRES)
    speed_unit = Unit.named("speed_unit", keys.speed_unit, stated.speed_unit, measures.METRES_A_SECOND)
    is_imperial = length_unit.is_imperial or speed_unit.is_imperial
    length, speed, time_s = (_sizes(links[column]) for column in ("length", "speed", "time_s"))

    lines = _lines(nodes, links)
    plane = choose_plane(nodes[["x", "y"]].to_numpy(), keys.crs, stated.crs, stated.path.name, findings)
    if plane.source and (keys.crs or not _is_small_local_map(plane, lines, length)):
        _report_plane(plane, stated)
        drawn_m = _lengths(_place(plane, lines))
        metres = measures.length_factor(length, drawn_m, plane.stretches, length_unit, findings)
    else:
        metres, scale = measures.local_factors(length, _lengths(lines), time_s, length_unit, is_imperial, findings)
        plane = Plane(scale=scale)
    lines = _place(plane, lines)
    length_m = _lengths_m(stated, links, length * metres, _lengths(lines))
    is_imperial |= metres in (METRES["foot"], METRES["mile"])
    speed_mps = measures.speeds_mps(speed, length_m, time_s, speed_unit, is_imperial, findings)
    shapes = pd.Series([line if len(line) > 2 else None for line in lines], index=links.index, dtype=object)
    links = links.assign(id=_unique_ids(stated, links), length_m=length_m, speed_mps=speed_mps, shape=shapes)
    links = complete_roads(links, keys.lanes or stated.usual_lanes, findings)
    x, y = plane.place(nodes[["x", "y"]].to_numpy()).T
    areas = place_areas(_with_outlines(areas, stated), plane.place)
    return Roads(nodes.assign(x=x, y=y), links, plane.crs), areas, plane


def _with_outlines(areas: list[Area], stated: StatedRoads) -> list[Area]:
    tied = {area.id for area in areas}
    return areas + [area for area in stated.outlines if area.id not in tied]


def _sizes(column: pd.Series) -> Floats:
    """NaN for what is blank, zero, negative or a stand-in for infinity."""
    return column.where(column.between(1e-9, 1e9)).to_numpy(dtype=float)


def _placed_nodes(stated: StatedRoads) -> pd.DataFrame:
    nodes = stated.nodes[(stated.nodes[["x", "y"]].abs() < 1e9).all(axis=1) & (stated.nodes["id"] != "")]
    nodes = nodes.drop_duplicates(["id", "x", "y"])
    if len(twice := nodes["id"][nodes["id"].duplicated()]):
        raise InputError(f'The nodes of {stated.path.name} give node "{twice.iloc[0]}" two positions. Remove one.')
    away = nodes[["x", "y"]].abs().max(axis=1)
    others = away[away > 0]
    is_origin_remote = (
        len(others) > 2 and others.min() > 10 * np.ptp(nodes[away > 0][["x", "y"]].to_numpy(), axis=0).max()
    )
    return nodes[away > 0] if is_origin_remote else nodes  # 0, 0 then stands for an unknown position


def _placed_links(stated: StatedRoads, links: pd.DataFrame) -> pd.DataFrame:
    name = stated.path.name
    if not (links["from_node"] != links["to_node"]).any():
        raise InputError(f"{name} has no road that is open to cars, apart from zone connectors. Add the roads.")
    is_placed = links[["from_node", "to_node"]].isin(set(stated.nodes["id"]))
    if (unplaced := ~is_placed.all(axis=1)).any():
        first = links[unplaced].iloc[0]
        node = first["to_node" if is_placed["from_node"][unplaced].iloc[0] else "from_node"]
        fault = f'{name}, line {first["line"]}: node "{node}" has no coordinates'
        if unplaced.mean() > _MOST_ODD_SHARE:
            raise InputError(f"{fault}. Add them, or set network.nodes to the file that has them.")
        stated.findings.warnings.append(f"{fault}. Add them. Such links are left out: {unplaced.sum():,}.")
    node, count = Counter([*links["from_node"], *links["to_node"]]).most_common(1)[0]
    if count > MAX_ROADS_AT_A_NODE:
        raise InputError(f'{name}: {count:,} roads meet at node "{node}". If it is a centroid, mark it as one.')
    links = links[~unplaced].reset_index(drop=True)
    if loops := (links["from_node"] == links["to_node"]).sum():
        stated.findings.notes.append(f"Roads that end where they start, which SUMO cannot hold: {loops:,}.")
    return links


def _lines(nodes: pd.DataFrame, links: pd.DataFrame) -> list[Floats]:
    """Each link's points from node to node. A shape may be stored backwards, or in other coordinates."""
    xy = dict(zip(nodes["id"], nodes[["x", "y"]].to_numpy(), strict=True))
    lines = []
    for start, end, shape in zip(links["from_node"], links["to_node"], links["shape"], strict=True):
        line = np.array([xy[start], xy[end]])
        if np.ndim(shape) == 2:
            gaps = [np.abs(points[[0, -1]] - line).sum() for points in (shape, shape[::-1])]
            if min(gaps) <= np.abs(np.diff(shape, axis=0)).sum():
                line = np.vstack([line[0], shape[1:-1][:: 1 if gaps[0] <= gaps[1] else -1], line[1]])
        lines.append(line)
    return lines


def _place(plane: Plane, lines: list[Floats]) -> list[Floats]:
    return np.split(plane.place(np.concatenate(lines)), np.cumsum([len(line) for line in lines[:-1]], dtype=int))


def _lengths(lines: list[Floats]) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.array([np.hypot(*(line[1:] - line[:-1]).T).sum() for line in lines])


def _is_small_local_map(plane: Plane, lines: list[Floats], length: Floats) -> bool:
    """Small numbers are not degrees if the links would be huge or the map starts at the origin. Nor are they if it
    starts near there and the lengths are in those same numbers."""
    drawn, points = _lengths(lines), np.concatenate(lines)
    reach, extent = np.abs(points).max(), np.ptp(points, axis=0).max()
    if plane.source == plane.crs or reach > 180:
        return False
    is_alike = any(measures.fits(measures.typical_ratio(length, drawn) / unit) for unit in (1, 1000, 5280))
    return bool(np.median(drawn) > _LONGEST_TYPICAL_DEGREES or reach < (20 if is_alike else 3) * extent)


def _report_plane(plane: Plane, stated: StatedRoads) -> None:
    moved = f", and are projected to {plane.crs}" if plane.source != plane.crs else ""
    stated.findings.notes.append(f"The coordinates are in {str(plane.source)[:60]}{moved}.")
    if plane.is_swapped:
        stated.findings.warnings.append(
            f"The nodes of {stated.path.name} have latitude and longitude swapped, and are read the other way round."
        )


def _lengths_m(stated: StatedRoads, links: pd.DataFrame, stated_m: Floats, drawn_m: Floats) -> Floats:
    def first(rows: Any) -> str:
        return f"{stated.path.name}, line {links['line'][rows].iloc[0]}"

    if (is_huge := ~(np.fmax(stated_m, drawn_m) <= MAX_ROAD_M)).any():
        raise InputError(f"{first(is_huge)}: the link is over {MAX_ROAD_M // 1000} km. Check its length and its nodes.")
    if 0 < (missing := np.isnan(stated_m).sum()) < len(links):
        stated.findings.notes.append(f"Roads with no length, which are measured on the map: {missing:,}.")
    if (is_odd := (np.abs(stated_m - drawn_m) > 500) & ((stated_m < drawn_m / 3) | (stated_m > drawn_m * 10))).any():
        said = stated.findings.warnings if is_odd.mean() > _MOST_ODD_SHARE else stated.findings.notes
        said.append(
            f"Links whose stated length, which is kept, is far from the drawn one: {is_odd.sum():,}. "
            f"Check them and their nodes, starting at {first(is_odd)}."
        )
    return np.maximum(np.where(np.isnan(stated_m), drawn_m, stated_m), 0.1)


def _unique_ids(stated: StatedRoads, links: pd.DataFrame) -> list[str]:
    ids, taken = list(links["id"]), set(links["id"])
    repeats = np.flatnonzero(links["id"].duplicated())
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(2))
    for row in repeats:
        ids[row] = next(name for number in numbers[ids[row]] if (name := f"{ids[row]}#{number}") not in taken)
    if len(repeats):
        stated.findings.notes.append(f'Links that repeat an id, renamed as in "{ids[repeats[0]]}": {len(repeats):,}.')
    return ids
