"""A table or a GIS layer of places, each with the people who live there and its jobs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.records import Ends
from bridge.formats.networks.features import is_binary_layer, layer_names, read_features
from bridge.formats.table import RowLimit, Table, TableFile
from bridge.formats.table.header import TOTALS, Header, plain
from bridge.formats.unused import unused_findings

SIZES = {
    "population": ("population", "pop", "residents", "inhabitants", "people", "total_population"),
    "jobs": ("jobs", "employment", "emp", "employees", "workplaces", "total_jobs", "total_employment"),
}
_PLACES = {
    "lon_lat": (("lon", "longitude", "lng", "long"), ("lat", "latitude")),
    "xy": (("x", "x_coord", "easting"), ("y", "y_coord", "northing")),
    "edge": (("edge", "edge_id", "link", "link_id"),),
    "zone": (("zone", "zone_id", "taz", "taz_id"),),
    "junction": (("node", "node_id"),),
}
EXPECTED = [name for names in (*SIZES.values(), *(each for way in _PLACES.values() for each in way)) for name in names]
_LIMIT = RowLimit(1_000_000, "places. Keep those of the study area")


@dataclass(frozen=True, eq=False)
class LandUse:
    """A table gives `ends`, and a layer gives `shapes` in the system `crs`."""

    population: Floats
    jobs: Floats
    findings: Findings
    ends: Ends | None = None
    shapes: Any = None
    crs: str | None = None


def size_columns(header: Header, mapping: Mapping[str, str]) -> dict[str, str]:
    """Those of `population` and `jobs` that the table has. `mapping` is `demand.columns`."""
    found = {role: mapping[role] if role in mapping else header.find(*names) for role, names in SIZES.items()}
    return {role: header.names[header.position(name)] for role, name in found.items() if name}


def read_land_use_table(file: TableFile, mapping: Mapping[str, str]) -> LandUse:
    sizes = _both_sizes(file, mapping)
    found = {way: [column for names in axes for column in _first(file, names)] for way, axes in _PLACES.items()}
    way = next((way for way, columns in found.items() if len(columns) == len(_PLACES[way])), None)
    if way is None:
        raise InputError(
            f"{file.path.name} does not say where its people and jobs are. Its columns are {file.listed()}. "
            "Add lon and lat, or x and y, or zone."
        )
    table = replace(file, limit=_LIMIT).read()
    if len(table) and plain(table.texts(0)[-1]) in TOTALS:
        table = file.read(keep=np.arange(len(table)) < len(table) - 1)
        table.findings.notes.append("Its last row is a total, and no place.")
    places: Any
    if len(columns := found[way]) == 2:
        places = np.column_stack([table.numbers(column, below_thousand=way == "lon_lat") for column in columns])
    else:
        places = table.texts(columns[0])
    return replace(_land_use(table, sizes, columns), ends=Ends(**{way: places}))


def read_land_use_layer(path: Path, mapping: Mapping[str, str]) -> LandUse:
    has_only_points = is_binary_layer(path) and not layer_names(path, "Polygon")
    features = read_features(path, "Point" if has_only_points else "Polygon")
    land_use = _land_use(features.table, _both_sizes(features.table, mapping), ())
    is_placed = features.is_usable(dimensions=0) | features.is_usable(dimensions=2)
    if not is_placed.all():
        place = features.table.place(int(is_placed.argmin()))
        raise InputError(f"{place} is neither a point nor a polygon. Draw it, or remove it.")
    return replace(land_use, shapes=features.shapes, crs=features.crs)


def _first(header: Header, names: tuple[str, ...]) -> list[str]:
    return [column for name in names for column in header.spelt(name)][:1]


def _both_sizes(header: Header, mapping: Mapping[str, str]) -> dict[str, str]:
    sizes = size_columns(header, mapping)
    if lacking := [role for role in SIZES if role not in sizes]:
        raise InputError(
            f"{header.path.name} holds no trips, and none can be generated from it without {' and '.join(lacking)}. "
            f'Its columns are {header.listed()}. Name yours, as in demand.columns.{lacking[0]} = "the column\'s name".'
        )
    return sizes


def _land_use(table: Table, sizes: dict[str, str], places: Collection[str]) -> LandUse:
    unused = [name for name in table.names if name not in (*sizes.values(), *places)]
    findings = table.findings + unused_findings(table.path.name, "Columns", unused)
    counts = []
    for column in sizes.values():
        numbers = table.numbers(column)
        if (is_wrong := (numbers < 0) | (numbers > 1e9)).any():
            raise InputError(f"{table.quote(column, int(is_wrong.argmax()))} is not possible. Give 0 or more.")
        if not np.nansum(numbers):
            raise InputError(f"{table.path.name} has nothing but 0 under {column}. Fill it in.")
        if blanks := int(np.isnan(numbers).sum()):
            findings.notes.append(f"Blank cells under {column}, which count as 0: {blanks:,}.")
        counts.append(np.nan_to_num(numbers))
    return LandUse(counts[0], counts[1], findings)
