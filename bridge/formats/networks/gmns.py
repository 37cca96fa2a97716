"""GMNS, the General Modeling Network Specification: tables of nodes and links, and optional ones beside them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.arrays import Bools, Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks import columns
from bridge.formats.networks.gmns_zones import mark_zones, read_outlines
from bridge.formats.networks.limits import check_link_count
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.table import Table, open_table, read_table

_CAR_USES = {"all", "auto", "autos", "car", "cars", "sov", "hov", "hov2", "hov3", "hov3+", "drive", "passenger", "c"}
_NOT_FOR_CARS = r"foot|walk|bike|cycle|pedestrian|path$|steps|trail|rail|tram|subway|ferry|busway|aeroway"
_YES, _NO = ("1", "true", "t", "yes", "y", "-1", "wahr"), ("0", "false", "f", "no", "n", "falsch")
_MOST_PER_LANE = 2600


def read_gmns(files: NetworkFiles, node_path: Path) -> StatedRoads:
    link_table, node_table = _link_rows(files.roads), read_table(node_path, columns.EXPECTED)
    findings = link_table.findings + node_table.findings
    links = _links(link_table, files.extras.get("geometry"), findings)
    is_open = _is_open_to_cars(link_table, links, files.extras.get("use_group"))
    if not is_open.all():
        findings.notes.append(f"{is_open.sum():,} of {len(links):,} links are open to cars.")
    is_copy = links.drop(columns=["line", "shape"]).duplicated().to_numpy()
    if is_copy.any():
        findings.notes.append(f"Rows of links that only repeat another, and are left out: {is_copy.sum():,}.")
    is_open &= ~is_copy
    links = _both_directions(links[is_open], _is_two_way(link_table, links)[is_open], findings)
    config = _config(files.extras.get("config"))
    stated = StatedRoads(
        files.roads, read_nodes(node_table), links, config["crs"], config["long_length"], config["speed"]
    )
    stated.findings = findings
    mark_zones(stated, node_table, is_from_osm=any(columns.texts(link_table, "osm_way_id")))
    if "zone" in files.extras:
        stated.outlines = read_outlines(files.extras["zone"], findings)
    return stated


def read_nodes(table: Table) -> pd.DataFrame:
    import shapely

    columns.require(table, "node_id")
    if columns.find(table, "geometry") and not columns.find(table, "x"):
        points = shapely.centroid(columns.geometries(columns.texts(table, "geometry")))
        x, y = shapely.bounds(points)[:, :2].T
    else:
        columns.require(table, "x", "y")
        x, y = columns.numbers(table, "x"), columns.numbers(table, "y")
    signal = columns.words(table, "ctrl_type").str.contains("signal")
    zone = columns.ids(table, "zone_id")
    return pd.DataFrame({"id": columns.ids(table, "node_id"), "x": x, "y": y, "signal": signal, "zone": zone})


def _link_rows(path: Path) -> Table:
    """Without the rows that name neither node, such as one of units or totals."""
    file = open_table(path, columns.EXPECTED)
    columns.require(file, "from_node", "to_node")
    ends = file.read([str(columns.find(file, end)) for end in ("from_node", "to_node")])
    check_link_count(len(ends), path)
    is_link = (columns.texts(ends, "from_node") != "") | (columns.texts(ends, "to_node") != "")
    table = file.read(keep=is_link)
    if not is_link.all():
        place = ends.place(int(is_link.argmin()))
        table.findings.warnings.append(f"{place}: the row names no node. Such rows are left out: {(~is_link).sum():,}.")
    return table


def _config(path: Path | None) -> dict[str, str | None]:
    keys = ("crs", "long_length", "speed")
    table = read_table(path, (*keys, "dataset_name")) if path and path.stat().st_size else None
    values = {key: next(filter(None, columns.ids(table, key)), "") if table else "" for key in keys}
    values["crs"] = re.sub(r"^(\d{1,3})\D(\d{3})$", r"\1\2", values["crs"])  # a spreadsheet groups the code's digits
    return {key: value or None for key, value in values.items()}


def _links(table: Table, geometry_path: Path | None, findings: Findings) -> pd.DataFrame:
    links = pd.DataFrame({name: columns.ids(table, name) for name in ("from_node", "to_node")}, dtype=str)
    ids = columns.ids(table, "link_id")
    lanes = columns.numbers(table, "lanes", below_thousand=True)
    kind = columns.words(table, "kind")
    return links.assign(
        id=np.where(ids == "", links["from_node"] + "_" + links["to_node"], ids),
        line=table.lines,
        length=columns.numbers(table, "length"),
        speed=columns.numbers(table, "speed"),
        time_s=columns.numbers(table, "time_s"),
        lanes=lanes,
        capacity_per_hour=_capacity_per_hour(columns.numbers(table, "capacity"), lanes, findings),
        kind=kind.where(~columns.words(table, "is_link").isin(_YES), kind + "_link"),
        name=columns.texts(table, "name"),
        shape=_shapes(table, geometry_path),
        connector=kind.str.contains("centroid|^connector$|zone.?connector"),
    )


def _capacity_per_hour(stated: Floats, lanes: Floats, findings: Findings) -> Floats:
    """The standard states capacity by the lane, but many models state the link's."""
    of_wide_roads = stated[(lanes > 1) & (stated > 0) & (stated < 20_000)]
    if len(of_wide_roads) and np.mean(of_wide_roads > _MOST_PER_LANE) > 0.2:
        findings.notes.append("The capacities are too high for one lane, so each is read as the whole link's.")
        return stated
    return stated * np.where(lanes >= 1, lanes, 1)


