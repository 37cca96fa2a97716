"""Whole runs in which the travellers choose their mode."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import bridge
from bridge import pipeline
from bridge.demand.modes.travellers import Mode
from bridge.preparation.days.learning import after_learning
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.prepared import checked_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from tests.support.audit import faults
from tests.support.cities import grid_city, random_trips

QUICK = {"choice.model": "modes", "choice.both_starts": False, "choice.days": 3, "output.report": False}
QUICK |= {"fleet.size": 3, "fleet.start": "demand", "service.max_wait_s": 300, "sumo.model": "none"}
SMALL_TOWN = {"demand.count": 400, "time.end": "07:30", "fleet.size": 4, "choice.days": 4, "choice.both_starts": False}


def city(folder, count=200, **settings):
    return grid_city(folder, random_trips(count, until_s=900), QUICK | {"time.end": 900} | settings)


def table(result, name):
    return pd.read_csv(result.folder / f"{name}.csv", dtype={"traveller": str})


def assert_everybody_goes_once(result):
    travellers = table(result, "travellers").set_index("traveller")
    requests = result.requests.set_index("request")
    assert travellers.index.is_unique
    assert sorted(travellers.index[travellers.asked]) == sorted(requests.index)
    assert sorted(travellers.index[travellers["mode"] == "fleet"]) == sorted(
        requests.index[requests.status == "served"]
    )
    assert not (travellers["mode"] == "car")[~travellers.has_car].any()
    inputs = result.summary["inputs"]
    assert inputs["trips_read"] + sum(inputs["added"].values()) == len(requests) + sum(inputs["left_out"].values())
    shares = result.summary["modes"]["shares"]
    assert travellers["mode"].value_counts(normalize=True).to_dict() == pytest.approx(
        {mode: share for mode, share in shares.items() if share}, abs=1e-5
    )
    assert table(result, "days").iloc[-1][list(shares)].to_dict() == pytest.approx(shares)
    assert result.summary["revenue"] == pytest.approx(requests.fare[requests.status == "served"].sum(), abs=0.01)
    return travellers


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return bridge.run("choice-town", SMALL_TOWN, out=tmp_path_factory.mktemp("town") / "run")


def test_those_who_drive_and_only_those_are_in_sumo(town):
    travellers = assert_everybody_goes_once(town)
    assert faults(town.folder) == []
    refused = travellers["mode"][travellers.asked & (travellers["mode"] != "fleet")]
    assert {"car", "transit"} <= set(refused)
    trips = ElementTree.parse(town.folder / "sumo" / "tripinfo.xml").findall("tripinfo")
    cars = {trip.get("id") for trip in trips} - set(town.legs.sumo_id)
    assert len(cars) == (travellers["mode"] == "car").sum()
    assert town.summary["traffic"]["fallback_trips"] == (refused == "car").sum()


def test_the_day_with_no_fleet_has_the_observed_shares(town):
    modes = town.summary["modes"]
    assert modes["before"] == pytest.approx(
        {"car": 0.7, "fleet": 0, "transit": 0.25, "walk": 0.05, "none": 0}, abs=0.01
    )
    assert sum(modes["fleet_from"].values()) == pytest.approx(1, abs=1e-4)
    assert table(town, "benefits").benefit.sum() == pytest.approx(modes["benefit"], abs=0.02)


def test_the_report_says_that_the_constant_is_assumed(town):
    page = (town.folder / "report.html").read_text(encoding="utf-8")
    assert "constant, -1.0, is an assumption" in page and "has_car: no" in page
    assert f'By the fleet</dt><dd class="value">{town.summary["modes"]["shares"]["fleet"]:.1%}<' in page


def test_a_dearer_or_smaller_fleet_draws_fewer_and_no_fleet_changes_nothing(tmp_path):
    changes = {"base": {"fleet.size": 12}, "dear": {"fleet.size": 12, "economics.base_fare": 15}, "small": {}}
    changes["none"] = {"fleet.size": 0}
    file = city(tmp_path, **{"choice.car_share": 0.9})
    runs = {name: bridge.run(file, change, out=tmp_path / name) for name, change in changes.items()}
    people = {name: assert_everybody_goes_once(run) for name, run in runs.items()}
    modes = {name: run.summary["modes"] for name, run in runs.items()}
    for name in ("dear", "small"):
        assert 0 < people[name].asked.sum() < people["base"].asked.sum()
        assert 0 < modes[name]["benefit"] < modes["base"]["benefit"]
        assert people[name].has_car.equals(people["base"].has_car)
    assert modes["none"]["benefit"] == 0 and people["none"]["mode"].equals(people["none"].before)
    assert modes["base"]["without_benefit"] == (~people["base"].has_car).sum() > 0
    assert people["base"].asked[~people["base"].has_car].all()


def test_too_few_days_are_told_and_the_saved_scenario_repeats_the_run(tmp_path):
    settings = {"choice.days": 1, "choice.both_starts": True, "pricing.policy": "surge", "service.stops": "stops"}
    run = bridge.run(city(tmp_path, **settings), out=tmp_path / "one")
    assert_everybody_goes_once(run)
    assert not run.summary["modes"]["settled"] and len(table(run, "days")) == 2
    assert any("with the fleet had not settled" in warning for warning in run.summary["warnings"])
    again = bridge.run(run.folder / "scenario.toml", out=tmp_path / "two")
    assert table(again, "travellers").equals(table(run, "travellers"))


def test_forecasts_and_plans_count_those_who_will_ask(tmp_path):
    settings = {"choice.constant": -1.5, "choice.days": 2, "fleet.size": 20, "fleet.start": "plan"}
    inputs = checked_inputs(load_scenario(city(tmp_path, 400, **settings)), None, silent)
    run = after_learning(inputs, OwnPolicies(), silent)
    end = run.choices.after
    will_ask = end.logit.chances(end.expected)[:, Mode.FLEET].sum()
    assert 20 < will_ask < 100
    assert run.setup.demand.expected(0, 900).sum() == pytest.approx(will_ask, rel=0.02)
    drawn = [len(run.setup.demand.drawn_day("test", seed)) for seed in range(20)]
    assert np.mean(drawn) == pytest.approx(will_ask, rel=0.1)
    plan = pipeline.Run(inputs.scenario, tmp_path / "run").to_the_end().summary["plan"]
    assert plan["requests"] == pytest.approx(will_ask, rel=0.4)


def test_drivers_adapt_and_learn_their_jams(tmp_path):
    settings = {"sumo.model": "queue", "time.end": 600, "choice.constant": -4.0, "traffic.gap": 0.0, "choice.days": 2}
    file = grid_city(tmp_path, random_trips(2000, until_s=600, one_way=True), QUICK | settings)
    gaps = []
    for routes in ("static", "equilibrium"):
        run = pipeline.Run(load_scenario(file, {"traffic.routes": routes}), tmp_path / routes)
        result = run.to_the_end()
        trips = ElementTree.parse(result.folder / "sumo" / "tripinfo.xml").findall("tripinfo")
        took_s = np.mean([float(trip.get("duration")) + float(trip.get("departDelay")) for trip in trips])
        end = run.prepared.choices.after
        assert took_s > 1.3 * end.logit.options.direct_s.mean()
        assert end.expected.car_s.mean() == pytest.approx(took_s, rel=0.02)
        gaps.append(result.summary["traffic"]["gap"])
    assert gaps[1] < gaps[0]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("service.stops", "lots"),
        ("demand.share", 0.5),
        ("economics.elasticity", -1.0),
        ("traffic.baseline", True),
        ("traffic.background", 10),
        ("traffic.predict", True),
        ("time.days", 2),
        ("choice.minute", 0.0),
        ("choice.car_group", "cars"),
        ("choice.shares.car", 0.5),
        ("transit.remove_routes", ["N"]),
    ],
)
def test_what_does_not_work_is_refused(tmp_path, key, value):
    with pytest.raises(bridge.InputError, match=key.removesuffix(".car")):
        bridge.run("choice-town", {key: value}, out=tmp_path / "run")


def test_a_caller_cannot_give_orders_and_no_plan_is_made(tmp_path):
    for command in (bridge.Simulation, bridge.plan):
        with pytest.raises(bridge.InputError, match='"modes"'):
            command("choice-town", out=tmp_path / "run")
