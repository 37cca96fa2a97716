"""A scenario that a run saved means the same in every later version."""

import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import bridge
from bridge.report.run_page import write_run_report
from bridge.results.folder import read_map, read_result
from bridge.scenario.keys import all_keys, flatten, settings_of
from bridge.scenario.load import load_scenario, scenario_text
from bridge.scenario.releases import ADDED_KEYS
from bridge.version import __version__

FIXTURES = Path(__file__).parents[1] / "fixtures"
FIRST, SECOND = (FIXTURES / name / "run" / "scenario.toml" for name in ("format-1", "format-1-second-release"))


def edited(saved, folder, first_line="", last_line=""):
    (folder / "edited.toml").write_text(f"{first_line}\n{saved.read_text()}\n{last_line}\n")
    return folder / "edited.toml"


def test_keys_that_came_after_a_release_keep_its_behaviour():
    first, second = (settings_of(load_scenario(saved)) for saved in (FIRST, SECOND))
    assert (first["service.any_side"], first["traffic.predict"], second["service.any_side"]) == (False, False, True)
    for settings in (first, second):
        assert settings["written_by"] == "0.1.0"
        assert settings.items() >= ADDED_KEYS["0.2.0"].items()


def test_every_key_that_a_release_saved_or_added_still_exists():
    saved = {key for file in (FIRST, SECOND) for key in flatten(tomllib.loads(file.read_text()))}
    assert saved | {key for keys in ADDED_KEYS.values() for key in keys} <= all_keys().keys()


def test_a_scenario_written_by_hand_has_todays_defaults():
    scenario = load_scenario(FIXTURES / "format-1" / "scenario.toml")
    assert (scenario.written_by, scenario.service.any_side, scenario.traffic.predict) == (None, True, None)


def test_the_meaning_outlives_a_deleted_line_extends_and_saving_again_but_not_an_override(tmp_path):
    (tmp_path / "saved.toml").write_text(FIRST.read_text().replace("max_wait_s = 0\n", ""))
    (tmp_path / "child.toml").write_text('extends = "saved.toml"')
    text = scenario_text(load_scenario(tmp_path / "child.toml"))
    assert text.startswith(f'written_by = "{__version__}"\n')
    (tmp_path / "again.toml").write_text(text)
    again = load_scenario(tmp_path / "again.toml")
    assert (again.written_by, again.service.any_side) == (None, False)
    assert load_scenario(FIRST, {"service.any_side": True}).service.any_side


def test_a_later_versions_key_asks_for_an_upgrade_and_a_wrong_version_is_refused(tmp_path):
    with pytest.raises(bridge.InputError, match=r"(?s)output\.hologram.*Version 10\.0\.0 saved.*Upgrade"):
        load_scenario(edited(SECOND, tmp_path, 'written_by = "10.0.0"', "hologram = true"))
    with pytest.raises(bridge.InputError, match='written_by = "me" is not possible'):
        load_scenario(edited(SECOND, tmp_path, 'written_by = "me"'))


def test_the_first_releases_scenario_stops_at_the_doors_that_it_did(tmp_path):
    at_doors = {"service.stops": "doors", "dispatch.policy": "nearest", "service.max_wait_s": 240}
    at_doors |= {"reposition.policy": "none", "fleet.start": "even", "output.report": False}
    result = bridge.run(FIRST, at_doors, out=tmp_path)
    assert result.requests.direct_m.tolist() == [
        2400,
        2400,
        2400,
        1600,
        1600,
        3200,
        2400,
        3200,
    ]  # as that release gives them
    assert result.summary["notes"][0].startswith(
        f"Version 0.1.0 saved this scenario, and this is version {__version__}."
    )


def test_the_second_releases_folder_opens_whole_and_its_scenario_gives_the_same_rides(tmp_path):
    folder = shutil.copytree(SECOND.parent, tmp_path / "kept")
    saved = read_result(folder)
    assert (len(saved.requests), len(saved.vehicles), len(saved.charges)) == (8, 3, 3)
    page = write_run_report(saved, read_map(folder), load_scenario(folder / "scenario.toml"))
    assert "7 of 8 requests" in page.read_text(encoding="utf-8")

    again = bridge.run(SECOND, {"output.report": False}, out=tmp_path / "again")
    pd.testing.assert_frame_equal(again.requests[saved.requests.columns], saved.requests, check_dtype=False)
    assert flatten(again.summary).keys() >= flatten(saved.summary).keys()
    for table in ("legs", "vehicles", "sites", "charges", "energy"):
        columns = list(getattr(saved, table))
        assert list(getattr(again, table))[: len(columns)] == columns
