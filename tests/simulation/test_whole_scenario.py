"""A `.sumocfg` as the network, the traffic and the demand."""

import shutil
from xml.etree import ElementTree

import pytest

import bridge
from bridge.cli.new import new
from bridge.errors import InputError
from bridge.sumo_programs import run_program
from tests.support.audit import faults
from tests.support.cities import grid_city

ENDS = 'from="a0b0" to="d2e2"'
CARS = f"""<routes>
    <include href="../parts/types.xml"/>
    <flow id="steady" type="car" period="40" {ENDS}/>
    <flow id="random" begin="5" end="500" probability="0.03" route="row"/>
    <interval begin="10" end="310"><flow id="counted" number="6" from="e2d2" to="b0a0"/></interval>
    <trip id="lorry" type="lorry" depart="20" {ENDS}/>
    <vehicle id="a.b" depart="30" route="row"/>
    <include href="late.xml"/>
    <trip id="last" depart="580" {ENDS}/>
</routes>"""
FILES = {
    "demand/cars.rou.xml": CARS,
    "demand/late.xml": f'<routes><flow id="late" begin="100" number="4" period="150" {ENDS}/></routes>',
    "parts/types.xml": '<routes><vType id="car"/><vType id="lorry" vClass="truck"/>'
    '<route id="row" edges="a1b1 b1c1 c1d1"/></routes>',
    "parts/more.add.xml": """<additional>
        <inductionLoop id="one" lane="b1c1_0" pos="9" period="300" file="../out/loops.xml"/>
        <inductionLoop id="two" lane="c1d1_0" pos="9" period="300" file="../out/loops.xml"/>
        <edgeData id="edges" file="tripinfo.xml"/>
        <variableSpeedSign id="sign" lanes="e1e0_0 e1e0_1" file="steps.xml"/></additional>""",
    "parts/steps.xml": '<vss><step time="0" speed="5"/></vss>',
}
OPTIONS = '<end value="600"/><step-length value="0.1"/><summary value="out/steps.xml"/><tripinfo value="mine.xml"/>'


def whole(folder, settings=None, options=OPTIONS, files=None):
    scenario = grid_city(folder, [(700, "e2e1", "e1e0")], {"network.file": "run.sumocfg"} | (settings or {}))
    inputs = '<n value="grid.net.xml"/><r value="demand/cars.rou.xml"/><a value="parts/more.add.xml"/>'
    (folder / "out").mkdir()
    for name, text in (
        FILES | (files or {}) | {"run.sumocfg": f"<configuration>{inputs}{options}</configuration>"}
    ).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return scenario


def others(tripinfo, tag="tripinfo"):
    trips = ElementTree.parse(tripinfo).iter(tag)
    return {trip.get("id"): trip for trip in trips if not trip.get("id").startswith("sav")}


def due_s(trip):
    return float(trip.get("depart")) - float(trip.get("departDelay"))


def test_it_runs_as_it_is_and_its_folder_stands_alone(tmp_path):
    scenario = whole(tmp_path / "own", {"fleet.size": 1, "zones.count": 1})
    before = set((tmp_path / "own").rglob("*"))
    result = bridge.run(scenario, out=tmp_path / "run")
    assert faults(result.folder) == [] and set((tmp_path / "own").rglob("*")) == before
    ride, notes = result.requests.iloc[0], " ".join(result.summary["notes"])
    assert ride.dropoff_s - ride.pickup_s == 100  # after the scenario's end, and slowed by its sign
    assert "The end of run.sumocfg (600) is overridden" in notes and "step-length of run.sumocfg (0.1)" in notes
    driven = others(result.folder / "sumo/tripinfo.xml")
    assert {"steady.14", "counted.5", "late.3", "lorry", "a.b", "last"} <= driven.keys() and "steady.15" not in driven
    loops = ElementTree.parse(result.folder / "sumo/loops.xml").iter("interval")
    assert {loop.get("id") for loop in loops} == {"one", "two"}
    assert all((result.folder / "sumo" / name).stat().st_size for name in ("steps.xml", "output-tripinfo.xml"))

    shutil.rmtree(tmp_path / "own")
    sumo = result.folder.rename(tmp_path / "moved") / "sumo"
    run_program("sumo", ["-c", sumo / "replay.sumocfg"])
    assert others(sumo / "replay-tripinfo.xml").keys() == driven.keys()


