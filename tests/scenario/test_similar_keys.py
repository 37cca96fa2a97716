"""A key whose name begins with another key's name, as `fleet.start_charge` does, is a key of its own."""

import bridge
from bridge.preparation.inputs import read_inputs
from bridge.preparation.unused_keys import unused_key_warnings
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from tests.support.cities import grid_city, random_trips

ELECTRIC = {"fleet.battery_kwh": 40, "sumo.model": "none", "output.report": False}


def test_a_fleet_that_is_sized_by_trials_is_sized_again_for_another_start_charge(tmp_path):
    by_trials = {"fleet.size": None, "plan.fleet_by": "simulation", "plan.trial_days": 1, "charging.kw": 3}
    city = grid_city(tmp_path, random_trips(20, until_s=600), ELECTRIC | by_trials | {"time.end": 600})
    full, empty = (
        bridge.plan(city, {"fleet.start_charge": share}, out=tmp_path / "plan").fleet_sizes for share in (1.0, 0.05)
    )
    assert full.served_share.max() > 0
    assert empty.served_share.max() == 0


def test_the_start_charge_of_a_fleet_file_is_not_said_to_have_no_effect(tmp_path):
    settings = {"fleet.size": None, "fleet.file": "fleet.csv", "fleet.start": None, "fleet.start_charge": 0.5}
    city = grid_city(tmp_path, random_trips(5), ELECTRIC | settings)
    (tmp_path / "fleet.csv").write_text("edge\na0b0\n", encoding="utf-8")
    inputs = read_inputs(load_scenario(city), silent)
    assert inputs.equipment.roster.start_kwh.tolist() == [20]
    assert unused_key_warnings(inputs, is_planned=False) == []
