"""Columns of node and link tables, under the names that GMNS and GIS tools give them."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Texts
from bridge.errors import InputError
from bridge.formats.table import Table
from bridge.formats.table.header import Header

_SHAPEFILE_NAME_LENGTH = 10
_NAMES = {
    "node_id": ("node_id", "node_index", "node", "osmid", "id", "n"),
    "x": ("x_coord", "x", "lon", "lng", "long", "longitude", "pos_x"),
    "y": ("y_coord", "y", "lat", "latitude", "pos_y"),
    "junction_id": ("node_id",),
    "link_id": ("link_id", "edge_id", "id"),
    "from_node": (
        "from_node_id",
        "from_node",
        "from",
        "source",
        "a_node",
        "u",
        "a",
        "fnode",
        "start_node",
        "init_node",
    ),
    "to_node": ("to_node_id", "to_node", "to", "target", "b_node", "v", "b", "tnode", "end_node", "term_node"),
    "length": ("length", "distance", "length_m", "length_km", "length_mi", "length_ft", "miles"),
    "speed": (
        *("free_speed", "speed", "speed_limit", "speed_kph", "speed_kmph", "speed_kmh", "speed_mph", "speed_mps"),
        *("maxspeed", "free_flow_speed", "posted_speed", "kmh", "mph"),
    ),
    "time": ("travel_time", "seconds", "free_flow_time", "fftt"),
    "lanes": ("lanes", "permlanes", "num_lanes", "number_of_lanes", "lane_count", "nlanes"),
    "direction": ("oneway", "direction", "dir", "trafdir", "dir_travel", "directionality"),
    "uses": ("allowed_uses", "modes", "uses"),
    "kind": ("facility_type", "link_type_name", "highway", "link_type", "fclass", "road_class", "road_type"),
    "geometry": ("geometry", "wkt", "wkt_geom", "geom", "the_geom", "boundary", "wkt_coord"),
}
EXPECTED = tuple(name for names in _NAMES.values() for name in names if len(name) > 1)


def find(table: Header, column: str, side: str = "") -> str | None:
    """A table that has been through a shapefile has its names cut short. `side` is `ab` or `ba`, as in `lanes_ab`."""
    names = _NAMES.get(column, (column,))
    if side:
        names = tuple(form for name in names for form in (f"{name}_{side}", f"{side}_{name}"))
    for name in names:
        short = name[:_SHAPEFILE_NAME_LENGTH]
        is_telling = side in short and not short.endswith("_")
        if found := table.find(name, *[short] * is_telling):
            return found
    return None


def is_named(name: str, column: str) -> bool:
    return any(find(Header(Path(), (name,)), column, side) for side in ("", "ab", "ba"))


def without(names: Iterable[str], *columns: str) -> list[str]:
    return [name for name in names if not any(is_named(name, column) for column in columns)]


def require(table: Header, *columns: str) -> None:
    for column in columns:
        if not find(table, column):
            wanted = _NAMES.get(column, (column,))[0]
            raise InputError(f"{table.path} has no column {wanted}, only {table.listed()}. Add or rename one.")


def texts(table: Table, column: str) -> Texts:
    return texts_of(table, find(table, column))


def texts_of(table: Table, name: str | None) -> Texts:
    """Blank where the table lacks the column."""
    return np.where(table.is_blank(name), "", table.texts(name)) if name else np.full(len(table), "", dtype=object)


def words(table: Table, column: str) -> pd.Series:
    return pd.Series(texts(table, column), dtype=str).str.lower()


def ids(table: Table, column: str) -> Texts:
    return as_ids(texts(table, column))


def as_ids(cells: Texts) -> Texts:
    """GIS tools write the id 7 as 7.000 in one table and as 7 in the next."""
    return pd.Series(cells, dtype=str).str.replace(r"^(-?\d+)[.,]0+$", r"\1", regex=True).to_numpy(dtype=object)


def numbers(table: Table, column: str) -> Floats:
    name = find(table, column)
    return table.numbers(name) if name else np.full(len(table), np.nan)


def geometries(wkt: Texts) -> Any:
    """None for text that is blank or no geometry."""
    import shapely

    bare = np.array([text.rpartition(";")[2] or None for text in wkt], dtype=object)  # without "SRID=4326;"
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.force_2d(shapely.from_wkt(bare, on_invalid="ignore"))
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~(np.abs(points) < 1e9).all(axis=1)]] = None
    return shapes
