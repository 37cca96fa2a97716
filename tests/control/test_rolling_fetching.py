from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from bridge.control.orders import Move
from bridge.control.reposition.rolling.drives import Drives
from bridge.control.reposition.rolling.fetching.areas import Areas, middles
from bridge.control.reposition.rolling.fetching.dispatcher import cut_short, free_to_move
from bridge.control.reposition.rolling.fetching.fluid import BEYOND, Fluid
from bridge.control.reposition.rolling.fetching.reach import reach_of
from bridge.control.reposition.rolling.fetching.rides import Rides
from bridge.control.reposition.rolling.fetching.rounding import whole_vehicles
from bridge.control.reposition.rolling.fetching.steering import OPTIONS, Steering, steer
from bridge.control.reposition.rolling.forecast import flows_by_step
from tests.support.cities import grid_city, random_trips, run_without_traffic

ROLLING = {"reposition.policy": "rolling", "forecast.method": "perfect"}


def line(*places_s, cost_per_s=0.001):
    time_s = np.abs(np.subtract.outer(places_s, places_s)).astype(float)
    return Drives(None, time_s, 0.0, cost_per_s * time_s)


def steering_on(drives, requests, standing, reach_s, move_cost=None):
    """Steps last 100 s. A ride earns 10, takes 150 s, and ends anywhere. `requests` is [step from 1, area]."""
    steps, areas = len(requests) + 1, len(drives)
    due, worth, boarding_worth = np.zeros((3, steps + BEYOND, areas))
    due[0], pairs = standing, np.ones((1, areas, areas))
    fluid = Fluid(
        step_s=100.0,
        reach=reach_of(drives, np.zeros(areas), np.zeros(areas), reach_s),
        rides=Rides(np.ones((1, areas)), np.full((1, areas), 10.0), pairs / areas, 150 * pairs),
        window=np.zeros(steps, dtype=np.int64),
        ride_steps=1.5 * pairs,
        move_steps=drives.time_s / 100,
        move_cost=drives.cost if move_cost is None else move_cost * (1 - np.eye(areas)),
        requests=np.vstack([np.zeros(areas), requests]),
        due=due,
        target=np.tile(np.arange(areas)[:, None], (steps, 1, OPTIONS)),
        share=np.tile(np.eye(OPTIONS)[0], (steps, areas, 1)),
        stock=np.ones((steps, areas)),
        worth=worth,
        boarding_worth=boarding_worth,
    )
    return Steering(fluid=fluid, ride_margin=10.0, pace=np.full((steps, areas), 0.3), shifted=0 * fluid.share)


def test_five_vehicles_serve_three_of_four_riders_and_a_sixth_is_worth_a_third_of_one():
    """With 2 left, a rider finds none with chance 1/(1 + 2/2)² = 1/4. One more in stock saves 4/(1 + 2/2)³ = 1/2 of a
    rider, and so takes 3/2 vehicles.
    """
    steering = steering_on(line(0), [[4.0]], [5], reach_s=60)
    assert steer(steering, 30) == pytest.approx(30, abs=1e-3)
    assert (steering.fluid.stock[1, 0], steering.fluid.worth[0, 0]) == pytest.approx((2, 10 / 3), abs=1e-3)


def test_vehicles_move_until_the_last_is_worth_its_drive():
    """By the test above, that is five of them at a cost of 10/3."""
    steering = steering_on(line(0, 50), [[4.0, 0.0]], [0, 20], reach_s=10, move_cost=10 / 3)
    steer(steering, 200)
    fluid = steering.fluid
    assert 20 * fluid.share[0, 1][fluid.target[0, 1] == 0].sum() == pytest.approx(5, abs=0.1)


def test_a_vehicle_is_worth_the_pickups_that_it_shortens_where_nobody_is_lost():
    """Far vehicles serve all at a cost of 0.5. The first near one takes 4/(1 + 4) of a rider from them."""
    steering = steering_on(line(0, 50, cost_per_s=0.01), [[4.0, 0.0]], [0, 10_000], reach_s=60, move_cost=99.0)
    assert steer(steering, 30) == pytest.approx(4 * 9.5, abs=1e-3)
    assert steering.fluid.worth[0] == pytest.approx([0.8 * 0.5, 0], abs=1e-3)


def test_the_worths_are_the_derivatives_of_the_profit():
    requests, standing = np.random.default_rng(0).uniform(0, 3, (8, 3)), np.array([1.0, 6.0, 3.0])
    base, *more = (
        steering_on(line(0, 70, 160), requests, standing + extra, reach_s=120, move_cost=99.0)
        for extra in (0, *1e-3 * np.eye(3))
    )
    profit = steer(base, 60)
    assert base.fluid.worth[0] == pytest.approx([(steer(one, 60) - profit) / 1e-3 for one in more], rel=1e-2)


