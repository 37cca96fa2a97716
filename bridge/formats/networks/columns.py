"""Columns of node and link tables, under the names that GMNS and GIS tools give them."""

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
    "link_id": ("link_id", "edge_id", "id"),
    "from_node": ("from_node_id", "from_node", "from", "source", "a_node", "u", "a"),
    "to_node": ("to_node_id", "to_node", "to", "target", "b_node", "v", "b"),
    "length": ("length", "distance"),
    "speed": ("free_speed", "speed", "speed_limit"),
    "time_s": ("travel_time", "seconds"),
    "kind": ("facility_type", "link_type_name", "highway", "link_type"),
    "geometry": ("geometry", "wkt", "wkt_geom", "geom", "the_geom", "boundary", "wkt_coord"),
}
EXPECTED = tuple(name for names in _NAMES.values() for name in names if len(name) > 1)


def find(table: Header, column: str) -> str | None:
    """A table that has been through a shapefile has its names cut short."""
    return table.find(
        *(form for name in _NAMES.get(column, (column,)) for form in (name, name[:_SHAPEFILE_NAME_LENGTH]))
    )


def require(table: Header, *columns: str) -> None:
    for column in columns:
        if not find(table, column):
            wanted = _NAMES.get(column, (column,))[0]
            raise InputError(f"{table.path} has no column {wanted}, only {table.listed()}. Add or rename one.")


def texts(table: Table, column: str) -> Texts:
    """Blank where the table lacks the column."""
    name = find(table, column)
    return np.where(table.is_blank(name), "", table.texts(name)) if name else np.full(len(table), "", dtype=object)


def words(table: Table, column: str) -> pd.Series:
    return pd.Series(texts(table, column), dtype=str).str.lower()


def ids(table: Table, column: str) -> Texts:
    """GIS tools write the id 7 as 7.000 in one table and as 7 in the next."""
    bare = pd.Series(texts(table, column), dtype=str).str.replace(r"^(-?\d+)[.,]0+$", r"\1", regex=True)
    return bare.to_numpy(dtype=object)


def numbers(table: Table, column: str, below_thousand: bool = False) -> Floats:
    name = find(table, column)
    return table.numbers(name, below_thousand=below_thousand) if name else np.full(len(table), np.nan)


def geometries(wkt: Texts) -> Any:
    """None for text that is blank or no geometry."""
    import shapely

    bare = np.array([text.rpartition(";")[2] or None for text in wkt], dtype=object)  # without "SRID=4326;"
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.force_2d(shapely.from_wkt(bare, on_invalid="ignore"))
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~(np.abs(points) < 1e9).all(axis=1)]] = None
    return shapes
