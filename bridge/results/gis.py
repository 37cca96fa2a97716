"""A run's requests, drives and zones as layers for QGIS."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Ints, Texts
from bridge.errors import BridgeError, InputError
from bridge.network.projection import Projection
from bridge.results.by_zone import requests_by_zone
from bridge.results.run import Result, RunMap

_LOCAL_METRES = 'LOCAL_CS["Network coordinates",UNIT["metre",1]]'
_ROWS_AT_ONCE = 20_000  # a large city's drives have tens of millions of points
_ZONE_MARGIN_M = 300


class _Layer(NamedTuple):
    """A table, and how to get the shapes of its rows."""

    table: pd.DataFrame
    geometry_type: str
    shapes: Callable[[slice], Texts]
    """The shapely geometries of some rows."""


def check_gis(kind: str, projection: Projection) -> None:
    """Refuse what cannot be written, before a run is spent on it."""
    if kind == "geojson" and projection.crs is None:
        raise InputError(
            "output.gis: GeoJSON holds longitudes and latitudes, and this network has only local coordinates. "
            'Set output.gis to "gpkg", which keeps them in metres, or give the coordinate system in network.crs.'
        )


def write_gis(result: Result, run_map: RunMap, kind: str) -> list[Path]:
    """Write the layers under `gis/`, as one `gpkg` file or a `geojson` file each, and return the files."""
    check_gis(kind, run_map.projection)
    layers = _layers(result, run_map)
    folder = result.folder / "gis"
    folder.mkdir(exist_ok=True)
    files = {name: folder / ("run.gpkg" if kind == "gpkg" else f"{name}.geojson") for name in layers}
    for file in files.values():
        file.unlink(missing_ok=True)
    try:
        for name, layer in layers.items():
            _write_layer(files[name], name, layer, _LOCAL_METRES if run_map.projection.crs is None else "EPSG:4326")
    except BaseException:
        for file in files.values():
            file.unlink(missing_ok=True)
        raise
    return list(dict.fromkeys(files.values()))


def _layers(result: Result, run_map: RunMap) -> dict[str, _Layer]:
    import shapely

    def placed(xy: Floats) -> Floats:
        return xy if run_map.projection.crs is None else run_map.projection.to_lon_lat(xy)

    def edges(ids: pd.Series) -> Ints:
        return pd.Index(run_map.edge_ids).get_indexer(pd.Index(ids))

    points = placed(run_map.shape_xy)
    ends = points[run_map.shape_start[1:] - 1]
    lots = edges(result.zones["edge"])
    areas = shapely.transform(_zone_areas(run_map, lots), placed)
    zones = pd.concat([result.zones[["zone", "edge", "vehicles"]], requests_by_zone(result)], axis=1)
    pairs = np.column_stack([edges(result.requests["from_edge"]), edges(result.requests["to_edge"])])
    origins = edges(result.legs["from_edge"])

    def drives(rows: slice) -> Texts:
        indexes, lines = _route_points(run_map, origins, rows)
        return np.asarray(shapely.linestrings(points[indexes], indices=lines))

    return {
        "zones": _Layer(zones, "MultiPolygon", lambda rows: areas[rows]),
        "lots": _Layer(zones, "Point", lambda rows: shapely.points(ends[lots[rows]])),
        "drives": _Layer(result.legs, "LineString", drives),
        "requests": _Layer(result.requests, "LineString", lambda rows: shapely.linestrings(ends[pairs[rows]])),
    }


def _route_points(run_map: RunMap, origins: Ints, rows: slice) -> tuple[Ints, Ints]:
    """The shape points of some legs in order, and the leg of each. A leg starts at the end of its `from_edge`."""
    bounds = run_map.route_start[rows.start : rows.stop + 1]
    edges = run_map.route_edges[bounds[0] : bounds[-1]]
    first = run_map.shape_start[edges]
    counts = run_map.shape_start[edges + 1] - first
    starts = np.concatenate([[0], np.cumsum(counts)])
    along = np.arange(starts[-1]) + np.repeat(first - starts[:-1], counts)
    leg_starts = starts[bounds - bounds[0]]
    lengths = np.diff(leg_starts)
    added = np.where(lengths > 0, 1, 2)  # a leg that got nowhere still needs two points
    origin_points = run_map.shape_start[origins[rows] + 1] - 1
    indexes = np.insert(along, np.repeat(leg_starts[:-1], added), np.repeat(origin_points, added))
    return indexes, np.repeat(np.arange(len(lengths)), lengths + added)


def _zone_areas(run_map: RunMap, lots: Ints) -> Texts:
    """For each zone, the land that is nearer to one of its stops than to any other zone's."""
    import shapely

    # Of the edges that end at one point, the first gives it its zone, so lots and then other stops go first.
    edges = np.concatenate([lots, np.argsort(~run_map.can_stop, kind="stable")])
    sites, first = np.unique(run_map.shape_xy[run_map.shape_start[edges + 1] - 1].round(), axis=0, return_index=True)
    zone_of_site = run_map.zone_of_edge[edges[first]]
    cloud = shapely.multipoints(sites)
    land = shapely.concave_hull(cloud, ratio=0.2).buffer(_ZONE_MARGIN_M)
    if len(sites) == 1:
        cells = np.array([land])
    else:
        cells = shapely.get_parts(shapely.voronoi_polygons(cloud, extend_to=land, ordered=True))
    areas = np.empty(len(lots), dtype=object)
    for zone in range(len(lots)):
        parts = shapely.get_parts(shapely.union_all(cells[zone_of_site == zone]).intersection(land))
        areas[zone] = shapely.MultiPolygon([part for part in parts if part.area > 0])
    return areas


