"""OpenStreetMap as editors and Overpass save it, written out as the plain and sorted XML that other programs expect.

An editor keeps what was deleted. Overpass gives ways before their nodes, an element twice, or the nodes' positions
inside the ways. The elements wait in a database on disk, so that a large file takes little memory.
"""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bridge.errors import BridgeError, InputError
from bridge.findings import Findings
from bridge.formats.json_file import read_members
from bridge.formats.networks.limits import WAY_KEYS, check_file_size, check_way_count
from bridge.formats.networks.osm_speeds import with_maxspeed
from bridge.formats.xml_file import Attributes, quoted, read_xml, root_tag

_KINDS = ("node", "way", "relation")
_INSIDE_A_WAY, _DELETED_BY_EDITOR = -1, 2**40
"""These stand in for an element's version, where the highest counts."""
_FIRST_MADE_UP_ID = 2 * 10**12
_MOST_CHILDREN = 1_000_000
_BATCH = 10_000
_KEEP_THE_BEST = """
    INSERT INTO elements VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET version = excluded.version, xml = excluded.xml
    WHERE (excluded.version, length(excluded.xml)) > (version, length(xml))
"""


@dataclass
class _OsmElement:
    """A node, way or relation. `given` has its id and, for a node, its position."""

    kind: str
    given: Mapping[str, Any]
    tags: dict[str, str] = field(default_factory=dict)
    parts: list[Mapping[str, Any]] = field(default_factory=list)
    """A way's nodes or a relation's members."""


def write_tidy_osm(path: Path, copy: Path, is_whole: bool) -> Findings:
    """From XML or Overpass's JSON. `is_whole` says that no area will be cut from it, so the limit on ways applies."""
    with closing(sqlite3.connect(copy.with_suffix(".sqlite"))) as database:
        store = _Store(path, database, is_whole)
        (_read_xml if root_tag(path) else _read_json)(path, store)
        store.write(copy)
    copy.with_suffix(".sqlite").unlink()
    return Findings([f"Ways that are marked as deleted, and are left out: {store.deleted:,}."] * bool(store.deleted))


def tag_elements(tags: Mapping[str, str]) -> str:
    return "".join(f"<tag k={quoted(key)} v={quoted(value)}/>" for key, value in with_maxspeed(tags).items())


