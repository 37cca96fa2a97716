import copy
import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import bridge
from bridge import solver
from bridge.control.reposition.rolling.lots.grid import NodeGrid
from bridge.control.reposition.rolling.lots.horizon import default_horizon_s, horizon_of
from bridge.control.reposition.rolling.lots.policy import whole_vehicles
from bridge.control.reposition.rolling.lots.program import Estimates, solve_program
from bridge.policies import Rolling
from tests.support.audit import faults
from tests.support.cities import grid_city, random_trips, run_without_traffic

AT_LOTS = {
    "reposition.policy": "rolling",
    "reposition.period_s": 120,
    "forecast.method": "perfect",
    "service.stops": "lots",
    "zones.count": 6,
    "fleet.size": 25,
}


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    return grid_city(tmp_path_factory.mktemp("city"), random_trips(90, one_way=True), AT_LOTS)


def test_highs_solves_in_every_period_and_the_summary_counts_it(city, tmp_path):
    result = bridge.run(city, out=tmp_path)
    decisions = 1800 // 120 * 4
    assert result.summary["solver"] == {"solves": 2 * (decisions + 4), "worst_gap": 0.0}
    assert result.summary["relocations"] > 0
    assert faults(result.folder) == []


def test_no_relocation_is_sent_when_highs_fails(city, tmp_path, monkeypatch):
    working_highs = solver._quiet_highs

    def highs_without_iterations():
        highs = working_highs()
        highs.setOptionValue("simplex_iteration_limit", 0)
        return highs

    monkeypatch.setattr(solver, "_quiet_highs", highs_without_iterations)
    summary = bridge.run(city, {"sumo.model": "none"}, out=tmp_path).summary
    assert (summary["complete"], summary["relocations"], summary["solver"]["solves"]) == (True, 0, 0)
    assert summary["solver_failures"] == 60
    assert any("HiGHS found no solution" in warning for warning in summary["warnings"])


def objective_by_the_manual(view, horizon, last):
    """The program of docs/rolling.md, written out in loops with every relocation, and solved by scipy."""
    lots, times = horizon.grid.shape
    times_s = horizon.grid.times_s
    value = horizon.ride_margin + horizon.ride_ends @ last.price
    supply = horizon.ride_ends.T @ (horizon.requests * last.served_share)
    supply[::times] += np.bincount(view.zones.of_edge[view.fleet.edge], minlength=lots)
    columns, leaving, gains, uppers = [], [], [], []

    def add(gain, upper, outflow, leaves_lot=None):
        columns.append(outflow)
        leaving.append(np.arange(lots) == leaves_lot)
        gains.append(gain)
        uppers.append(upper)

    def at(lot, time_s):
        shares = np.zeros((lots, times))
        shares[lot] = [np.interp(time_s, times_s, np.eye(times)[step]) for step in range(times)]
        return shares.ravel()

    for node, (lot, step) in enumerate(np.ndindex(lots, times)):
        here = at(lot, times_s[step])
        standing = here - (at(lot, times_s[step + 1]) if step + 1 < times else 0)
        add(0, None, standing)
        for tier in range(4):
            riders = horizon.requests[node] * 2 / 3 ** (tier + 1) / horizon.tier_width[node]
            add(value[node] * riders, horizon.tier_width[node], standing + riders * here)
        for other in range(lots if step + 1 < times else 0):
            cost = horizon.drive_cost[lot, other] + horizon.order_cost * (step == 0)
            arrival = at(other, times_s[step] + horizon.drive_s[lot, other])
            if other != lot:
                add(-cost, None, here - arrival, lot if step == 0 else None)
    idle = np.bincount(view.zones.of_edge[view.fleet.edge], minlength=lots)
    bounds = [(0, upper) for upper in uppers]
    best = linprog(-np.array(gains), np.array(leaving).T, idle, np.array(columns).T, supply, bounds)
    return -best.fun


def test_the_program_is_that_of_the_manual(city):
    class Check:
        def reposition(self, view):
            if view.now_s or not view.fleet.idle.all():
                return
            horizon = horizon_of(view)
            first = Estimates.first(0, horizon.grid)
            keys = np.zeros(0, np.int64)
            for _ in range(8):  # the same estimates each time, so that only the relocations grow
                start = Estimates(0, horizon.grid, first.price, first.served_share, keys, None)
                found = solve_program(view, horizon, start)
                keys = found.estimates.relocation_keys
            self.objectives = found.objective, objective_by_the_manual(view, horizon, first)
            yield from ()

    check = Check()
    run_without_traffic(city, repositioner=check, trips=lambda day: day[day.time_s > 0])
    ours, by_hand = check.objectives
    assert ours > 0
    assert ours == pytest.approx(by_hand, rel=1e-6)


def test_a_vehicle_on_its_way_is_turned(city):
    class Watched(Rolling):
        turned = 0

        def follow_up(self, view):
            for move in super().follow_up(view):
                self.turned += view.fleet.relocating[move.vehicle]
                yield move

    policy = Watched()
    run_without_traffic(city, repositioner=policy)
    assert policy.turned > 0


def test_a_copy_of_the_policy_decides_as_the_policy_does(city):
    class Copied:
        def __init__(self, copy_of):
            self._policy = Rolling()
            self._copy_of = copy_of

        def reposition(self, view):
            self._policy = self._copy_of(self._policy)
            return self._policy.reposition(view)

    ways = (lambda policy: policy, copy.deepcopy, lambda policy: pickle.loads(pickle.dumps(policy)))
    plain, *copied = (run_without_traffic(city, repositioner=Copied(way)).legs for way in ways)
    assert all(plain.equals(legs) for legs in copied)


def test_an_arrival_is_shared_between_the_steps_around_it():
    grid = NodeGrid.growing(2, steps=3, first_step_s=100, horizon_s=900)
    assert grid.times_s == pytest.approx([0, 100, 300, 900])
    counts = grid.count(np.array([0, 1, 1]), np.array([150.0, 0.0, np.inf]))
    assert counts == pytest.approx([0, 0.75, 0.25, 0, 1, 0, 0, 1])


@pytest.mark.parametrize(("margin", "horizon_s"), [(10.0, 1200 + 2400), (0.5, 14_400), (0.01, 21_600), (-1.0, 3600)])
def test_the_horizon_grows_where_rides_take_long_to_pay_for_a_crossing(margin, horizon_s):
    """Rides take 2,400 s, and the mean drive 1,200 s at a cost of 0.3. A margin of 0.5 pays for it in 1,440 s."""
    apart = np.array([[0, 1], [1, 0]])
    assert default_horizon_s(2400 * apart, 0.6 * apart, margin * apart, sparse.csr_array(apart)) == pytest.approx(
        horizon_s
    )


@pytest.mark.parametrize(
    ("flows", "whole"), [([0.4], [0]), ([0.4, 0.3], [1, 0]), ([1.2, 0.9, 0.3], [1, 1, 0]), ([2.0], [2])]
)
def test_rounding_keeps_the_sum_of_a_lots_relocations(flows, whole):
    assert whole_vehicles(np.array(flows)).tolist() == whole
