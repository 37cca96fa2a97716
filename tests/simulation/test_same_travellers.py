"""Nobody and nothing of a SUMO scenario vanishes or appears, with the fleet or without it."""

import shutil
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import bridge
from bridge.sumo_programs import run_program
from tests.support.audit import faults

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
BASELINE = {"traffic.baseline": True}
NO_FLEET = {"fleet.size": 0, "demand.share": 1.0}


@pytest.fixture
def run(tmp_path):
    def run(case, settings=None, files=None):
        folder = shutil.copytree(CASES / case, tmp_path / case, dirs_exist_ok=True)
        for name, text in (files or {}).items():
            (folder / name).write_text(text, encoding="utf-8")
        result = bridge.run(folder / "scenario.toml", {"output.report": False} | (settings or {}), out=folder / "out")
        assert faults(result.folder) == []
        return result

    return run


def records(result, tag="tripinfo", file="tripinfo.xml"):
    found = ElementTree.parse(result.folder / "sumo" / file).iter(tag)
    return {each.get("id"): each for each in found if not each.get("id").startswith("sav")}


def replayed(result, tag):
    run_program("sumo", ["-c", result.folder / "sumo/replay.sumocfg"])
    return records(result, tag, "replay-tripinfo.xml")


def warned(result):
    return " ".join(result.summary["warnings"])


@pytest.mark.parametrize("way", ['to="BC"', 'via="BC CD DA AB" to="BC"'])
def test_a_ride_and_the_car_that_it_replaces_cover_the_same_ground(run, way):
    cars = (CASES / "first-edge-lost/cars.rou.xml").read_text().replace('to="BC"', way)
    summary = run("first-edge-lost", files={"cars.rou.xml": cars}).summary
    assert (summary["served"], summary["empty_km"]) == (4, 0)
    assert summary["traffic"]["total_km"] == pytest.approx(summary["traffic"]["baseline"]["total_km"], rel=0.01)


@pytest.mark.parametrize("stops", ["doors", "lots"])
def test_moved_ends_are_moved_on_both_days(run, stops):
    config = '<configuration><n value="town.net.xml"/><r value="cars.rou.xml"/></configuration>'
    scenario = 'network.file = "run.sumocfg"\ndemand.file = "run.sumocfg"\ntraffic.predict = false\nzones.count = 4'
    settings = BASELINE | {"fleet.size": 60, "service.stops": stops, "service.max_wait_s": 900, "demand.share": 0.3}
    summary = run("sumo-cutout-ends-moved", settings, {"run.sumocfg": config, "scenario.toml": scenario}).summary
    traffic = summary["traffic"]
    assert (
        summary["served"] > 0 and summary["served"] + traffic["private_trips"] == traffic["baseline"]["private_trips"]
    )
    assert summary["loaded_km"] + traffic["private_km"] == pytest.approx(traffic["baseline"]["total_km"], rel=0.02)


@pytest.mark.parametrize(
    ("routes", "travellers"),
    [
        (None, 300),
        (
            '<vType id="a" scale="2.5"/><vType id="b" scale="0.5"/>'
            '<flow id="f" type="b" from="A0B0" to="C3D3" begin="0" end="400" period="20"/>'
            + "".join(f'<trip id="t{k}" type="a" depart="{k}" from="A0B0" to="C3D3"/>' for k in range(4)),
            10 + 10,
        ),
    ],
    ids=["flow", "fractions"],
)
def test_a_types_scale_counts_on_both_days(run, routes, travellers):
    summary = run("type-scale", files=routes and {"r.rou.xml": f"<routes>{routes}</routes>"}).summary
    traffic = summary["traffic"]
    assert summary["requests"] == travellers / 2
    assert summary["served"] + traffic["private_trips"] == traffic["baseline"]["private_trips"] == travellers


def test_a_distribution_of_types_is_drawn_once(run):
    result = run("type-distribution")
    types = Counter(trip.get("vType") for trip in records(result).values())
    assert types.keys() == {"lorry"} and 80 < types["lorry"] < 120
    assert types["lorry"] + result.summary["requests"] == 500


