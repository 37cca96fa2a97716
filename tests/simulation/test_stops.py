"""Riders who walk to stops. On the grid, an edge is 500 m long and takes a vehicle 50 s."""

import json
import math
import zipfile
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bridge
from bridge import BridgeError, Dropoff, InputError, Pickup, SetPlan
from bridge.demand.at_stops import reach_of
from bridge.network.load import load_network
from bridge.network.service_stops import ServiceStops, StopsInReach
from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from bridge.scenario.network_keys import NetworkKeys
from tests.support.audit import faults
from tests.support.cities import grid_city, grid_network, random_trips, run_without_traffic

AT_STOPS = {"service.stops": "stops", "service.stops_file": "stops.csv", "service.max_walk_m": 500, "fleet.size": 1}
THREE = "stop,name,edge\nW,West,a0b0\nM,Middle,b0c0\nE,East,e0e1\n"


def city(folder, trips, stops=THREE, **chosen):
    scenario = grid_city(folder, trips, AT_STOPS | {"reposition.policy": "none"} | chosen)
    (folder / "stops.csv").write_text(stops, encoding="utf-8")
    return scenario


@pytest.mark.parametrize("seed", range(4))
def test_walks_are_the_shortest_along_any_street_but_a_motorway(tmp_path, seed):
    rng = np.random.default_rng(seed)
    grid = load_network(NetworkKeys(file=str(grid_network(tmp_path / "grid.net.xml"))))
    network = replace(grid, length_m=rng.uniform(50, 400, len(grid)), can_stop=rng.random(len(grid)) < 0.5)
    edge = rng.choice(len(grid), 6, replace=False)
    names = edge.astype(str).astype(object)
    stops = ServiceStops(ids=names, names=names, edge=edge, names_edge=edge >= 0, has_bay=edge < 0)
    reach = StopsInReach.of(stops, network, 600, 4.5)
    streets = nx.MultiGraph()
    streets.add_nodes_from(network.to_junction)
    ends = zip(network.from_junction, network.to_junction, network.length_m, strict=True)
    streets.add_weighted_edges_from(street for street, is_open in zip(ends, network.can_stop, strict=True) if is_open)
    for own, junction in enumerate(network.to_junction):
        metres = nx.single_source_dijkstra_path_length(streets, junction, cutoff=600)
        plain = sorted((metres[end], stop) for stop, end in enumerate(network.to_junction[edge]) if end in metres)
        rows = slice(reach.first_row[own], reach.first_row[own] + reach.count[own])
        assert reach.stop[rows].tolist() == [stop for _, stop in plain]
        assert reach.walk_m[rows] == pytest.approx([walk_m for walk_m, _ in plain])
        assert reach.walk_s[rows].tolist() == [math.ceil(walk_m / 1.25) for walk_m, _ in plain]


@pytest.mark.parametrize("policy", ["nearest", "batch", "insertion", "trips"])
def test_the_wait_begins_at_the_stop_and_nobody_boards_before(tmp_path, policy):
    """500 m take 400 s on foot. The vehicle needs 50 s."""
    chosen = {"dispatch.policy": policy, "service.max_wait_s": 60, "service.stop_choice": "nearest"}
    run = run_without_traffic(city(tmp_path, [(0, "b1c1", "d2e2")], **chosen), start=["a0b0"])
    ride = run.requests.iloc[0]
    assert (ride.from_stop, ride.to_stop, ride.from_edge, ride.to_edge) == ("M", "E", "b0c0", "e0e1")
    assert (ride.access_m, ride.access_s, ride.egress_m, ride.egress_s) == (500, 400, 500, 400)
    assert (ride.time, ride.pickup_s, ride.direct_m) == (0, 400, 1500)
    assert (run.summary["mean_wait_s"], run.summary["on_time_share"]) == (0, 1)
    assert run.summary["walking"]["mean_journey_s"] == pytest.approx(400 + 150 + 400, abs=1)


