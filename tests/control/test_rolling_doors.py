"""The fluid model of `rolling` at doors, on cases that can be worked out on paper."""

from types import SimpleNamespace

import numpy as np
import pytest

from bridge.control.orders import Move
from bridge.control.reposition.rolling.door_to_door.areas import ServiceAreas, areas_of, middles
from bridge.control.reposition.rolling.door_to_door.ascent import improve, new_ascent
from bridge.control.reposition.rolling.door_to_door.demand import AreaDemand
from bridge.control.reposition.rolling.door_to_door.model import ROWS_BEYOND, FluidModel, staying
from bridge.control.reposition.rolling.door_to_door.pickups import pickup_order
from bridge.control.reposition.rolling.door_to_door.rounding import whole_vehicles
from bridge.control.reposition.rolling.door_to_door.under_joint import cut_short, free_to_move
from tests.support.cities import grid_city, random_trips, run_without_traffic

ROLLING = {"reposition.policy": "rolling", "forecast.method": "perfect"}


def line(*places):
    """The steps between areas on a line."""
    return np.abs(np.subtract.outer(places, places)).astype(float)


def solved(drive_steps, requests, standing, reach_steps, move_cost=99.0, rounds=60, parking_share=0.0):
    """The profit and the solution. `requests` is [step from 1, area].

    A ride earns 10, takes 1.5 steps, and ends anywhere. A pickup costs 1 a step.
    """
    areas = len(drive_steps)
    steps = len(requests) + 1
    coming_free = np.zeros((steps + ROWS_BEYOND, areas))
    coming_free[0] = standing
    model = FluidModel(
        requests=np.vstack([np.zeros(areas), requests]),
        coming_free=coming_free,
        margin=np.full(areas, 10.0),
        destinations=np.full((areas, areas), 1 / areas),
        ride_steps=np.full((areas, areas), 1.5),
        move_steps=drive_steps,
        move_cost=move_cost * (1 - np.eye(areas)),
        pickups=pickup_order(drive_steps, drive_steps, reach_steps),
        parks_in=np.zeros(areas, np.int64),
        parking_share=parking_share * (np.arange(areas) > 0),
    )
    solution = staying(steps, areas)
    return improve(model, solution, new_ascent(steps, areas), rounds, 10.0), solution


def test_five_vehicles_serve_three_of_four_riders_and_a_sixth_is_worth_a_third_of_one():
    """With 2 left, a rider finds none with chance 1/(1 + 2/2)² = 1/4. One more in stock saves 4/(1 + 2/2)³ = 1/2 of a
    rider, and so takes 3/2 vehicles.
    """
    profit, solution = solved(line(0), [[4.0]], [5], reach_steps=0.6)
    assert profit == pytest.approx(30, abs=1e-3)
    assert (solution.stock[1, 0], solution.vehicle_value[0, 0]) == pytest.approx((2, 10 / 3), abs=1e-3)


def test_vehicles_move_until_the_last_is_worth_its_drive():
    """By the test above, that is five of them at a cost of 10/3."""
    _, solution = solved(line(0, 0.5), [[4.0, 0.0]], [0, 20], reach_steps=0.1, move_cost=10 / 3, rounds=200)
    assert 20 * solution.moving[0, 1, 0] == pytest.approx(5, abs=0.1)
    assert solution.moving.sum(axis=2) == pytest.approx(1)


@pytest.mark.parametrize("rounds", [200, 201, 202])
def test_a_crowd_of_spare_vehicles_does_not_send_too_many(rounds):
    """Five of 2,000 pay, as above. With one fixed step size, their number swings between rounds."""
    _, solution = solved(line(0, 0.5), [[4.0, 0.0]], [0, 2000], reach_steps=0.1, move_cost=10 / 3, rounds=rounds)
    assert 2000 * solution.moving[0, 1, 0] == pytest.approx(5, abs=0.1)