def test_each_traveller_either_asks_the_fleet_or_drives(tmp_path):
    def run(share):
        settings = {"demand.file": "run.sumocfg", "demand.share": share, "traffic.baseline": bool(share)}
        result = bridge.run(whole(tmp_path / str(share), settings), out=tmp_path / f"run{share}")
        assert faults(result.folder) == []
        asked = dict(zip(result.requests.request, result.requests.time, strict=True))
        trips = others(result.folder / "sumo/tripinfo.xml")
        return result, asked, {name: due_s(trip) for name, trip in trips.items() if not name.startswith("bridge-")}

    _, everybody, left = run(None)
    assert left == {"lorry": 20} and len(everybody) == 15 + 15 + 6 + 4 + 2
    result, asked, driven = run(0.4)
    assert len(asked) == 17 and not asked.keys() & driven.keys()
    assert asked | driven == pytest.approx(everybody | left, abs=1)
    assert {name.partition(".")[0] for name in asked} & {name.partition(".")[0] for name in driven} >= {
        "steady",
        "random",
    }
    summary, traffic = result.summary, result.summary["traffic"]
    assert "are taken out of its traffic: 17." in " ".join(summary["notes"]) and traffic["fallback_trips"] > 0
    assert summary["served"] + traffic["private_trips"] == traffic["baseline"]["private_trips"] == len(everybody)


def test_new_needs_no_other_file(tmp_path):
    whole(tmp_path)
    (tmp_path / "demand/late.xml").write_text(
        '<flow id="many" begin="90" end="9999" period="2" from="e1d1" to="a1a2"/>'
    )
    new(tmp_path / "mine", str(tmp_path / "run.sumocfg"))
    summary = bridge.run(tmp_path / "mine/scenario.toml", {"output.report": False}, out=tmp_path / "run").summary
    assert (summary["period"]["end_s"], summary["requests"], summary["teleports"]) == (600, round(0.2 * (38 + 255)), 0)
    assert summary["served_share"] > 0.9 and "ended early, at 00:40: 1." in summary["notes"][-1]
    assert max(map(due_s, others(tmp_path / "run/sumo/tripinfo.xml").values())) == 2398
    with pytest.raises(InputError, match="--demand"):
        new(tmp_path / "other", str(tmp_path / "grid.net.xml"))


def test_only_the_ride_leaves_a_persons_plan(tmp_path):
    persons = """<routes>
        <personFlow id="pair" begin="0" end="20" number="2"><ride from="a0b0" to="c0d0" lines="taxi"/></personFlow>
        <person id="mixed" depart="5"><walk edges="a0b0"/><ride to="c0d0" lines="taxi"/><walk to="d0e0"/></person>
        <person id="walker" depart="9"><walk edges="a1b1"/></person>
        <trip id="mixed" type="DEFAULT_BIKETYPE" depart="60" from="a0b0" to="b0c0"/></routes>"""
    scenario = whole(tmp_path, {"demand.file": "run.sumocfg"}, files={"demand/cars.rou.xml": persons})
    result = bridge.run(scenario, out=tmp_path / "run")
    assert sorted(result.requests.request) == ["mixed", "pair.0", "pair.1"]
    staged = ElementTree.parse(result.folder / "sumo/input-cars.rou.xml").getroot()
    assert [(each.tag, each.get("id"), [stage.attrib for stage in each]) for each in staged] == [
        ("person", "mixed", [{"edges": "a0b0"}]),
        ("person", "walker", [{"edges": "a1b1"}]),
        ("trip", "mixed", []),
        ("person", "mixed.after1", [{"from": "c0d0", "to": "d0e0"}]),
    ]
    assert "mixed.after1" in others(result.folder / "sumo/tripinfo.xml", "personinfo")


def test_what_changes_its_traffic_is_a_warning(tmp_path):
    endless = f'<flow id="c" begin="800" end="1e9" period="900" {ENDS}/>'
    unsorted = f'<routes><trip id="a" depart="700" {ENDS}/><trip id="b" depart="9" {ENDS}/>{endless}</routes>'
    scenario = whole(tmp_path, {"time.start": "00:10"}, '<scale value="2"/>', {"demand/cars.rou.xml": unsorted})
    scale, order, early = bridge.run(scenario, out=tmp_path / "run").summary["warnings"][:3]
    assert "The scale of run.sumocfg (2) is overridden" in scale
    assert "1 entries of cars.rou.xml leave before" in order and "before the run begins at 00:10" in early


@pytest.mark.parametrize(
    ("options", "files", "settings", "message"),
    [
        ('<load-state value="state.xml"/>', {}, {}, "run.sumocfg sets load-state"),
        ("", {"demand/late.xml": f'<trip id="sav0" depart="99" {ENDS}/>'}, {}, r'late.xml, line 1: .* "sav0"'),
        ("", {}, {"time.warm_up_s": 60}, "begins before midnight"),
    ],
)
def test_what_would_break_the_record_is_refused_before_the_run(tmp_path, options, files, settings, message):
    with pytest.raises(InputError, match=message):
        bridge.run(whole(tmp_path, settings, options, files), out=tmp_path / "run")
    assert not (tmp_path / "run").exists()