def test_trips_that_cannot_use_the_stops_are_counted(tmp_path):
    trips = [(0, "a1a2", "e0e1"), (0, "b1c1", "c0d0"), (0, "a0b0", "a0b0"), (0, "a0b0", "e0e1")]
    result = bridge.run(city(tmp_path, trips, **{"sumo.model": "none"}), out=tmp_path / "run")
    assert result.summary["inputs"]["left_out"] == {"no_stop_in_reach": 1, "same_stop": 2}
    stops = pd.read_csv(result.folder / "stops.csv")
    assert list(stops) == ["stop", "name", "edge", "x", "y", "boardings", "alightings"]
    assert stops.to_numpy().tolist() == [
        ["W", "West", "a0b0", 500, 0, 1, 0],
        ["M", "Middle", "b0c0", 1000, 0, 0, 0],
        ["E", "East", "e0e1", 2000, 500, 0, 1],
    ]


@pytest.mark.parametrize("policy", ["insertion", "trips"])
@pytest.mark.parametrize(("choice", "status", "stop"), [("nearest", "rejected", "W"), ("best", "served", "M")])
def test_a_rider_meets_the_vehicle_at_a_farther_stop(tmp_path, policy, choice, status, stop):
    """The vehicle is too far from the nearest stop, and has 400 s more for the next."""
    chosen = {"dispatch.policy": policy, "service.max_wait_s": 60, "service.stop_choice": choice}
    ride = run_without_traffic(city(tmp_path, [(0, "a0b0", "e0e1")], **chosen), start=["d2e2"]).requests.iloc[0]
    assert (ride.status, ride.from_stop) == (status, stop)
    assert ride.fare == pytest.approx(ride.direct_m / 1609.344)


def test_a_policy_of_ones_own_chooses_the_stops_once(tmp_path):
    scenario = city(tmp_path, [(0, "a0b0", "e0e1")], **{"dispatch.policy": "none", "sumo.model": "none"})
    with bridge.Simulation(scenario, out=tmp_path / "run") as simulation:
        origins, destinations = simulation.view.places_of(0)
        assert (origins.walk_s.tolist(), origins.stop.tolist(), destinations.stop.tolist()) == ([0, 400], [0, 1], [2])
        simulation.order(SetPlan(0, [Pickup(0, place=1), Dropoff(0)]))
        with pytest.raises(BridgeError, match="told the places already"):
            simulation.order(SetPlan(0, [Pickup(0, place=0), Dropoff(0)]))
        simulation.advance(math.inf)
    assert simulation.result.requests[["from_stop", "pickup_s"]].to_numpy().tolist() == [["M", 400]]


@pytest.mark.parametrize("policy", ["insertion", "trips"])
def test_at_every_junction_in_sumo_walking_serves_more_and_breaks_no_promise(tmp_path, policy):
    chosen = {"dispatch.policy": policy, "fleet.size": 5, "fleet.seats": 4, "service.max_wait_s": 90}
    chosen |= {"service.stops": "stops", "service.boarding_s": 15, "demand.booked_share": 0.2, "demand.share": 0.9}
    chosen |= {"service.max_walk_m": 300, "reposition.policy": "none", "traffic.predict": False}
    scenario = grid_city(tmp_path, random_trips(250, columns=8, rows=5), chosen, columns=8, rows=5, block_m=150.0)
    best, nearest = (
        bridge.run(scenario, {"service.stop_choice": choice}, out=tmp_path / choice) for choice in ("best", "nearest")
    )
    assert faults(best.folder) == []
    assert best.summary["on_time_share"] == best.summary["served_share"] > nearest.summary["served_share"]
    assert 0 < best.requests.access_m.max() <= 300
    assert nearest.requests.access_m.max() == 0


def read(scenario, file):
    inputs = read_inputs(load_scenario(scenario, {"service.stops_file": str(file)}), silent)
    stops = reach_of(inputs.demand).stops
    junctions = [edge[2:] for edge in inputs.network.edge_ids[stops.edge]]
    return list(zip(stops.ids, stops.names, junctions, strict=True)), inputs.findings


def point(name, x, y):
    return {
        "type": "Feature",
        "properties": {"stop": name[0], "Name": name},
        "geometry": {"type": "Point", "coordinates": [x, y]},
    }