def _shapes(table: Table, geometry_path: Path | None) -> pd.Series:
    import shapely

    wkt = columns.texts(table, "geometry")
    if geometry_path:
        shared = read_table(geometry_path, ("geometry_id", "geometry"))
        of_id = dict(zip(columns.ids(shared, "geometry_id"), columns.texts(shared, "geometry"), strict=True))
        keys = columns.ids(table, "geometry_id")
        wkt = np.array([own or of_id.get(key, "") for own, key in zip(wkt, keys, strict=True)], dtype=object)
    lines = [shapely.get_coordinates(line) for line in columns.geometries(wkt)]
    return pd.Series([points if len(points) > 1 else None for points in lines], dtype=object)


def _is_open_to_cars(table: Table, links: pd.DataFrame, use_group_path: Path | None) -> Bools:
    """By the allowed uses; where they are blank, by the kind of link and whether it has any lane or capacity."""
    car_uses = set(_CAR_USES)
    if use_group_path:
        groups = read_table(use_group_path, ("use_group", "uses"))
        members = dict(zip(columns.words(groups, "use_group"), map(_uses, columns.words(groups, "uses")), strict=True))
        while found := {group for group, uses in members.items() if uses & car_uses} - car_uses:
            car_uses |= found
    allowed = columns.words(table, "allowed_uses")
    by_use = np.array([bool(_uses(text) & car_uses) for text in allowed], dtype=bool)
    is_closed = links["kind"].str.contains(_NOT_FOR_CARS) | ((links["lanes"] == 0) & ~(links["capacity_per_hour"] > 0))
    return np.where(allowed == "", ~is_closed | links["connector"], by_use)


def _uses(text: str) -> set[str]:
    return set(re.findall(r"[\w+]+", text))


def _is_two_way(table: Table, links: pd.DataFrame) -> Bools:
    """Links that are undirected and have no twin in the other direction. `dir_flag` 0 stands in for a blank."""
    directed = pd.Series(columns.ids(table, "directed"), dtype=str).str.lower()
    if (unknown := ~directed.isin([*_YES, *_NO, ""])).any():
        cell = table.quote("directed", int(unknown.argmax()))
        raise InputError(f"{cell} is neither true nor false. Write 1 for one way, or 0 for both.")
    ends = pd.MultiIndex.from_frame(links[["from_node", "to_node"]])
    has_twin = ends.swaplevel().isin(ends)
    is_flagged = (directed == "").to_numpy() & (columns.ids(table, "dir_flag") == "0")
    if has_twin[is_flagged].sum() > 0.1 * is_flagged.sum():
        is_flagged[:] = False  # here 0 only says that there is no geometry
    is_undirected = directed.isin(_NO).to_numpy()
    return np.asarray((is_undirected & ~ends.swaplevel().isin(ends[is_undirected])) | (is_flagged & ~has_twin))


def _both_directions(links: pd.DataFrame, is_two_way: Bools, findings: Findings) -> pd.DataFrame:
    back = links[is_two_way].rename(columns={"from_node": "to_node", "to_node": "from_node"})
    if len(back):
        findings.notes.append(f'Undirected links, whose way back has "-" before its id: {len(back):,}.')
    return pd.concat([links, back.assign(id="-" + back["id"].astype(str))], ignore_index=True)
