import numpy as np
import pytest

from bridge.control.reposition.mid_linear import MidTerm, linear_flows, spare_and_deficit
from bridge.control.reposition.mid_quadratic import quadratic_flows
from tests.support.control import as_matrix, every_flow


def test_the_buffer_grows_with_the_forecast_and_with_the_busy_share():
    """B = 0.05 × (120 / 6) × (20 / 10) = 2, against imbalances of 30, 4 and -34."""
    spare, deficit = spare_and_deficit(np.array([40, 12, 8.0]), np.array([10, 8, 42.0]), np.array([5, 5, 0]), 20, 0.05)
    assert (spare.tolist(), deficit.tolist()) == ([5, 2, 0], [0, 0, 36])


def two_deficits(cost):
    return MidTerm(np.array([4, 0, 0.0]), np.array([0, 6, 4.0]), np.array([[0, *cost]] * 3, dtype=float), 1.0)


def test_linear_rewards_send_all_to_the_larger_deficit_unless_it_is_too_far():
    """A vehicle earns 2 × 1.6 in the larger deficit, and 2 × 1.4 in the smaller."""
    assert as_matrix(linear_flows(two_deficits([1.3, 1])), 3)[0].tolist() == [0, 4, 0]
    assert as_matrix(linear_flows(two_deficits([1.5, 1])), 3)[0].tolist() == [0, 0, 4]
    assert not as_matrix(linear_flows(two_deficits([np.inf, 2.9])), 3).any()


def test_falling_rewards_share_the_vehicles_out():
    """With β = 1/5, further vehicles earn 2, 1.2, 0.4 in the larger deficit, and 1.2, 0.4 in the smaller."""
    assert as_matrix(quadratic_flows(two_deficits([0.1, 0.2])), 3)[0].tolist() == [0, 3, 1]
    assert as_matrix(quadratic_flows(two_deficits([0.5, 0.5])), 3)[0].tolist() == [0, 2, 1]


@pytest.mark.parametrize("solve", [linear_flows, quadratic_flows])
def test_a_balanced_city_moves_nothing(solve):
    assert not len(solve(MidTerm(np.zeros(2), np.zeros(2), np.ones((2, 2)), 1.0)).vehicles)


@pytest.mark.parametrize("solve", [linear_flows, quadratic_flows])
@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_brute_force(solve, seed):
    rng = np.random.default_rng(seed)
    spare, deficit = rng.uniform(0.5, 4, 4) * [1, 1, 0, 0], rng.uniform(0.5, 7, 4) * [0, 0, 1, 1]
    cost, reward = rng.uniform(0, 4, (4, 4)), rng.uniform(1, 3)

    def worth(n):
        if (n.sum(1) > spare).any() or (n.sum(0) > deficit).any():
            return -np.inf
        need = 1 + deficit / deficit.sum() if solve is linear_flows else (deficit - n) / deficit[2:].mean()
        return ((reward * (1 + spare / spare.sum())[:, None] * need - cost) * n).sum()

    found = as_matrix(solve(MidTerm(spare, deficit, cost, reward)), 4)
    assert worth(found) == pytest.approx(max(map(worth, every_flow(spare.astype(int)))))
