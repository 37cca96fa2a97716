import itertools

import networkx as nx
import numpy as np
import pytest

from bridge.control.dispatch.flow import SINK, FlowArcs, cheapest_flow
from bridge.control.dispatch.matching import Balancing, Pairings, best_matching
from bridge.control.imbalance import surplus_and_deficit
from tests.support.control import as_matrix


def offers_of(cost, reward):
    """`cost` is [request, vehicle], and infinite where the vehicle would be late."""
    cost = np.array(cost, dtype=float)
    request, vehicle = np.nonzero(np.isfinite(cost))
    return Pairings(request, vehicle, cost[request, vehicle], np.array(reward, dtype=float))


def test_a_request_gives_up_its_nearest_vehicle_so_that_both_are_served():
    vehicles, _ = best_matching(offers_of([[1, 3], [2, np.inf]], [10, 10]), 2)
    assert vehicles.tolist() == [1, 0]


def test_one_vehicle_takes_the_more_profitable_request_and_none_takes_a_loss():
    assert best_matching(offers_of([[1], [3]], [10, 13]), 1)[0].tolist() == [-1, 0]
    assert best_matching(offers_of([[4]], [3]), 1)[0].tolist() == [-1]


def test_the_farther_vehicle_serves_so_that_the_nearer_can_move():
    """Dandl's figure 1b: 10 - 2 + 5 - 1 = 12 beats 10 - 1 = 9."""
    balancing = Balancing(np.array([0, -1]), np.array([1, 0]), np.array([0, 3]), np.array([[0, 1.0], [1, 0]]), 5.0)
    vehicles, flows = best_matching(offers_of([[1, 2]], [10]), 2, balancing)
    assert vehicles.tolist() == [1]
    assert as_matrix(flows, 2).tolist() == [[0, 1], [0, 0]]


def test_the_buffer_shrinks_a_surplus_and_enlarges_a_deficit():
    surplus, deficit = surplus_and_deficit(np.array([4, 1, 0, -1, -4.0]), 1)
    assert (surplus.tolist(), deficit.tolist()) == ([3, 0, 0, 0, 0], [0, 0, 0, 0, 5])


@pytest.mark.parametrize("seed", range(40))
def test_joint_model_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    requests, fleet, zones = rng.integers(0, 4), 4, 4
    cost = np.where(rng.random((requests, fleet)) < 0.6, rng.uniform(0, 8, (requests, fleet)), np.inf)
    reward = rng.uniform(-1, 10, requests)
    move_cost = np.where(rng.random((zones, zones)) < 0.8, rng.uniform(0, 7, (zones, zones)), np.inf)
    zone_of = rng.integers(-1, 2, fleet)
    surplus, deficit = rng.integers(0, 3, zones) * [1, 1, 0, 0], rng.integers(0, 3, zones) * [0, 0, 1, 1]

    def worth(served, moves):
        if len(set(dict(served))) < len(served) or (moves.sum(1) > surplus).any() or (moves.sum(0) > deficit).any():
            return -np.inf
        return sum(reward[r] - cost[r, v] for r, v in served) + ((6 - move_cost[moves > 0]) * moves[moves > 0]).sum()

    def worth_of_tasks(tasks):
        moves = np.zeros((zones, zones), dtype=int)
        for vehicle, (kind, target) in enumerate(tasks):
            if kind == "move":
                moves[zone_of[vehicle], target] += 1
        return worth([(target, v) for v, (kind, target) in enumerate(tasks) if kind == "serve"], moves)

    own = [("stay", 0)] + [("serve", request) for request in range(requests)]
    best = max(
        map(worth_of_tasks, itertools.product(*(own + [("move", 2), ("move", 3)] * int(z >= 0) for z in zone_of)))
    )

    vehicles, flows = best_matching(
        offers_of(cost, reward), fleet, Balancing(zone_of, surplus, deficit, move_cost, 6.0)
    )
    served, moves = [(r, v) for r, v in enumerate(vehicles) if v >= 0], as_matrix(flows, zones)
    unassigned = np.delete(zone_of, vehicles[vehicles >= 0])
    assert len(unassigned) == fleet - len(served)
    assert (moves.sum(axis=1) <= np.bincount(unassigned[unassigned >= 0], minlength=zones)).all()
    assert worth(served, moves) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(20))
def test_flow_agrees_with_networkx(seed):
    rng = np.random.default_rng(seed)
    nodes = 40
    tail, head = np.nonzero((rng.random((nodes, nodes)) < 0.15) & ~np.eye(nodes, dtype=bool))
    tail, head = tail[(tail != SINK)], head[(tail != SINK)]
    others = np.arange(1, nodes)
    blocks = [
        FlowArcs(tail, head, rng.integers(0, 6, len(tail)), rng.integers(0, 9, len(tail))),
        FlowArcs(others, np.full_like(others, SINK), rng.integers(5, 9, nodes - 1), rng.integers(0, 40, nodes - 1)),
    ]
    supply = np.append(0, rng.integers(0, 6, nodes - 1))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -amount}) for node, amount in enumerate(supply.tolist()))
    graph.nodes[SINK]["demand"] = int(supply.sum())
    for block in blocks:
        for a, b, capacity, cost in np.transpose(block).tolist():
            graph.add_edge(a, b, capacity=capacity, weight=cost)

    flows = cheapest_flow(supply, blocks)
    sent = sum(
        np.bincount(b.tail, f, nodes) - np.bincount(b.head, f, nodes) for b, f in zip(blocks, flows, strict=True)
    )
    assert sent[1:].tolist() == supply[1:].tolist()
    assert all(((flow >= 0) & (flow <= block.capacity)).all() for block, flow in zip(blocks, flows, strict=True))
    assert sum(flow @ block.cost for block, flow in zip(blocks, flows, strict=True)) == nx.min_cost_flow_cost(graph)
