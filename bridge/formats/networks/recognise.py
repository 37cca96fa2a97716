"""Telling a network's format from its content, and finding the files that belong with it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from bridge.errors import InputError
from bridge.formats.networks.limits import check_file_size
from bridge.formats.xml_file import head_text, root_tag

_FORMATS = "a SUMO network, OpenStreetMap XML, a TNTP network, a GMNS folder or link table, or a list of edges"
_GMNS_EXTRAS = ("config", "geometry", "zone", "use_group")
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".parquet", ".tntp", ".geojson", ".json")


@dataclass(frozen=True)
class NetworkFiles:
    format: Literal["SUMO", "OpenStreetMap", "TNTP", "GMNS", "a list of edges"]
    roads: Path
    nodes: Path | None = None
    extras: dict[str, Path] = field(default_factory=dict)
    """The optional GMNS tables, by their names in the standard."""


def find_network_files(path: Path, nodes: Path | None = None) -> NetworkFiles:
    if path.is_dir():
        path = _roads_in(path)
    check_file_size(path)
    head, root = head_text(path), root_tag(path)
    if re.search(r"^\s*(<NUMBER OF (LINKS|NODES)>|~\W*(init|tail|from))", head, flags=re.IGNORECASE | re.MULTILINE):
        return NetworkFiles("TNTP", path, nodes or _nodes_beside(path))
    if root in ("net", "osm"):
        return NetworkFiles("SUMO" if root == "net" else "OpenStreetMap", path)
    if "OSMHeader" in head[:40]:
        raise InputError(f"{path.name} is OpenStreetMap PBF. Convert it to XML: osmium cat {path.name} -o city.osm")
    if re.search(r"<(NUMBER OF ZONES|TOTAL OD FLOW)>", head):
        raise InputError(f"{path.name} is a TNTP table of trips. Set network.file to the _net file that goes with it.")
    if root or not head.strip():
        content = f"XML that starts with <{root}>" if root else "empty"
        raise InputError(f"{path.name} is {content}, not a network. Set network.file to {_FORMATS}.")
    if re.match(r"""\s*(["']?[-+.\deE]+["']?[,;\t ]+){2}["']?[-+.,\deE]+["']?[,;\t ]*(\r|\n|$)""", head):
        return NetworkFiles("a list of edges", path, nodes or _nodes_beside(path))
    tables = {name: _table_beside(path, name) for name in _GMNS_EXTRAS}
    extras = {name: table for name, table in tables.items() if table}
    return NetworkFiles("GMNS", path, nodes or _nodes_beside(path), extras)


def zone_files(path: Path) -> list[Path]:
    """A zone file and, for a shapefile, the parts that go with it."""
    if path.suffix.lower() != ".shp":
        return [path]
    return sorted(file for file in path.parent.iterdir() if file.stem == path.stem and file.is_file())


def _tables_in(folder: Path) -> list[Path]:
    return sorted(file for file in folder.iterdir() if file.suffix.lower() in _TABLE_ENDINGS and file.is_file())


def _bare_name(path: Path) -> str:
    return path.name.lower().partition(".")[0]


def _roads_in(folder: Path) -> Path:
    for pattern in (r"links?", r".*(link|edge)s?|.*_net"):
        found = [file for file in _tables_in(folder) if re.fullmatch(pattern, _bare_name(file))]
        if len(found) == 1:
            return found[0]
    raise InputError(f"The folder {folder} has no single link.csv. Set network.file to the file: {_FORMATS}.")


def _table_beside(path: Path, name: str) -> Path | None:
    """`node.csv` for `link.csv`, and `city_nodes.csv` for `city_links.csv`."""
    alike = re.sub(r"(link|edge|net)(work)?s?(?!.*(link|edge|net))", name, _bare_name(path))
    wanted = [alike, f"{alike}s", alike.replace(name, f"{name}s"), name, f"{name}s"]
    found = [file for file in _tables_in(path.parent) if _bare_name(file) in wanted and file != path]
    return min(found, key=lambda file: (wanted.index(_bare_name(file)), file.suffix != path.suffix), default=None)


def _nodes_beside(path: Path) -> Path:
    if found := _table_beside(path, "node"):
        return found
    others = [file for file in _tables_in(path.parent) if "node" in file.name.lower() and file != path]
    alike = [file for file in others if _bare_name(file)[:4] == _bare_name(path)[:4]]
    if len(alike) == 1:
        return alike[0]
    raise InputError(
        f"{path.name} has no node file beside it. If it is a table of links, set network.nodes to the file of its "
        f"nodes' coordinates. If not, set network.file to {_FORMATS}."
    )
