"""From the rows of a link table to one link for each direction that the fleet may drive."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from bridge.arrays import Bools, Floats
from bridge.errors import InputError
from bridge.formats.networks import columns
from bridge.formats.networks.limits import check_link_count
from bridge.formats.networks.links import access, directions
from bridge.formats.networks.links.directions import BACKWARD, BOTH, FORWARD, NEITHER
from bridge.formats.networks.links.fields import LinkFields
from bridge.formats.networks.links.junctions import nodes_at_ends, split_at_junctions
from bridge.formats.networks.links.osm_lanes import lanes_each_way
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads, without_repeats
from bridge.formats.table import Table
from bridge.scenario.network_keys import NetworkKeys

_SIDED = ("speed", "limit_mps", "time", "lanes", "capacity")
_LEAST_TWO_WAY_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class LinkRows:
    """A table of links as it was read, with any shapes and nodes that came with it."""

    table: Table
    shapes: Any
    """A shapely geometry or None for each row."""
    nodes: pd.DataFrame | None = None
    crs: str | None = None
    is_directed: bool | None = None
    """What a graph says of all its edges."""

    def names_nodes(self, keys: NetworkKeys) -> bool:
        """In a layer, `from` and `to` may name cross streets, so its nodes must fit the ends of its lines."""
        names = [keys.columns.get(end, columns.find(self.table, end)) for end in ("from_node", "to_node")]
        if not all(names) or self.table.storage.line_word != "feature" or "from_node" in keys.columns:
            return all(names)
        lines = shapely.get_geometry(self.shapes, 0)
        ends = np.concatenate([shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1)])
        nodes = np.concatenate([columns.texts_of(self.table, name) for name in names])
        return bool((nodes != "").mean() > 0.9 and len(set(nodes)) > 0.7 * len(np.unique(ends, axis=0)))


def roads_of_rows(rows: LinkRows, files: NetworkFiles, keys: NetworkKeys, vehicle_class: str) -> StatedRoads:
    table = rows.table
    findings = rows.table.findings
    if not len(table):
        raise InputError(f"{table.path.name} has no road under its header. Check that it is the right file.")
    check_link_count(len(table), table.path)
    fields = LinkFields(table, keys.columns, findings)
    has_nodes = rows.names_nodes(keys)
    links = _links(fields, rows.shapes)
    if not has_nodes and not fields.column("link_id"):
        links["id"] = fields.ids("osm_id")
    cure = _add_ways(links, fields, rows.is_directed, keys.two_way, has_nodes)
    is_open = _add_access(links, fields, access.car_uses(files.extras.get("use_group")), vehicle_class, has_nodes)
    fields.name_unread()
    closed_ends = dict(zip(links["id"][~is_open], links["to_node"][~is_open], strict=True)) if has_nodes else {}
    if has_nodes:
        nodes = nodes_at_ends(links) if rows.nodes is None else rows.nodes
        links = without_repeats(links[is_open], findings)
    else:
        nodes, links = _joined_lines(links, is_open, rows.shapes, fields)
    links = links.assign(id=links["id"].where(links["id"] != "", links["from_node"] + "_" + links["to_node"]))
    stated = StatedRoads(table.path, nodes, _each_direction(links, fields), rows.crs, findings=findings)
    stated.closed_ends = closed_ends
    stated.length_unit = fields.unit("length")
    stated.speed_unit = fields.unit("speed")
    if fields.column("speed") == "maxspeed" and fields.is_from_osm:
        stated.speed_unit = "km/h"
    is_model = fields.has_sides() or "a_node" in table
    stated.time_unit = "min" if is_model or fields.column("time") in ("free_flow_time", "fftt") else "s"
    stated.capacity_of = "link" if is_model else None
    stated.has_node_ids = has_nodes
    stated.cure_for_dead_ends = cure
    stated.line_word = table.storage.line_word
    return stated


def _links(fields: LinkFields, shapes: Any) -> pd.DataFrame:
    kind = fields.words("kind")
    links = pd.DataFrame({role: fields.ids(role) for role in ("from_node", "to_node", "key")}, dtype=str).assign(
        id=pd.Series(fields.ids("link_id"), dtype=str),
        line=fields.table.lines,
        length=fields.numbers("length"),
        kind=kind.where(~fields.words("is_link").isin(directions.YES), kind + "_link"),
        name=fields.texts("name"),
        shape=pd.Series([xy if len(xy) > 1 else None for xy in map(shapely.get_coordinates, shapes)], dtype=object),
        connector=kind.str.contains("centroid|^connector$|zone.?connector"),
    )
    # A model's own free-flow times are often stale where it has speeds too.
    has_times = fields.column("time") not in ("free_flow_time", "fftt") or not fields.column("speed", "ab")
    for side, ending in [("ab", ""), ("ba", "_back")]:
        links[f"speed{ending}"], links[f"limit_mps{ending}"] = fields.tagged_numbers("speed", side)
        has_speed = (links[f"speed{ending}"] > 0) | links[f"limit_mps{ending}"].notna()
        links[f"limit_mps{ending}"] = links[f"limit_mps{ending}"].where(has_speed, fields.ruled_speeds_mps())
        links[f"lanes{ending}"] = fields.tagged_numbers("lanes", side)[0]
        links[f"time{ending}"] = fields.numbers("time", side) if has_times else np.nan
        links[f"capacity{ending}"] = fields.numbers("capacity", side)
    return links


def _add_ways(
    links: pd.DataFrame, fields: LinkFields, is_directed: bool | None, two_way: bool | None, has_nodes: bool
) -> str:
    """Fill in `way`, and the lanes of each direction. Returns what to try if the roads turn out not to connect."""
    name = fields.table.path.name
    findings = fields.findings
    cure = ""
    stated = directions.gmns_ways(fields, links)
    tagged = directions.tagged_ways(fields)
    tagged[directions.implied_one_way(fields) & ~(np.isnan(tagged) & has_nodes)] = FORWARD
    ways: Floats = np.where(np.isnan(stated), tagged, stated)
    is_unstated = np.isnan(ways)
    has_reverse = directions.has_reverse(links) & has_nodes
    is_two_way = (is_directed is False or not has_nodes) if two_way is None else two_way
    if two_way is None and is_directed is None and is_unstated.mean() > 0.5:
        cure = f" Each row is read as {'a two-way' if is_two_way else 'a one-way'} road, since {name} states no "
        cure += f"direction. Set network.two_way to {str(not is_two_way).lower()} if that is wrong, "
        cure += "or name the column in network.columns.direction."
        if has_reverse.mean() < _LEAST_TWO_WAY_SHARE:
            findings.warnings.append(f"{len(links):,} rows give {len(links) * (1 + is_two_way):,} directions.{cure}")
        cure = "" if is_two_way or has_reverse.mean() > 0.5 else cure
    ways[is_unstated] = BOTH if is_two_way else FORWARD
    if np.isnan(stated).all() and not fields.has_sides() and fields.column("direction") not in ("direction", "dir"):
        lanes_each_way(links, fields, ways)
    if is_directed:
        ways = _ways_of_graph(ways, has_reverse)
    elif not fields.has_sides() and has_reverse[ways == BACKWARD].sum() > (ways == BACKWARD).sum() / 2:
        ways[ways == BACKWARD] = FORWARD  # each direction has its own row, and the mark is of its geometry
    links["way"] = ways
    return cure


def _ways_of_graph(ways: Floats, has_reverse: Bools) -> Floats:
    """A directed graph has a row for each direction, unless most of its two-way streets have only one.

    OSMnx saves it so with `all_oneway`, and keeps OpenStreetMap's tags, where no tag means both ways.
    """
    is_two_way = ways == BOTH
    has_row_a_street = has_reverse[is_two_way].sum() < is_two_way.sum() / 2
    return np.where(is_two_way & has_row_a_street, BOTH, FORWARD).astype(float)


def _add_access(
    links: pd.DataFrame, fields: LinkFields, car_uses: set[str], vehicle_class: str, has_nodes: bool
) -> Bools:
    """Fill in `only_for`, and return the rows that are open to the fleet."""
    for_cars, for_fleet = access.by_uses(fields, links, car_uses, vehicle_class)
    if not has_nodes:  # a graph's maker has chosen its roads already, by more tags than it keeps
        by_tags = access.by_osm_tags(fields, vehicle_class)
        for_cars = for_cars & by_tags[0]
        for_fleet = for_fleet & by_tags[1]
    links["only_for"] = np.where(for_cars, "", vehicle_class)
    is_open = np.asarray(for_fleet & (links["way"] != NEITHER))
    if not is_open.all():
        users = "cars" if (for_cars == for_fleet).all() else "the fleet"
        fields.findings.notes.append(f"{is_open.sum():,} of {len(links):,} links are open to {users}.")
    return is_open


def _joined_lines(
    links: pd.DataFrame, is_open: Bools, shapes: Any, fields: LinkFields
) -> tuple[pd.DataFrame, pd.DataFrame]:
    table = fields.table
    findings = fields.findings
    is_line = (shapely.get_dimensions(shapes) == 1) & (np.abs(shapely.bounds(shapes)) < 1e9).all(axis=1)
    is_line[is_line] = shapely.length(shapes[is_line]) > 0
    if not (is_line & is_open).any():
        raise InputError(f"{table.path.name} has no line that is open to cars. Set network.file to a layer of roads.")
    if not is_line.all():
        place = table.place(int(is_line.argmin()))
        findings.warnings.append(f"{place} is no line. Draw it. Such rows are left out: {(~is_line).sum():,}.")
    one_way = links["way"].isin([FORWARD, BACKWARD])[is_line]
    implied = directions.implied_one_way(fields)[is_line]
    findings.notes.append(
        f"It has {is_line.sum():,} lines{_size(shapes[is_line])}, of which {(one_way & ~implied).sum():,} are one-way"
        + (f", and {implied.sum():,} more as roundabouts or motorways." if implied.any() else ".")
    )
    links = without_repeats(links[is_line & is_open], findings, unlike=("id",))
    nodes, pieces = split_at_junctions(shapes[links.index], findings)
    links = links.iloc[pieces["row"]].reset_index(drop=True).assign(**pieces[["from_node", "to_node", "shape"]])
    for measure in ("length", "time", "time_back"):
        links[measure] *= pieces["share"]
    is_whole = (links["id"] == "") | ~pieces["row"].duplicated(keep=False)
    numbered = links["id"] + "#" + pieces.groupby("row").cumcount().astype(str)
    return nodes, links.assign(id=links["id"].where(is_whole, numbered))


def _size(lines: Any) -> str:
    from pyproj import Geod

    if not (np.abs(shapely.total_bounds(lines)) <= [180, 90, 180, 90]).all():
        return ""
    return f", {sum(map(Geod(ellps='WGS84').geometry_length, lines)) / 1000:,.1f} km"


def _each_direction(links: pd.DataFrame, fields: LinkFields) -> pd.DataFrame:
    needs_back = (links["way"] == BOTH).to_numpy(copy=True)
    if not fields.has_sides():
        needs_back[needs_back] = ~directions.has_twin(links[needs_back])
    if needs_back.any():
        fields.findings.notes.append(f'Undirected links, whose way back has "-" before its id: {needs_back.sum():,}.')
    back = links[needs_back | (links["way"] == BACKWARD)]
    back = back.assign(
        id=back["id"].where(back["way"] == BACKWARD, "-" + back["id"]),
        from_node=back["to_node"],
        to_node=back["from_node"],
        shape=back["shape"].map(lambda points: points[::-1], na_action="ignore"),
        **{name: back[f"{name}_back"].fillna(back[name]) for name in _SIDED},
    )
    both = pd.concat([links[links["way"] != BACKWARD], back], ignore_index=True)
    return both.drop(columns=["way", "key", *(f"{name}_back" for name in _SIDED)])
