"""The features of a GIS layer: GeoJSON, GeoParquet, a shapefile, a GeoPackage or a SpatiaLite database."""

import json
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bridge.arrays import Bools
from bridge.errors import InputError
from bridge.formats.json_file import read_members
from bridge.formats.networks.geoparquet import is_geoparquet, read_geoparquet
from bridge.formats.networks.limits import MAX_LINKS, check_file_size
from bridge.formats.table import Table
from bridge.formats.table.records import Records
from bridge.formats.text_file import first_bytes
from bridge.formats.xml_file import head_text

_BINARY_STARTS = (b"\x00\x00\x27\x0a", b"SQLite format 3")
_USUAL_LAYERS = ("links", "link", "edges", "roads", "lines", "nodes", "node", "zones")
_BATCH_FEATURES = 200_000

Fields = dict[str, Any]
Unpack = Callable[[Fields, Any], Iterable[tuple[Fields, Any]]]


@dataclass(frozen=True, eq=False)
class Features:
    """A layer's table of attributes, with the shape of each row."""

    table: Table
    shapes: Any
    """A shapely geometry or None for each row, without heights."""
    crs: str | None

    def is_usable(self, dimensions: int) -> Bools:
        import shapely

        is_placed = (np.abs(shapely.bounds(self.shapes)) < 1e9).all(axis=1)
        return np.asarray(is_placed & (shapely.get_dimensions(self.shapes) == dimensions))


def is_layer(path: Path) -> bool:
    return is_binary_layer(path) or head_text(path).lstrip().startswith("{")


def is_binary_layer(path: Path) -> bool:
    if (start := first_bytes(path)).startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith((".shp", ".gpkg")) for name in archive.namelist())
    return start.startswith(_BINARY_STARTS) or (start.startswith(b"PAR1") and is_geoparquet(path))


def layer_names(path: Path, geometry_type: str) -> list[str]:
    """Of a binary file: the layers that may hold that type of geometry, the likeliest first."""
    if is_geoparquet(path):
        return []
    with _gdal(path) as pyogrio:
        layers = [(str(name), kind) for name, kind in pyogrio.list_layers(path) if kind]
    names = [name for name, kind in layers if geometry_type in kind]
    names = names or [name for name, kind in layers if kind == "Unknown"]
    return sorted(names, key=lambda name: (*_USUAL_LAYERS, name.lower()).index(name.lower()))


def read_features(path: Path, geometry_type: str, layer: str | None = None, unpack: Unpack | None = None) -> Features:
    """`unpack` may change each feature, or make several of it."""
    import shapely

    check_file_size(path, unpacked=True)
    records = Records(path, "feature")
    shapes = list[Any]()
    count = 0

    def add(fields: Fields, shape: Any) -> None:
        nonlocal count
        count += 1
        _check_count(max(count, len(shapes)), path)
        try:
            parts = list(unpack(fields, shape)) if unpack else [(fields, shape)]
        except (KeyError, TypeError, AttributeError, ValueError, OverflowError, RecursionError) as error:
            raise InputError(
                f"{path.name}, feature {count}: its fields cannot be read ({str(error)[:60]}). Export it again."
            ) from error
        for own_fields, own_shape in parts:
            shapes.append(own_shape)
            records.add(own_fields, count)

    crs = None
    others = list[str]()
    if not is_binary_layer(path):
        crs = _geojson(path, add)
    elif is_geoparquet(path):
        crs = read_geoparquet(path, add)
    elif names := [layer] if layer else layer_names(path, geometry_type):
        crs = _through_gdal(path, names[0], add)
        (layer, *others) = names
    table = records.table()
    if others:
        table.findings.warnings.append(
            f'Of the layers of {path.name}, "{layer}" is read. For another, such as "{others[0]}", export it alone.'
        )
    return Features(table, shapely.force_2d(np.array(shapes, dtype=object)), crs)


def _geojson(path: Path, add: Callable[[Fields, Any], None]) -> str | None:
    """Not through GDAL, which would follow addresses in the file."""
    import shapely

    def add_feature(feature: Fields) -> None:
        shape = shapely.from_geojson(json.dumps(feature.get("geometry")), on_invalid="ignore")
        add({"id": feature.get("id")} | (feature.get("properties") or {}), shape)

    rest: Fields = {}
    try:
        for name, value, _ in read_members(path, ["features"]):
            if name == "features":
                add_feature(value)
            else:
                rest[name] = value
        if rest["type"] == "Feature":
            add_feature(rest)
        elif rest["type"] != "FeatureCollection":
            add_feature({"geometry": rest})
        crs = (rest.get("crs") or {}).get("properties", {}).get("name")
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is JSON, but not a collection of features. Export it as GeoJSON.") from error
    return str(crs) if crs else None


def _through_gdal(path: Path, layer: str, add: Callable[[Fields, Any], None]) -> str | None:
    import shapely

    with _gdal(path) as pyogrio:
        info = pyogrio.read_info(path, layer=layer, force_feature_count=True)
        _check_count(info["features"], path)
        for done in range(0, info["features"], _BATCH_FEATURES):
            meta, fids, shapes, columns = pyogrio.raw.read(
                path, layer=layer, return_fids=True, skip_features=done, max_features=_BATCH_FEATURES
            )
            fields = dict(zip(meta["fields"], columns, strict=True))
            fields |= {info["fid_column"]: fids} if info["fid_column"] else {}
            for row, shape in enumerate(shapely.from_wkb(shapes, on_invalid="fix")):
                add({name: values[row] for name, values in fields.items()}, shape)
    return info["crs"] and str(info["crs"])


@contextmanager
def _gdal(path: Path) -> Iterator[Any]:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):
            yield pyogrio
    except (DataSourceError, DataLayerError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"{path.name} cannot be read: {str(error)[:200]} Export it again; a shapefile needs its .shx and .dbf too."
        ) from error


def _check_count(count: int, path: Path) -> None:
    if count > MAX_LINKS:
        raise InputError(f"{path.name} has over {MAX_LINKS:,} features, the limit. Cut it to the study area.")