def _write_layer(file: Path, name: str, layer: _Layer, crs: str) -> None:
    import pyarrow as pa
    import pyogrio
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    # Categories and empty columns of text would otherwise reach GDAL with no type that it knows.
    texts = layer.table.select_dtypes(exclude="number").columns
    table = pa.Table.from_pandas(layer.table.astype(dict.fromkeys(texts, "str")), preserve_index=False)
    schema = table.schema.remove_metadata().append(pa.field("geometry", pa.binary()))

    def batch(first: int) -> pa.RecordBatch:
        rows = slice(first, min(first + _ROWS_AT_ONCE, len(table)))
        geometry = pa.array(shapely.to_wkb(layer.shapes(rows)), pa.binary())
        return pa.record_batch([*(column.combine_chunks() for column in table[rows].columns), geometry], schema=schema)

    cure = "The disk may be full. Free some space, or use another folder."
    try:
        pyogrio.write_arrow(
            pa.RecordBatchReader.from_batches(schema, map(batch, range(0, len(table), _ROWS_AT_ONCE))),
            file,
            layer=name,
            geometry_name="geometry",
            geometry_type=layer.geometry_type,
            crs=crs,
            layer_options={"RFC7946": "YES"} if file.suffix == ".geojson" else None,
        )
        is_whole = _is_whole(file, name, len(table))
    except (DataSourceError, DataLayerError) as error:
        raise BridgeError(f"{file} could not be written ({str(error)[-200:]}). {cure}") from error
    if not is_whole:
        raise BridgeError(f"{file} could not be written to its end. {cure}")


def _is_whole(file: Path, layer: str, rows: int) -> bool:
    """GDAL does not report every write that fails."""
    import pyogrio

    if file.suffix == ".gpkg":
        found = pyogrio.read_info(file, layer=layer)
        has_index = found["capabilities"]["fast_spatial_filter"]  # it is written last
        return bool(found["features"] == rows and has_index)
    with file.open("rb") as written:
        written.seek(max(file.stat().st_size - 16, 0))
        return written.read().split()[-2:] == [b"]", b"}"]
