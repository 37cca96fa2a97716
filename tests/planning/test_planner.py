import json

import numpy as np
import pytest

from bridge.errors import InputError
from bridge.network.places import Skims
from bridge.planning import day_model
from bridge.planning.plan import TrialOutcome
from bridge.planning.planner import make_plan
from tests.support.planning import (
    demand_of,
    full_model,
    line_skims,
    plan_for,
    random_day,
    random_skims,
    replayed_profit,
    scenario_with,
    trips_of,
)

TWO_TOWNS = line_skims(0, 5)
THERE_TWICE = trips_of([(0, 0, 1), (600, 0, 1)])


def random_case(seed, zones=7, steps=7, count=45):
    rng = np.random.default_rng(seed)
    return random_skims(rng, zones), random_day(rng, zones, steps, count), steps


def test_one_vehicle_drives_back_for_the_second_rider():
    plan = plan_for({}, TWO_TOWNS, THERE_TWICE, 3)
    assert plan.vehicles.tolist() == [1, 0]
    assert plan.flows.to_numpy().tolist() == [[0, 0, 1, 1, 1, 0], [1, 1, 0, 0, 0, 1], [2, 0, 1, 1, 1, 0]]
    assert (plan.profit, plan.gap, plan.warnings) == (pytest.approx(5 + 5 - 1 - 3), 0, [])


def test_boarding_holds_the_vehicle():
    assert plan_for({"service.boarding_s": 10}, TWO_TOWNS, THERE_TWICE, 3).vehicles.tolist() == [2, 0]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "settings",
    [{}, {"fleet.size": 4}, {"fleet.size": 60}, {"plan.spaces": 1}, {"plan.spaces": 2, "fleet.size": 14}],
    ids=str,
)
def test_profit_equals_the_full_integer_model(seed, settings):
    skims, day, steps = random_case(seed)
    plan, scenario = plan_for(settings, skims, day, steps), scenario_with(settings)
    assert plan.profit == pytest.approx(full_model(scenario, skims, [day], steps))
    assert plan.profit == pytest.approx(replayed_profit(plan, scenario, skims, steps))
    assert plan.gap == 0 and plan.flows.demand.sum() == len(day)
    assert scenario.fleet.size in (None, plan.vehicles.sum())


@pytest.mark.parametrize("seed", range(8))
def test_the_papers_cap_equals_the_full_integer_model(seed):
    skims, day, steps = random_case(seed)
    settings = {"plan.method": "paper", "economics.elasticity": -0.5}
    plan, scenario = plan_for(settings, skims, day, steps), scenario_with(settings)
    assert plan.profit == pytest.approx(full_model(scenario, skims, [day], steps, most_served=22))
    assert plan.profit == pytest.approx(replayed_profit(plan, scenario, skims, steps))
    assert plan.flows.served.sum() <= 22


@pytest.mark.parametrize("seed", range(3))
def test_a_larger_capped_plan_is_rounded_to_whole_flows(seed):
    skims, day, steps = random_case(seed, zones=25, steps=12, count=701)
    settings = {"plan.method": "paper", "economics.elasticity": -0.5}
    plan = plan_for(settings, skims, day, steps)
    assert plan.profit == pytest.approx(replayed_profit(plan, scenario_with(settings), skims, steps))
    assert plan.flows.served.sum() <= 350 and plan.gap < 0.02


def test_the_paper_plans_on_averaged_departures():
    demand = demand_of(THERE_TWICE, 3)
    demand.departure_draws = lambda trips, draws, *seeds: np.resize([[0, 800], [800, 0]], (draws, 2))
    plan = make_plan(scenario_with({"plan.method": "paper"}), TWO_TOWNS, lambda scenario: demand, None)
    assert plan.flows.to_numpy().tolist() == [[1, 0, 1, 2, 2, 0]]


