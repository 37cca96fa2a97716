import pytest

from tests.support.cities import grid_city, random_trips, run_without_traffic

ROLLING = {"reposition.policy": "rolling", "reposition.period_s": 120, "forecast.method": "perfect"}
LOTS = {"service.stops": "lots"}


def one_way_city(folder, settings):
    usual = {"zones.count": 6, "fleet.size": 25, "economics.vehicle_cost": 1.0}
    return grid_city(folder, random_trips(90, one_way=True), usual | settings)


@pytest.mark.parametrize(
    "settings",
    [
        LOTS,
        LOTS | {"service.max_wait_s": 120},
        LOTS | {"dispatch.policy": "nearest", "service.max_wait_s": 60},
        LOTS | {"forecast.method": "recent"},
        LOTS | {"reposition.period_s": 20},
        LOTS | {"reposition.rolling.horizon_s": 900},
        LOTS | {"economics.empty_cost": 0.0},
        {"service.max_wait_s": 120},
        {"service.max_wait_s": 120, "dispatch.policy": "batch"},
        {"service.max_wait_s": 120, "dispatch.policy": "insertion", "fleet.seats": 4},
    ],
    ids=str,
)
def test_it_brings_vehicles_back_against_a_one_way_flow(tmp_path, settings):
    city = one_way_city(tmp_path, ROLLING | settings)
    rolling, idle = run_without_traffic(city).summary, run_without_traffic(city, {"reposition.policy": "none"}).summary
    assert rolling["served"] > 1.3 * idle["served"] and rolling["profit"] > idle["profit"]


def test_it_makes_no_drive_that_costs_more_than_the_fare(tmp_path):
    run = run_without_traffic(one_way_city(tmp_path, ROLLING | LOTS | {"economics.empty_cost": 50.0}))
    assert run.summary["relocations"] == 0


def test_where_empty_drives_are_dear_it_moves_only_to_save_longer_pickups(tmp_path):
    city = one_way_city(tmp_path, ROLLING | {"service.max_wait_s": 120, "economics.empty_cost": 50.0})
    rolling, idle = run_without_traffic(city).summary, run_without_traffic(city, {"reposition.policy": "none"}).summary
    assert rolling["empty_km"] <= idle["empty_km"] and rolling["profit"] >= idle["profit"]


def test_it_clears_a_lot_that_is_over_its_spaces(tmp_path):
    city = grid_city(tmp_path, [(1790, "a0b0", "d2e2")], ROLLING | LOTS | {"fleet.size": 8})
    assert run_without_traffic(city).summary["relocations"] == 0
    legs = run_without_traffic(city, {"plan.spaces": 3}).legs
    parked_at = legs[legs.depart_s < 900].groupby("vehicle").to_edge.last()
    assert len(parked_at) == 5 and parked_at.value_counts().max() <= 3


@pytest.mark.parametrize(
    "settings",
    [
        *(stops | none for stops in (LOTS, {}) for none in ({"fleet.size": 0}, {"demand.count": 0})),
        LOTS | {"zones.count": 1},
        LOTS | {"zones.count": 1, "dispatch.policy": "nearest"},
        {"service.max_wait_s": 36_000},
    ],
    ids=str,
)
def test_it_does_nothing_where_there_is_nothing_to_do(tmp_path, settings):
    run = run_without_traffic(one_way_city(tmp_path, ROLLING | settings))
    assert run.summary["relocations"] == 0


@pytest.mark.parametrize("settings", [LOTS, {"service.max_wait_s": 120}], ids=str)
def test_it_does_not_know_the_requests_to_come(tmp_path, settings):
    city = one_way_city(tmp_path, ROLLING | settings | {"forecast.method": "recent"})
    whole, cut = run_without_traffic(city), run_without_traffic(city, trips=lambda day: day[day.time_s < 900])
    early = [
        sorted(run.legs.query("depart_s < 900")[["depart_s", "vehicle", "from_edge"]].to_numpy().tolist())
        for run in (whole, cut)
    ]
    assert early[0] == early[1] and whole.legs.query("depart_s < 900").purpose.eq("reposition").any()