def test_a_vehicle_is_worth_the_pickups_that_it_shortens_where_nobody_is_lost():
    """Far vehicles serve all at a cost of 0.5. The first near one takes 4/(1 + 4) of a rider from them."""
    profit, solution = solved(line(0, 0.5), [[4.0, 0.0]], [0, 10_000], reach_steps=0.6)
    assert profit == pytest.approx(4 * 9.5, abs=1e-3)
    assert solution.vehicle_value[0] == pytest.approx([0.8 * 0.5, 0], abs=1e-3)


@pytest.mark.parametrize("parking_share", [0.0, 0.003])
def test_the_marginal_values_are_the_derivatives_of_the_profit(parking_share):
    requests = np.random.default_rng(0).uniform(0, 3, (8, 3))
    standing = np.array([1.0, 6.0, 3.0])
    (profit, solution), *more = (
        solved(line(0, 0.7, 1.6), requests, standing + extra, reach_steps=1.2, parking_share=parking_share)
        for extra in (0, *1e-3 * np.eye(3))
    )
    assert solution.vehicle_value[0] == pytest.approx([(other - profit) / 1e-3 for other, _ in more], rel=1e-2)


def test_riders_try_the_areas_within_reach_and_a_circle_of_their_own_if_that_is_wider():
    """The last area is twice as wide as the reach, so a quarter of its vehicles count."""
    drive_steps = line(0, 2, 3, 20) + np.diag([0.5, 0.5, 0.5, 4])
    pickups = pickup_order(drive_steps, 10 * drive_steps, reach_steps=2)
    assert pickups.first.tolist() == [0, 2, 5, 7, 8]
    assert pickups.area.tolist() == [0, 1, 1, 2, 0, 2, 1, 3]
    assert pickups.share.tolist() == [1] * 7 + [0.25]
    assert pickups.cost.tolist() == [5, 20, 5, 10, 20, 5, 10, 20]


@pytest.mark.parametrize(("radius_m", "most", "found"), [(300, 9, [1, 4]), (0, 2, [1, 4]), (0, 9, [0, 1, 2, 3, 4, 5])])
def test_areas_have_the_radius_unless_that_makes_too_many(radius_m, most, found):
    xy = np.column_stack([[0.0, 100, 200, 5000, 5100, 5200], np.zeros(6)])
    assert middles(xy, np.ones(6), radius_m, most).tolist() == found


def test_a_zones_riders_are_expected_where_they_were_seen():
    """Its two streets count for 2.5 requests each."""
    areas = ServiceAreas(
        of_edge=np.array([0, 1]), door=np.array([0, 1]), xy=None, spread_m=None, stops=np.array([0, 1])
    )
    zones = type("OneZone", (), {"of_edge": np.array([0, 0]), "__len__": lambda _: 1})()
    shares = areas.shares_of_zones(SimpleNamespace(zones=zones), seen=np.array([1] * 5))
    assert shares.toarray()[0] == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize(("method", "western_share"), [("recent", 0.5), ("perfect", 1)])
def test_only_a_windows_total_is_taken_from_the_forecast_recent(tmp_path, method, western_share):
    """Riders came in the east early on, and then as many in the west, as they go on to do for five minutes."""
    trips = [(100, "e1e0", "c1c0")] * 20 + [(1700, "a1a0", "c1c0")] * 20 + [(1900, "a1a0", "c1c0")] * 5
    shares = []

    class Probe:
        def reposition(self, view):
            if view.now_s == 1800:
                areas = areas_of(view)
                (requests,) = AreaDemand(view, areas, 1800, 60).between(np.array([1801, 2101]))
                shares.append(requests[areas.xy[:, 0] < areas.xy[:, 0].mean()].sum() / requests.sum())

    chosen = {"forecast.method": method, "time.end": "02:00", "dispatch.policy": "none", "zones.count": 15}
    run_without_traffic(grid_city(tmp_path, trips, chosen), repositioner=Probe)
    assert shares == pytest.approx([western_share])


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