@pytest.mark.parametrize("settings", [{}, {"fleet.size": 30}, {"fleet.size": 300}, {"plan.spaces": 1}], ids=str)
def test_a_large_model_keeps_within_the_gap_that_it_reports(settings, monkeypatch):
    monkeypatch.setattr(day_model, "SMALL_MODEL_NODES", 10)
    skims, day, steps = random_case(0, zones=40, steps=14, count=200)
    exact = plan_for(settings | {"plan.gap": 0.0}, skims, day, steps)
    rough = plan_for(settings | {"plan.gap": 0.05}, skims, day, steps)
    assert rough.profit == pytest.approx(replayed_profit(rough, scenario_with(settings), skims, steps))
    assert rough.profit <= exact.profit + 1e-6 <= rough.profit / (1 - rough.gap) + 2e-6
    assert rough.gap <= 0.05 or rough.warnings


def test_a_time_limit_gives_the_plan_so_far_and_its_gap():
    skims, day, steps = random_case(1, zones=40, steps=12, count=400)
    exact, early = plan_for({}, skims, day, steps), plan_for({"plan.time_limit_s": 1e-9}, skims, day, steps)
    assert 0 < early.profit < exact.profit <= early.profit / (1 - early.gap)
    assert early.profit == pytest.approx(replayed_profit(early, scenario_with(), skims, steps))
    assert "plan.time_limit_s" in early.warnings[0] and f"{early.gap:.2%}" in early.warnings[0]


def test_vehicles_without_work_stand_as_the_origins_lie():
    day = trips_of([(0, 0, 1)] * 3 + [(0, 2, 1)])
    assert plan_for({"fleet.size": 12}, line_skims(0, 5, 10), day, 2).vehicles.tolist() == [9, 0, 3]


@pytest.mark.parametrize("method", ["sampled", "paper", "stochastic"])
@pytest.mark.parametrize(
    ("settings", "skims", "day", "fleet", "profit", "warning"),
    [
        ({}, TWO_TOWNS, trips_of([]), 0, 0, "no requests"),
        ({"plan.served_share": 0.9}, TWO_TOWNS, trips_of([]), 0, 0, "no requests"),
        ({"fleet.size": 4}, TWO_TOWNS, trips_of([]), 4, -12, None),
        ({"fleet.size": 3}, line_skims(0), trips_of([]), 3, -9, None),
        ({"fleet.size": 0}, TWO_TOWNS, THERE_TWICE, 0, 0, None),
        ({"economics.vehicle_cost": 50.0}, TWO_TOWNS, THERE_TWICE, 0, 0, "vehicle_cost of 50"),
        ({"plan.spaces": 0}, TWO_TOWNS, THERE_TWICE, 0, 0, "plan.spaces is 0"),
        ({"economics.vehicle_cost": 0.0}, TWO_TOWNS, THERE_TWICE, 2, 10, None),
    ],
)
def test_degenerate_cases(method, settings, skims, day, fleet, profit, warning):
    plan = plan_for(settings | {"plan.method": method, "plan.days": 2}, skims, day, 3)
    assert (plan.vehicles.sum(), plan.profit, plan.gap) == (fleet, pytest.approx(profit), 0)
    assert [warning in line for line in plan.warnings] == ([True] if warning else [])
    assert list(plan.flows) == ["step", "from_zone", "to_zone", "demand", "served", "relocated"]
    json.dumps(plan.details, allow_nan=False)


def test_at_doors_a_ride_within_the_only_zone_holds_its_vehicle():
    def measure(trips):
        return np.full(len(trips), 400.0), np.full(len(trips), 4000.0)

    day = trips_of([(0, 0, 0), (300, 0, 0), (600, 0, 0)])
    settings = {"service.stops": "doors", "dispatch.policy": "nearest", "service.max_wait_s": 600}
    plan = plan_for(settings, line_skims(0), day, 3, measure=measure)
    assert (plan.vehicles.tolist(), plan.profit) == ([2], pytest.approx(3 * 4 - 2 * 3))


