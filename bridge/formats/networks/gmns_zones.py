"""The ways in which GMNS tables give zones."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from bridge.findings import Findings
from bridge.formats.networks import columns
from bridge.formats.networks.areas import Area
from bridge.formats.networks.layers import merged_areas
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.table import Table, read_table

_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)


def mark_zones(stated: StatedRoads, node_table: Table, is_from_osm: bool) -> None:
    """Fill in the centroids, and the nodes that may be centroids. OpenStreetMap's nodes are all real."""
    zone_of = dict(zip(stated.nodes["id"], stated.nodes["zone"], strict=True))
    is_marked = columns.words(node_table, "node_type").str.contains("centroid")
    is_marked |= columns.words(node_table, "is_centroid").isin(["1", "true"])
    links = stated.links
    on_connectors, on_roads = (
        {*links["from_node"][rows], *links["to_node"][rows]} for rows in (links["connector"], ~links["connector"])
    )
    marked = set(stated.nodes["id"][is_marked]) | (on_connectors - on_roads)
    sharing = Counter(zone_of.get(node) for node in marked)
    stated.centroids = {
        node: zone if zone and (sharing[zone] == 1 or zone not in marked) else node
        for node, zone in zone_of.items()
        if node in marked
    }
    if marked or is_from_osm:
        return
    zoned = {node: zone for node, zone in zone_of.items() if zone not in ("", "0")}
    namesakes = [node for node, zone in zoned.items() if node == zone]
    if 2 * len(namesakes) > len(set(zoned.values())):
        stated.zone_nodes = {node: node for node in _with_their_block(namesakes, list(zone_of))}
    elif len(set(zoned.values())) == len(zoned):
        stated.zone_nodes = zoned


def _with_their_block(namesakes: list[str], nodes: list[str]) -> list[str]:
    """Models number their centroids and external stations first, and leave a wide gap before the junctions."""
    if not all(node.isdecimal() and len(node) < 19 for node in nodes):
        return namesakes
    numbers = np.unique([int(node) for node in nodes])
    later = numbers[numbers >= max(map(int, namesakes))]
    block_ends = later[:-1][np.diff(later) > later[:-1]]
    block = [node for node in nodes if len(block_ends) and int(node) <= block_ends[0]]
    return block if len(namesakes) <= len(block) <= 2 * len(namesakes) else namesakes


def read_outlines(path: Path, findings: Findings) -> list[Area]:
    table = read_table(path, ("zone_id", "name", "boundary"))
    ids = columns.ids(table, "zone_id")
    shapes = columns.geometries(columns.texts(table, "geometry"))
    if rounded := next(filter(_ROUNDED_BY_A_SPREADSHEET.fullmatch, ids), None):
        names = columns.texts(table, "name")
        by_name = len(set(names) - {""}) == len(table)
        findings.warnings.append(
            f"{path.name}: a spreadsheet has rounded the zone ids, as in {rounded}, "
            f"so the zones go by their {'names' if by_name else 'row numbers'}. Export the ids again, as text."
        )
        ids = names if by_name else np.arange(1, len(table) + 1).astype(str).astype(object)
    has_shape = np.array([bool(name and shape) for name, shape in zip(ids, shapes, strict=True)], dtype=bool)
    if has_shape.any() and not has_shape.all():
        findings.warnings.append(f"{table.place(int(has_shape.argmin()))}: the zone lacks an id or a boundary. Add it.")
    return merged_areas(list(ids[has_shape]), shapes[has_shape])
