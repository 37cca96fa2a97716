"""GeoParquet: a Parquet table with a column of geometries."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from bridge.errors import InputError
from bridge.formats.networks.limits import check_link_count

_BATCH_FEATURES = 10_000
_GEOJSON_TYPES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")


def is_geoparquet(path: Path) -> bool:
    """Also without the standard's metadata, as databases write it."""
    try:
        with path.open("rb") as file:
            schema = parquet.read_schema(file)
        if b"geo" in (schema.metadata or {}):
            return True
        return any(field.name == "geometry" and "binary" in str(field.type) for field in schema)
    except (pa.ArrowException, OSError, UnicodeError):
        return False  # the table reader says what is wrong with it


def read_geoparquet(path: Path, add: Callable[[dict[str, Any], Any], None]) -> str | None:
    """Hands each feature's fields and shape to `add`, and returns the coordinate system."""
    try:
        with path.open("rb") as raw, parquet.ParquetFile(raw) as file:
            check_link_count(file.metadata.num_rows, path, "features")
            stated = json.loads((file.schema_arrow.metadata or {}).get(b"geo", "{}"))
            column = stated.get("primary_column", "geometry")
            own = stated.get("columns", {}).get(column, {})
            for batch in file.iter_batches(_BATCH_FEATURES, use_threads=False):
                shapes = _shapes(batch[column].to_pylist(), own.get("encoding", "WKB").lower())
                for fields, shape in zip(batch.to_pylist(), shapes, strict=True):
                    add({name: value for name, value in fields.items() if _is_field(name, value, column)}, shape)
            return _crs(own.get("crs", "EPSG:4326")) if stated else None
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"{path.name} is damaged GeoParquet ({str(error)[:100]}). Write it again.") from error


def _is_field(name: str, value: Any, geometry_column: str) -> bool:
    return name not in (geometry_column, "bbox") and not isinstance(value, bytes)


def _shapes(cells: list[Any], encoding: str) -> Any:
    import shapely

    if encoding == "wkb":
        return shapely.from_wkb(cells, on_invalid="ignore")
    kind = {name.lower(): name for name in _GEOJSON_TYPES}[encoding]
    texts = [json.dumps({"type": kind, "coordinates": _coordinates(cell)}) for cell in cells]
    return shapely.from_geojson(texts, on_invalid="ignore")


def _coordinates(cell: Any) -> Any:
    """GeoArrow nests points of x and y as GeoJSON nests pairs."""
    if isinstance(cell, dict):
        return [cell["x"], cell["y"]]
    return list(map(_coordinates, cell)) if isinstance(cell, list) else cell


def _crs(stated: Any) -> str | None:
    if not isinstance(stated, dict):
        return str(stated) if stated else None
    code = stated.get("id") or {}
    return f"{code['authority']}:{code['code']}" if code else json.dumps(stated)
