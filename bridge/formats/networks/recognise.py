"""Telling a network's format from its content, and finding the files that belong with it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from bridge.errors import InputError
from bridge.formats.networks.features import is_binary_layer
from bridge.formats.networks.limits import check_file_size
from bridge.formats.networks.osm import is_pbf
from bridge.formats.sumo_config import is_sumo_config, read_sumo_config
from bridge.formats.sumo_includes import with_includes
from bridge.formats.xml_file import head_text, root_tag

_Tables = Literal["TNTP", "a table of links", "a list of edges"]
Format = Literal[_Tables, "SUMO", "OpenStreetMap", "MATSim", "GraphML", "node-link JSON", "a GIS layer"]

_FORMATS = "a network of SUMO, OpenStreetMap, MATSim, OSMnx or TNTP, a GIS layer of roads, or a table of links"
_XML_ROOTS: dict[str | None, Format] = {
    "net": "SUMO",
    "osm": "OpenStreetMap",
    "network": "MATSim",
    "graphml": "GraphML",
}
_GMNS_EXTRAS = ("config", "geometry", "zone", "use_group", "movement")
_TABLE_ENDINGS = (
    ".csv",
    ".tsv",
    ".txt",
    ".gz",
    ".bz2",
    ".xz",
    ".zst",
    ".xlsx",
    ".parquet",
    ".geoparquet",
    ".tntp",
    ".geojson",
    ".json",
)
_OTHER_ENDINGS = (".shp", ".gpkg", ".sqlite", ".xml", ".graphml")


@dataclass(frozen=True)
class NetworkFiles:
    """A network's format, and the files that it is to be read from."""

    format: Format
    roads: Path
    nodes: Path | None = None
    extras: dict[str, Path] = field(default_factory=dict)
    """The optional GMNS tables, by their names in the standard; FleetPy's `crs`; and the parts of shapefiles."""
    additional: tuple[Path, ...] = ()
    """Of a SUMO scenario, where TAZs and the speed limits of vehicle classes may stand."""


def find_network_files(path: Path, nodes: Path | None = None) -> NetworkFiles:
    if path.is_dir():
        path = _roads_in(path)
    check_file_size(path)
    if is_sumo_config(path):
        return _of_scenario(path)
    if is_pbf(path):
        return NetworkFiles("OpenStreetMap", path)
    head = head_text(path).replace("\r", "\n")
    root = root_tag(path)
    is_json = re.match(r"\s*(?:(?://|```).*\s*)*+\{", head)  # its reader refuses a comment by name
    if root in _XML_ROOTS:
        return NetworkFiles(_XML_ROOTS[root], path, nodes)
    if is_json and re.search(r'"elements"\s*:\s*\[', head):
        return NetworkFiles("OpenStreetMap", path)
    if is_binary_layer(path) or (is_json and re.search(r'"Feature(Collection)?"', head)):
        nodes = nodes or _table_beside(path, "node")
        parts = [part for file in filter(None, [path, nodes]) for part in zone_files(file) if part != file]
        return NetworkFiles("a GIS layer", path, nodes, {part.name: part for part in parts})
    if is_json:
        return NetworkFiles("node-link JSON", path, nodes)
    if re.search(r"^\s*(<NUMBER OF (LINKS|NODES)>|~\W*(init|tail|from))", head, flags=re.IGNORECASE | re.MULTILINE):
        return NetworkFiles("TNTP", path, nodes or _nodes_beside(path))
    if re.search(r"<(NUMBER OF ZONES|TOTAL OD FLOW)>", head):
        raise InputError(f"{path.name} is a TNTP table of trips. Set network.file to the _net file that goes with it.")
    if root or not head.strip():
        content = f"XML that starts with <{root}>" if root else "empty"
        raise InputError(f"{path.name} is {content}, not a network. Set network.file to {_FORMATS}.")
    if re.match(r"""\s*(["']?[-+.\deE]+["']?[,;\t ]+){2}["']?[-+.,\deE]+["']?[,;\t ]*(\r|\n|$)""", head):
        return NetworkFiles("a list of edges", path, nodes or _nodes_beside(path))
    tables = {name: _table_beside(path, name) for name in _GMNS_EXTRAS} | {"crs": path.with_name("crs.info")}
    extras = {name: table for name, table in tables.items() if table and table.is_file()}
    return NetworkFiles("a table of links", path, nodes or _nodes_beside(path), extras)


def no_node_file(path: Path) -> InputError:
    return InputError(
        f"{path.name} has no node file beside it. If it is a table of links, set network.nodes to the file of its "
        f"nodes' coordinates. If not, set network.file to {_FORMATS}."
    )


def zone_files(path: Path) -> list[Path]:
    """A layer's file and, for a shapefile, the parts that go with it."""
    if path.suffix.lower() != ".shp":
        return [path]
    return sorted(file for file in path.parent.iterdir() if file.stem == path.stem and file.is_file())


def _of_scenario(path: Path) -> NetworkFiles:
    config = read_sumo_config(path)
    if not config.net_file or root_tag(config.net_file) != "net":
        raise InputError(f"{path.name} names no SUMO network as its net-file. Add one, or set network.file to it.")
    check_file_size(config.net_file)
    return NetworkFiles("SUMO", config.net_file, additional=tuple(with_includes(config.additional_files)))


def _tables_in(folder: Path, endings: tuple[str, ...] = _TABLE_ENDINGS) -> list[Path]:
    return sorted(file for file in folder.iterdir() if file.suffix.lower() in endings and file.is_file())


def _bare_name(path: Path) -> str:
    return path.name.lower().partition(".")[0]


def _roads_in(folder: Path) -> Path:
    """FleetPy keeps its tables in `base`, and AequilibraE in `project_database.sqlite`."""
    for endings in (_TABLE_ENDINGS, _OTHER_ENDINGS):
        for pattern in (r"links?", r".*(link|edge)s?|.*_net", r"project_database|.*network|.*roads"):
            found = [file for file in _tables_in(folder, endings) if re.fullmatch(pattern, _bare_name(file))]
            if len(found) == 1:
                return found[0]
    if (folder / "base").is_dir():
        return _roads_in(folder / "base")
    raise InputError(f"The folder {folder} has no single link.csv. Set network.file to the file: {_FORMATS}.")


def _table_beside(path: Path, name: str) -> Path | None:
    """`node.csv` for `link.csv`, and `city_nodes.csv` for `city_links.csv`."""
    alike = re.sub(r"(link|edge|net)(work)?s?(?!.*(link|edge|net))", name, _bare_name(path))
    wanted = [alike, f"{alike}s", alike.replace(name, f"{name}s"), name, f"{name}s"]
    files = _tables_in(path.parent, (*_TABLE_ENDINGS, ".shp") if path.suffix.lower() == ".shp" else _TABLE_ENDINGS)
    found = [file for file in files if _bare_name(file) in wanted and _bare_name(file) != _bare_name(path)]
    return min(found, key=lambda file: (wanted.index(_bare_name(file)), file.suffix != path.suffix), default=None)


def _nodes_beside(path: Path) -> Path | None:
    if found := _table_beside(path, "node"):
        return found
    others = [file for file in _tables_in(path.parent) if "node" in file.name.lower() and file != path]
    alike = [file for file in others if _bare_name(file)[:4] == _bare_name(path)[:4]]
    return alike[0] if len(alike) == 1 else None
