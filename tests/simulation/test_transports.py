import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import bridge
from bridge.errors import BridgeError, InputError
from bridge.simulation.sumo import backend, connection
from bridge.sumo_programs import environment, explain_failure, program, run_program
from tests.support.audit import faults
from tests.support.cities import grid_city, grid_network, random_trips
from tests.support.commands import free_port

POOLED = {"fleet.size": 6, "fleet.seats": 4, "dispatch.policy": "insertion", "reposition.policy": "reactive"}


def tables(result):
    return [(result.folder / name).read_bytes() for name in ("requests.csv", "legs.csv")]


def arrivals(tripinfo):
    return {trip.get("id"): float(trip.get("arrival")) for trip in ElementTree.parse(tripinfo).iter("tripinfo")}


@pytest.mark.parametrize("city", ["demo", "pooled"])
def test_one_seed_gives_the_same_bytes_every_way(tmp_path, city):
    scenario = city if city == "demo" else grid_city(tmp_path, random_trips(120), POOLED)
    first = bridge.run(scenario, {"seed": 3}, out=tmp_path / "first")
    assert faults(first.folder) == []
    assert tables(bridge.run(scenario, {"seed": 3}, out=tmp_path / "again")) == tables(first)
    assert tables(bridge.run(scenario, {"seed": 3}, out=tmp_path / "socket", traci=True)) == tables(first)
    assert tables(bridge.run(first.folder / "scenario.toml", out=tmp_path / "saved")) == tables(first)
    if city == "demo":
        assert tables(bridge.run(scenario, {"seed": 4}, out=tmp_path / "other")) != tables(first)


def test_sharing_routes_changes_no_drive(tmp_path, monkeypatch):
    city = grid_city(tmp_path, random_trips(120), POOLED)
    shared = bridge.run(city, out=tmp_path / "shared")
    monkeypatch.setattr(backend, "_MOST_SHARED_ROUTES", {"doors": 50})
    assert tables(bridge.run(city, out=tmp_path / "own")) == tables(shared)


def test_a_state_that_sumo_saves_can_be_loaded(tmp_path):
    options = {"sumo.options": ["--save-state.times", "300", "--save-state.files", "state.xml"]}
    result = bridge.run(grid_city(tmp_path, random_trips(120), POOLED), options, out=tmp_path / "run")
    sumo, legs = result.folder / "sumo", result.legs
    run_program("sumo", ["-c", "run.sumocfg", "--load-state", "state.xml", "--output-prefix", "later-"], sumo)
    under_way = set(legs.sumo_id[(legs.depart_s < 300) & (legs.arrive_s > 300)])
    assert set(arrivals(sumo / "later-tripinfo.xml")) >= under_way > set()


def test_a_moved_folder_replays_in_plain_sumo_with_the_same_arrivals(tmp_path):
    result = bridge.run(grid_city(tmp_path, random_trips(120), POOLED), out=tmp_path / "run")
    sumo = result.folder.rename(tmp_path / "moved") / "sumo"
    (tmp_path / "grid.net.xml").unlink()
    run_program("sumo", ["-c", sumo / "replay.sumocfg"])
    assert arrivals(sumo / "replay-tripinfo.xml") == pytest.approx(arrivals(sumo / "tripinfo.xml"), abs=2)


@pytest.fixture
def users_sumo(tmp_path):
    started = []

    def start(network, *options):
        port = free_port()
        command = [program("sumo"), "-n", network, "--mesosim", "--remote-port", port, "--no-step-log", *options]
        started.append(subprocess.Popen(list(map(str, command)), env=environment(), stdout=subprocess.DEVNULL))
        return started[-1], f"127.0.0.1:{port}"

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_attaching_leaves_the_users_traffic_alone(tmp_path, users_sumo):
    scenario = grid_city(tmp_path, random_trips(40), POOLED)
    (tmp_path / "own.rou.xml").write_text(
        '<routes><flow id="bus" end="900" number="9" from="a0b0" to="d2e2"/></routes>'
    )
    options = ("-r", tmp_path / "own.rou.xml", "--tripinfo-output", tmp_path / "own.xml")
    sumo, address = users_sumo(tmp_path / "grid.net.xml", *options)
    result = bridge.run(scenario, attach=address, out=tmp_path / "run")
    assert sumo.wait(60) == 0
    recorded = arrivals(tmp_path / "own.xml")
    assert sum(name.startswith("bus") for name in recorded) == 9
    ours = {name: time_s for name, time_s in recorded.items() if not name.startswith("bus")}
    assert ours == result.legs.groupby("sumo_id").arrive_s.max().to_dict()


