"""Signals count in promises, plans, fleet sizes and calibration."""

from pathlib import Path

import pandas as pd
import pytest

import bridge
from bridge.planning.plan import TrialOutcome
from bridge.planning.sizing import SizeTrials, confirmed
from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from bridge.scenario.plan_keys import PlanKeys
from bridge.sumo_programs import run_program
from tests.support.audit import faults

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
SIGNALS = CASES / "signals/scenario.toml"
AMPLE = {"fleet.size": 100, "dispatch.policy": "nearest"}
SIZED = {"plan.served_share": 0.9, "plan.fleet_by": "simulation"}


def run(settings, folder, scenario=SIGNALS):
    result = bridge.run(scenario, settings, out=folder)
    assert faults(result.folder) == []
    return result


def mean_ride_s(result):
    return (result.requests.dropoff_s - result.requests.pickup_s).mean()


def test_a_ride_takes_as_long_as_was_expected(tmp_path):
    result = run(AMPLE, tmp_path)
    assert mean_ride_s(result) == pytest.approx(result.requests.direct_s.mean(), rel=0.05)
    blind = run(AMPLE | {"traffic.signal_delay": False, "traffic.update_s": 0}, tmp_path)
    assert mean_ride_s(blind) > 1.5 * blind.requests.direct_s.mean()


def test_the_delay_is_that_of_the_program_that_runs(tmp_path):
    """A lone car meets a red of 60 s in a cycle of 100 s at a random moment, and waits 60² / 200 = 18 s on average."""
    run_program("netgenerate", ["--grid", "--grid.number=3", "--tls.set=B1", "-o", "net.net.xml"], tmp_path)
    links = len(pd.read_xml(tmp_path / "net.net.xml", xpath=".//tlLogic/phase", parser="etree").state[0])
    phases = f'<phase duration="40" state="{"g" * links}"/><phase duration="60" state="{"r" * links}"/>'
    (tmp_path / "own.add.xml").write_text(
        f'<additional><tlLogic id="B1" type="static" programID="own">{phases}</tlLogic></additional>'
    )
    (tmp_path / "run.sumocfg").write_text(
        '<configuration><n value="net.net.xml"/><a value="own.add.xml"/></configuration>'
    )
    (tmp_path / "trips.csv").write_text("time,from_edge,to_edge\n0,A0B0,C1C2\n")
    (tmp_path / "s.toml").write_text('network.file = "run.sumocfg"\ndemand.file = "trips.csv"\nzones.count = 1')

    def delays_s(*options):
        network = read_inputs(load_scenario(tmp_path / "s.toml", {"sumo.options": list(options)}), silent).network
        return {edge: s for edge, s in zip(network.edge_ids, network.signal_delay.edge_s, strict=True) if s}

    assert delays_s() == pytest.approx(dict.fromkeys(["A1B1", "B0B1", "B2B1", "C1B1"], 18), abs=4.5)
    assert delays_s("--meso-junction-control", "false") == {}


def test_calibration_does_not_add_the_signals_to_the_recorded_time(tmp_path):
    assert mean_ride_s(run(AMPLE | {"traffic.calibrate": True}, tmp_path)) == pytest.approx(223, rel=0.04)


def test_a_fleet_that_is_sized_for_a_share_serves_it_on_time_in_sumo(tmp_path):
    summary = run(SIZED, tmp_path).summary
    assert 7 <= summary["fleet"] <= 9 and min(summary["on_time_share"], summary["plan"]["sumo_on_time_share"]) >= 0.9
    assert "misses its target" not in " ".join(summary["warnings"])


def test_a_run_that_misses_its_share_says_so(tmp_path):
    summary = run({"plan.served_share": 0.9, "dispatch.policy": "nearest", "service.max_wait_s": 60}, tmp_path).summary
    assert summary["on_time_share"] < 0.9 and "misses its target" in " ".join(summary["warnings"])


def test_the_size_is_confirmed_among_the_scenarios_traffic(tmp_path):
    """A lorry crawls round the one-lane ring, which only SUMO knows."""
    (tmp_path / "slow.rou.xml").write_text(
        '<routes><vType id="slow" vClass="truck" maxSpeed="3"/>'
        '<flow id="s" type="slow" begin="0" end="1800" period="100" from="AB" to="DA"/></routes>'
    )
    rows = "".join(f"{60 * k},{('AB,CD', 'CD,AB')[k % 2]}\n" for k in range(30))
    (tmp_path / "trips.csv").write_text("time,from_edge,to_edge\n" + rows)
    files = {"network.file": str(CASES / "first-edge-lost/ring.net.xml"), "demand.file": str(tmp_path / "trips.csv")}
    settings = SIZED | files | {"dispatch.policy": "nearest", "plan.trial_days": 1, "traffic.predict": False}
    settings |= {"zones.count": 2, "service.max_wait_s": 120}
    alone = bridge.plan(SIGNALS, settings, out=tmp_path / "alone").summary
    jammed = bridge.plan(SIGNALS, settings | {"traffic.background": str(tmp_path / "slow.rou.xml")}, out=tmp_path / "j")
    assert jammed.summary["fleet"] > 1.3 * alone["fleet"] and jammed.summary["plan"]["sumo_on_time_share"] >= 0.9


class AnySize:
    def place(self, size):
        return type("Placed", (), {"size": size, "profit": 0.0})()


@pytest.mark.parametrize(
    ("share", "outcome", "size"),
    [
        (0.9, lambda size: TrialOutcome(0, 1, min(size / 40, 1)), 37),  # 0.9 + 1.645 × 0.003 needs 36.2
        (0.9, lambda size: TrialOutcome(0, min(size / 24, 1), 0.5), 22),
        (None, lambda size: TrialOutcome(100 - (size - 30) ** 2, 1, 1), 30),
        (None, lambda size: TrialOutcome(79 + size, 1, 1), 20),
    ],
    ids=["grows", "always late", "earns less", "earns as expected"],
)
def test_a_size_that_fails_in_sumo_is_corrected_there(share, outcome, size):
    trials = SizeTrials(AnySize(), AnySize().place(20), lambda placement: outcome(placement.size))
    assert confirmed(trials, PlanKeys(served_share=share), 20, TrialOutcome(100, 1, 1), 200, 10_000) == size
