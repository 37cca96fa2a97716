"""The turns that a fleet may make, and what meso charges for each."""

import numpy as np

from bridge.formats.networks.sumo_network import Connection, Lane, SumoNetwork

_NO_LANE = Lane(0, 0, is_for_fleet=False, is_for_cars=False)


def turn_table(sumo: SumoNetwork, index: dict[str, int]) -> np.ndarray:
    """Sorted rows of from, to, metres, seconds, and 1 where a private car may make the turn too.

    Meso takes the first lane that makes the turn, drives only its first piece inside the junction, and keeps the speed
    of the edge that it came from.
    """
    costs: dict[tuple[int, int], tuple[float, float]] = {}
    open_to_cars = set()
    for turn in sorted(sumo.connections, key=lambda turn: turn.from_lane):
        if turn.from_edge not in index or turn.to_edge not in index:
            continue
        pair = (index[turn.from_edge], index[turn.to_edge])
        lanes = _lanes(sumo, turn)
        if turn.is_for_cars and all(lane.is_for_cars for lane in lanes):
            open_to_cars.add(pair)
        if pair not in costs and turn.is_for_fleet and all(lane.is_for_fleet for lane in lanes):
            metres = sumo.edges[turn.via.rpartition("_")[0]].lanes[0].length_m if turn.via else 0.0
            costs[pair] = metres, metres / sumo.speed_mps(sumo.edges[turn.from_edge])
    rows = [(*pair, *cost, pair in open_to_cars) for pair, cost in sorted(costs.items())]
    return np.array(rows, dtype=float).reshape(-1, 5)


def _lanes(sumo: SumoNetwork, turn: Connection) -> list[Lane]:
    lanes = [_lane(sumo, turn.from_edge, turn.from_lane), _lane(sumo, turn.to_edge, turn.to_lane)]
    if turn.via:
        edge_id, _, number = turn.via.rpartition("_")
        lanes.append(_lane(sumo, edge_id, int(number) if number.isdecimal() else -1))
    return lanes


def _lane(sumo: SumoNetwork, edge_id: str, number: int) -> Lane:
    edge = sumo.edges.get(edge_id)
    return edge.lanes[number] if edge and 0 <= number < len(edge.lanes) else _NO_LANE