GTFS_LIKE = "stop_id,stop_name,x,y,location_type\nW,West,510,5,0\nS,Station,0,0,1\nE,East,1990,500,\n"
FILES = {
    "points.csv": "stop;name;x;y\nW;West;510;5\nE;East;1990;500\n",
    "stops.geojson": json.dumps(
        {"type": "FeatureCollection", "features": [point("West", 510, 5), point("East", 1990, 500)]}
    ),
    "matsim.xml": '<transitSchedule><transitStops><stopFacility id="W" name="West" x="0" y="0" linkRefId="a0b0"/>'
    '<stopFacility id="E" name="East" x="1990" y="500" linkRefId="pt_7"/></transitStops></transitSchedule>',
    "sumo.add.xml": '<additional><busStop id="W" name="West" lane="a0b0_0"/><busStop id="E" name="East" lane="e0e1_1"/>'
    "</additional>",
    "feed.zip": GTFS_LIKE,
    "feed": GTFS_LIKE,
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_stops(tmp_path, name):
    file = tmp_path / name
    if name == "feed.zip":
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("gtfs/agency.txt", "agency_id\n1\n")
            archive.writestr("gtfs/stops.txt", FILES[name])
    elif name == "feed":
        file.mkdir()
        (file / "stops.txt").write_text(FILES[name], encoding="utf-8")
    else:
        file.write_text(FILES[name], encoding="utf-8")
    assert read(city(tmp_path, [(0, "a0b0", "e0e1")]), file)[0] == [("W", "West", "b0"), ("E", "East", "e1")]


def test_stops_off_the_network_or_outside_the_area_are_counted(tmp_path):
    stops = "stop,edge,x,y\nW,a0b0,,\nM,,1000,0\ngone,nowhere,,\nfar,,1000,90000\nE,e0e1,,\nW2,a0b0,,\n"
    scenario = city(tmp_path, [(0, "a0b0", "b0c0")], stops, **{"service.area": [-100, -100, 1200, 100_000]})
    found, findings = read(scenario, tmp_path / "stops.csv")
    assert [stop for stop, _, _ in found] == ["W", "M", "W2"]
    assert any('2 of 6, such as "gone"' in warning for warning in findings.warnings)
    assert "Stops of stops.csv outside service.area: 1." in findings.notes
    assert "Stops at the same place as an earlier one, which takes their riders: 1." in findings.notes


@pytest.mark.parametrize(
    ("stops", "cause"),
    [
        ("stop,edge\nA,a0b0\nA,b0c0\n", r'stops.csv, line 3: the name "A" is used twice'),
        ("stop,edge,x,y\nA,a0b0,,\nB,,,\n", "stops.csv, line 3: the stop has no place"),
        ("stop,name\nA,West\n", "does not say where each stop is"),
        ("stop,lon,lat\nA,11,48\nB,11.1,48\n", "no longitudes and latitudes"),
        ("stop,edge\nA,a0b0\nB,c0b0\n", "no two stops at different junctions"),
        ("stop,edge,bay\nA,a0b0,perhaps\nB,b0c0,no\n", "line 2: bay"),
        ("<network/>", "has no stop"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, stops, cause):
    with pytest.raises(InputError, match=cause):
        read(city(tmp_path, [(0, "a0b0", "e0e1")], stops), tmp_path / "stops.csv")


def test_a_run_at_lots_says_how_far_its_riders_are_from_them(tmp_path):
    scenario = grid_city(tmp_path, [(0, "a0b0", "e1e2")] * 2 + [(0, "b0a0", "e1e2")], {"zones.count": 2})
    inputs = read_inputs(
        load_scenario(scenario, {"service.stops": "lots", "zones.method": "grid", "zones.cell_m": 1500}), silent
    )
    ends = [inputs.network.edge_of_id[edge] for edge in ["a0b0", "a0b0", "b0a0"] + ["e1e2"] * 3]
    xy = inputs.network.end_xy
    mean_m = np.hypot(*(xy[ends] - xy[inputs.zones.lot_edge[inputs.zones.of_edge[ends]]]).T).mean()
    assert mean_m > 0
    assert f"The trips' ends lie {mean_m:,.0f} m from their lots" in " ".join(inputs.findings.notes)
