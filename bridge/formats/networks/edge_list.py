"""A graph with no headers: `from, to, seconds` and `id, latitude, longitude`, as ride-pooling studies publish it."""

from pathlib import Path

import pandas as pd

from bridge.errors import InputError
from bridge.formats.networks import columns
from bridge.formats.networks.limits import LINKS, NODES
from bridge.formats.networks.links.tables import read_nodes
from bridge.formats.networks.recognise import NetworkFiles, no_node_file
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.table import RowLimit, Table, read_table

USUAL_LANES = 3
"""The times of such a graph already hold the traffic, so its roads are wide enough to add little queueing."""


def read_edge_list(files: NetworkFiles, *_: object) -> StatedRoads:
    path = files.roads
    table = _three_columns(files.roads, "from, to and seconds", LINKS)
    if not files.nodes:
        raise no_node_file(path)
    links = pd.DataFrame({"from_node": columns.ids(table, "0"), "to_node": columns.ids(table, "1")}, dtype=str)
    links = links.assign(id=links["from_node"] + "_" + links["to_node"], line=table.lines, time=table.numbers(2))
    distinct = links.drop_duplicates(["from_node", "to_node", "time"])
    roads = distinct[distinct["from_node"] != distinct["to_node"]].reset_index(drop=True)
    stated = StatedRoads(path, _nodes(files.nodes), roads, usual_lanes=USUAL_LANES, findings=table.findings)
    if len(roads) < len(links):
        stated.findings.notes.append(
            f"Of {len(links):,} links, {len(links) - len(distinct):,} repeat one that is as fast, and "
            f"{len(distinct) - len(roads):,} are loops. They are left out."
        )
    return stated


def _nodes(path: Path) -> pd.DataFrame:
    headed = read_table(path, columns.EXPECTED, limit=NODES)
    if columns.find(headed, "x"):
        return read_nodes(headed)
    table = _three_columns(path, "id, latitude and longitude", NODES)
    first = table.numbers(1)
    second = table.numbers(2)
    x, y = (first, second) if (abs(first) > 180).any() else (second, first)
    return pd.DataFrame({"id": columns.ids(table, "0"), "x": x, "y": y})


def _three_columns(path: Path, meaning: str, limit: RowLimit) -> Table:
    table = read_table(path, has_header=False, limit=limit)
    if len(table.names) < 3:
        raise InputError(f"{path.name} has fewer than three columns. Write {meaning} on each line.")
    return table
