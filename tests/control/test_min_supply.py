import numpy as np
import pytest

from bridge.control.reposition.min_supply import meet_minimum, minimum_supply
from tests.support.control import as_matrix, every_flow, line_travel_s, random_travel_s


def test_alpha_falls_until_the_idle_vehicles_suffice():
    """Four idle vehicles. α = 0.5 asks for 4 + 2, and α = 0.25 for 2 + 1."""
    floor = minimum_supply(np.array([0, 8, 5.0]), np.array([9, 0, 0]), np.array([4, 0, 0]), 0.5)
    assert floor.tolist() == [0, 2, 1]


def test_without_idle_vehicles_nothing_is_asked_that_is_not_there():
    supply, idle = np.array([3, 0]), np.zeros(2, dtype=int)
    floor = minimum_supply(np.array([10, 10.0]), supply, idle, 0.95)
    assert not len(meet_minimum(line_travel_s(0, 60), supply, idle, floor).vehicles)


def test_the_nearer_zone_gives_only_its_idle_vehicles():
    flows = meet_minimum(line_travel_s(0, 60, 300), np.array([0, 5, 5]), np.array([0, 1, 5]), np.array([3, 0, 2]))
    assert as_matrix(flows, 3).tolist() == [[0, 0, 0], [1, 0, 0], [2, 0, 0]]


@pytest.mark.parametrize("seed", range(25))
def test_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    travel_s, idle = random_travel_s(rng, 4), rng.permutation([0, 1, 2, 2])
    supply = idle + rng.integers(0, 2, 4)
    floor = minimum_supply(rng.uniform(0, 6, 4), supply, idle, 0.95)

    def cost(x):
        is_feasible = (supply + x.sum(0) - x.sum(1) >= floor).all() and (x.sum(1) <= idle).all()
        return (travel_s * x).sum() if is_feasible else np.inf

    best = min(map(cost, every_flow(idle)))
    assert best < np.inf
    assert cost(as_matrix(meet_minimum(travel_s, supply, idle, floor), 4)) == pytest.approx(best)