class _Store:
    """Keeps the latest version of each element, and of two alike the one that says more."""

    def __init__(self, path: Path, database: sqlite3.Connection, is_whole: bool) -> None:
        self._path = path
        self._database = database
        self._is_whole = is_whole
        self._waiting: list[tuple[int, int, int, str]] = []
        self._ways = self.deleted = 0
        database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
            "CREATE TABLE elements (kind, id, version, xml, PRIMARY KEY (kind, id)) WITHOUT ROWID"
        )

    def add(self, element: _OsmElement) -> None:
        kind = element.kind
        given = element.given
        version = _whole(given.get("version") or 0)
        if given.get("action") == "delete" or str(given.get("visible")).lower() == "false":
            self.deleted += kind == "way"
            self._put(kind, _whole(given["id"]), _DELETED_BY_EDITOR if "action" in given else version + 1, "")
            return
        if kind == "node" and "lat" not in given:  # Overpass's `out ids` and `out tags`
            return
        if kind == "way" and self._is_whole and element.tags.keys() & WAY_KEYS:
            self._ways += 1
            check_way_count(self._ways, self._path)
        parts = "".join(map(self._node_of_way if kind == "way" else _member, element.parts))
        place = _position(given) if kind == "node" else ""
        number = _whole(given["id"])
        self._put(kind, number, version, f'<{kind} id="{number}"{place}>{parts}{tag_elements(element.tags)}</{kind}>\n')

    def write(self, copy: Path) -> None:
        self._flush()
        with copy.open("w", encoding="utf-8") as out:
            out.write('<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
            out.writelines(xml for (xml,) in self._database.execute("SELECT xml FROM elements ORDER BY kind, id"))
            out.write("</osm>\n")

    def _node_of_way(self, given: Mapping[str, Any]) -> str:
        if "lat" not in given:
            return f'<nd ref="{_whole(given["ref"])}"/>' if "ref" in given else ""
        number = _whole(given["ref"]) if "ref" in given else _id_of_position(given)
        self._put("node", number, _INSIDE_A_WAY, f'<node id="{number}"{_position(given)}></node>\n')
        return f'<nd ref="{number}"/>'

    def _put(self, kind: str, number: int, version: int, xml: str) -> None:
        self._waiting.append((_KINDS.index(kind), number, version, xml))
        if len(self._waiting) >= _BATCH:
            self._flush()

    def _flush(self) -> None:
        try:
            self._database.executemany(_KEEP_THE_BEST, self._waiting)
        except sqlite3.OperationalError as error:
            raise BridgeError(f"{self._path.name} cannot be sorted in the temporary folder: {error}.") from error
        self._waiting.clear()


def _whole(value: Any) -> int:
    if abs(number := int(value)) >= 2**63 - 1:
        raise ValueError(f"{str(value)[:30]} is too large")
    return number


def _position(given: Mapping[str, Any]) -> str:
    lon, lat = float(given["lon"]), float(given["lat"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError("a position is not on the earth")
    return f' lon="{lon:.9f}" lat="{lat:.9f}"'


def _id_of_position(given: Mapping[str, Any]) -> int:
    """For a node with no id, so that ways which pass through one point share it."""
    _position(given)
    east, north = (round((float(given[axis]) + reach) * 1e7) for axis, reach in (("lon", 180), ("lat", 90)))
    return _FIRST_MADE_UP_ID + east * 1_800_000_001 + north


def _member(given: Mapping[str, Any]) -> str:
    kind, role = (quoted(str(given.get(name, ""))) for name in ("type", "role"))
    return f'<member type={kind} ref="{_whole(given["ref"])}" role={role}/>'


def _check_remark(path: Path, remark: str) -> None:
    if "error" in remark.lower():
        raise InputError(f'{path.name} is incomplete: Overpass reports "{remark.strip()[:200]}". Download it again.')


def _read_xml(path: Path, store: _Store) -> None:
    element: _OsmElement | None = None
    remark: list[str] | None = None

    def start(tag: str, given: Attributes) -> None:
        nonlocal element, remark
        if tag in _KINDS:
            element = _OsmElement(tag, given)
        elif tag == "remark":
            remark = []
        elif element and tag == "tag":
            element.tags[given["k"]] = given.get("v", "")
        elif element and (element.kind, tag) in (("way", "nd"), ("relation", "member")):
            element.parts.append(given)
        if element and len(element.parts) + len(element.tags) > _MOST_CHILDREN:
            raise ValueError(f"the {element.kind} has over {_MOST_CHILDREN:,} parts")

    def end(tag: str) -> None:
        nonlocal element, remark
        if element and tag in _KINDS:
            store.add(element)
            element = None
        elif tag == "remark":
            _check_remark(path, "".join(remark or []))
            remark = None

    read_xml(path, start, end, text=lambda text: None if remark is None else remark.append(text))


def _read_json(path: Path, store: _Store) -> None:
    check_file_size(path, unpacked=True)
    for name, value, line in read_members(path, ["elements"]):
        if name == "remark":
            _check_remark(path, str(value))
        elif name == "elements":
            try:
                if value["type"] in _KINDS:
                    tags = {key: str(text) for key, text in (value.get("tags") or {}).items()}
                    store.add(_OsmElement(value["type"], value, tags, _json_parts(value)))
            except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
                raise InputError(
                    f"{path.name}, line {line}: the element is not a node, way or relation as Overpass writes them "
                    f"({str(error)[:60]}). Download it again."
                ) from error


def _json_parts(element: dict[str, Any]) -> list[Mapping[str, Any]]:
    """`out geom` lists a way's positions beside its nodes, with null for those outside the box."""
    if element["type"] != "way":
        return list(element.get("members") or [])
    refs = [{"ref": ref} for ref in element.get("nodes") or []]
    places = [place or {} for place in element.get("geometry") or []]
    return [ref | place for ref, place in zip(refs, places, strict=True)] if refs and places else [*refs, *places]
