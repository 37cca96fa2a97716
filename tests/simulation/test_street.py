"""The microscopic model, the fleet's SUMO type, stops on the lane, and emissions."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import bridge
from bridge.errors import InputError
from bridge.pipeline import check
from bridge.scenario.load import load_scenario
from bridge.sumo_programs import run_program
from tests.support.audit import faults

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
RING = CASES / "first-edge-lost"
GRID = CASES / "signals/scenario.toml"
MICRO = {"sumo.model": "micro"}
LANE = MICRO | {"service.kerb": "lane", "service.boarding_s": 60}


def on_ring(folder, settings, trips="0,AB,BC", fleet="edge\nAB", cars=""):
    """Each side is one lane of 1,000 m, at 10 m/s."""
    folder.mkdir(exist_ok=True)
    (folder / "trips.csv").write_text(f"time,from_edge,to_edge\n{trips}\n")
    (folder / "fleet.csv").write_text(f"{fleet}\n")
    (folder / "cars.rou.xml").write_text(f'<routes><vType id="even" sigma="0" speedDev="0"/>{cars}</routes>')
    files = {"demand.file": "trips.csv", "fleet.file": "fleet.csv", "traffic.background": "cars.rou.xml"}
    given = {key: str(folder / name) for key, name in files.items()} | {"network.file": str(RING / "ring.net.xml")}
    given |= {"demand.share": None, "traffic.baseline": False, "time.start": "00:00", "time.end": "00:15"}
    return bridge.run(RING / "scenario.toml", given | settings, out=folder / "run")


def records(result, file="tripinfo.xml"):
    return {trip.get("id"): trip for trip in ElementTree.parse(result.folder / "sumo" / file).iter("tripinfo")}


def lost_s(trips):
    return sum(float(trip.get("timeLoss")) for name, trip in trips.items() if name.startswith("car"))


def test_the_delay_behind_a_boarding_vehicle_is_that_of_a_queue_on_paper(tmp_path):
    """The lane is blocked for r = 60 s. Cars come every 10 s, and leave a queue every 1.75 s (1 s + 7.5 m at 10 m/s).

    With their rates q and s, they lose q r² / 2 (1 − q / s) = 218 s. Each of the 7 that stop loses about 3 s more by
    braking and speeding up.
    """
    cars = '<flow id="car" type="even" begin="66" end="300" period="10" from="BC" to="CD" departSpeed="max"/>'
    free = on_ring(tmp_path / "free", LANE | {"service.kerb": "free"}, cars=cars)
    lane = on_ring(tmp_path / "lane", LANE, cars=cars)
    assert lost_s(records(lane)) - lost_s(records(free)) == pytest.approx(218 + 7 * 3, rel=0.12)

    stops_s = {name: float(trip.get("stopTime")) for name, trip in records(lane).items() if not name.startswith("car")}
    assert stops_s == pytest.approx({"bridge-kerb0": 60, "sav0": 60}, abs=1)  # the pickup, and the drop-off
    assert lane.summary["traffic"]["by_class"].keys() == {"fleet", "passenger"}
    run_program("sumo", ["-c", lane.folder / "sumo/replay.sumocfg"])
    assert lost_s(records(lane, "replay-tripinfo.xml")) == pytest.approx(lost_s(records(lane)), rel=0.05)


def test_a_stop_with_a_bay_blocks_nothing(tmp_path):
    (tmp_path / "stops.csv").write_text("stop,edge,bay\nnear,AB,no\nfar,BC,yes\n")
    result = on_ring(tmp_path, LANE | {"service.stops": "stops", "service.stops_file": str(tmp_path / "stops.csv")})
    stops_s = {name: float(trip.get("stopTime")) for name, trip in records(result).items()}
    assert stops_s == pytest.approx({"bridge-kerb0": 60, "sav0": 0}, abs=1)


@pytest.mark.parametrize("kerb", ["free", "lane"])
def test_a_pooled_fleet_with_diversions_runs_in_micro(tmp_path, kerb):
    settings = {"fleet.size": 10, "service.boarding_s": 20, "service.kerb": kerb, "reposition.policy": "reactive"}
    result = bridge.run(GRID, MICRO | settings | {"time.end": "07:30"}, out=tmp_path)
    summary = result.summary
    assert faults(tmp_path) == [] and summary["on_time_share"] > 0.9 and summary["teleports"] == 0
    assert result.legs.sumo_id.duplicated().any() and "microscopic" in " ".join(summary["notes"])
    stood_s = sum(float(trip.get("stopTime")) for trip in records(result).values())
    assert stood_s == 0 if kerb == "free" else 0.8 < stood_s / (2 * 20 * summary["served"]) < 1.15


@pytest.mark.parametrize("model", ["queue", "micro"])
def test_the_fleets_length_and_headway_set_how_it_fills_a_road(tmp_path, model):
    def last_dropoff_s(vtype):
        trips = "\n".join(["0,AB,BC"] * 30)
        result = on_ring(tmp_path, {"sumo.model": model, "fleet.vtype": vtype}, trips, "edge" + "\nAB" * 30)
        assert result.summary["teleports"] == 0
        return result.requests.dropoff_s.max()

    usual_s = last_dropoff_s({})
    assert last_dropoff_s({"tau": 0.5}) < usual_s  # with steps of a whole second, micro would have collisions
    assert min(last_dropoff_s({"tau": 3}), last_dropoff_s({"length": 15})) > usual_s + 20


def test_promises_allow_for_a_slow_fleet(tmp_path):
    ride = on_ring(tmp_path, {"fleet.vtype": {"maxSpeed": 5}}).requests.iloc[0]
    assert (ride.direct_s, ride.dropoff_s - ride.pickup_s) == pytest.approx((200, 200), abs=3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"service.kerb": "lane"}, 'needs sumo.model = "micro". In the mesoscopic model nobody overtakes'),
        ({"fleet.vtype": {"lenght": 6}}, "Did you mean length"),
        ({"fleet.vtype": {"vClass": "bus"}}, "set fleet.vehicle_class"),
        ({"fleet.vtype": {"carFollowModel": '"/><x'}}, "fleet.vtype: sumo stopped"),
        ({"fleet.vtype": {"length": -1}}, "fleet.vtype: sumo stopped"),
        ({"traffic.emissions": True, "sumo.model": "none"}, "traffic.emissions needs SUMO"),
    ],
    ids=["lane in meso", "misspelt", "class", "model", "value", "no SUMO"],
)
def test_what_cannot_work_is_refused_before_the_run(settings, message):
    with pytest.raises(InputError, match=message):
        check(load_scenario(GRID, settings))


def test_meso_says_what_it_ignores():
    warnings = check(load_scenario(RING / "scenario.toml", {"fleet.vtype": {"tau": 0.8, "accel": 1}}))["warnings"]
    assert [text for text in warnings if "fleet.vtype: accel." in text]


def emitted_kg(trips, name="CO2_abs"):
    return sum(float(trip.find("emissions").get(name)) for trip in trips) / 1e6


def test_the_emissions_add_up_to_sumos_records_with_platoons_as_their_cars(tmp_path):
    settings = {"demand.share": 0.2, "traffic.platoon": 4, "traffic.baseline": True, "traffic.routes": "static"}
    settings |= {"traffic.emissions": True, "traffic.predict": False, "fleet.size": 6, "output.report": True}
    result = bridge.run(GRID, settings, out=tmp_path)
    trips = records(result)
    platoons = [trip for name, trip in trips.items() if name.startswith("bridge-platoon")]
    fleet = [trip for name, trip in trips.items() if name.startswith("sav")]
    names = {"co2_kg": "CO2_abs", "nox_kg": "NOx_abs", "pm_kg": "PMx_abs"}
    expected = {key: emitted_kg(trips.values(), name) + 3 * emitted_kg(platoons, name) for key, name in names.items()}
    emissions = result.summary["emissions"]
    assert len(platoons) == 30 and emissions == pytest.approx(expected | {"fleet_co2_kg": emitted_kg(fleet)}, abs=1e-6)
    traffic = result.summary["traffic"]
    baseline = traffic["baseline"]
    a_km = emissions["co2_kg"] / traffic["total_km"], baseline["emissions"]["co2_kg"] / baseline["total_km"]
    assert a_km[0] == pytest.approx(a_km[1], rel=0.1) and baseline["emissions"]["fleet_co2_kg"] == 0
    assert "CO2 from all tailpipes" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_battery_fleet_has_no_tailpipe(tmp_path):
    result = bridge.run(CASES / "electric-fleet-burns-petrol/scenario.toml", out=tmp_path)
    assert len(records(result)) >= 4 and emitted_kg(records(result).values()) == 0 and "emissions" not in result.summary


def test_in_a_mixed_fleet_only_the_petrol_car_emits_and_the_grid_is_apart(tmp_path):
    settings = {"traffic.emissions": True, "charging.co2_kg_per_kwh": 0.4}
    result = on_ring(tmp_path, settings, "0,AB,BC\n0,CD,DA", "edge,battery_kwh\nAB,40\nCD,0")
    emitted = [emitted_kg([records(result)[name]]) for name in result.legs.sort_values("vehicle").sumo_id]
    summary = json.loads((result.folder / "summary.json").read_text())
    assert np.sign(emitted).tolist() == [0, 1] and summary["emissions"]["fleet_co2_kg"] == pytest.approx(
        emitted[1], abs=1e-6
    )
    assert summary["emissions"]["grid_co2_kg"] == pytest.approx(0.4 * summary["energy"]["used_kwh"], abs=1e-4)


def test_a_drive_that_cannot_enter_its_first_road_takes_another_in_micro(tmp_path):
    (tmp_path / "trips.csv").write_text("time,from_edge,to_edge\n" + "0,A1B1,C2C3\n" * 40)
    (tmp_path / "fleet.csv").write_text("edge" + "\nA1B1" * 40)
    files = {"demand.file": str(tmp_path / "trips.csv"), "fleet.file": str(tmp_path / "fleet.csv"), "fleet.size": None}
    settings = LANE | files | {"network.file": str(CASES / "rerouter-off/grid.net.xml.gz"), "service.boarding_s": 1}
    settings |= {"traffic.predict": True, "traffic.update_s": 20}
    result = bridge.run(CASES / "rerouter-off/scenario.toml", settings, out=tmp_path / "run")
    drives = [trip for name, trip in records(result).items() if name.startswith("sav")]
    assert faults(result.folder) == [] and len({trip.get("departLane") for trip in drives}) > 1
