"""From a SUMO network to the roads that a fleet can circulate on."""

import itertools
import math
import re
from pathlib import Path

import numpy as np

from bridge.arrays import Bools
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.sumo_network import Edge, Point, SumoNetwork
from bridge.formats.networks.vehicle_classes import CAR
from bridge.network.building.components import largest_strong_part
from bridge.network.building.headways import default_capacity_per_hour, write_headways
from bridge.network.building.source import SumoSource
from bridge.network.building.turns import turn_table
from bridge.network.graph import Network
from bridge.network.netconvert import sumo_id

_LEAST_CONNECTED_SHARE = 0.25
_ENOUGH_EDGES = 100
_USUAL_CONNECTED_SHARE = 0.8
_MOTORWAY_TYPE = re.compile(r"motorway|freeway|trunk_link|ramp", re.IGNORECASE)
_STREET_TYPE = re.compile(r"street|highway\.")
_MOTORWAY_MPS = 27.0


def circulating_network(source: SumoSource, name: str, headway_file: Path | None) -> Network:
    """Stated capacities go to `headway_file`, or are ignored without one."""
    sumo = source.sumo
    loops_m = source.loops_m
    roads = sumo.roads()
    if not roads:
        users = "cars" if sumo.vehicle_class == CAR else f'the class "{sumo.vehicle_class}"'
        raise InputError(f"{name} has no road that is open to {users}. Check the network, and fleet.vehicle_class.")
    turns = turn_table(sumo, {edge_id: index for index, edge_id in enumerate(roads)})
    turn_from, turn_to = turns[:, 0].astype(np.int64), turns[:, 1].astype(np.int64)
    kept = largest_strong_part(len(roads), turn_from, turn_to)
    findings = _judge_connection(kept, name, source.cure_for_dead_ends)
    kept_turns = kept[turn_from] & kept[turn_to]
    new_index = np.cumsum(kept) - 1

    edge_ids = np.array(list(roads), dtype=object)[kept]
    edges = [roads[edge_id] for edge_id in edge_ids]
    shapes = [sumo.shape(edge) for edge in edges]
    junction_index = {junction: index for index, junction in enumerate(sumo.junctions)}
    can_stop = _can_stop(sumo, edges)
    if not can_stop.any():
        can_stop[:] = True
        findings.warnings.append(f"{name} has only motorways and ramps, so vehicles stop on them. Add its streets.")
    headways: tuple[Path, ...] = ()
    if headway_file and write_headways(((edge, sumo.speed_mps(edge)) for edge in roads.values()), headway_file):
        headways = (headway_file,)
        findings.notes.append("The stated capacities take effect in SUMO.")
    return Network(
        sumo_file=source.file,
        sumo_additional=headways + source.additional,
        has_signals=any(edge.to_junction in sumo.signals for edge in roads.values()),
        vehicle_class=sumo.vehicle_class,
        projection=source.projection,
        edge_ids=edge_ids,
        length_m=np.array([edge.lanes[0].length_m for edge in edges]),
        speed_mps=np.array([sumo.speed_mps(edge) for edge in edges]),
        lane_count=np.array([len(edge.lanes) for edge in edges]),
        open_lanes=np.array([edge.fleet_lanes for edge in edges]),
        closed_to_cars=np.array([not any(lane.is_for_cars for lane in edge.lanes) for edge in edges]),
        capacity_per_hour=np.array([_capacity_per_hour(sumo, edge, bool(headways)) for edge in edges]),
        can_stop=can_stop,
        from_junction=np.array([junction_index[edge.from_junction] for edge in edges]),
        to_junction=np.array([junction_index[edge.to_junction] for edge in edges]),
        shape_xy=np.array([point for shape in shapes for point in shape]),
        shape_start=np.cumsum([0, *map(len, shapes)]),
        turn_from=new_index[turn_from[kept_turns]],
        turn_to=new_index[turn_to[kept_turns]],
        turn_m=turns[kept_turns, 2],
        turn_s=turns[kept_turns, 3],
        turn_closed_to_cars=turns[kept_turns, 4] == 0,
        road_count=len(roads) + len(loops_m),
        road_km=(sum(edge.lanes[0].length_m for edge in roads.values()) + sum(loops_m)) / 1000,
        junction_km=_inside_junctions_m(source) / 1000,
        edges_left_out=len(roads) + len(loops_m) - len(edges),
        findings=findings,
        outside_xy=_outside_xy(source, set(edge_ids)),
        left_out_shapes=tuple(np.array(sumo.shape(edge)) for edge in itertools.compress(roads.values(), ~kept)),
        has_made_up_layout=source.has_made_up_layout,
        has_made_up_junction_ids=source.has_made_up_junction_ids,
    )


def _inside_junctions_m(source: SumoSource) -> float:
    """Where a network has lanes inside its junctions, a road's own lanes stop short of the junctions' middles."""
    sumo = source.sumo
    if not any(edge.function == "internal" for edge in sumo.edges.values()):
        return 0.0
    roads = [edge for edge in sumo.roads().values() if not edge.has_own_length]
    drawn_m = sum(math.dist(*step) for edge in roads for step in itertools.pairwise(sumo.shape(edge)))
    return max(drawn_m / source.stretch - sum(edge.lanes[0].length_m for edge in roads), 0.0)


def _outside_xy(source: SumoSource, kept: set[str]) -> dict[str, Point]:
    sumo = source.sumo
    ends = {edge_id: sumo.edges[edge_id].to_junction for edge_id in sorted(sumo.edges.keys() - kept)}
    of_sumo = {edge_id: sumo.junctions[end] for edge_id, end in ends.items() if end in sumo.junctions}
    return {link: xy for link, xy in source.link_ends.items() if sumo_id(link) not in kept} | of_sumo


def _judge_connection(kept: Bools, name: str, cure: str) -> Findings:
    count = int(kept.sum()) if kept.sum() > 1 else 0
    if count < min(_LEAST_CONNECTED_SHARE * len(kept), _ENOUGH_EDGES):
        raise InputError(
            f"{name}: no fleet can circulate. Only {count:,} of its {len(kept):,} edges for cars are strongly "
            "connected, so a vehicle that leaves them cannot get back. Add the streets and turns that join the rest."
            + cure
        )
    if count == len(kept):
        return Findings()
    text = f"{len(kept) - count:,} of {len(kept):,} edges are left out, because a vehicle could not get there and back."
    if count < _USUAL_CONNECTED_SHARE * len(kept):
        return Findings(warnings=[f"{text} Check {name} for one-way roads and missing turns.{cure}"])
    return Findings([text])


def _capacity_per_hour(sumo: SumoNetwork, edge: Edge, use_stated: bool) -> float:
    if use_stated and not math.isnan(edge.capacity_per_hour):
        return edge.capacity_per_hour
    return default_capacity_per_hour(edge.fleet_lanes, sumo.speed_mps(edge))


def _can_stop(sumo: SumoNetwork, edges: list[Edge]) -> Bools:
    """By the edge's type. A fast one-way road counts as a motorway too, unless its type says that it is a street."""
    ends = {(edge.from_junction, edge.to_junction) for edge in edges}

    def is_motorway(edge: Edge) -> bool:
        if _MOTORWAY_TYPE.search(edge.type):
            return True
        is_known_street = _STREET_TYPE.match(edge.type) and "trunk" not in edge.type
        is_one_way = (edge.to_junction, edge.from_junction) not in ends
        return not is_known_street and is_one_way and sumo.speed_mps(edge) >= _MOTORWAY_MPS

    return ~np.array([is_motorway(edge) for edge in edges])
