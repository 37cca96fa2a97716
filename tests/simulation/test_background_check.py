"""`check` refuses every `traffic.background` that `run` refuses."""

from pathlib import Path

import pytest

import bridge
from bridge.errors import BridgeError, InputError
from bridge.pipeline import check
from bridge.scenario.load import load_scenario

CASE = Path(__file__).parents[1] / "fixtures" / "cases" / "first-edge-lost"
GOOD = '<trip id="ok" depart="0" from="AB" to="CD"/>'


def settings_with(background, folder):
    if isinstance(background, str):
        (folder / "own.rou.xml").write_text(f"<routes>{GOOD}{background}</routes>")
        background = str(folder / "own.rou.xml")
    files = {"network.file": str(CASE / "ring.net.xml"), "demand.file": str(CASE / "cars.rou.xml")}
    return files | {"traffic.background": background, "traffic.baseline": False, "time.end": "00:20"}


@pytest.mark.parametrize(
    ("background", "cause"),
    [
        (5_000_001, "draw from 0 to 5,000,000"),
        (-1, "traffic.background"),
        ('<trip id="a" depart="900" from="AB" to="nowhere"/>', "nowhere"),
        ('<trip id="a" depart="900" type="van" from="AB" to="CD"/>', "van"),
        ('<vehicle id="a" depart="900" route="none"/>', "none"),
        ('<vehicle id="a" depart="900"><route edges="AB CD DA"/></vehicle>', "AB"),
        ('<trip id="ok" depart="1" from="AB" to="CD"/>', "ok"),
        ('<trip id="sav0" depart="0" from="AB" to="CD"/>', "sav0"),
        ('<vType id="bridge-car"/>', "bridge-car"),
        ('<include href="missing.xml"/>', "missing.xml"),
    ],
    ids=["too many", "negative", "edge", "type", "route", "gap", "twice", "drive's id", "car's id", "include"],
)
def test_both_refuse_it(tmp_path, background, cause):
    settings = settings_with(background, tmp_path)
    with pytest.raises(InputError, match=cause):
        check(load_scenario(CASE / "scenario.toml", settings))
    with pytest.raises(BridgeError, match=cause):
        bridge.run(CASE / "scenario.toml", settings, out=tmp_path / "run")


def test_a_sound_file_passes_and_check_writes_none_of_its_outputs(tmp_path):
    (tmp_path / "loop.add.xml").write_text(
        '<additional><inductionLoop id="l" lane="AB_0" pos="9" period="60" file="loop.xml"/></additional>'
    )
    options = ["-a", str(tmp_path / "loop.add.xml"), "--summary-output", str(tmp_path / "steps.xml")]
    found = check(load_scenario(CASE / "scenario.toml", settings_with("", tmp_path) | {"sumo.options": options}))
    assert found["requests"] == 4 and {file.name for file in tmp_path.iterdir()} == {"loop.add.xml", "own.rou.xml"}
