"""Tables of links and nodes: GMNS, and what OSMnx, AequilibraE and FleetPy write."""

import dataclasses
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bridge.findings import Findings
from bridge.formats.networks import columns
from bridge.formats.networks.features import Features, is_layer, read_features
from bridge.formats.networks.gmns_turns import read_turn_bans
from bridge.formats.networks.gmns_zones import mark_zones, read_outlines
from bridge.formats.networks.limits import LINKS, NODES
from bridge.formats.networks.links.access import car_uses
from bridge.formats.networks.links.rows import LinkRows, roads_of_rows
from bridge.formats.networks.recognise import NetworkFiles, no_node_file
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.table import Table, open_table, read_table
from bridge.formats.text_file import open_text
from bridge.formats.unused import unused_findings
from bridge.scenario.network_keys import NetworkKeys

_MAKERS = {"from_node_id": "GMNS", "a_node": "AequilibraE", "u": "OSMnx", "source_edge_id": "FleetPy"}
_READ_OF_NODES = ("node_id", "x", "y", "geometry", "ctrl_type", "zone_id", "node_type", "is_centroid")
_UNREAD_OF_NODES = {
    "is_stop_only": ("true|1", "Nodes that are only stops, which vehicles may drive through here"),
    "highway": ("traffic_signals", "Nodes tagged as signals, which are not simulated"),
}


def read_link_tables(files: NetworkFiles, keys: NetworkKeys, vehicle_class: str) -> StatedRoads:
    table = _link_table(files.roads, keys.columns, needs_nodes=files.nodes is not None)
    table.findings.notes += [f"Its columns are {maker}'s." for name, maker in _MAKERS.items() if name in table][:1]
    shapes = _shapes(table, files.extras.get("geometry"))
    if not files.nodes and not any(shape is not None for shape in shapes):
        raise no_node_file(files.roads)
    config = _config(files.extras.get("config"))
    if "crs" in files.extras:
        with open_text(files.extras["crs"]) as file:
            config["crs"] = file.read(10_000).strip() or None
    nodes = read_node_file(files.nodes) if files.nodes else None
    is_fleetpy = {"distance", "travel_time", "from_node"} <= set(table.names) and bool(nodes and "pos_x" in nodes.table)
    rows = LinkRows(table, shapes, crs=config["crs"], is_directed=is_fleetpy or None)
    stated = roads_with_nodes(rows, nodes, files, keys, vehicle_class)
    stated.length_unit = stated.length_unit or config["long_length"]
    stated.speed_unit = stated.speed_unit or config["speed"]
    if "zone" in files.extras:
        stated.outlines = read_outlines(files.extras["zone"], stated.findings)
    if "movement" in files.extras:
        uses = car_uses(files.extras.get("use_group")) | {vehicle_class}
        stated.banned_turns = read_turn_bans(files.extras["movement"], stated.links, uses, stated.findings)
    return stated


def roads_with_nodes(
    rows: LinkRows, nodes: Features | None, files: NetworkFiles, keys: NetworkKeys, vehicle_class: str
) -> StatedRoads:
    """`nodes` has no shapes where it is a plain table."""
    if nodes is None:
        return roads_of_rows(rows, files, keys, vehicle_class)
    rows.table.findings.notes += nodes.table.findings.notes
    rows.table.findings.warnings += nodes.table.findings.warnings
    placed = dataclasses.replace(rows, nodes=read_nodes(nodes.table, nodes.shapes), crs=rows.crs or nodes.crs)
    stated = roads_of_rows(placed, files, keys, vehicle_class)
    if stated.has_node_ids:
        mark_zones(stated, nodes.table, is_from_osm=any(columns.texts(rows.table, "osm_way_id")))
        _name_unread(nodes.table, stated.findings)
    return stated


def read_node_file(path: Path) -> Features:
    return (
        read_features(path, "Point")
        if is_layer(path)
        else Features(read_table(path, columns.EXPECTED, limit=NODES), None, None)
    )


def read_nodes(table: Table, points: Any = None) -> pd.DataFrame:
    import shapely

    columns.require(table, "node_id")
    if points is None and columns.find(table, "geometry") and not columns.find(table, "x"):
        points = columns.geometries(columns.texts(table, "geometry"))
    if points is None:
        columns.require(table, "x", "y")
        x, y = columns.numbers(table, "x"), columns.numbers(table, "y")
    else:
        x, y = shapely.bounds(shapely.centroid(points))[:, :2].T
    signal = columns.words(table, "ctrl_type").str.contains("signal")
    zone = columns.ids(table, "zone_id")
    return pd.DataFrame({"id": columns.ids(table, "node_id"), "x": x, "y": y, "signal": signal, "zone": zone})


def _name_unread(nodes: Table, findings: Findings) -> None:
    for column, (pattern, what) in _UNREAD_OF_NODES.items():
        if count := columns.words(nodes, column).str.fullmatch(pattern).sum():
            findings.notes.append(f"{what}: {count:,}.")
    unused = columns.without(nodes.names, *_READ_OF_NODES, *_UNREAD_OF_NODES)
    findings.notes += unused_findings(f"the nodes in {nodes.path.name}", "Columns", unused).notes


def _link_table(path: Path, named: dict[str, str], needs_nodes: bool) -> Table:
    """Without the rows that name neither node, such as one of units or totals."""
    file = open_table(path, (*columns.EXPECTED, *named.values()), limit=LINKS)
    names = [named.get(end) or columns.find(file, end) for end in ("from_node", "to_node")]
    if not any(names) and columns.find(file, "geometry"):
        return file.read()
    if not any(names) and not needs_nodes:
        raise no_node_file(path)
    columns.require(file, *(end for end in ("from_node", "to_node") if not named.get(end)))
    ends = file.read(map(str, names))
    is_link = (columns.texts_of(ends, names[0]) != "") | (columns.texts_of(ends, names[1]) != "")
    table = file.read(keep=is_link)
    if not is_link.all():
        place = ends.place(int(is_link.argmin()))
        table.findings.warnings.append(f"{place}: the row names no node. Such rows are left out: {(~is_link).sum():,}.")
    return table


def _config(path: Path | None) -> dict[str, str | None]:
    keys = ("crs", "long_length", "speed")
    table = read_table(path, (*keys, "dataset_name")) if path and path.stat().st_size else None
    values = {key: next(filter(None, columns.ids(table, key)), "") if table else "" for key in keys}
    values["crs"] = re.sub(r"^(\d{1,3})\D(\d{3})$", r"\1\2", values["crs"])  # a spreadsheet groups the code's digits
    return {key: value or None for key, value in values.items()}


def _shapes(table: Table, geometry_path: Path | None) -> Any:
    wkt = columns.texts(table, "geometry")
    if geometry_path:
        shared = read_table(geometry_path, ("geometry_id", "geometry"), limit=NODES)
        of_id = dict(zip(columns.ids(shared, "geometry_id"), columns.texts(shared, "geometry"), strict=True))
        keys = columns.ids(table, "geometry_id")
        wkt = np.array([own or of_id.get(key, "") for own, key in zip(wkt, keys, strict=True)], dtype=object)
    return columns.geometries(wkt)
