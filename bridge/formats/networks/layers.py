"""GIS layers whose features have ids: the polygons of zones, and the points of nodes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.features import is_layer, read_features
from bridge.formats.table.header import plain

_ID_NAMES = ("taz", "tazid", "zoneid", "locationid", "areanumbe", "zone", "nodeid", "node", "geoid", "id", "no", "n")
_ID_PARTS = ("taz", "zone", "geoid", "code", "num", "id", "name")
_ROW_NUMBERS = ("objectid", "fid", "ogcfid", "oid", "gid", "cartodbid")


@dataclass(frozen=True, eq=False)
class Layer:
    """The ids, geometries and other fields of a layer's features."""

    ids: list[str]
    geometries: Any
    crs: str | None
    findings: Findings
    fields: dict[str, list[str]]


def read_polygons(path: Path, id_column: str | None) -> tuple[list[Area], str | None, Findings]:
    """The areas, their coordinate system, and what was understood. Shapes that share an id are one area."""
    layer = read_layer(path, "Polygon", id_column)
    areas = merged_areas(layer.ids, layer.geometries)
    first_row = {name: row for row, name in reversed(list(enumerate(layer.ids)))}
    for area in areas:
        area.fields = {name: values[first_row[area.id]] for name, values in layer.fields.items()}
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
    if not is_layer(path):
        raise InputError(f"{path.name} is not a SUMO TAZ file, GeoJSON, a shapefile or a GeoPackage. Export it as one.")
    features = read_features(path, geometry_type)
    findings = features.table.findings
    shapes = features.shapes
    table = {name: list(features.table.texts(at)) for at, name in enumerate(features.table.names)}
    column = _named_column(table, id_column, path) if id_column else _id_column(table)
    ids = table[column] if column else [str(row + 1) for row in range(len(shapes))]
    if column:
        findings.notes.append(f"The ids of {path.name} are its column {column}.")
    else:
        findings.warnings.append(f"{path.name} has no column of ids, so they count from 1. Set zones.id_column.")
    usable = features.is_usable(dimensions=2 if geometry_type == "Polygon" else 0)
    usable &= np.array([bool(name) for name in ids], dtype=bool)
    if not usable.any():
        raise InputError(f"{path.name} has no {geometry_type.lower()} with an id. Check that it is the right file.")
    if not usable.all():
        findings.warnings.append(
            f"{path.name}: feature {usable.argmin() + 1} lacks an id or a {geometry_type.lower()}. Add it. "
            f"Such features are left out: {(~usable).sum():,}."
        )
    rows = np.flatnonzero(usable)
    fields = {name: [values[row] for row in rows] for name, values in table.items()}
    return Layer([ids[row] for row in rows], shapes[usable], features.crs, findings, fields)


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
