import gzip
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from bridge.demand.private_cars.routes import routed
from bridge.demand.trips import Cars, Period
from bridge.findings import Findings
from bridge.formats.roads import Roads
from bridge.network.load import load_network
from bridge.network.netconvert import write_sumo_network
from bridge.network.places import Tazs
from bridge.scenario.network_keys import NetworkKeys
from bridge.sumo_programs import run_program

HOUR = Period(0, 0, 3600)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """From `in` to `out` by a narrow road of 100 s, or by a wide one of 200 s."""
    nodes = pd.DataFrame({"id": list("abcde"), "x": [0, 1000, 1500, 2000, 3000], "y": [0, 0, 800, 0, 0]})
    rows = [("in", "a", "b", 3), ("narrow", "b", "d", 1), ("wide", "b", "c", 3), ("on", "c", "d", 3)]
    rows += [("out", "d", "e", 3), ("back", "e", "a", 3)]
    links = pd.DataFrame(rows, columns=["id", "from_node", "to_node", "lanes"])
    links = links.assign(length_m=1000.0, speed_mps=10.0, can_stop=True, capacity_per_hour=600 * links.lanes)
    path = tmp_path_factory.mktemp("fork") / "fork.net.xml"
    write_sumo_network(Roads(nodes, links), path)
    return load_network(NetworkKeys(file=str(path)))


def routes_file(network, count, period=HOUR, ends=("in", "out"), until_s=None, size=1, zones=(), has_connectors=True):
    """With `zones`, the cars go from the first to the second, and `ends` are the edges that were drawn for them."""
    time_s = np.sort(np.random.default_rng(0).integers(period.begin_s, until_s or period.end_s, count))
    edge = np.tile([network.edge_of_id[end] for end in ends], (count, 1))
    place = np.tile(len(network) + np.arange(2), (count, 1)) if zones else edge
    cars = Cars(time_s, place, edge, np.zeros_like(edge, bool), np.full(count, size), np.zeros(count, bool))
    edges = tuple(np.array([network.edge_of_id[edge] for edge in own]) for own in zones or [["in"], ["out"]])
    tazs = Tazs(
        np.array(["1", "2"]),
        np.zeros((2, 2)),
        edges,
        Findings(),
        np.zeros(2),
        edges if has_connectors else (edge[:0, 0],) * 2,
    )
    return routed(cars, network, tazs, period).files[0]


def cars_in(path):
    root = ElementTree.fromstring(gzip.decompress(path.read_bytes()))
    named = {route.get("id"): route.get("edges") for route in root.iterfind("route")}
    rows = [
        (car.get("id"), int(car.get("depart")), named.get(car.get("route")) or car.find("route").get("edges"))
        for car in root.iterfind("vehicle")
    ]
    return pd.DataFrame(rows, columns=["id", "depart_s", "edges"])


@pytest.mark.parametrize("count", [1, 300])
def test_light_traffic_takes_the_fastest_route(network, count):
    cars = cars_in(routes_file(network, count))
    assert cars.edges.tolist() == ["narrow out"] * count
    assert cars.depart_s.is_monotonic_increasing
    assert cars.id.is_unique
    assert not cars.id.str.startswith("sav").any()


@pytest.mark.parametrize("size", [1, 5])
def test_heavy_traffic_fills_the_narrow_road_and_no_more(network, size):
    cars = cars_in(routes_file(network, 1500 // size, size=size))
    assert size * (cars.edges == "narrow out").sum() == pytest.approx(600, rel=0.05)


def test_a_peak_in_a_long_period_is_not_averaged_away(network):
    path = routes_file(network, 4500, Period(0, 0, 86_400), until_s=10_800)
    assert (cars_in(path).edges == "narrow out").sum() == pytest.approx(3 * 600, rel=0.05)


def test_a_car_arrives_from_any_side(network):
    assert set(cars_in(routes_file(network, 5, ends=("in", "on"))).edges) == {"narrow"}


@pytest.mark.parametrize(("has_connectors", "edges"), [(True, "narrow out"), (False, "in narrow out")])
def test_a_car_takes_the_best_connectors_of_its_zones(network, has_connectors, edges):
    zones = ["back", "in"], ["out", "back"]
    path = routes_file(network, 5, ends=("back", "out"), zones=zones, has_connectors=has_connectors)
    assert set(cars_in(path).edges) == {edges}


def test_cars_keep_off_a_street_for_taxis(network):
    is_closed = network.edge_ids == "narrow"
    turns = is_closed[network.turn_from] | is_closed[network.turn_to]
    for_taxis = replace(network, closed_to_cars=is_closed, turn_closed_to_cars=turns)
    assert set(cars_in(routes_file(for_taxis, 5)).edges) == {"wide on out"}
    assert set(cars_in(routes_file(for_taxis, 5, ends=("in", "narrow"))).edges) == {"wide on"}


def test_sumo_drives_every_car_without_a_standing_queue(network, tmp_path):
    routes = routes_file(network, 1200, ends=("back", "out"))
    files = ["-n", network.sumo_file, "-a", *network.sumo_additional, "-r", routes]
    run_program("sumo", [*files, "--mesosim", "--tripinfo-output", "trips.xml"], tmp_path)
    trips = ElementTree.parse(tmp_path / "trips.xml").findall("tripinfo")
    assert len(trips) == 1200
    assert max(float(trip.get("arrival")) for trip in trips) < 3600 + 800  # all on the narrow road would take 7,200 s


def test_a_trip_within_one_edge_drives_that_edge(network):
    assert set(cars_in(routes_file(network, 3, ends=("out", "out"))).edges) == {"out"}


def test_cars_of_a_warm_up_before_midnight_leave_on_sumos_clock(network):
    assert cars_in(routes_file(network, 50, Period(-600, 0, 600))).depart_s.between(85_800, 87_000).all()
