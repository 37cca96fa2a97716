"""The stops of `service.stops_file`: a table, GIS points, GTFS, MATSim's stops, or SUMO's `busStop`s."""

import math
import tempfile
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from bridge.arrays import Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.sumo_xml import Element, read_elements
from bridge.formats.fleets.columns import Columns, Role
from bridge.formats.fleets.rows import RowList, Rows
from bridge.formats.fleets.sumo_files import files_of
from bridge.formats.networks.features import is_layer, read_features
from bridge.formats.table import RowLimit
from bridge.formats.xml_file import Attributes, is_xml, read_xml, root_tag

_STOPS = RowLimit(1_000_000, "stops. Keep those of the study area")
_MOST_GTFS_BYTES = 200_000_000
_IDS = "stop stop_id id"
_NAMES = "name stop_name"
_ROLES = {
    "name": Role(_IDS),
    "label": Role(_NAMES),
    "lon": Role("lon longitude lng long stop_lon"),
    "lat": Role("lat latitude stop_lat"),
    "location_type": Role("location_type"),
    "bay": Role("bay has_bay"),
}
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "")


def read_stops(path: Path) -> tuple[Rows, str | None]:
    """The rows, whose "name" is a stop's id and whose "label" is its name, and the system that a layer states."""
    if path.is_dir():
        if not (found := sorted(path.glob("stops.txt")) + sorted(path.glob("*/stops.txt"))):
            raise InputError(f"The folder {path.name} has no stops.txt. Name a GTFS feed, or a file of stops.")
        return _read_table(found[0]), None
    if member := _gtfs_member(path):
        return _read_zipped(path, member), None
    if is_layer(path):
        return _read_layer(path)
    if not is_xml(path):
        return _read_table(path), None
    if rows := _read_matsim(path) if root_tag(path) == "transitSchedule" else _read_sumo(path):
        return rows, None
    raise InputError(
        f"{path.name} is XML that starts with <{root_tag(path)}>, and has no stop. Set service.stops_file to a table, "
        "a layer of points, a GTFS feed, MATSim's <transitSchedule>, or a SUMO file with a <busStop>."
    )


def _read_table(path: Path) -> Rows:
    """Of a GTFS feed's rows, the stations, entrances and the like are no stops."""
    columns = Columns(path, _ROLES, "stop", _STOPS)
    bay = np.array([text.lower() for text in columns.texts("bay")], dtype=object)
    rows = columns.rows({"label": columns.texts("label")}, {"bay": np.isin(bay, _YES).astype(float)}, {})
    rows.refuse(~np.isin(bay, _YES + _NO), lambda row: f'bay = "{bay[row][:40]}" cannot be read. Write yes or no.')
    is_stop = np.isin(columns.texts("location_type"), ("", "0"))
    if not is_stop.any():
        raise InputError(f"{path.name} has no row whose location_type is 0 or blank. Add the stops themselves.")
    if not is_stop.all():
        rows.findings.notes.append(f"Rows of {path.name} whose location_type is not a stop: {(~is_stop).sum():,}.")
    return rows.taken(np.flatnonzero(is_stop))


def _gtfs_member(path: Path) -> str | None:
    if not zipfile.is_zipfile(path):
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            return min((name for name in archive.namelist() if PurePosixPath(name).name == "stops.txt"), default=None)
    except zipfile.BadZipFile as error:
        raise InputError(f"{path.name} is a damaged zip file: {error}. Download or pack it again.") from error


def _read_zipped(path: Path, member: str) -> Rows:
    try:
        with zipfile.ZipFile(path) as archive, archive.open(member) as file:
            content = file.read(_MOST_GTFS_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{path.name}: its stops.txt cannot be unpacked ({error}). Pack the feed again.") from error
    if len(content) > _MOST_GTFS_BYTES:
        raise InputError(f"{path.name}: its stops.txt has over {_MOST_GTFS_BYTES:,} bytes. Cut it to the study area.")
    with tempfile.TemporaryDirectory() as folder:
        (unpacked := Path(folder) / "stops.txt").write_bytes(content)
        rows = _read_table(unpacked)
        places = list(map(rows.where, range(len(rows))))  # which may need the file
    return replace(rows, where=lambda row: f"{path.name}: {places[row]}")


def _read_layer(path: Path) -> tuple[Rows, str | None]:
    import shapely

    features = read_features(path, "Point")
    table = features.table
    is_point = features.is_usable(dimensions=0)
    if not is_point.any():
        raise InputError(f"{path.name} has no points. Set service.stops_file to a layer with a point for each stop.")
    _STOPS.check(len(is_point), path)

    def field(names: str) -> Texts:
        given = {name.lower(): name for name in table.names}
        filled = (given[name] for name in names.split() if name in given and not table.is_blank(given[name]).all())
        if (column := next(filled, None)) is None:
            return np.full(len(is_point), "", dtype=object)
        return np.where(table.is_blank(column), "", table.texts(column))

    x, y = shapely.bounds(shapely.centroid(features.shapes))[:, :2].T
    rows = Rows.of(path, table.place, {"name": field(_IDS), "label": field(_NAMES)}, {"x": x, "y": y})
    rows.warn(~is_point, "the feature is not a point, and is left out.")
    return replace(rows, findings=table.findings + rows.findings).taken(np.flatnonzero(is_point)), features.crs


def _read_matsim(path: Path) -> Rows | None:
    found = RowList(path, _STOPS)
    lines = [0]

    def start(tag: str, given: Attributes) -> None:
        if tag == "stopFacility":
            texts = {"name": given["id"], "label": given.get("name", ""), "edge": given.get("linkRefId", "")}
            found.add(path, lines[0], texts, {axis: float(given.get(axis, math.nan)) for axis in "xy"})

    def at_line(line: int) -> None:
        lines[0] = line

    read_xml(path, start, at_line=at_line)
    return found.rows(Findings()) if len(found) else None


def _read_sumo(path: Path) -> Rows | None:
    found = RowList(path, _STOPS)

    def take(element: Element) -> None:
        if element.tag == "busStop":
            edge = element.get("lane").rpartition("_")[0]
            texts = {"name": element.get("id"), "label": element.get("name"), "edge": edge}
            found.add(element.path, element.line, texts, {"bay": element.number("parkingLength", 0)})

    for file in files_of(path):
        read_elements(file, take)
    return found.rows(Findings()) if len(found) else None
