"""Roads as the lines of a GIS layer, with or without nodes: exports of OpenStreetMap and Overture, and AequilibraE."""

import re
from collections.abc import Iterable
from typing import Any

from bridge.errors import InputError
from bridge.formats.networks.features import Fields, is_binary_layer, layer_names, read_features
from bridge.formats.networks.links.overture import is_overture, overture_lines
from bridge.formats.networks.links.rows import LinkRows
from bridge.formats.networks.links.tables import read_node_file, roads_with_nodes
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads
from bridge.scenario.network_keys import NetworkKeys

_TAGS = re.compile(
    r"id|osm_id|name|highway|oneway|junction|area|maxspeed|lanes(:forward|:backward)?|access|vehicle|motor_vehicle"
    r"|motorcar|psv|bus|taxi|hov|emergency|maxspeed:type|(source|zone):maxspeed|zone:traffic"
)
_PACKED_TAG = re.compile(r'"((?:[^"\\]|\\.){1,100})"=>"((?:[^"\\]|\\.){0,300})"')


def read_road_layer(files: NetworkFiles, keys: NetworkKeys, vehicle_class: str) -> StatedRoads:
    path = files.roads
    has_segments = False

    def unpack(fields: Fields, shape: Any) -> Iterable[tuple[Fields, Any]]:
        nonlocal has_segments
        if is_overture(fields):
            has_segments = True
            return overture_lines(fields, shape)
        return [(_unpacked(fields, keys), shape)]

    lines = read_features(path, "LineString", unpack=unpack)
    if has_segments:
        lines.table.findings.notes.append("Its lines are Overture's segments, with their rules of access and speed.")
    if not lines.is_usable(dimensions=1).any():
        raise InputError(
            f"{path.name} has no lines. Set network.file to a layer of roads; polygons of zones go in zones.taz."
        )
    rows = LinkRows(lines.table, lines.shapes, crs=lines.crs)
    nodes = None
    if rows.names_nodes(keys):
        layers = (
            [name for name in layer_names(path, "Point") if "node" in name.lower()] if is_binary_layer(path) else []
        )
        if files.nodes:
            nodes = read_node_file(files.nodes)
        elif layers:
            nodes = read_features(path, "Point", layers[0])
    return roads_with_nodes(rows, nodes, files, keys, vehicle_class)


def _unpacked(fields: Fields, keys: NetworkKeys) -> Fields:
    """GDAL packs most tags into `other_tags`, and osmtogeojson nests them. Of OpenStreetMap's thousands of keys, only
    those that are read are kept."""
    packed = fields.pop("other_tags", None)
    nested = fields.pop("tags", None)
    tags = dict(_PACKED_TAG.findall(packed)) if isinstance(packed, str) else nested if isinstance(nested, dict) else {}
    if "@id" in fields or str(fields.get("id")).startswith("way/"):
        tags = fields | tags
        fields = {}
    wanted = {key: value for key, value in tags.items() if _TAGS.fullmatch(key) or key in keys.columns.values()}
    return fields | wanted
