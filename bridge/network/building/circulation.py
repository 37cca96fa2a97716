"""From a SUMO network to the roads that a fleet can circulate on."""

import math
import re
from pathlib import Path

import numpy as np

from bridge.arrays import Bools
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.sumo_network import Connection, Edge, Lane, SumoNetwork
from bridge.network.building.components import largest_strong_part
from bridge.network.building.headways import default_capacity_per_hour, write_headways
from bridge.network.graph import Network
from bridge.network.projection import Projection

_LEAST_CONNECTED_SHARE = 0.25
_ENOUGH_EDGES = 100
_USUAL_CONNECTED_SHARE = 0.8
_MOTORWAY_TYPE = re.compile(r"motorway|freeway|trunk_link|ramp", re.IGNORECASE)
_STREET_TYPE = re.compile(r"street|highway\.")
_MOTORWAY_MPS = 27.0


def circulating_network(
    sumo: SumoNetwork,
    sumo_file: Path,
    headway_file: Path | None,
    projection: Projection,
    name: str,
    loops_m: list[float],
) -> Network:
    """Stated capacities go to `headway_file`, or are ignored without one. `loops_m` are roads that SUMO cannot hold."""
    roads = sumo.roads()
    if not roads:
        raise InputError(f"{name} has no road that is open to cars. Use a network with roads for passenger cars.")
    turns = _turns(sumo, {edge_id: index for index, edge_id in enumerate(roads)})
    turn_from, turn_to = turns[:, 0].astype(np.int64), turns[:, 1].astype(np.int64)
    kept = largest_strong_part(len(roads), turn_from, turn_to)
    findings = _judge_connection(kept, name)
    kept_turns, new_index = kept[turn_from] & kept[turn_to], np.cumsum(kept) - 1

    edge_ids = np.array(list(roads), dtype=object)[kept]
    edges = [roads[edge_id] for edge_id in edge_ids]
    shapes = [sumo.shape(edge) for edge in edges]
    junction_index = {junction: index for index, junction in enumerate(sumo.junctions)}
    can_stop = _can_stop(edges)
    if not can_stop.any():
        can_stop[:] = True
        findings.warnings.append(f"{name} has only motorways and ramps, so vehicles stop on them. Add its streets.")
    additional: tuple[Path, ...] = ()
    if headway_file and write_headways(((edge, _speed_mps(edge)) for edge in roads.values()), headway_file):
        additional = (headway_file,)
        findings.notes.append("The stated capacities take effect in SUMO.")
    return Network(
        sumo_file=sumo_file,
        sumo_additional=additional,
        has_signals=any(edge.to_junction in sumo.signals for edge in roads.values()),
        projection=projection,
        edge_ids=edge_ids,
        length_m=np.array([edge.lanes[0].length_m for edge in edges]),
        speed_mps=np.array([_speed_mps(edge) for edge in edges]),
        lane_count=np.array([len(edge.lanes) for edge in edges]),
        capacity_per_hour=np.array([_capacity_per_hour(edge, bool(additional)) for edge in edges]),
        can_stop=can_stop,
        from_junction=np.array([junction_index[edge.from_junction] for edge in edges]),
        to_junction=np.array([junction_index[edge.to_junction] for edge in edges]),
        shape_xy=np.array([point for shape in shapes for point in shape]),
        shape_start=np.cumsum([0, *map(len, shapes)]),
        turn_from=new_index[turn_from[kept_turns]],
        turn_to=new_index[turn_to[kept_turns]],
        turn_m=turns[kept_turns, 2],
        turn_s=turns[kept_turns, 3],
        road_count=len(roads) + len(loops_m),
        road_km=(sum(edge.lanes[0].length_m for edge in roads.values()) + sum(loops_m)) / 1000,
        edges_left_out=len(roads) + len(loops_m) - len(edges),
        findings=findings,
        outside_xy={
            edge_id: sumo.junctions[sumo.edges[edge_id].to_junction]
            for edge_id in sorted(sumo.edges.keys() - set(edge_ids))
            if sumo.edges[edge_id].to_junction in sumo.junctions
        },
    )


def _judge_connection(kept: Bools, name: str) -> Findings:
    count = int(kept.sum()) if kept.sum() > 1 else 0
    if count < min(_LEAST_CONNECTED_SHARE * len(kept), _ENOUGH_EDGES):
        raise InputError(
            f"{name}: no fleet can circulate. Only {count:,} of its {len(kept):,} edges for cars are strongly "
            "connected, so a vehicle that leaves them cannot get back. Add the streets and turns that join the rest."
        )
    if count == len(kept):
        return Findings()
    text = f"{len(kept) - count:,} of {len(kept):,} edges are left out, because a vehicle could not get there and back."
    if count < _USUAL_CONNECTED_SHARE * len(kept):
        return Findings(warnings=[f"{text} Check {name} for one-way roads and missing turns."])
    return Findings([text])


def _turns(sumo: SumoNetwork, index: dict[str, int]) -> np.ndarray:
    """Sorted rows of from, to, metres and seconds.

    Meso takes the first lane that makes the turn, drives only its first piece inside the junction, and keeps the speed
    of the edge that it came from.
    """
    costs: dict[tuple[int, int], tuple[float, float]] = {}
    for turn in sorted(sumo.connections, key=lambda turn: turn.from_lane):
        if turn.from_edge in index and turn.to_edge in index and _is_for_cars(sumo, turn):
            metres = sumo.edges[turn.via.rpartition("_")[0]].lanes[0].length_m if turn.via else 0.0
            seconds = metres / _speed_mps(sumo.edges[turn.from_edge])
            costs.setdefault((index[turn.from_edge], index[turn.to_edge]), (metres, seconds))
    return np.array([(*pair, *cost) for pair, cost in sorted(costs.items())], dtype=float).reshape(-1, 4)


def _is_for_cars(sumo: SumoNetwork, turn: Connection) -> bool:
    lanes = [_lane(sumo, turn.from_edge, turn.from_lane), _lane(sumo, turn.to_edge, turn.to_lane)]
    if turn.via:
        edge_id, _, number = turn.via.rpartition("_")
        lanes.append(_lane(sumo, edge_id, int(number) if number.isdecimal() else -1))
    return all(lane and lane.is_for_cars for lane in lanes)


def _lane(sumo: SumoNetwork, edge_id: str, number: int) -> Lane | None:
    edge = sumo.edges.get(edge_id)
    return edge.lanes[number] if edge and 0 <= number < len(edge.lanes) else None


def _speed_mps(edge: Edge) -> float:
    """Meso drives at the first lane's speed, even where that lane is a pavement."""
    return next(lane.speed_mps for lane in edge.lanes if lane.speed_mps)


def _capacity_per_hour(edge: Edge, use_stated: bool) -> float:
    if use_stated and not math.isnan(edge.capacity_per_hour):
        return edge.capacity_per_hour
    return default_capacity_per_hour(edge.car_lanes, _speed_mps(edge))


def _can_stop(edges: list[Edge]) -> Bools:
    """By the edge's type. A fast one-way road counts as a motorway too, unless its type says that it is a street."""
    ends = {(edge.from_junction, edge.to_junction) for edge in edges}

    def is_motorway(edge: Edge) -> bool:
        if _MOTORWAY_TYPE.search(edge.type):
            return True
        is_known_street = _STREET_TYPE.match(edge.type) and "trunk" not in edge.type
        is_one_way = (edge.to_junction, edge.from_junction) not in ends
        return not is_known_street and is_one_way and _speed_mps(edge) >= _MOTORWAY_MPS

    return ~np.array([is_motorway(edge) for edge in edges])