def test_a_model_too_large_to_hold_is_refused():
    skims = Skims(np.ones((100, 100)), np.ones((100, 100)))
    with pytest.raises(InputError, match=r"Raise plan\.step_s"):
        plan_for({"plan.step_s": 1}, skims, THERE_TWICE, 288)


def test_a_fleet_that_does_not_fit_is_told_what_would():
    with pytest.raises(InputError, match=r"lots hold 6\..*plan\.spaces to 4"):
        plan_for({"fleet.size": 7, "plan.spaces": 3}, TWO_TOWNS, THERE_TWICE, 3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("share", [0.3, 0.8, 1.0])
def test_the_smallest_fleet_for_a_share(seed, share):
    skims, day, steps = random_case(seed, count=40)
    plan = plan_for({"plan.served_share": share}, skims, day, steps)
    assert plan.vehicles.sum() == full_model(scenario_with(), skims, [day], steps, least_served=share * 40)
    assert plan.flows.served.sum() >= share * 40
    assert plan.profit == pytest.approx(replayed_profit(plan, scenario_with(), skims, steps))


def test_a_share_out_of_reach_says_what_is_possible():
    with pytest.raises(InputError, match=r"50\.0%, by a fleet of 2\. Set plan\.served_share to 0\.5 or less"):
        plan_for({"plan.served_share": 0.9, "plan.spaces": 2}, TWO_TOWNS, trips_of([(0, 0, 1)] * 4), 1)


def test_a_share_and_a_size_cannot_both_be_given():
    with pytest.raises(InputError, match="Leave one out"):
        plan_for({"plan.served_share": 0.9, "fleet.size": 2}, TWO_TOWNS, THERE_TWICE, 3)


def test_the_best_fare():
    def demand_for(scenario):
        return demand_of(trips_of([(0, 0, 1)] * round(10 * scenario.economics.kept_share)), 1)

    scenario = scenario_with({"economics.elasticity": -0.2, "plan.fares": [4.0, 2.0, 3.0]})
    plan = make_plan(scenario, TWO_TOWNS, demand_for, None)
    prices = plan.tables["prices"][["fare", "profit", "fleet", "served"]]
    assert prices.to_numpy() == pytest.approx(np.array([[1, 16, 8, 8], [2, 42, 6, 6], [3, 48, 4, 4], [4, 34, 2, 2]]))
    assert (plan.details["best_fare"], plan.vehicles.sum(), plan.warnings) == (3, 8, [])


def test_a_best_fare_at_the_end_of_the_list_is_pointed_out():
    assert "Widen plan.fares" in plan_for({"plan.fares": [2.0]}, TWO_TOWNS, THERE_TWICE, 3).warnings[0]


def operated(settings):
    """Twenty riders at once, and an operator who needs three vehicles for each two of them."""

    def operate(scenario, plan, trips):
        served = min(len(trips), plan.vehicles[0] / 1.5)
        return TrialOutcome(5 * served - 3 * plan.vehicles.sum(), served / len(trips), served / len(trips))

    demand = demand_of(trips_of([(0, 0, 1)] * 20), 1)
    return make_plan(scenario_with({"plan.fleet_by": "simulation"} | settings), TWO_TOWNS, lambda _: demand, operate)


def test_simulation_sizes_the_fleet_by_what_it_earns():
    plan = operated({})
    assert (plan.vehicles.tolist(), plan.details["model_fleet"]) == ([30, 0], 20)
    assert plan.details["operated_profit"] == pytest.approx(10) == plan.tables["fleet_sizes"].profit.max()


def test_simulation_finds_the_smallest_fleet_for_a_share():
    assert operated({"plan.served_share": 0.9}).vehicles.sum() == 27
    with pytest.raises(InputError, match=r"50\.0%"):
        operated({"plan.served_share": 0.9, "plan.spaces": 15})


def test_simulation_leaves_a_given_size_alone():
    assert operated({"fleet.size": 7}).vehicles.sum() == 7
