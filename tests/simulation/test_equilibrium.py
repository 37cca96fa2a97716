"""The drivers' equilibrium, in SUMO itself."""

import gzip
import heapq
import shutil
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import sumolib

import bridge
from bridge import pipeline
from bridge.cache import cache_folder
from bridge.policies import Nearest
from bridge.scenario.load import load_scenario
from tests.support.audit import faults

TOWN = {
    "demand.count": 3000,
    "demand.share": 0.05,
    "time.end": "07:30",
    "traffic.baseline": True,
    "traffic.gap": 0.04,
    "fleet.size": 40,
    "service.stops": "doors",
    "reposition.policy": "none",
}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return bridge.run("demo", TOWN, out=tmp_path_factory.mktemp("town"))


def cars_in(path):
    """By id, the departure and the edges."""
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        root = ElementTree.parse(file).getroot()
    named = {route.get("id"): route for route in root.findall("route")}
    return {
        car.get("id"): (float(car.get("depart")), named.get(car.get("route"), car.find("route")).get("edges").split())
        for car in root.iter("vehicle")
    }


def gap_from_sumos_files(folder):
    """Dijkstra's search in plain Python, on SUMO's network, route files and edge data."""
    net = sumolib.net.readNet(str(next(folder.glob("network.net.xml*"))), withInternal=True)
    intervals = ElementTree.parse(folder / "car-times.xml").findall("interval")
    middles_s = [float(interval.get("begin")) + 150 for interval in intervals]
    times_s = {edge.getID(): np.full(len(intervals), edge.getLength() / edge.getSpeed()) for edge in net.getEdges()}
    for slot, interval in enumerate(intervals):
        for edge in interval.findall("edge[@traveltime]"):
            times_s[edge.get("id")][slot] = float(edge.get("traveltime"))

    def turn_s(connection):
        via = connection.getViaLaneID()
        return net.getLane(via).getLength() / net.getLane(via).getSpeed() if via else 0.0

    turns_s = {
        edge.getID(): {onto.getID(): turn_s(ways[0]) for onto, ways in edge.getOutgoing().items()}
        for edge in net.getEdges(withInternal=False)
    }

    def after(edge, time_s):
        return time_s + np.interp(time_s, middles_s, times_s[edge])

    def fastest_end_s(route, depart_s):
        queue, done = [(after(route[0], depart_s), route[0])], set()
        while (found := heapq.heappop(queue))[1] != route[-1]:
            time_s, edge = found
            for onto, seconds in turns_s[edge].items() if edge not in done else ():
                heapq.heappush(queue, (after(onto, time_s + seconds), onto))
            done.add(edge)
        return found[0]

    own_s = fastest_s = 0.0
    cars = cars_in(next(folder.glob("cars.rou.xml*"))) | cars_in(folder / "replay-cars.rou.xml")
    for depart_s, route in cars.values():
        time_s = after(route[0], depart_s)
        for edge, onto in pairwise(route):
            time_s = after(onto, time_s + turns_s[edge][onto])
        own_s += time_s - depart_s
        fastest_s += fastest_end_s(route, depart_s) - depart_s
    return 1 - fastest_s / own_s


def test_the_stated_gap_is_that_of_sumos_own_outputs(town):
    assert town.summary["traffic"]["gap"] == pytest.approx(gap_from_sumos_files(town.folder / "sumo"), abs=0.002)


def test_each_day_has_its_own_equilibrium_and_the_run_repeats_its_best_round(town):
    traffic = town.summary["traffic"]
    for day in (traffic, traffic["baseline"]):
        assert 0 < day["gap"] <= 0.04
        assert day["gap"] == min(day["gap_by_iteration"])
        assert day["iterations"] == len(day["gap_by_iteration"])
    assert traffic["gap"] != traffic["baseline"]["gap"]
    assert faults(town.folder) == []
    assert "How the drivers settled on their routes" in (town.folder / "report.html").read_text(encoding="utf-8")


def test_static_routes_state_their_gap_and_warn(town, tmp_path):
    static = bridge.run("demo", TOWN | {"traffic.routes": "static", "output.report": False}, out=tmp_path).summary
    assert static["traffic"]["iterations"] == 0
    assert static["traffic"]["gap"] > 0.08
    assert static["traffic"]["baseline"]["delay_h"] > town.summary["traffic"]["baseline"]["delay_h"]
    assert sum("far from an equilibrium" in warning for warning in static["warnings"]) == 2
    assert not any("far from an equilibrium" in warning for warning in town.summary["warnings"])


