"""Cutting the roads of an area out of an OpenStreetMap extract. Only the nodes' positions are held in memory."""

import itertools
import shutil
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import osmium
import shapely

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.limits import WAY_KEYS, check_way_count
from bridge.formats.networks.osm_tidy import tag_elements
from bridge.formats.xml_file import quoted

_NODE_KEYS = (*WAY_KEYS, "crossing")
_FIRST_NEW_ID = 10**12  # for the further pieces of a way that leaves the area and comes back

_Node = tuple[int, float, float]
"""Its id, longitude and latitude."""


class OsmFile:
    """An OpenStreetMap file that osmium can read several times, with other filters each time."""

    def __init__(self, given: Path, plain: Path, kind: str) -> None:
        self.path = given
        self._file = osmium.io.File(str(plain.absolute()), kind)

    def read(self, entities: Any, *filters: Any) -> Iterator[Any]:
        reader = osmium.FileProcessor(self._file, entities)
        for each in filters:
            reader.with_filter(each)
        return iter(reader)

    def ways(self) -> Iterator[tuple[Any, list[_Node]]]:
        """Each with the nodes that the file has. These are read first, since not every file puts them first."""
        positions = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        positions.ignore_errors()
        with osmium.io.Reader(self._file, osmium.osm.NODE) as reader:
            osmium.apply(reader, positions)
        for way in self.read(osmium.osm.WAY, osmium.filter.KeyFilter(*WAY_KEYS), positions):
            yield way, list(filter(None, map(self._node, way.nodes)))

    def _node(self, node: Any) -> _Node | None:
        if (place := node.location).valid():
            return node.ref, place.lon, place.lat
        return self._edited_nodes.get(node.ref) if node.ref < 0 else None

    @cached_property
    def _edited_nodes(self) -> dict[int, _Node]:
        """An editor gives new nodes negative ids, which osmium's index cannot hold."""
        return {node.id: (node.id, node.lon, node.lat) for node in self.read(osmium.osm.NODE) if node.id < 0}


def cut_roads(file: OsmFile, area: Any, copy: Path) -> Findings:
    if area is None:
        for count, _ in enumerate(file.read(osmium.osm.WAY, osmium.filter.KeyFilter(*WAY_KEYS)), 1):
            check_way_count(count, file.path)
    shapely.prepare(area)
    nodes: dict[int, _Node] = {}
    kept = set[int]()
    read = 0
    new_ids = itertools.count(_FIRST_NEW_ID)
    example = ""
    with copy.with_suffix(".ways").open("w+", encoding="utf-8") as ways, copy.open("w", encoding="utf-8") as out:
        for way, own in file.ways():
            read += 1
            example = example or "".join(f" Some lie at {lon:.3f}, {lat:.3f}." for _, lon, lat in own[:1])
            for piece in _pieces(own, area):
                way_id = next(new_ids) if way.id in kept else way.id
                kept.add(way.id)
                check_way_count(len(kept), file.path)
                nodes.update((node[0], node) for node in piece)
                refs = "".join(f'<nd ref="{node[0]}"/>' for node in piece)
                ways.write(f'<way id="{way_id}">{refs}{_tags(way.tags)}</way>\n')
        if not kept and area is not None:
            raise InputError(
                f"No road of {file.path.name} lies in network.area.{example} A box is [west, south, east, north]."
            )
        out.write('<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
        out.writelines(_node_lines(file, nodes))
        ways.seek(0)
        shutil.copyfileobj(ways, out)
        out.writelines([*_turn_ban_lines(file, kept), "</osm>\n"])
    return Findings([] if area is None else [f"{len(kept):,} of its {read:,} ways lie in network.area."])


def _pieces(nodes: list[_Node], area: Any) -> list[list[_Node]]:
    """The stretches of a way that lie inside."""
    if area is None or not nodes:
        return [nodes] * (len(nodes) > 1)
    _, lon, lat = zip(*nodes, strict=True)
    runs = itertools.groupby(zip(shapely.intersects_xy(area, lon, lat), nodes, strict=True), lambda pair: pair[0])
    pieces = [[node for _, node in run] for is_inside, run in runs if is_inside]
    return [piece for piece in pieces if len(piece) > 1]


def _node_lines(file: OsmFile, nodes: dict[int, _Node]) -> Iterator[str]:
    tagged = file.read(osmium.osm.NODE, osmium.filter.KeyFilter(*_NODE_KEYS))
    tags = {node.id: _tags(node.tags) for node in tagged if node.id in nodes}
    for node_id, lon, lat in sorted(nodes.values()):
        yield f'<node id="{node_id}" lon="{lon:.7f}" lat="{lat:.7f}">{tags.get(node_id, "")}</node>\n'


def _turn_ban_lines(file: OsmFile, kept: set[int]) -> Iterator[str]:
    kinds = {"n": "node", "w": "way", "r": "relation"}
    for ban in file.read(osmium.osm.RELATION, osmium.filter.TagFilter(("type", "restriction"))):
        if all(member.ref in kept for member in ban.members if member.type == "w"):
            members = "".join(
                f'<member type="{kinds[member.type]}" ref="{member.ref}" role={quoted(member.role)}/>'
                for member in ban.members
            )
            yield f'<relation id="{ban.id}">{members}{_tags(ban.tags)}</relation>\n'


def _tags(tags: Iterable[Any]) -> str:
    return tag_elements(dict(tags))