def test_a_distribution_of_routes_is_drawn_once(run):
    routes = """<routes><route id="stays" edges="B1C1" probability="0.5"/>
        <routeDistribution id="mix"><route refId="stays"/><route edges="A0B0 B0C0"/></routeDistribution>
        <flow id="f" route="mix" begin="0" end="400" number="40"/></routes>"""
    result = run("type-distribution", files={"r.rou.xml": routes})
    ends = Counter(trip.get("arrivalLane").partition("_")[0] for trip in records(result).values())
    assert ends == {"B1C1": result.summary["inputs"]["left_out"]["same_edge"]} and 10 < ends["B1C1"] < 30


def test_bus_riders_who_are_refused_take_their_bus(run):
    result = run("bus-riders-own-car")
    summary = result.summary
    traffic = summary["traffic"]
    assert (traffic["private_trips"], traffic["fallback_trips"], traffic["total_km"]) == (0, 0, 5)
    assert traffic["baseline"]["by_class"] == {"bus": {"trips": 1, "km": 3}} and "person" not in warned(result)
    for persons in (records(result, "personinfo"), replayed(result, "personinfo")):
        assert len(persons) == 10 - summary["served"]
        assert {person.find("ride").get("vehicle")[:2] for person in persons.values()} == {"L."}


def test_a_refused_trip_by_any_public_line_is_routed_again(run):
    lines = (CASES / "bus-riders-own-car/pt.rou.xml").read_text().replace("<ride", "<personTrip")
    lines = lines.replace('busStop="s2" lines="L"', 'busStop="s2" modes="public"')
    lines = lines.replace('"s1" duration="20"', '"s1" until="150"').replace('"s2" duration="20"', '"s2" until="380"')
    result = run("bus-riders-own-car", NO_FLEET, {"pt.rou.xml": lines})
    persons = records(result, "personinfo").values()
    assert [person.find("ride").get("vehicle")[:2] for person in persons] == ["L."] * 10


def test_cyclists_who_are_refused_cycle(run):
    result = run("bikes-counted-as-cars", NO_FLEET | BASELINE | {"demand.modes": ["car", "bicycle"]})
    traffic = result.summary["traffic"]
    assert traffic["by_class"] == traffic["baseline"]["by_class"] and traffic["fallback_trips"] == 4
    assert traffic["by_class"]["bicycle"] == {"trips": 6, "km": pytest.approx(18, abs=0.1)}
    assert Counter(trip.get("vType") for trip in replayed(result, "tripinfo").values()) == {"bike": 6, "bridge-car": 4}


def test_cyclists_are_no_cars(run):
    result = run("bikes-counted-as-cars", BASELINE)
    summary = result.summary
    traffic = summary["traffic"]
    assert (traffic["private_trips"], traffic["private_km"], traffic["by_class"]["bicycle"]["trips"]) == (0, 0, 6)
    assert traffic["total_km"] == pytest.approx(summary["loaded_km"] + summary["empty_km"])
    assert pd.read_csv(result.folder / "roads.csv").baseline_cars.sum() == 4


def test_the_run_stops_when_the_slowest_vehicle_has_arrived(run):
    slow = '<vType id="v" maxSpeed="1" vClass="truck"/><trip id="v" type="v" depart="9" from="BA" to="AD"/>'
    result = run("bikes-counted-as-cars", files={"bike.rou.xml": f"<routes>{slow}</routes>"})
    assert result.summary["period"]["stopped_s"] == float(records(result)["v"].get("arrival")) > 1900


def test_counts_are_of_the_motor_vehicles_of_the_scenario_as_it_stands(run, tmp_path):
    (tmp_path / "counts.csv").write_text("edge,count\nAB,2\n")
    hour = {"time.start": "00:00", "time.end": "01:00", "traffic.counts": str(tmp_path / "counts.csv")}
    result = run("bikes-counted-as-cars", BASELINE | hour)
    assert pd.read_csv(result.folder / "counts.csv").simulated.tolist() == [2]  # one starts on it, and one ends there


def test_trains_that_wait_for_their_track_are_no_delay(run):
    traffic = run("trains-as-delay").summary["traffic"]
    assert traffic["delay_h"] < 0.1 and traffic["by_class"]["rail"]["trips"] > 100
    assert (traffic["private_trips"] - traffic["fallback_trips"], traffic["private_unfinished"]) == (10, 0)


