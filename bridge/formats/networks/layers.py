"""GIS layers: GeoJSON, shapefiles and GeoPackages."""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.limits import MAX_FILE_BYTES, check_file_size
from bridge.formats.table.header import plain
from bridge.formats.text_file import first_bytes, open_text
from bridge.formats.xml_file import head_text

_BINARY_STARTS = (b"\x00\x00\x27\x0a", b"SQLite format 3", b"PK\x03\x04")
_ID_NAMES = ("taz", "tazid", "zoneid", "locationid", "areanumbe", "zone", "nodeid", "node", "geoid", "id", "no", "n")
_ID_PARTS = ("taz", "zone", "geoid", "code", "num", "id", "name")
_ROW_NUMBERS = ("objectid", "fid", "ogcfid", "oid", "gid", "cartodbid")

_Features = tuple[dict[str, Any], Any, str | None]
"""The values of each field, the shapes, and their coordinate system."""


@dataclass(frozen=True, eq=False)
class Layer:
    ids: list[str]
    geometries: Any
    crs: str | None
    findings: Findings


def is_layer(path: Path) -> bool:
    return first_bytes(path).startswith(_BINARY_STARTS) or head_text(path).lstrip().startswith("{")


def read_polygons(path: Path, id_column: str | None) -> tuple[list[Area], str | None, Findings]:
    """The areas, their coordinate system, and what was understood. Shapes that share an id are one area."""
    layer = read_layer(path, "Polygon", id_column)
    areas = merged_areas(layer.ids, layer.geometries)
    if len(areas) < len(layer.ids):
        layer.findings.notes.append(f"Shapes that share an id are merged: {len(layer.ids):,} make {len(areas):,} TAZs.")
    return areas, layer.crs, layer.findings


def merged_areas(ids: list[str], geometries: Any) -> list[Area]:
    import shapely

    parts: dict[str, list[Any]] = {}
    for name, geometry in zip(ids, shapely.make_valid(geometries), strict=True):
        parts.setdefault(name, []).append(geometry)
    return [Area(name, outline=own[0] if len(own) == 1 else shapely.union_all(own)) for name, own in parts.items()]


def read_layer(path: Path, geometry_type: str, id_column: str | None = None) -> Layer:
    """The first layer of that type of geometry. Features with no id or no usable shape are left out and counted."""
    import shapely

    check_file_size(path)
    if not is_layer(path):
        raise InputError(f"{path.name} is not a SUMO TAZ file, GeoJSON, a shapefile or a GeoPackage. Export it as one.")
    findings = Findings()
    is_binary = first_bytes(path).startswith(_BINARY_STARTS)
    fields, shapes, crs = _through_gdal(path, geometry_type, findings) if is_binary else _geojson(path)
    table = {name: [_text(value) for value in values] for name, values in fields.items()}
    column = _named_column(table, id_column, path) if id_column else _id_column(table)
    ids = table[column] if column else [str(row + 1) for row in range(len(shapes))]
    if column:
        findings.notes.append(f"The ids of {path.name} are its column {column}.")
    else:
        findings.warnings.append(f"{path.name} has no column of ids, so they count from 1. Set zones.id_column.")
    geometries = shapely.force_2d(np.array(shapes, dtype=object))
    is_placed = (np.abs(shapely.bounds(geometries)) < 1e9).all(axis=1)
    usable = is_placed & (shapely.get_dimensions(geometries) == (2 if geometry_type == "Polygon" else 0))
    usable &= np.array([bool(name) for name in ids], dtype=bool)
    if not usable.any():
        raise InputError(f"{path.name} has no {geometry_type.lower()} with an id. Check that it is the right file.")
    if not usable.all():
        findings.warnings.append(
            f"{path.name}: feature {usable.argmin() + 1} lacks an id or a {geometry_type.lower()}. Add it. "
            f"Such features are left out: {(~usable).sum():,}."
        )
    return Layer([ids[row] for row in np.flatnonzero(usable)], geometries[usable], crs, findings)


def _geojson(path: Path) -> _Features:
    """Not through GDAL, which would follow addresses in the file."""
    import shapely

    with open_text(path) as file:
        text = file.read(MAX_FILE_BYTES)
    try:
        document = json.loads(text)
        features = [document] if document["type"] == "Feature" else document["features"]
        rows = [{"id": feature.get("id")} | (feature.get("properties") or {}) for feature in features]
        shapes = [shapely.from_geojson(json.dumps(each.get("geometry")), on_invalid="ignore") for each in features]
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except json.JSONDecodeError as error:
        raise InputError(f"{path.name}, line {error.lineno}: the JSON is broken ({error.msg}). Mend it.") from error
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is JSON, but not a collection of features. Export it as GeoJSON.") from error
    names = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
    return {name: [row.get(name) for row in rows] for name in names}, shapes, str(crs) if crs else None


def _through_gdal(path: Path, geometry_type: str, findings: Findings) -> _Features:
    import pyogrio
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [(name, kind) for name, kind in pyogrio.list_layers(path) if kind]
            names = [name for name, kind in layers if geometry_type in kind] or [name for name, _ in layers]
            if not names:
                raise DataLayerError("It has no shapes.")
            meta, fids, shapes, columns = pyogrio.raw.read(path, layer=names[0], return_fids=True)
            key = pyogrio.read_info(path, layer=names[0])["fid_column"]
    except (DataSourceError, DataLayerError, ValueError) as error:
        raise InputError(
            f"{path.name} cannot be read: {str(error)[:200]} Export it again; a shapefile needs its .shx and .dbf too."
        ) from error
    if len(names) > 1:
        findings.warnings.append(f'Of the layers of {path.name}, "{names[0]}" is read. For another, export it alone.')
    fields = dict(zip(meta["fields"], columns, strict=True)) | ({key: fids} if key else {})
    return fields, shapely.from_wkb(shapes, on_invalid="fix"), meta["crs"]


def _text(value: Any) -> str:
    if isinstance(value, list | dict | np.ndarray) or pd.isna(value):
        return ""
    return str(int(value)) if isinstance(value, float | np.floating) and value.is_integer() else str(value).strip()


def _named_column(table: dict[str, list[str]], wanted: str, path: Path) -> str:
    for name in table:
        if plain(name) == plain(wanted):
            return name
    raise InputError(f'{path.name} has no column "{wanted}". Set zones.id_column to one of: {", ".join(table)}.')


def _id_column(table: dict[str, list[str]]) -> str | None:
    """Of the columns that mostly differ from row to row, the best named. Numbers go before words."""

    def rank(name: str) -> tuple[int, bool, int]:
        bare = plain(name)
        is_words = not all(value.isdecimal() for value in table[name] if value)
        if bare in _ID_NAMES:
            return 0, is_words, _ID_NAMES.index(bare)
        if bare in _ROW_NUMBERS:
            return 2, is_words, 0
        parts = [place for place, part in enumerate(_ID_PARTS) if part in bare]
        return (1, is_words, parts[0]) if parts else (3, is_words, 0)

    def could_be_ids(name: str) -> bool:
        values = table[name]
        is_measure = any(value.replace(".", "", 1).lstrip("-").isdecimal() and "." in value for value in values)
        least_share = 0.3 if plain(name) in _ID_NAMES else 0.8
        return not is_measure and len(set(values) - {""}) >= least_share * len(values)

    return min(filter(could_be_ids, table), key=rank, default=None)
