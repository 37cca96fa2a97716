"""A key that is set to other than its default, and has no effect, gets a warning."""

from pathlib import Path

import pytest

import bridge
from bridge.preparation.fleet_plan import needs_plan
from bridge.preparation.inputs import read_inputs
from bridge.preparation.unused_keys import unused_key_warnings
from bridge.progress import silent
from bridge.scenario.load import load_scenario

FIXTURES = Path(__file__).parents[1] / "fixtures"
TOWN = FIXTURES / "format-1" / "scenario.toml"
PLAIN = {"fleet.start": "demand", "reposition.policy": "none"}


def warnings_with(settings, scenario=TOWN):
    inputs = read_inputs(load_scenario(scenario, settings), silent)
    return unused_key_warnings(inputs, needs_plan(inputs.scenario))


@pytest.mark.parametrize(
    ("key", "value", "gives_it_effect"),
    [
        ("plan.served_share", 0.9, {"fleet.size": None}),
        ("plan.method", "paper", {"fleet.start": "plan"}),
        ("plan.days", 5, {"fleet.start": "plan", "plan.method": "stochastic"}),
        ("plan.trial_days", 2, {"fleet.size": None, "plan.fleet_by": "simulation"}),
        ("plan.spaces", 9, {"reposition.policy": "rolling"}),
        ("zones.cell_m", 500, {"zones.method": "grid"}),
        ("demand.booked_lead_s", 60, {"demand.booked_share": 0.5}),
        ("choice.constant", 1, {"choice.model": "logit"}),
        ("fleet.kwh_per_km", 0.2, {"fleet.battery_kwh": 50}),
        ("charging.threshold.to", 0.9, {"fleet.battery_kwh": 50, "charging.policy": "threshold"}),
        ("service.any_side", False, {"service.stops": "doors"}),
        ("service.max_detour", 0.2, {"dispatch.policy": "insertion"}),
        ("dispatch.batch.reward", 3, {"reposition.policy": "mid-linear"}),
        ("dispatch.trips.exact_stops", 4, {"dispatch.policy": "own.py:Class"}),
        ("reposition.rolling.horizon_s", 600, {"reposition.policy": "rolling"}),
        ("forecast.days", 2, {"forecast.method": "history"}),
        ("traffic.platoon", 5, {"traffic.background": 10}),
        ("traffic.fallback", False, {"demand.share": 0.5}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_key_is_named_only_while_it_has_no_effect(key, value, gives_it_effect):
    (warning,) = warnings_with(PLAIN | {key: value})
    assert warning.startswith(f"{key} = ") and "has no effect, because" in warning
    assert warnings_with(PLAIN | {key: value} | gives_it_effect) == []


@pytest.mark.parametrize("release", ["format-1", "format-1-second-release"])
def test_a_saved_scenario_spells_out_its_defaults_unwarned(release):
    assert warnings_with({}, FIXTURES / release / "run" / "scenario.toml") == []


def test_a_run_gives_one_warning_for_each_reason(tmp_path):
    settings = {"plan.served_share": 0.9, "plan.trial_days": 2, "sumo.model": "none", "output.report": False}
    assert (
        "plan.trial_days = 2, plan.served_share = 0.9 have no effect, because fleet.size gives the size of the fleet. "
        "Change that, or take them out."
    ) in bridge.run(TOWN, PLAIN | settings, out=tmp_path).summary["warnings"]
