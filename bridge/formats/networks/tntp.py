"""The network and node files of TNTP, the format of the Transportation Networks collection."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from bridge.errors import InputError
from bridge.formats.networks.features import is_layer
from bridge.formats.networks.layers import read_layer
from bridge.formats.networks.limits import MAX_LINKS, check_file_size, check_link_count
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads, without_repeats
from bridge.formats.networks.tntp_titles import USUAL_PLACES, Titles
from bridge.formats.text_file import open_text

_LONGEST_LINE = 10_000


def read_tntp(files: NetworkFiles, *_: object) -> StatedRoads:
    path = files.roads
    titles = Titles()
    metadata: dict[str, str] = {}
    rows: list[dict[str, object]] = []
    for number, line in _lines(path):
        if tag := re.match(r"<([^>]*)>(.*)", line):
            metadata[tag[1].strip().upper()] = tag[2].strip(" \t,;")
            if tag[1].strip().upper() == "ORIGINAL HEADER":
                titles.hear(tag[2], gives_places=False)
        elif rows or line[0].isdecimal():
            if not line.startswith("~"):
                rows.append(_link(line, titles.places or USUAL_PLACES, number, path))
                check_link_count(len(rows), path)
        else:
            titles.hear(line)
    promised = _count(metadata, "NUMBER OF LINKS", path)
    if len(rows) < max(promised, 1):
        raise InputError(
            f"{path.name} has {len(rows):,} links, and its header says {promised:,}. "
            "If it was cut short, copy it again. If not, correct <NUMBER OF LINKS>."
        )
    findings = titles.unread(path)
    links = without_repeats(pd.DataFrame(rows), findings).reset_index(drop=True)
    links["id"] = links["from_node"] + "_" + links["to_node"]
    ends = pd.DataFrame({"id": pd.concat([links["from_node"], links["to_node"]]).unique()})
    nodes, crs = _nodes(files.nodes) if files.nodes else (ends, None)
    stated = StatedRoads(path, nodes, links, crs, titles.unit("length"), titles.unit("speed"), titles.time_unit())
    stated.capacity_of = titles.capacity_of()
    stated.capacity_hours = titles.capacity_hours()
    stated.has_coordinates = bool(files.nodes)
    stated.findings = findings

    zone_count, first_junction = (_count(metadata, key, path) for key in ("NUMBER OF ZONES", "FIRST THRU NODE"))
    named = sorted({*links["from_node"], *links["to_node"], *nodes["id"]}, key=lambda node: (len(node), node))
    numbers = {node: int(node) for node in named if node.isdecimal() and len(node) < 19}
    stated.centroids = {node: node for node, number in numbers.items() if 0 < number < first_junction}
    stated.zone_nodes = {
        node: node for node, number in numbers.items() if max(first_junction, 1) <= number <= zone_count
    }
    return stated


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    check_file_size(path)
    with open_text(path) as file:
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), start=1):
            if len(line) == _LONGEST_LINE or number > 2 * MAX_LINKS:
                raise InputError(f"{path.name}, line {number}: the line or the file is too long for TNTP. Check it.")
            if text := line.replace('"', "").strip(" \t\n,;\x1a"):
                yield number, text


def _cells(line: str) -> list[str]:
    """A line starts with a whole number, so a comma right after it parts the cells. Other commas are decimal marks."""
    if re.match(r"[^\s;,]+ *,", line):
        return [cell.strip() for cell in line.split(",")]
    return re.split(r"[\s;]+", line.replace(",", "."))


def _link(line: str, places: dict[str, int], number: int, path: Path) -> dict[str, object]:
    cells = _cells(line.partition("~")[0].strip(" \t;"))
    try:
        if len(cells) <= max(places.get(key, 0) for key in ("to_node", "length", "time")):
            raise ValueError
        ends = {key: _node_id(cells[places[key]]) for key in ("from_node", "to_node")}
        sizes = {key: place for key, place in places.items() if key not in ends}
        values = {key: float(cells[place]) if place < len(cells) else math.nan for key, place in sizes.items()}
        return {"line": number, **ends, **values}
    except (ValueError, IndexError, OverflowError):
        raise InputError(
            f'{path.name}, line {number}: "{line[:60]}" is not a link. '
            "Write its two nodes, capacity, length and free-flow time as numbers."
        ) from None


def _node_id(cell: str) -> str:
    return str(int(cell) if cell.isdecimal() else int(float(cell)))


def _count(metadata: dict[str, str], key: str, path: Path) -> int:
    text = metadata.get(key, "0")
    if not re.fullmatch(r"-?\d{1,18}", text):
        raise InputError(f'{path.name}: <{key}> is "{text[:40]}". Write a whole number.')
    return int(text)


def _nodes(path: Path) -> tuple[pd.DataFrame, str | None]:
    if is_layer(path):
        layer = read_layer(path, "Point")
        points = [point.centroid for point in layer.geometries]
        columns = {"id": layer.ids, "x": [point.x for point in points], "y": [point.y for point in points]}
        return pd.DataFrame(columns), layer.crs
    rows: list[tuple[str, float, float]] = []
    x, y = 1, 2
    for number, line in _lines(path):
        cells = _cells(line)
        if line.startswith("~") or not (rows or line[0].isdecimal()):
            if not rows and len(cells) > 2 and re.match(r"y|lat", cells[1], flags=re.IGNORECASE):
                x, y = 2, 1
            continue
        try:
            rows.append((_node_id(cells[0]), float(cells[x]), float(cells[y])))
        except (ValueError, IndexError, OverflowError):
            raise InputError(f'{path.name}, line {number}: "{line[:60]}" is not a node. Write its id, x, y.') from None
    return pd.DataFrame(rows, columns=["id", "x", "y"]), None