def test_an_interrupted_search_goes_on_from_its_last_round_to_the_same_bytes(town, tmp_path, monkeypatch):
    copy = shutil.copytree(
        cache_folder(), tmp_path / "cache", ignore=shutil.ignore_patterns("equilibrium", "traffic-*")
    )
    monkeypatch.setenv("BRIDGE_CACHE", str(copy))
    told = []

    def progress(stage, share):
        if "reference day: round" in stage:
            told.append(stage.split(": ")[1].split(",")[0])
            if told == ["round 1", "round 2"]:
                raise KeyboardInterrupt

    scenario = load_scenario("demo", TOWN | {"output.report": False})
    with pytest.raises(KeyboardInterrupt):
        pipeline.Run(scenario, tmp_path / "run", progress=progress)
    again = pipeline.Run(scenario, tmp_path / "run", progress=progress).to_the_end()
    assert told[:3] == ["round 1", "round 2", "round 2"]
    for name in ("requests.csv", "legs.csv", "roads.csv"):
        assert (again.folder / name).read_bytes() == (town.folder / name).read_bytes()


def test_a_day_that_cannot_be_repeated_keeps_the_routes_of_the_day_with_no_fleet(town, tmp_path):
    settings = TOWN | {"output.report": False}
    summary = bridge.run("demo", settings, dispatcher=Nearest(), out=tmp_path / "object").summary
    assert summary["traffic"]["gap_by_iteration"] == town.summary["traffic"]["baseline"]["gap_by_iteration"]
    assert any("keep the routes of the day with no fleet" in warning for warning in summary["warnings"])
    with bridge.Simulation("demo", settings, out=tmp_path / "stepped") as simulation:
        simulation.advance(np.inf)
    assert simulation.result.summary["traffic"] == summary["traffic"]


def test_on_two_routes_the_cars_split_as_they_do_on_paper(tmp_path):
    """1,200 cars come in an hour. The short way lets 900 an hour through, and the other takes 100 s longer.

    So the short way's queue grows to 100 s, or 25 cars. It carries those and 900 more, and both ways take equally long.
    """
    links = {
        "in": ("a", "b", 1000, 7200),
        "queue": ("b", "c", 1000, 7200),
        "narrow": ("c", "e", 200, 900),
        "wide": ("b", "d", 1600, 7200),
        "wider": ("d", "e", 1600, 7200),
        "out": ("e", "f", 1000, 7200),
        "back": ("f", "a", 4000, 7200),
    }
    table = pd.DataFrame(links, index=["from_node_id", "to_node_id", "length_m", "capacity"]).T
    table = table.assign(speed_kmh=72, lanes=[4, 4, 1, 4, 4, 4, 4], capacity=[1800, 1800, 900, *[1800] * 4])
    (tmp_path / "net").mkdir()
    table.assign(directed=1).rename_axis("link_id").to_csv(tmp_path / "net" / "link.csv")
    nodes = {"a": (0, 0), "b": (1000, 0), "c": (2000, 0), "d": (1600, 1450), "e": (2200, 0), "f": (3200, -500)}
    pd.DataFrame(nodes, index=["x_coord", "y_coord"]).T.rename_axis("node_id").to_csv(tmp_path / "net" / "node.csv")
    trips = pd.DataFrame({"time": np.arange(0, 3600, 3), "from_edge": "back", "to_edge": "out"})
    trips.to_csv(tmp_path / "trips.csv", index=False)
    (tmp_path / "scenario.toml").write_text(
        'network.file = "net"\ndemand.file = "trips.csv"\ntime.start = "00:00"\ntime.end = "03:00"\nzones.count = 2\n'
        'demand.share = 0.001\nfleet.size = 0\nservice.stops = "doors"\ntraffic.gap = 0.04\noutput.report = false\n'
    )

    def by_narrow_way(routes):
        result = bridge.run(tmp_path / "scenario.toml", {"traffic.routes": routes}, out=tmp_path / routes)
        cars = cars_in(next((result.folder / "sumo").glob("cars.rou.xml*")))
        return sum("narrow" in route for _, route in cars.values())

    assert by_narrow_way("static") > 1100
    assert by_narrow_way("equilibrium") == pytest.approx(925, rel=0.05)


@pytest.mark.parametrize(("cars", "platoon", "warns"), [(3000, 5, True), (3000, 1, False), (100, 5, False)])
def test_platoons_get_a_warning_where_they_meet_queues(tmp_path, cars, platoon, warns):
    alone = {"fleet.size": 0, "reposition.policy": "none", "traffic.predict": False, "output.report": False}
    traffic = {"time.end": "07:30", "traffic.background": cars, "traffic.platoon": platoon, "traffic.routes": "static"}
    warnings = bridge.run("demo", alone | traffic, out=tmp_path).summary["warnings"]
    assert any("platoons of 5" in warning for warning in warnings) == warns


def test_a_controller_that_learns_from_a_day_with_the_same_incident_says_so():
    scenario = Path(__file__).parents[1] / "fixtures" / "cases" / "incident-foreseen" / "scenario.toml"

    def admissions(settings):
        warnings = pipeline.check(load_scenario(scenario, settings))["warnings"]
        return [warning for warning in warnings if "knows the simulated day" in warning]

    (warning,) = admissions({})
    assert "incident.add.xml" in warning
    assert admissions({"traffic.predict": False}) == []
