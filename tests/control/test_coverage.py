import numpy as np
import pytest
from scipy.optimize import linprog

from bridge.control.reposition.coverage import CoverageProblem, cover
from bridge.scenario.repositioners import CoverageKeys
from tests.support.control import as_matrix, every_flow, line_travel_s, random_travel_s

EXACT = CoverageKeys(gap=0.0)


def moves_on_a_line(demand, idle, relocating=(0, 0, 0), touring=(0, 0, 0), is_target=(True, True, True)):
    """Zones 0 and 1 cover each other. Zone 2 lies far off."""
    counts = map(np.array, (demand, idle, relocating, touring, is_target))
    return as_matrix(cover(CoverageProblem(*counts, line_travel_s(0, 180, 900), 240), EXACT), 3).tolist()


def test_nothing_moves_while_the_demand_is_covered_from_nearby():
    assert not np.any(moves_on_a_line(demand=[3, 0, 0], idle=[0, 1, 5]))


def test_vehicles_under_way_count_towards_the_cover():
    """Of 40 requests, one relocating vehicle covers 9 and two on tour cover 12.6. The other 18.4 need three."""
    moves = moves_on_a_line(demand=[0, 0, 40], idle=[5, 2, 0], relocating=[0, 0, 1], touring=[0, 0, 2])
    assert moves == [[0, 0, 1], [0, 0, 2], [0, 0, 0]]


def test_a_scarce_vehicle_leaves_small_demand_for_large():
    assert moves_on_a_line(demand=[9, 0, 10], idle=[1, 0, 0])[0] == [0, 0, 1]


def test_a_zone_without_an_earlier_pickup_is_covered_from_its_neighbour():
    assert moves_on_a_line(demand=[9, 0, 0], idle=[0, 0, 4], is_target=[False, True, True])[2] == [0, 1, 0]


@pytest.mark.parametrize("seed", range(10))
def test_agrees_with_brute_force_to_within_its_gap(seed):
    rng = np.random.default_rng(seed)
    demand, idle, travel_s = rng.uniform(0, 25, 3), rng.permutation([0, 1, 2]), random_travel_s(rng, 3)
    relocating, touring = rng.integers(0, 2, (2, 3))
    areas = CoverageProblem(demand, idle, relocating, touring, rng.random(3) < 0.8, travel_s, 200)

    def worth(x):
        """The best cover for these moves, less their cost."""
        if x[:, ~areas.is_target].any():
            return -np.inf
        vehicles = idle - x.sum(axis=1) + x.sum(axis=0) + relocating + 0.7 * touring
        best_cover = linprog(
            -(1000 * demand - 1.05 * travel_s / 60).ravel(),
            A_ub=np.vstack([np.tile(np.eye(3), 3), np.repeat(np.eye(3), 3, axis=1)]),
            b_ub=np.concatenate([demand, 9 * vehicles]),
            bounds=[(0, None if reaches else 0) for reaches in (travel_s <= 200).ravel()],
        )
        return -best_cover.fun - ((10 + travel_s / 60) * x).sum()

    best = max(map(worth, every_flow(idle)))
    for gap in (0.0, 0.001, 0.5):
        moves = as_matrix(cover(areas, CoverageKeys(gap=gap)), 3)
        assert (moves.sum(axis=1) <= idle).all()
        assert best * (1 - gap) - 1e-3 <= worth(moves) <= best + 1e-3
