import pytest

import bridge
from bridge.cli.figures import run_rows
from bridge.errors import InputError
from bridge.scenario.load import load_scenario
from bridge.study.definition import read_study
from bridge.study.grid import list_runs, overridden
from tests.support.cities import grid_city, random_trips

ONCE, PER_DAY = "economics.vehicle_cost", "economics.vehicle_cost_per_day"
PER_HOUR = "economics.vehicle_cost_per_hour"


def test_three_days_of_an_hour_cost_an_eighth_of_a_day(tmp_path):
    settings = {PER_DAY: 24, "time.end": "01:00", "time.days": 3, "fleet.size": 5, "dispatch.period_s": 60}
    first = bridge.run(grid_city(tmp_path, random_trips(3), settings), out=tmp_path / "run")
    assert first.summary["costs"]["vehicles"] == 15
    assert load_scenario(first.folder / "scenario.toml").economics.vehicle_cost == 3


def test_a_plan_pays_by_the_day(tmp_path):
    once, by_day = (bridge.plan("demo", cost, out=tmp_path).summary["plan"] for cost in ({ONCE: 20}, {PER_DAY: 480}))
    assert once == by_day


@pytest.mark.parametrize("warm_up_s", [3600, 1000])
def test_a_warm_up_buys_no_vehicles(tmp_path, warm_up_s):
    cold, warm = (
        bridge.plan("demo", {ONCE: 20, "time.warm_up_s": seconds}, out=tmp_path).summary for seconds in (0, warm_up_s)
    )
    assert cold["fleet"] == warm["fleet"] == 54
    assert 0 < warm["plan"]["profit"] <= 1.1 * cold["plan"]["profit"]


def test_the_later_layer_wins():
    assert load_scenario("bloomington", {"time.end": "06:00"}).economics.vehicle_cost == 6.25
    money = load_scenario("bloomington", {"time.end": "06:00", ONCE: 10}).economics
    assert (money.vehicle_cost, money.vehicle_cost_per_day) == (10, None)
    with pytest.raises(InputError, match="both set"):
        load_scenario("demo", {ONCE: 1, PER_DAY: 1})


def test_each_layer_of_a_study_wins_over_the_one_before(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(f'scenario = "demo"\n[set]\n"{PER_DAY}" = 48\n[[case]]\nlabel = "a"\n[[case]]\n"{ONCE}" = 7\n')

    def costs(overrides):
        return [run.scenario.economics.vehicle_cost for run in list_runs(overridden(read_study(path), overrides, None))]

    assert (costs({}), costs({ONCE: 5}), costs({PER_DAY: 24})) == ([2, 7], [5, 5], [1, 1])


def test_an_agency_pays_for_the_hours_of_service_and_sees_what_a_ride_costs(tmp_path):
    (tmp_path / "fleet.csv").write_text("edge,start,end\na0b0,00:00,01:00\na0b0,00:30,01:00\n")
    settings = {PER_HOUR: 40, "time.end": "01:00", "fleet.file": str(tmp_path / "fleet.csv"), "fleet.size": 2}
    settings |= {"economics.fare": 0, "economics.base_fare": 5, "economics.drive_cost": 0, "economics.empty_cost": 0}
    settings |= {"sumo.model": "none", "service.stops": "doors", "output.report": True}
    scenario = grid_city(tmp_path, [(time_s, "a0b0", "c0d0") for time_s in (0, 900, 1800)], settings)
    result = bridge.run(scenario, out=tmp_path / "run")

    assert result.summary["agency"] == {
        "vehicle_h": 1.5,
        "rides_per_vehicle_h": 2,
        "cost_per_ride": 20,
        "subsidy_per_ride": 15,
        "farebox_recovery": 0.25,
    }
    saved = load_scenario(result.folder / "scenario.toml")
    assert ("A ride", "costs 20.00, with a subsidy of 15.00; the fares cover 25.0% of the cost") in run_rows(
        result.summary, saved
    )
    assert "the fares cover 25.0% of the cost" in (result.folder / "report.html").read_text(encoding="utf-8")
    by_day = load_scenario(result.folder / "scenario.toml", {PER_DAY: 48})
    assert (by_day.economics.vehicle_cost, by_day.economics.vehicle_cost_per_hour) == (2, None)
    assert "A ride" not in dict(run_rows(result.summary, by_day))
    for_service = dict(run_rows(result.summary, load_scenario(scenario, {PER_DAY: 48, "economics.goal": "service"})))
    assert for_service["Cost"] == "60, of which vehicles 60; fares 15, subsidy 45"
    assert "A ride" in for_service and "Profit" not in for_service
