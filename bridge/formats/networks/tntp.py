"""The network and node files of TNTP, the format of the Transportation Networks collection."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from bridge.errors import InputError
from bridge.formats.networks.layers import is_layer, read_layer
from bridge.formats.networks.limits import MAX_LINKS, check_file_size, check_link_count
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.text_file import open_text

_TITLES = {"capacity_per_hour": "cap", "length": "len|dist", "time": "free.?flow.?t|ff?t|time", "speed": "speed"}
_USUAL_PLACES = {"capacity_per_hour": 2, "length": 3, "time": 4, "speed": 7}
_LONGEST_LINE = 10_000
_TIME_UNITS_S = {"h": 3600, "s": 1}


def read_tntp(path: Path, node_path: Path) -> StatedRoads:
    metadata: dict[str, str] = {}
    rows: list[dict[str, object]] = []
    places, titles = _USUAL_PLACES, ""
    for number, line in _lines(path):
        if tag := re.match(r"<([^>]*)>(.*)", line):
            metadata[tag[1].strip().upper()] = tag[2].strip(" \t,;")
        elif line.startswith("~"):
            if not rows:
                places, titles = _places(line) or places, f"{titles[-_LONGEST_LINE:]}\t{line}"
        elif rows or line[0].isdecimal():
            rows.append(_link(line, places, number, path))
            check_link_count(len(rows), path)
    promised = _count(metadata, "NUMBER OF LINKS", path)
    if len(rows) < max(promised, 1):
        raise InputError(
            f"{path.name} has {len(rows):,} links, and its header says {promised:,}. "
            "If it was cut short, copy it again. If not, correct <NUMBER OF LINKS>."
        )
    titles = f"{metadata.get('ORIGINAL HEADER', '')}\t{titles}".lower()
    links = pd.DataFrame(rows)
    links["id"] = links["from_node"] + "_" + links["to_node"]
    links["time_s"] = links.pop("time") * _TIME_UNITS_S.get((_unit(titles, "time") or "min")[0], 60)
    nodes, crs = _nodes(node_path)
    stated = StatedRoads(path, nodes, links, crs, _unit(titles, "length"), _unit(titles, "speed"))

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


def _places(title_line: str) -> dict[str, int] | None:
    titles = [title.strip().lower() for title in re.split(r"\s*[\t,;]\s*|\s{2,}", title_line.lstrip("~ \t,;"))]
    found = {
        column: next((place for place, title in enumerate(titles) if re.match(pattern, title)), -1)
        for column, pattern in _TITLES.items()
    }
    return found if min(found["capacity_per_hour"], found["length"], found["time"]) > 1 else None


def _link(line: str, places: dict[str, int], number: int, path: Path) -> dict[str, object]:
    cells = _cells(line.partition("~")[0].strip(" \t;"))
    try:
        if len(cells) < 5:
            raise ValueError
        values = {key: float(cells[place]) if 0 <= place < len(cells) else math.nan for key, place in places.items()}
        return {"line": number, "from_node": _node_id(cells[0]), "to_node": _node_id(cells[1]), **values}
    except (ValueError, OverflowError):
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


def _unit(titles: str, column: str) -> str | None:
    unit = re.search(rf"{column}[^\t(]{{0,8}}\(\s*([a-z/]+)\s*\)", titles)
    return unit[1] if unit else None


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
