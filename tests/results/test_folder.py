import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bridge
from bridge.errors import InputError
from bridge.formats.spreadsheet import as_text, from_text
from bridge.results.folder import TABLES, opened, read_result
from bridge.results.tables import read_csv, write_csv
from tests.support.cities import grid_city, random_trips


@pytest.fixture
def scenario(tmp_path):
    return grid_city(tmp_path / "city", random_trips(20), {"fleet.start": "plan"})


def test_a_folder_reads_back_as_the_result(scenario, tmp_path):
    result = bridge.run(scenario, out=tmp_path / "run")
    read = read_result(result.folder)
    assert read.summary == result.summary
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(read, name), getattr(result, name))


def test_out_never_takes_a_folder_or_file_of_the_users(scenario):
    before = {file: file.read_bytes() for file in scenario.parent.iterdir()}
    for out in (scenario.parent, scenario):
        with pytest.raises(InputError, match="new or empty folder"):
            bridge.run(scenario, out=out)
    assert {file: file.read_bytes() for file in scenario.parent.iterdir()} == before


def test_a_new_run_replaces_the_old_one_and_nothing_else(scenario, tmp_path):
    out = bridge.run(scenario, out=tmp_path / "run").folder
    (out / "notes.txt").write_text("mine")
    bridge.run(scenario, {"fleet.start": "even"}, out=out)
    assert (out / "notes.txt").read_text() == "mine"
    assert not (out / "plan.csv").exists()


def test_bad_input_leaves_the_old_run_whole(scenario, tmp_path):
    out = bridge.run(scenario, out=tmp_path / "run").folder
    for overrides, message in (
        ({"demand.file": out / "requests.csv"}, "which this run reads"),
        ({"time.end": "00:00"}, "time"),
        ({"sumo.options": ["--time-to-teleprot", "9"]}, "teleprot"),
    ):
        with pytest.raises(InputError, match=message):
            bridge.run(scenario, overrides, out=out)
    assert read_result(out).summary["complete"]


def test_two_runs_cannot_share_a_folder(scenario, tmp_path):
    with opened(tmp_path / "run"), pytest.raises(InputError, match="Another run is writing"):
        bridge.run(scenario, out=tmp_path / "run")


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", "@SUM(A1)", "+A1", "-2+3|cmd", "-4935286#0", 'a,"b"', "NA", "007", "'=kept"]
    write_csv(pd.DataFrame({"zone": pd.Series(names, dtype="str"), "x": 1.5}), tmp_path / "zones.csv")
    cells = pd.read_csv(tmp_path / "zones.csv", dtype=str, keep_default_na=False).zone.tolist()
    assert cells == ["'=1+1", "'@SUM(A1)", "'+A1", "'-2+3|cmd", "-4935286#0", 'a,"b"', "NA", "007", "''=kept"]
    assert read_csv(tmp_path / "zones.csv").zone.tolist() == names


@given(st.text("'=+-@ a1(\t"))
def test_guarding_a_name_can_be_undone(name):
    assert from_text(as_text(name)) == name


def test_a_users_files_inside_our_folders_stay(scenario, tmp_path):
    out = bridge.run(scenario, {"output.gis": "gpkg"}, out=tmp_path / "run").folder
    mine = [out / "sumo" / "detectors.add.xml", out / "gis" / "project.qgz"]
    for file in mine:
        file.write_text("mine")
    for _ in range(2):
        bridge.run(scenario, out=out)
    assert [file.read_text() for file in mine] == ["mine", "mine"]
    assert list((out / "gis").iterdir()) == mine[1:]


@pytest.mark.parametrize(("name", "message"), [("scenario.toml", "has been edited"), ("report.html", "not from a run")])
def test_a_users_file_under_one_of_our_names_is_refused_at_once(scenario, tmp_path, name, message):
    out = bridge.run(scenario, out=tmp_path / "run").folder
    with (out / name).open("a") as file:
        file.write("# mine")
    with pytest.raises(InputError, match=message):
        bridge.run(scenario, {"output.report": True}, out=out)
    assert read_result(out).summary["complete"]
