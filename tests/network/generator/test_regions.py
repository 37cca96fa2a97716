"""The shipped regions, as SUMO and the readers see them."""

import functools
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely

from bridge.network.generator import generate_region
from bridge.network.generator.land import lay_land
from bridge.network.generator.sketch import read_sketch
from bridge.network.load import load_network, load_tazs
from bridge.network.routing import Router
from bridge.network.zoning import make_zones
from bridge.scenario.network_keys import NetworkKeys, ZoneKeys
from bridge.scenario.shipped import REGIONS
from bridge.units import METRES


@functools.cache
def built(name):
    region = generate_region(REGIONS / f"{name}.toml")
    keys = NetworkKeys(file=str(region.network_file))
    network = load_network(keys)
    tazs = load_tazs(keys, ZoneKeys(taz=str(region.taz_file)), network)
    table = pd.read_csv(region.od_file, dtype={"from_zone": str, "to_zone": str})
    table["origin"], table["destination"] = (pd.Index(tazs.ids).get_indexer(table[c]) for c in ("from_zone", "to_zone"))
    return region, network, tazs, table


def towards_jobs(name, table):
    """How many more jobs for each resident the trips find where they end than where they start."""
    root = ElementTree.parse(built(name)[0].taz_file).getroot()
    people, jobs = (
        np.array([float(param.get("value")) for param in root.iterfind(f"taz/param[@key='{key}']")])
        for key in ("people", "jobs")
    )
    job_share = jobs / np.maximum(people + jobs, 1)
    return np.average(job_share[table.destination] - job_share[table.origin], weights=table.trips)


@pytest.mark.parametrize(
    ("name", "edges", "taz_count", "trips"),
    [("demo", 300, 40, 600), ("bloomington", 7000, 185, 30_000), ("austin", 23_576, 2210, None)],
)
def test_a_region_has_its_stated_size_and_a_fleet_can_reach_all_of_it(name, edges, taz_count, trips):
    region, network, tazs, table = built(name)
    assert len(network) == pytest.approx(edges, rel=0.1)
    assert network.edges_left_out == 0
    assert len(tazs) == taz_count
    assert min(map(len, tazs.edges)) > 0
    assert sorted(np.concatenate(tazs.edges)) == list(np.flatnonzero(network.can_stop))
    assert table.trips.sum() == pytest.approx(trips or read_sketch(REGIONS / f"{name}.toml").travel.trips)
    assert (table.origin != table.destination).all()
    assert "generated" in region.findings.notes[0]


def test_a_taz_lies_among_its_own_streets():
    _, network, tazs, _ = built("demo")
    for xy, edges in zip(tazs.xy, tazs.edges, strict=True):
        assert np.hypot(*(network.end_xy[edges] - xy).T).min() < network.length_m[edges].max()


def test_the_demo_commutes_eastwards():
    _, _, tazs, table = built("demo")
    eastwards = tazs.xy[table.destination, 0] > tazs.xy[table.origin, 0]
    assert np.average(eastwards, weights=table.trips) > 0.8
    assert set(zip(table.start, table.end, strict=True)) == {(7 * 3600, 8 * 3600)}


def test_bloomington_has_two_peaks_that_run_opposite_ways():
    table = built("bloomington")[3]
    per_hour = (table.trips * 3600 / (table.end - table.start)).groupby(table.start // 3600).sum()
    is_peak = (per_hour > per_hour.shift(1)) & (per_hour > per_hour.shift(-1))
    assert list(per_hour.index[is_peak]) == [7, 17]
    assert (table.start.min(), table.end.max()) == (0, 86_400)
    assert towards_jobs("bloomington", table[table.start == 7 * 3600]) > 0.1
    assert towards_jobs("bloomington", table[table.start == 17 * 3600]) < -0.1


def test_austin_has_the_papers_demand_between_100_zones():
    _, network, tazs, table = built("austin")
    ends_by_taz = np.bincount(np.append(table.origin, table.destination), np.tile(table.trips, 2), len(tazs))
    ends_by_edge = np.zeros(len(network))
    for edges, ends in zip(tazs.edges, ends_by_taz, strict=True):
        ends_by_edge[edges] += ends / len(edges)
    zones = make_zones(ZoneKeys(count=100), network, tazs, ends_by_edge)
    from_zone, to_zone = zones.of_taz[table.origin], zones.of_taz[table.destination]
    between = table.trips * (from_zone != to_zone)
    miles = Router(network).skims(zones.lot_edge).distance_m[from_zone, to_zone] / METRES["mile"]
    assert between.sum() == pytest.approx(18_000, rel=0.03)
    assert np.average(miles, weights=between) == pytest.approx(15.6, rel=0.03)
    assert towards_jobs("austin", table) > 0.1


def test_austin_is_where_austin_is_and_i35_is_the_way_through_it():
    _, network, _, _ = built("austin")
    streets = np.flatnonzero(network.can_stop)
    georgetown, san_marcos = (
        streets[np.hypot(*(network.end_xy[streets] - xy).T).argmin()]
        for xy in network.projection.to_network(np.array([[-97.68, 30.63], [-97.94, 29.88]]))
    )
    route = Router(network).route(georgetown, san_marcos)
    assert network.length_m[route].sum() == pytest.approx(93_000, rel=0.1)
    assert np.average(~network.can_stop[route], weights=network.length_m[route]) > 0.9


def test_few_roads_cross_the_colorado():
    _, network, _, _ = built("austin")
    water = lay_land(read_sketch(REGIONS / "austin.toml")).water
    roads = shapely.linestrings(network.shape_xy, indices=np.repeat(range(len(network)), np.diff(network.shape_start)))
    bridges = shapely.get_parts(shapely.union_all(roads[shapely.intersects(water, roads)]).buffer(50))
    assert 8 <= len(bridges) <= 25
