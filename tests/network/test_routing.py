import dataclasses
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from bridge.network.load import load_network
from bridge.network.routing import Router
from bridge.network.trees import measure_ways
from bridge.scenario.network_keys import NetworkKeys
from tests.support.cities import grid_network
from tests.support.commands import wait_until


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    return load_network(NetworkKeys(file=str(grid_network(tmp_path_factory.mktemp("grid") / "grid.net.xml"))))


def roughened(grid, seed):
    """Random speeds; and for odd seeds, costly turns and no U-turns but at one junction."""
    rng = np.random.default_rng(seed)
    network = dataclasses.replace(grid, speed_mps=rng.uniform(3, 30, len(grid)))
    if seed % 2 == 0:
        return network
    is_u_turn = grid.from_junction[grid.turn_from] == grid.to_junction[grid.turn_to]
    kept = ~is_u_turn | (grid.to_junction[grid.turn_from] == 0)
    costs = rng.uniform(0, 20, (2, kept.sum()))
    return dataclasses.replace(
        network, turn_from=grid.turn_from[kept], turn_to=grid.turn_to[kept], turn_s=costs[0], turn_m=costs[1]
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("memory_bytes", [1, 10**7], ids=["two trees kept", "all trees kept"])
def test_routes_agree_with_networkx(grid, seed, memory_bytes):
    network = roughened(grid, seed)
    graph = nx.DiGraph()
    for a, b, turn_s, turn_m in zip(network.turn_from, network.turn_to, network.turn_s, network.turn_m, strict=True):
        graph.add_edge(a, b, s=turn_s + network.free_flow_s[b], m=turn_m + network.length_m[b], turn=(turn_s, turn_m))
    router, edges = Router(network, memory_bytes), np.arange(len(network))
    time_s, distance_m = router.matrix(edges, edges)
    for source, paths in nx.all_pairs_dijkstra_path(graph, weight="s"):
        for target, path in paths.items():
            assert router.route(source, target).tolist() == path[1:]
            steps = [graph.edges[pair] for pair in pairwise(path)]
            first_turn = steps[0]["turn"] if steps else (0, 0)
            expected = np.array([sum(step["s"] for step in steps), sum(step["m"] for step in steps)]) - first_turn
            np.testing.assert_allclose([time_s[source, target], distance_m[source, target]], expected, rtol=1e-6)
    np.testing.assert_array_equal(router.pairs(edges, 3)[0], time_s[:, 3])


def test_routes_and_skims_follow_the_speeds(grid):
    router, (start, end, slow) = Router(grid), (grid.edge_of_id[name] for name in ("a0b0", "d0e0", "c0d0"))
    lots = np.array([start, end])
    assert router.skims(lots).time_s[0, 1] == 150
    router.set_pace(2)
    assert router.skims(lots).time_s[0, 1] == 300
    router.set_edge_times(np.where(np.arange(len(grid)) == slow, 1000, grid.free_flow_s))
    assert (router.skims(lots).time_s[0, 1], router.skims(lots).distance_m[0, 1]) == (500, 2500)


@pytest.mark.parametrize("memory_bytes", [1, 10**7])
def test_the_ways_to_lots_are_the_matrix_whatever_the_speeds(grid, memory_bytes):
    router, lots, found = Router(roughened(grid, 1), memory_bytes), np.array([9, 2, 5]), np.zeros((2, 3))
    for change in (lambda: None, lambda: router.set_pace(1.5), lambda: router.set_edge_times(grid.free_flow_s)):
        change()
        for source in range(len(grid)):
            measure_ways(router.ways_to(lots), source, *found)
            np.testing.assert_array_equal(found, np.concatenate(router.matrix(source, lots)))


@pytest.mark.parametrize(("memory_bytes", "kept"), [(1, [7, 3]), (10**7, [7, 3, 5])])
def test_preparing_fills_free_slots_and_changes_no_answer(grid, memory_bytes, kept):
    router, edges = Router(grid, memory_bytes), np.arange(len(grid))
    with router.preparing([7, 3, 7, 5]):
        wait_until(lambda: router.trees.slot_of_edge[kept[-1]] >= 0, "the trees")
    assert [edge for edge in router.trees.edge_of_slot if edge >= 0] == kept
    np.testing.assert_array_equal(router.matrix(edges, kept), Router(grid).matrix(edges, kept))


def test_an_edge_that_does_not_exist_is_refused(grid):
    with pytest.raises(IndexError):
        Router(grid).pairs(0, len(grid))