def test_a_rerouter_of_an_attached_sumo_takes_no_rider_elsewhere(tmp_path, users_sumo):
    scenario = grid_city(tmp_path, [(0, "a0b0", "e0e1")], {"fleet.size": 1, "zones.count": 1})
    interval = '<interval end="999"><destProbReroute id="c1b1"/></interval>'
    (tmp_path / "own.add.xml").write_text(
        f'<additional><rerouter id="r" edges="c0d0">{interval}</rerouter></additional>'
    )
    options = ("-a", tmp_path / "own.add.xml", "--tripinfo-output", tmp_path / "own.xml")
    sumo, address = users_sumo(tmp_path / "grid.net.xml", *options)
    result = bridge.run(scenario, attach=address, out=tmp_path / "run")
    assert sumo.wait(60) == 0 and result.requests.dropoff_s[0] == 200
    assert ElementTree.parse(tmp_path / "own.xml").find("tripinfo").get("arrivalLane").startswith("e0e1_")


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"columns": 4}, (), "another network: it has no edge"),
        ({"block_m": 400.0}, (), "has another length"),
        ({}, ("--begin", 600), "is at 00:10 already"),
    ],
)
def test_attaching_to_the_wrong_sumo_is_refused(tmp_path, users_sumo, grid, options, message):
    _, address = users_sumo(grid_network(tmp_path / "other.net.xml", **grid), *options)
    with pytest.raises(InputError, match=message):
        bridge.run(grid_city(tmp_path, random_trips(5)), attach=address, out=tmp_path / "run")


def test_a_sumo_that_is_too_old_is_refused_at_once(tmp_path, users_sumo, monkeypatch):
    monkeypatch.setattr(connection, "_OLDEST_TO_ATTACH", (1, 100))
    scenario = grid_city(tmp_path, random_trips(5))
    with pytest.raises(InputError, match=r"is version 1\.28.*needs 1\.100 or later"):
        bridge.run(scenario, attach=users_sumo(tmp_path / "grid.net.xml")[1], out=tmp_path / "run")


def test_without_libsumo_the_socket_gives_the_same_tables(tmp_path, monkeypatch):
    scenario = grid_city(tmp_path, random_trips(20))
    usual = bridge.run(scenario, out=tmp_path / "usual")
    monkeypatch.setitem(sys.modules, "libsumo", None)
    result = bridge.run(scenario, out=tmp_path / "run")
    assert tables(result) == tables(usual)
    assert "SUMO ran over the socket" in result.summary["notes"][-1]


def test_a_dropped_socket_ends_the_run_with_the_tables_so_far(tmp_path, users_sumo):
    scenario = grid_city(tmp_path, random_trips(40))
    sumo, address = users_sumo(tmp_path / "grid.net.xml")

    class PullsThePlug:
        def reposition(self, view):
            if view.now_s == 900:
                sumo.kill()
                sumo.wait()

    with pytest.raises(BridgeError, match="connection to SUMO was lost"):
        bridge.run(scenario, attach=address, repositioner=PullsThePlug, out=tmp_path / "run")
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert (summary["complete"], summary["period"]["stopped_s"]) == (False, 900)
    assert summary["served"] > 0


def test_options_reach_sumo_and_its_outputs_land_in_the_run_folder(tmp_path):
    options = {"sumo.options": ["--summary-output", "steps.xml", "--meso-edgelength=50"], "sumo.model": "ltm"}
    result = bridge.run(grid_city(tmp_path, random_trips(10)), options, out=tmp_path / "run")
    assert faults(result.folder) == []
    used = (result.folder / "sumo" / "steps.xml").read_text()
    assert '<meso-edgelength value="50"/>' in used
    assert '<meso-ltm value="true"/>' in used


@pytest.mark.parametrize("traci", [False, True])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--no-such-thing"], "no-such-thing"),
        (["--end", "5"], "set time.end"),
        (["--abs-rand"], "could not be repeated"),
        (["5"], "follows no option"),
        (["--vehroutes", "routes.xml"], "replay.sumocfg"),
    ],
)
def test_a_bad_option_is_bad_input(tmp_path, options, message, traci):
    with pytest.raises(InputError, match=message):
        bridge.run(grid_city(tmp_path, random_trips(5)), {"sumo.options": options}, traci=traci, out=tmp_path / "run")


def test_a_missing_system_library_names_the_packages():
    loader = "sumo: error while loading shared libraries: libGL.so.1: cannot open shared object file: No such file"
    assert "libGL.so.1, which is missing. On Debian or Ubuntu: apt-get install libgl1" in explain_failure(
        "sumo", loader
    )
