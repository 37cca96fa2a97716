"""A controller that foresees the traffic."""

from dataclasses import replace

import numpy as np
import pytest

import bridge
from bridge import pipeline
from bridge.preparation.fleet_plan import planning_skims
from bridge.preparation.inputs import read_inputs
from bridge.preparation.other_traffic import with_learnt_times
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from bridge.simulation.prediction import LearntTimes, Prediction, RoadTimes
from tests.support.audit import faults
from tests.support.cities import grid_city

BUSY_DOORS = {
    "service.stops": "doors",
    "dispatch.policy": "insertion",
    "reposition.policy": "reactive",
    "fleet.size": 110,
    "fleet.seats": 4,
    "traffic.background": 12_000,
    "traffic.routes": "static",
    "output.report": False,
}


def jammed_city(folder, from_s, settings=None):
    """One rider along the lowest row, whose last but one street slows to a tenth at `from_s`."""
    sign = f'<variableSpeedSign id="jam" lanes="c0d0_0 c0d0_1"><step time="{from_s}" speed="1"/></variableSpeedSign>'
    (folder / "jam.add.xml").write_text(f"<additional>{sign}</additional>")
    given = {"fleet.size": 1, "zones.count": 1, "sumo.options": ["-a", str(folder / "jam.add.xml")]}
    return grid_city(folder, [(700, "b0a0", "d0e0")], given | {"service.any_side": False} | (settings or {}))


def test_a_jam_that_begins_during_the_drive_is_avoided_only_with_foresight(tmp_path):
    rides = {}
    for predict in (False, True):
        city = jammed_city(tmp_path, 600, {"traffic.predict": predict, "traffic.update_s": 0})
        rides[predict] = bridge.run(city, out=tmp_path / str(predict)).requests.iloc[0]
    assert (rides[False].direct_m, rides[False].direct_s) == (2000, 200)
    assert rides[False].dropoff_s - rides[False].pickup_s == pytest.approx(650, abs=5)
    assert (rides[True].direct_m, rides[True].direct_s) == (3000, 300)
    assert rides[True].dropoff_s - rides[True].pickup_s == pytest.approx(300, abs=5)


def test_a_drive_is_rerouted_round_a_jam_that_was_not_foreseen(tmp_path, monkeypatch):
    def learn_empty_roads(inputs, progress, reference):
        free_s = inputs.network.free_flow_s[None]
        return replace(inputs, learnt=LearntTimes(0, 300, RoadTimes(free_s, 0 * free_s)))

    monkeypatch.setattr("bridge.preparation.prepared.with_learnt_times", learn_empty_roads)
    city = jammed_city(tmp_path, 705, {"traffic.predict": True, "traffic.update_s": 20})
    result = bridge.run(city, out=tmp_path / "run")
    assert result.requests.direct_m.tolist() == [2000]
    assert result.legs.query("purpose == 'trip'").distance_m.tolist() == [pytest.approx(3000, abs=10)]
    assert faults(result.folder) == []


def test_the_plan_uses_the_learnt_times(tmp_path):
    def mean_skim_s(settings):
        inputs = read_inputs(
            load_scenario("demo", {"traffic.background": 12_000, "traffic.routes": "static"} | settings), silent
        )
        return planning_skims(with_learnt_times(inputs, silent)).time_s.mean()

    assert mean_skim_s({}) > 1.05 * mean_skim_s({"traffic.predict": False})


def test_what_is_learnt_does_not_depend_on_the_simulated_day():
    one, other = (
        with_learnt_times(
            read_inputs(
                load_scenario("demo", {"traffic.background": 12_000, "traffic.routes": "static", "seed": seed}), silent
            ),
            silent,
        )
        for seed in (0, 1)
    )
    assert np.array_equal(one.learnt.by_slot, other.learnt.by_slot)


def test_a_surprise_fades_into_what_was_learnt():
    learnt = LearntTimes(0, 600, RoadTimes(np.array([[50.0], [50.0], [200.0]]), np.zeros((3, 1))))
    prediction = Prediction(learnt, np.array([40.0]))
    assert prediction.ahead(0).edge_s[:4, 0].tolist() == [50, 50, 200, 200]
    prediction.correct(0, RoadTimes(np.array([450.0]), np.array([100.0])))
    edge_s, entry_s = prediction.ahead(0)
    assert 100 < edge_s[1, 0] < edge_s[0, 0] < 450
    assert edge_s[-1, 0] == pytest.approx(200, abs=15)
    assert entry_s[0, 0] > entry_s[1, 0] > 0


def test_foresight_and_a_margin_each_keep_more_promises(tmp_path):
    broken = []
    for number, settings in enumerate([{"traffic.predict": False}, {"traffic.certainty": 0}, {}]):
        result = bridge.run("demo", BUSY_DOORS | settings, out=tmp_path / str(number))
        broken.append(1 - result.summary["on_time_share"] / result.summary["served_share"])
    assert broken == sorted(set(broken), reverse=True)
    assert faults(result.folder) == []


def test_learning_from_the_days_own_cars_is_admitted(tmp_path):
    def admits(scenario, settings):
        warnings = pipeline.check(load_scenario(scenario, settings))["warnings"]
        return any("The controller knows the simulated day" in warning for warning in warnings)

    (tmp_path / "cars.rou.xml").write_text("<routes/>")
    from_file, trips = {"traffic.background": str(tmp_path / "cars.rou.xml")}, jammed_city(tmp_path, 0)
    assert admits("demo", from_file)
    assert admits(trips, {"traffic.background": 10})
    assert not admits("demo", from_file | {"traffic.predict": False})
    assert not admits("demo", {"traffic.background": 10})
