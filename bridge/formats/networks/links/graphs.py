"""The graphs that OSMnx and NetworkX save: GraphML, and node-link JSON."""

import json
import re
from pathlib import Path
from typing import Any

from bridge.errors import InputError
from bridge.formats.json_file import read_members
from bridge.formats.networks import columns
from bridge.formats.networks.features import Features
from bridge.formats.networks.limits import check_file_size, check_link_count
from bridge.formats.networks.links.rows import LinkRows
from bridge.formats.networks.links.tables import read_node_file, roads_with_nodes
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.table.records import Records
from bridge.formats.xml_file import Attributes, read_xml
from bridge.scenario.network_keys import NetworkKeys


class _Graph:
    """Collects a graph's nodes and edges while its file is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes = Records(path)
        self.edges = Records(path)
        self.own: dict[str, Any] = {}
        self.is_directed = True

    def add_node(self, node_id: object, data: dict[str, Any], line: int) -> None:
        if isinstance(position := data.get("pos"), list):
            data = dict(zip("xy", position, strict=False)) | data
        self.nodes.add(data | {"node_id": node_id}, line)
        check_link_count(len(self.nodes.lines), self.path, "nodes")

    def add_edge(self, source: object, target: object, data: dict[str, Any], line: int) -> None:
        """OSMnx keeps a road's direction in `from` and `to` when it makes a graph undirected."""
        if not self.is_directed and {str(data.get("from")), str(data.get("to"))} == {str(source), str(target)}:
            source = data["from"]
            target = data["to"]
        self.edges.add(data | {"from_node_id": source, "to_node_id": target}, line)
        check_link_count(len(self.edges.lines), self.path)

    def roads(self, files: NetworkFiles, keys: NetworkKeys, vehicle_class: str) -> StatedRoads:
        edges = self.edges.table()
        if not len(edges):
            raise InputError(f"{self.path.name} has no edges. Set network.file to a graph of roads.")
        columns.require(edges, "from_node", "to_node")
        shapes = columns.geometries(columns.texts(edges, "geometry"))
        rows = LinkRows(edges, shapes, crs=_crs_text(self.own.get("crs")), is_directed=self.is_directed)
        nodes = read_node_file(files.nodes) if files.nodes else Features(self.nodes.table(), None, None)
        return roads_with_nodes(rows, nodes, files, keys, vehicle_class)


def read_graphml(files: NetworkFiles, keys: NetworkKeys, vehicle_class: str) -> StatedRoads:
    graph = _Graph(files.roads)
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    texts: list[str] = []
    given: dict[str, Attributes] = {}
    data = graph.own
    lines = [0, 0]

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal data
        texts.clear()
        given[tag] = attributes
        if tag == "key":
            names[attributes["id"]] = attributes.get("attr.name", attributes["id"])
        elif tag == "graph":
            graph.is_directed = attributes.get("edgedefault") != "undirected"
        elif tag in defaults:
            data = defaults[tag] | ({"key": attributes.get("id", "")} if tag == "edge" else {})
            lines[0] = lines[1]

    def end(tag: str) -> None:
        nonlocal data
        own = given[tag]
        if tag == "data":
            data[names.get(own.get("key", ""), own.get("key", ""))] = "".join(texts)
        elif tag == "default" and (key := given.get("key", {})).get("for") in defaults:
            defaults[key["for"]][names[key["id"]]] = "".join(texts)
        elif tag == "node":
            graph.add_node(own.get("id"), data, lines[0])
        elif tag == "edge":
            graph.add_edge(own.get("source"), own.get("target"), data, lines[0])
        data = graph.own if tag in defaults else data

    read_xml(files.roads, start, end, lambda line: lines.__setitem__(1, line), text=texts.append)
    return graph.roads(files, keys, vehicle_class)


def read_node_link(files: NetworkFiles, keys: NetworkKeys, vehicle_class: str) -> StatedRoads:
    path = files.roads
    graph = _Graph(files.roads)
    check_file_size(path, unpacked=True)
    for name, value, line in read_members(path, ["nodes", "links", "edges"]):
        if name == "directed":
            graph.is_directed = bool(value)
        elif name in ("graph", "nodes", "links", "edges") and not isinstance(value, dict):
            if name != "graph":
                raise InputError(
                    f"{path.name}, line {line}: an item of {name} is no object. Save it as node-link data."
                )
        elif name == "graph":
            graph.own = value
        elif name == "nodes":
            graph.add_node(value.get("id"), value, line)
        elif name in ("links", "edges"):
            graph.add_edge(value.get("source"), value.get("target"), _with_wkt(value), line)
    return graph.roads(files, keys, vehicle_class)


def _crs_text(crs: object) -> str | None:
    """Older versions of OSMnx write `+init=epsg:4326`, or a dictionary of PROJ's parameters as Python prints it."""
    text = str(crs or "")[:10_000]
    if code := re.search(r"\binit\W{1,4}(epsg:\d+)", text, flags=re.IGNORECASE):
        return code[1]
    if text.startswith("{'"):
        return " ".join(f"+{key}={value}" for key, value in re.findall(r"'(\w+)': '?([^',}]+)", text))
    return text or None


def _with_wkt(edge: dict[str, Any]) -> dict[str, Any]:
    """JSON has no one way to hold a line: it may be WKT already, GeoJSON, or a list of points."""
    import shapely

    line = edge.get("geometry")
    if not isinstance(line, dict | list):
        return edge
    line = {"type": "LineString", "coordinates": line} if isinstance(line, list) else line
    return edge | {"geometry": shapely.to_wkt(shapely.from_geojson(json.dumps(line), on_invalid="ignore"), -1)}
