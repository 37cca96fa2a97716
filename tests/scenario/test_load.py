import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.errors import InputError
from bridge.scenario.files import input_files
from bridge.scenario.keys import all_keys
from bridge.scenario.load import load_scenario, parse_overrides, scenario_text
from bridge.scenario.shipped import SCENARIOS, shipped_names

SMALLEST = '[network]\nfile = "straße.net.xml"\n[demand]\nfile = "trips.csv" # für den Morgen\n'


def written(folder, text, name="city.toml"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


@pytest.mark.parametrize("name", shipped_names(SCENARIOS))
def test_a_saved_scenario_loads_as_itself(name, tmp_path):
    scenario = load_scenario(name)
    assert load_scenario(written(tmp_path, scenario_text(scenario))) == scenario


def test_paths_are_relative_to_the_file_that_names_them(tmp_path, monkeypatch):
    written(tmp_path, SMALLEST, "base/city.toml")
    child = written(tmp_path, 'extends = "../base/city.toml"\n[zones]\ntaz = "own\\\\zones.xml"', "child/city.toml")
    monkeypatch.chdir(tmp_path)
    scenario = load_scenario(child, {"demand.file": "other.csv"})
    assert scenario.network.file == str(tmp_path / "base" / "straße.net.xml")
    assert scenario.zones.taz == str(tmp_path / "child" / "own" / "zones.xml")
    assert scenario.demand.file == str(tmp_path / "other.csv")


def test_defaults_follow_the_chosen_policy():
    def chosen(**overrides):
        scenario = load_scenario("demo", overrides)
        return scenario.dispatch.policy, scenario.service.max_wait_s, scenario.reposition.period_s

    assert chosen() == ("lot", 0, 300)
    assert chosen(service={"stops": "doors"}) == ("nearest", 600, 300)
    assert chosen(dispatch={"policy": "insertion"}, reposition={"policy": "coverage"}) == ("insertion", 240, 180)
    assert chosen(service={"stops": "doors", "max_wait_s": np.int64(5)}) == ("nearest", 5, 300)


def test_set_takes_toml_or_bare_text_and_unsets():
    sets = ["time.start=08:30", "time.end=09:00:30", "time.date=2015-12-01", 'sumo.options=["-v"]', "fleet.size="]
    scenario = load_scenario("manhattan", parse_overrides(sets))
    assert (scenario.time.start, scenario.time.end, scenario.time.date) == (30_600, 32_430, "2015-12-01")
    assert (scenario.sumo.options, scenario.fleet.size) == (["-v"], None)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("fleet.sise=3", 'Did you mean "fleet.size"'),
        ("seats=3", 'Did you mean "fleet.seats"'),
        ("fleet.size=-1", "greater than or equal to 0"),
        ("fleet.size=true", "valid integer"),
        ("economics.fare=nan", "finite"),
        ("economics.fare=6", "Lower the fare to 5"),
        ("plan.method=papr", 'Did you mean "paper"'),
        ("reposition.policy=roling", 'Did you mean "rolling"'),
        ("time.start=7am", '"07:00"'),
        ("fleet=3", "is a section"),
        ("fleet.size", "section.key=value"),
    ],
)
def test_a_bad_setting_gets_its_cause_and_cure(assignment, message):
    with pytest.raises(InputError, match=message):
        load_scenario("austin", parse_overrides([assignment]))


def test_a_fault_names_the_file_that_holds_it(tmp_path):
    written(tmp_path, SMALLEST + "[fleet]\nseets = 4", "base.toml")
    with pytest.raises(InputError, match=r'base\.toml: "fleet.seets"'):
        load_scenario(written(tmp_path, 'extends = "base.toml"'))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "city.toml"', "leads back to this file"),
        ('extends = "austen"', 'Did you mean "austin"'),
        ("seed = 1", "network.file is missing"),
        ("seed = 1\n[time]\nstart = “07:00”", "line 3.*curly quotes"),
        ('[network]\nfile = "C:\\Users\\city.xml"', "line 2.*forward slashes"),
        ("seed =\xa01", "line 1.*no-break spaces"),
        ("[economics]\nfare = 1,5", "line 2.*decimal point"),
        (SMALLEST.encode("cp1252"), "line 2.*UTF-8"),
        ("#" * 1_000_001, "larger than"),
    ],
    ids=range(9),
)
def test_a_bad_file_gets_its_cause_and_cure(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_scenario(written(tmp_path, text))


@pytest.mark.parametrize(
    "saved",
    [
        SMALLEST.encode("utf-8-sig"),
        SMALLEST.encode("utf-16"),
        SMALLEST.encode("utf-16-le"),
        SMALLEST.replace("\n", "\r\n").encode(),
        SMALLEST.replace("\n", "\r").encode(),
        SMALLEST.encode().replace("ü".encode(), b"\xfc"),
    ],
    ids=range(6),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, saved):
    assert load_scenario(written(tmp_path, saved)) == load_scenario(written(tmp_path, SMALLEST))


def test_a_missing_file_is_named_with_its_key_and_its_neighbour(tmp_path):
    (tmp_path / "strasse.net.xml").touch()
    with pytest.raises(InputError, match=r'network\.file: .*straße\.net\.xml does not exist. Did you mean "strasse'):
        input_files(load_scenario(written(tmp_path, SMALLEST)))


_VALUES = st.recursive(
    st.integers() | st.floats() | st.text(max_size=8) | st.booleans() | st.none(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=4), inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from([*all_keys(), "fleet", "extends", "x.y", ""]), _VALUES, max_size=3))
def test_any_overrides_give_a_scenario_or_an_input_error(overrides):
    with contextlib.suppress(InputError):
        assert "[network]" in scenario_text(load_scenario("demo", overrides))


@given(st.binary(max_size=40), st.integers(0, len(SMALLEST)))
def test_any_damage_gives_a_scenario_or_an_input_error(tmp_path, junk, at):
    raw = SMALLEST.encode()
    with contextlib.suppress(InputError):
        assert load_scenario(written(tmp_path, raw[:at] + junk + raw[at:])).network.file
