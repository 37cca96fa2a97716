"""From tables of nodes and links, in whatever units, to roads in metres and their zones."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.errors import InputError
from bridge.formats.networks.areas import Area
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.networks.sumo_network import read_sumo_network
from bridge.formats.roads import Roads
from bridge.network.building import measures, speeds
from bridge.network.building.capacities import capacities_per_hour
from bridge.network.building.centroids import split_off_zones
from bridge.network.building.coordinates import Plane
from bridge.network.building.geometry import measure_links
from bridge.network.building.layout import lay_out
from bridge.network.building.measures import Unit
from bridge.network.building.outlines import place_areas
from bridge.network.building.road_classes import complete_roads
from bridge.network.building.source import BUILT, SumoSource
from bridge.network.countries import may_use_mph
from bridge.network.netconvert import sumo_id, write_sumo_network
from bridge.network.projection import Projection
from bridge.scenario.network_keys import NetworkKeys

MAX_ROADS_AT_A_NODE = 200
_MOST_ODD_SHARE = 0.01


def source_from_tables(stated: StatedRoads, keys: NetworkKeys, vehicle_class: str, folder: Path) -> SumoSource:
    roads, areas, plane = roads_from_tables(stated, keys)
    write_sumo_network(roads, folder / BUILT, bool(keys.left_hand))
    return SumoSource(
        read_sumo_network(folder / BUILT, vehicle_class),
        folder / BUILT,
        Projection(plane.crs, scale=plane.scale, file_crs=plane.source),
        areas,
        stated.findings,
        loops_m=list(roads.links["length_m"][roads.links["from_node"] == roads.links["to_node"]]),
        user_ids={sumo_id(node): node for node in roads.nodes["id"]},
        link_ends=_link_ends(stated, plane),
        cure_for_dead_ends=stated.cure_for_dead_ends,
        has_made_up_layout=not stated.has_coordinates,
        has_made_up_junction_ids=not stated.has_node_ids,
    )


def _link_ends(stated: StatedRoads, plane: Plane) -> dict[str, tuple[float, float]]:
    node_of_link = stated.closed_ends | dict(zip(stated.links["id"], stated.links["to_node"], strict=True))
    points = plane.place(stated.nodes[["x", "y"]].to_numpy()).tolist()
    xy = {node: (x, y) for node, (x, y) in zip(stated.nodes["id"], points, strict=True) if abs(x) + abs(y) < 1e9}
    return {link: xy[node] for link, node in node_of_link.items() if link and node in xy}


def roads_from_tables(stated: StatedRoads, keys: NetworkKeys) -> tuple[Roads, list[Area], Plane]:
    """What was understood and corrected is added to `stated.findings`."""
    findings = stated.findings
    stated.nodes = _placed_nodes(stated) if stated.has_coordinates else lay_out(stated)
    links, areas = split_off_zones(stated, keys.find_centroids)
    links = _placed_links(stated, links)
    nodes = stated.nodes[stated.nodes["id"].isin({*links["from_node"], *links["to_node"]})]
    speed_unit = Unit.named("speed_unit", keys.speed_unit, stated.speed_unit, measures.METRES_A_SECOND)
    links = links.assign(time_s=speeds.times_s(stated, links, keys))
    links, plane, is_imperial = measure_links(stated, nodes, links, keys, speed_unit.is_imperial)
    xy = plane.place(nodes[["x", "y"]].to_numpy())
    timed_mps, is_guessed = speeds.timed_speeds_mps(stated, links, keys)
    may_be_mph = may_use_mph(Projection(plane.crs).middle(xy))
    links = links.assign(
        speed_mps=speeds.speeds_mps(links, timed_mps, speed_unit, is_imperial, may_be_mph, findings),
        is_speed_guessed=is_guessed,
        capacity_per_hour=capacities_per_hour(stated, links, keys),
        id=_unique_ids(stated, links),
    )
    links = complete_roads(links, keys.lanes or stated.usual_lanes, keys.speed_kmh, findings)
    areas = place_areas(_with_outlines(areas, stated), plane.place)
    return Roads(nodes.assign(x=xy[:, 0], y=xy[:, 1]), links, plane.crs, stated.banned_turns), areas, plane


def _with_outlines(areas: list[Area], stated: StatedRoads) -> list[Area]:
    tied = {area.id for area in areas}
    return areas + [area for area in stated.outlines if area.id not in tied]


def _placed_nodes(stated: StatedRoads) -> pd.DataFrame:
    nodes = stated.nodes[(stated.nodes[["x", "y"]].abs() < 1e9).all(axis=1) & (stated.nodes["id"] != "")]
    nodes = nodes.drop_duplicates(["id", "x", "y"])
    if len(twice := nodes["id"][nodes["id"].duplicated()]):
        raise InputError(f'The nodes of {stated.path.name} give node "{twice.iloc[0]}" two positions. Remove one.')
    away = nodes[["x", "y"]].abs().max(axis=1)
    others = away[away > 0]
    is_origin_remote = (
        len(others) > 2 and others.min() > 10 * np.ptp(nodes[away > 0][["x", "y"]].to_numpy(), axis=0).max()
    )
    return nodes[away > 0] if is_origin_remote else nodes  # 0, 0 then stands for an unknown position


def _placed_links(stated: StatedRoads, links: pd.DataFrame) -> pd.DataFrame:
    name = stated.path.name
    if not (links["from_node"] != links["to_node"]).any():
        raise InputError(f"{name} has no road that is open to cars, apart from zone connectors. Add the roads.")
    is_placed = links[["from_node", "to_node"]].isin(set(stated.nodes["id"]))
    if (unplaced := ~is_placed.all(axis=1)).any():
        first = links[unplaced].iloc[0]
        node = first["to_node" if is_placed["from_node"][unplaced].iloc[0] else "from_node"]
        fault = f'{stated.place(first)}: node "{node}" has no coordinates'
        if unplaced.mean() > _MOST_ODD_SHARE:
            raise InputError(f"{fault}. Add them, or set network.nodes to the file that has them.")
        stated.findings.warnings.append(f"{fault}. Add them. Such links are left out: {unplaced.sum():,}.")
    node, count = Counter([*links["from_node"], *links["to_node"]]).most_common(1)[0]
    if count > MAX_ROADS_AT_A_NODE:
        raise InputError(f'{name}: {count:,} roads meet at node "{node}". If it is a centroid, mark it as one.')
    links = links[~unplaced].reset_index(drop=True)
    if loops := (links["from_node"] == links["to_node"]).sum():
        stated.findings.notes.append(f"Roads that end where they start, which SUMO cannot hold: {loops:,}.")
    return links


def _unique_ids(stated: StatedRoads, links: pd.DataFrame) -> list[str]:
    ids = list(links["id"])
    taken = set(links["id"])
    repeats = np.flatnonzero(links["id"].duplicated())
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(2))
    for row in repeats:
        ids[row] = next(name for number in numbers[ids[row]] if (name := f"{ids[row]}#{number}") not in taken)
    if len(repeats):
        stated.findings.notes.append(f'Links that repeat an id, renamed as in "{ids[repeats[0]]}": {len(repeats):,}.')
    return ids
