import itertools

import numpy as np
import pytest

from bridge.control.reposition.feedback import desired_vehicles, rebalance
from tests.support.control import as_matrix, line_travel_s, random_travel_s

CHAIN = np.array([[0, 1], [1, 0], [1, 2], [2, 1]])


@pytest.mark.parametrize(
    ("queue", "vehicles", "outlook", "desired"),
    [
        ([2, 0, 1], 9, [0, 0, 0], [2, 0, 1]),  # (10): the rest stay
        ([6, 0, 3], 3, [0, 9, 0], [2, 0, 1]),  # too few vehicles: as the queues lie
        ([1, 1, 1], 2, [0, 0, 0], [1, 1, 0]),  # rounding each 2/3 would ask for three
        ([2, 0, 1], 9, [0, 20, 10], [2, 4, 3]),  # (11)
    ],
)
def test_desired_vehicles(queue, vehicles, outlook, desired):
    assert desired_vehicles(np.array(queue), vehicles, np.array(outlook, dtype=float)).tolist() == desired


def test_vehicles_flow_from_hub_to_neighbouring_hub():
    flows = rebalance(CHAIN, line_travel_s(0, 60, 120), np.array([5, 1, 0]), np.array([0, 0, 3]))
    assert as_matrix(flows, 3).tolist() == [[0, 2, 0], [0, 0, 3], [0, 0, 0]]


@pytest.mark.parametrize("seed", range(15))
def test_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    travel_s, excess = random_travel_s(rng, 3), rng.multinomial(4, [0.1, 0.2, 0.7])
    desired = desired_vehicles(rng.integers(0, 3, 3), 4, rng.random(3) * (seed % 2))
    i, j = CHAIN.T

    def cost(n):
        return travel_s[i, j] @ n if (np.bincount(j, n) - np.bincount(i, n) >= desired - excess).all() else np.inf

    found = as_matrix(rebalance(CHAIN, travel_s, excess, desired), 3)
    assert cost(found[i, j]) == pytest.approx(min(map(cost, itertools.product(range(5), repeat=4))))