def test_a_road_that_the_fleet_cannot_use_has_its_row(run):
    result = run("road-without-a-row", BASELINE | {"output.report": True})
    roads = pd.read_csv(result.folder / "roads.csv").set_index("edge")
    leaving = sum(trip.get("arrivalLane") == "exit_0" for trip in records(result).values())
    assert roads.cars["exit"] == roads.baseline_cars["exit"] == leaving >= 10


def test_a_walker_is_waited_for_or_else_counted(run):
    result = run("walkers-cut-off")
    assert records(result, "personinfo").keys() == {"walker"} and "person" not in warned(result)
    assert "is in no record: 1 person" in warned(run("walkers-cut-off", {"time.clear_s": 600}))


def test_lines_need_not_be_in_order(run):
    result = run("pt-lines-not-dropped")
    assert len(records(result)) - result.summary["traffic"]["fallback_trips"] == 5 and "drop" not in warned(result)
    files = {"network.file": "ring.net.xml", "demand.file": "cars.rou.xml", "traffic.background": "lines.rou.xml"}
    files = {key: str(CASES / "pt-lines-not-dropped" / name) for key, name in files.items()}
    assert run("pt-lines-not-dropped", files).summary["traffic"]["by_class"]["bus"]["trips"] == 5


def test_a_line_ahead_of_its_time_drops_no_member_of_a_flow_above_it(run):
    routes = """<routes><vType id="bus" vClass="bus"/><flow id="f" from="AB" to="CD" begin="0" end="800" number="8"/>
        <trip id="bus" type="bus" line="1" depart="700" from="AB" to="CD"/>
        <trip id="lorry" type="bus" depart="10" from="AB" to="CD"/></routes>"""
    result = run("pt-lines-not-dropped", {"demand.share": 0.5}, {"lines.rou.xml": routes})
    assert {"bus", "lorry"} <= records(result).keys()
    assert result.summary["served"] + result.summary["traffic"]["private_trips"] == 12


def test_a_cyclist_on_a_cycle_lane_runs(run):
    result = run("bike-lane-fatal")
    assert result.summary["served"] == 4 and "cyclist" in records(result)


def test_a_rerouter_that_is_off_closes_nothing(run):
    assert run("rerouter-off").summary["served"] == 20


def test_the_persons_of_a_flow_stop_until_the_same_time(run):
    result = run("person-flow-until")
    persons = records(result, "personinfo")
    assert len(persons) == 6 and {float(person.find("stop").get("arrival")) for person in persons.values()} == {1000}


def test_a_ride_that_sumo_would_book_ahead_is_booked(run):
    ride = run("sumo-booking-dropped").requests.iloc[0]
    assert (ride.booked_s, ride.time, ride.pickup_s) == (300, 1200, 1200)


def test_a_person_books_on_setting_off_and_what_is_not_read_is_named(run):
    riders = """<routes><person id="a" depart="100" color="red"><ride from="D0E0" to="B1A1" lines="taxi" arrivalPos="9">
        <param key="earliestPickupTime" value="00:20:00"/><param key="latestDropoffTime" value="1500"/>
        </ride></person></routes>"""
    result = run("sumo-booking-dropped", files={"riders.rou.xml": riders})
    assert (result.requests.booked_s[0], result.requests.pickup_s[0]) == (100, 1200)
    assert "not used: color, arrivalPos, latestDropoffTime." in " ".join(result.summary["notes"])
    assert '"latestDropoffTime" is not read' in warned(result)


def test_a_microscopic_run_is_not_called_mesoscopic(run):
    notes = " ".join(run("first-edge-lost", {"sumo.options": ["--mesosim", "false"]}).summary["notes"])
    assert "SUMO's micro mode" in notes and "meso" not in notes


def test_whoever_would_travel_twice_or_change_their_mode_is_warned_of(run):
    bikes = {"demand.file": str(CASES / "bikes-counted-as-cars/bike.rou.xml"), "demand.modes": ["bicycle"]}
    warnings = warned(
        run("bikes-counted-as-cars", bikes | {"network.file": str(CASES / "bikes-counted-as-cars/run.sumocfg")})
    )
    assert "its travellers go twice" in warnings and "demand.modes has bicycle" in warnings
