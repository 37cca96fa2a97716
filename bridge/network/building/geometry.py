"""The line and the length of each link, in metres."""

from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.formats.networks.stated import StatedRoads
from bridge.network.building import measures
from bridge.network.building.coordinates import Plane, choose_plane
from bridge.network.building.measures import Unit
from bridge.scenario.network_keys import NetworkKeys
from bridge.units import METRES

MAX_ROAD_M = 500_000
_MOST_ODD_SHARE = 0.01
_LONGEST_TYPICAL_DEGREES = 0.3


def measure_links(
    stated: StatedRoads, nodes: pd.DataFrame, links: pd.DataFrame, keys: NetworkKeys, is_imperial: bool
) -> tuple[pd.DataFrame, Plane, bool]:
    """`links` with `length_m` and a `shape` on the plane; the plane; and whether the file's units are imperial."""
    findings = stated.findings
    unit = Unit.named("length_unit", keys.length_unit, stated.length_unit, METRES)
    is_imperial |= unit.is_imperial
    length = measures.sizes(links["length"])
    lines = _lines(nodes, links)
    plane = Plane()
    if stated.has_coordinates:
        plane = choose_plane(nodes[["x", "y"]].to_numpy(), keys.crs, stated.crs, stated.path.name, findings)
    if plane.source and (keys.crs or not _is_small_local_map(plane, lines, length)):
        _report_plane(plane, stated)
        metres = measures.length_factor(length, _lengths(_place(plane, lines)), plane.stretches, unit, findings)
    else:
        drawn = _lengths(lines) if stated.has_coordinates else np.nan
        metres, scale = measures.local_factors(links.assign(drawn=drawn), unit, is_imperial, findings)
        plane = Plane(scale=scale)
    lines = _place(plane, lines)
    drawn_m = _lengths(lines)
    if not stated.has_coordinates:
        drawn_m = np.where(np.isnan(length), drawn_m, length * metres)
    shapes = pd.Series([line if len(line) > 2 else None for line in lines], index=links.index, dtype=object)
    links = links.assign(length_m=_lengths_m(stated, links, length * metres, drawn_m), shape=shapes)
    return links, plane, is_imperial or metres in (METRES["foot"], METRES["mile"])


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
    drawn = _lengths(lines)
    points = np.concatenate(lines)
    reach = np.abs(points).max()
    extent = np.ptp(points, axis=0).max()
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
        return stated.place(links[rows].iloc[0])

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
