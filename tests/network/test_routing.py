import dataclasses
from itertools import pairwise

import networkx as nx
import numba
import numpy as np
import pytest

from bridge.network.load import load_network
from bridge.network.routing import Router
from bridge.network.routing.bounds import least_from_door_s, least_from_edge_s, least_onwards_s, new_bounds, point_to
from bridge.network.routing.forks import junction_groups
from bridge.scenario.network_keys import NetworkKeys
from tests.support.cities import grid_network
from tests.support.commands import wait_until
from tests.support.networks import KINDS, router_of


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    return load_network(NetworkKeys(file=str(grid_network(tmp_path_factory.mktemp("grid") / "grid.net.xml", 7, 5))))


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


def plain_ways(network):
    """By networkx, as [source, target]: the time with the first turn, time and distance without, and the path."""
    graph = nx.DiGraph()
    for a, b, turn_s, turn_m in zip(network.turn_from, network.turn_to, network.turn_s, network.turn_m, strict=True):
        graph.add_edge(a, b, s=turn_s + network.free_flow_s[b], m=turn_m + network.length_m[b], turn=(turn_s, turn_m))
    ways = {}
    for source, paths in nx.all_pairs_dijkstra_path(graph, weight="s"):
        for target, path in paths.items():
            steps = [graph.edges[pair] for pair in pairwise(path)]
            time_s, distance_m = (sum(step[unit] for step in steps) for unit in "sm")
            turn_s, turn_m = steps[0]["turn"] if steps else (0, 0)
            ways[source, target] = time_s, time_s - turn_s, distance_m - turn_m, path[1:]
    return ways


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_routes_to_edges_and_to_junctions_agree_with_networkx(grid, seed, kind):
    network, edges = roughened(grid, seed), np.arange(len(grid))
    router, plain = router_of(network, kind, junction_groups(network)), plain_ways(network)
    for edge in edges[::5]:
        sides = np.flatnonzero(network.to_junction == network.to_junction[edge])
        for door, ends in ((edge, [edge]), (router.roads.forks.widest_door[edge], sides)):
            _, time_s, distance_m, paths = zip(
                *(min(plain[source, end] for end in ends) for source in edges), strict=True
            )
            np.testing.assert_allclose(router.pairs(edges, door), [time_s, distance_m], atol=0.05)
            np.testing.assert_array_equal(router.matrix(edges, [door])[0][:, 0], router.pairs(edges, door)[0])
            assert [router.route(source, door).tolist() for source in edges] == list(paths)


@pytest.mark.parametrize("kind", KINDS)
def test_each_slot_of_departure_has_its_own_times(grid, kind):
    router, edges = router_of(grid, kind), np.arange(len(grid))
    for seed in range(2):
        edge_s = grid.free_flow_s * np.random.default_rng(seed).uniform(0.5, 3, (3, len(grid)))
        router.set_edge_times(edge_s, 600, 300)
        for at_s, slot in ((None, 0), (1300, 2), (899, 0), (900, 1), (10**6, 2)):
            alone = Router(dataclasses.replace(grid, speed_mps=grid.length_m / edge_s[slot]))
            np.testing.assert_allclose(router.matrix(edges, edges, at_s)[0], alone.matrix(edges, edges)[0], atol=0.01)


@numba.njit
def all_bounds(bounds, door, doors):
    point_to(bounds, door)
    from_edges = [least_from_edge_s(bounds, edge) for edge in range(len(bounds.roads.forks.of_edge))]
    return (
        from_edges,
        [least_from_door_s(bounds, each) for each in doors],
        [least_onwards_s(bounds, each) for each in doors],
    )


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_hold_in_every_slot_and_are_not_empty(grid, kind):
    network = roughened(grid, 0)
    router = router_of(network, kind, junction_groups(network))
    router.set_edge_times(network.free_flow_s * np.random.default_rng(0).uniform(0.9, 1.1, (2, len(grid))), 0, 300)
    doors = np.arange(len(router.roads.forks.door_start) - 1)
    for door in doors[::11]:
        bounds = all_bounds(new_bounds(router.roads), door, doors)
        for at_s in (0, 300):
            to_door, onwards = router.pairs(doors, door, at_s)[0], router.pairs(door, doors, at_s)[0]
            for least_s, time_s in zip(bounds, (to_door[: len(grid)], to_door, onwards), strict=True):
                assert (np.array(least_s) <= time_s + 1e-3).all()
                assert sum(least_s) > 0.3 * time_s.sum()


def test_routes_and_skims_follow_the_speeds(grid):
    router, (start, end, slow) = Router(grid), (grid.edge_of_id[name] for name in ("a0b0", "d0e0", "c0d0"))
    lots = np.array([start, end])
    assert router.skims(lots).time_s[0, 1] == 150
    router.set_pace(2)
    assert router.skims(lots).time_s[0, 1] == 300
    router.set_edge_times(np.where(np.arange(len(grid)) == slow, 1000, grid.free_flow_s))
    assert (router.skims(lots).time_s[0, 1], router.skims(lots).distance_m[0, 1]) == (500, 2500)


@pytest.mark.parametrize(("memory_bytes", "kept"), [(1, [7, 3]), (10**7, [7, 3, 5])])
def test_preparing_fills_free_slots_and_changes_no_answer(grid, memory_bytes, kept):
    router, edges = Router(grid, memory_bytes), np.arange(len(grid))
    with router.preparing([7, 3, 7, 5]):
        wait_until(lambda: router.roads.trees.row_of[0, kept[-1]] >= 0, "the trees")
    assert [door for _, door in router.roads.trees.key_of_row if door >= 0] == kept
    np.testing.assert_array_equal(router.matrix(edges, kept), Router(grid).matrix(edges, kept))


def test_an_edge_that_does_not_exist_is_refused(grid):
    with pytest.raises(IndexError):
        Router(grid).pairs(0, len(grid))