def test_an_area_at_the_edge_of_the_reach_counts_half_and_comes_last():
    """Its drives are spread over 200 ± 0.4 × (50 + 50) s, so those in time take 180 s on average."""
    reach = reach_of(line(0, 200, 900), np.full(3, 50.0), np.full(3, 0.05), reach_s=200)
    first = slice(*reach.first[:2])
    assert reach.area[first].tolist() == [0, 0, 0, 1]
    assert reach.share[first] == pytest.approx([1 / 3, 1 / 3, 1 / 3, 1 / 2])
    assert reach.time_s[first] == pytest.approx([25, 50, 75, 180])
    assert reach.cost[first] == pytest.approx([0.025, 0.05, 0.075, 0.18])


@pytest.mark.parametrize(("radius_m", "most", "found"), [(300, 9, [1, 4]), (0, 2, [1, 4]), (0, 9, [0, 1, 2, 3, 4, 5])])
def test_areas_have_the_radius_unless_that_makes_too_many(radius_m, most, found):
    xy = np.column_stack([[0.0, 100, 200, 5000, 5100, 5200], np.zeros(6)])
    assert middles(xy, np.ones(6), radius_m, most).tolist() == found


def test_a_zones_riders_are_expected_where_they_were_seen():
    """Its two streets count for 2.5 requests each."""
    areas = Areas(of_edge=np.array([0, 1]), door=np.array([0, 1]), xy=None, spread_m=None, stops=np.array([0, 1]))
    zones = type("OneZone", (), {"of_edge": np.array([0, 0]), "__len__": lambda _: 1})()
    shares = areas.shares_of_zones(SimpleNamespace(zones=zones), seen=np.array([1] * 5))
    assert shares.toarray()[0] == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize(("method", "expected"), [("recent", [1, 3]), ("history", [4, 0])])
def test_only_a_steps_total_is_taken_from_the_forecast_recent(method, expected):
    forecast = SimpleNamespace(flows=lambda a, b: sparse.csr_array([[10.0, 30.0] if b - a == 3600 else [4.0, 0.0]]))
    view = SimpleNamespace(
        now_s=0, forecast=forecast, scenario=SimpleNamespace(forecast=SimpleNamespace(method=method))
    )
    assert flows_by_step(view, np.array([0, 300]))[0].toarray()[0] == pytest.approx(expected)


@pytest.mark.parametrize(("dispatcher", "free"), [("batch", 6), ("joint", 3)])
def test_it_leaves_the_vehicles_that_joint_counts_on(tmp_path, dispatcher, free):
    """The zone's surplus is its 6 vehicles, less 2 requests and a buffer of 1."""
    counts = []

    class Probe:
        def reposition(self, view):
            counts.append(free_to_move(view).sum())

    settings = {"dispatch.policy": dispatcher, "zones.count": 1, "fleet.size": 6, "forecast.method": "perfect"}
    run_without_traffic(grid_city(tmp_path, [(400, "a0b0", "d2e2")] * 2, settings), repositioner=Probe)
    assert counts[0] == free


@pytest.mark.parametrize(("worth_there", "drive_m"), [(0.0, 500), (1.0, 2000)])
def test_a_move_within_a_zone_is_cut_short_unless_its_rest_pays(tmp_path, worth_there, drive_m):
    """The last 1,500 m cost 0.11."""

    class Probe:
        def reposition(self, view):
            return [Move(0, view.network.edge_of_id["e0e1"])] * (view.now_s == 0)

        def follow_up(self, view):
            return cut_short(view, worth_there * (view.network.edge_ids == "e0e1")) if view.now_s == 30 else ()

    city = grid_city(tmp_path, [(1790, "a0b0", "d2e2")], {"zones.count": 1, "fleet.size": 1})
    legs = run_without_traffic(city, repositioner=Probe, start=["a0b0"]).legs
    assert legs.query("purpose == 'reposition'").distance_m.sum() == pytest.approx(drive_m, rel=0.05)


def test_it_moves_vehicles_within_a_single_zone_and_between_two_periods(tmp_path):
    settings = ROLLING | {"zones.count": 1, "fleet.size": 25, "service.max_wait_s": 120}
    city = grid_city(tmp_path, random_trips(90, one_way=True), settings)
    run, idle = run_without_traffic(city), run_without_traffic(city, {"reposition.policy": "none"})
    assert run.summary["served"] > 1.3 * idle.summary["served"]
    assert (run.legs.query("purpose == 'reposition'").depart_s % 300 > 10).mean() > 0.5


def test_rounding_keeps_the_totals_and_sends_only_vehicles_that_stand():
    flows = np.array([0, 0, 0, 1, 2]), np.array([3, 4, 5, 4, 3]), np.array([0.3, 0.4, 0.3, 2.6, 0.1])
    sent = whole_vehicles(*flows, idle=np.array([5, 2, 5, 0, 0, 0]))
    assert sent.tolist() == [0, 1, 0, 2, 0]
