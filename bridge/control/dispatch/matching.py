"""The models (3) and (7) of Dandl et al. 2019, as one network flow.

Each request, and each vehicle that a zone lacks, is a unit of flow. It reaches the sink through a vehicle, at the cost
of the empty drive, or directly, at the cost of its lost reward. So the cheapest flow earns the most.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.dispatch.flow import SINK, FlowArcs, cheapest_flow
from bridge.control.moves import Flows, positive_flows


class Pairings(NamedTuple):
    """The variables x: the pairs of a request and a vehicle that can reach it in time."""

    request: Ints
    vehicle: Ints
    cost: Floats
    reward: Floats
    """By request."""


class Balancing(NamedTuple):
    """The variables z."""

    zone_of_vehicle: Ints
    """-1 for a vehicle that may not be moved."""
    surplus: Ints
    deficit: Ints
    cost: Floats
    """[from zone, to zone]; infinite where (6) forbids the move."""
    reward: float


def best_matching(pairings: Pairings, vehicle_count: int, balancing: Balancing | None = None) -> tuple[Ints, Flows]:
    """The vehicle of each request (-1 for none), and the moves that the other vehicles make."""
    none = np.zeros(0, dtype=np.int64)
    zone_of_vehicle, surplus, deficit, move_cost, move_reward = balancing or Balancing(none, none, none, np.eye(0), 0)
    counts = [1, len(pairings.reward), vehicle_count, len(deficit), len(deficit), len(deficit)]
    _, request, vehicle, lacking, giving, stock = np.split(np.arange(sum(counts)), np.cumsum(counts[:-1]))
    supply = np.zeros(sum(counts), dtype=np.int64)
    supply[request] = 1
    supply[lacking] = deficit  # (7b), (7d)
    from_zone, to_zone = np.nonzero(np.outer(surplus > 0, deficit > 0) & (move_cost < move_reward))
    movable = np.flatnonzero(zone_of_vehicle >= 0)

    *_, x, z = cheapest_flow(
        supply,
        [
            FlowArcs(request, np.full_like(request, SINK), 1, pairings.reward.clip(min=0)),
            FlowArcs(lacking, np.full_like(lacking, SINK), deficit, max(move_reward, 0)),
            FlowArcs(vehicle, np.full_like(vehicle, SINK), 1, 0.0),  # (7c)
            FlowArcs(giving, stock, surplus, 0.0),  # (7e)
            FlowArcs(stock[zone_of_vehicle[movable]], vehicle[movable], 1, 0.0),
            FlowArcs(request[pairings.request], vehicle[pairings.vehicle], 1, pairings.cost),
            FlowArcs(lacking[to_zone], giving[from_zone], deficit[to_zone], move_cost[from_zone, to_zone]),
        ],
    )
    vehicle_of_request = np.full(len(request), -1)
    taken = np.flatnonzero(x)
    vehicle_of_request[pairings.request[taken]] = pairings.vehicle[taken]
    return vehicle_of_request, positive_flows(from_zone, to_zone, z)
