"""Areas as the report draws them. A ring is x, y, x, y... in the network's metres."""

import json
from pathlib import Path
from typing import Any

from bridge.arrays import Texts

GROUP_BORDERS = "borders.json"
SERVICE_AREA = "service_area.json"
_POINTS_ACROSS = 1000
"""A border is simplified to this part of its area's width."""


def write_group_borders(path: Path, outlines: Any, groups_of_outlines: dict[str, Texts]) -> None:
    """By column and group, the rings of its polygons together."""
    borders = {
        column: {group: rings_of(outlines[groups == group]) for group in dict.fromkeys(groups) if group}
        for column, groups in groups_of_outlines.items()
    }
    _write(path, borders)


def write_service_area(path: Path, outline: Any) -> None:
    _write(path, rings_of([outline]))


def rings_of(outlines: Any) -> list[list[float]]:
    import shapely

    area = shapely.union_all(shapely.make_valid(outlines)).buffer(0)
    if area.is_empty:
        return []
    west, south, east, north = area.bounds
    parts = shapely.get_parts(area.simplify(max(east - west, north - south) / _POINTS_ACROSS))
    return [shapely.get_coordinates(ring).round(1).ravel().tolist() for ring in shapely.get_rings(parts)]


def _write(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, separators=(",", ":")), encoding="utf-8")
