"""One grid of 400 m blocks at 10 m/s, stated in many ways."""

import numpy as np
import pytest
from pyproj import Transformer

from bridge.errors import InputError
from tests.support.networks import UTM_ORIGIN, as_lon_lat, gmns_tables, grid, load, said, write_gmns, write_tntp

FOOT, MILE = 0.3048, 1609.344
NODES, PAIRS = grid()


def nodes_in(crs):
    to_crs = Transformer.from_crs("EPSG:32614", crs, always_xy=True)
    return {name: to_crs.transform(*(UTM_ORIGIN + xy)) for name, xy in NODES.items()}


def town(folder, nodes, config=None, **columns):
    others = {"config": {key: [value] for key, value in config.items()}} if config else {}
    return write_gmns(folder, *gmns_tables(nodes, PAIRS, **columns), **others)


def assert_true_size(network):
    assert network.length_m == pytest.approx(400, rel=0.005) and network.speed_mps == pytest.approx(10, rel=0.005)
    assert np.ptp(network.end_xy, axis=0) == pytest.approx(800, rel=0.03)


@pytest.mark.parametrize(
    ("length", "speed"),
    [(400, 36), (0.4, 36), (400 / FOOT, 22.37), (400 / MILE, 22.37), (None, 36), (400 / FOOT, 1968.5)],
)
def test_missing_units_are_inferred(tmp_path, length, speed):
    network = load(town(tmp_path, as_lon_lat(NODES), length=length, free_speed=speed))
    assert_true_size(network)
    assert not network.findings.warnings
    assert network.projection.to_lon_lat(network.end_xy).min(axis=0) == pytest.approx(as_lon_lat(NODES)[101], abs=1e-3)


@pytest.mark.parametrize(("stated", "speed_mps"), [(13.89, 13.89), (35, 15.65), (50, 13.89)])
def test_a_speed_limit_shows_its_unit(tmp_path, stated, speed_mps):
    assert load(town(tmp_path, as_lon_lat(NODES), free_speed=stated)).speed_mps == pytest.approx(speed_mps, abs=0.01)


def test_wrong_units_are_corrected_and_reported(tmp_path):
    config = {"long_length": "mile", "speed": "mph", "crs": 2277}
    network = load(town(tmp_path, nodes_in("EPSG:2277"), config, length=400 / FOOT, free_speed=110))
    assert network.length_m == pytest.approx(400) and network.speed_mps == pytest.approx(110 / 3.6, abs=0.01)
    assert 'fit "foot"' in network.findings.warnings[0] and 'fit "km/h"' in network.findings.warnings[1]
    middle = network.projection.from_file(np.array([nodes_in("EPSG:2277")[105]]))
    assert middle[0] == pytest.approx(network.end_xy[network.edge_of_id["104_105"]], abs=0.1)


def test_a_unit_in_the_scenario_is_obeyed(tmp_path):
    network = load(town(tmp_path, as_lon_lat(NODES)), length_unit="feet", speed_unit="m/s")
    assert network.length_m == pytest.approx(400 * FOOT) and network.speed_mps == pytest.approx(36)
    assert "0.305 times its drawn one" in network.findings.warnings[0]


@pytest.mark.parametrize("key", ["length_unit", "speed_unit", "crs"])
def test_an_unknown_unit_or_system_is_refused(tmp_path, key):
    with pytest.raises(InputError, match=f'network.{key} is "furlong"'):
        load(town(tmp_path, NODES), **{key: "furlong"})


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326"])
def test_lengths_measured_in_web_mercator_are_corrected(tmp_path, crs):
    on_map = nodes_in("EPSG:3857")
    lengths = [np.hypot(*np.subtract(on_map[a], on_map[b])) for a, b in PAIRS]
    network = load(town(tmp_path, nodes_in(crs), {"crs": crs}, length=lengths))
    assert_true_size(network)
    assert "stretches them 1.16 times" in said(network)


@pytest.mark.parametrize(
    ("map_unit", "length", "config", "speed"),
    [
        (1, 400, None, 36),
        (1000, 400, None, 36),
        (1000, 0.4, None, 36),
        (FOOT, 400 / MILE, None, 22.37),
        (FOOT, 400 / FOOT, {"long_length": "mile", "speed": "mph"}, 22.37),
        (MILE, 400, None, 36),
        (37, 400, None, 36),
    ],
)
def test_local_coordinates_in_any_unit(tmp_path, map_unit, length, config, speed):
    nodes = {name: xy / map_unit for name, xy in NODES.items()}
    network = load(town(tmp_path, nodes, config, length=length, free_speed=speed))
    assert_true_size(network)
    assert network.projection.crs is None
    assert network.projection.from_file(nodes[109]) == pytest.approx([800, 800])


def test_free_flow_times_tell_feet_from_metres(tmp_path):
    nodes = {name: xy / FOOT for name, xy in NODES.items()}
    network = load(write_tntp(tmp_path, nodes, [(*pair, 900, 400 / FOOT, 0.4) for pair in PAIRS]))
    assert network.length_m == pytest.approx(400)


@pytest.mark.parametrize("time", [40 / 60, 40 / 3600, 40])
def test_free_flow_times_in_minutes_hours_or_seconds(tmp_path, time):
    assert_true_size(load(write_tntp(tmp_path, as_lon_lat(NODES), [(*pair, 900, 0.4, time) for pair in PAIRS])))


def test_swapped_latitude_and_longitude_are_turned_round(tmp_path):
    network = load(town(tmp_path, {name: xy[::-1] for name, xy in as_lon_lat(NODES).items()}))
    assert_true_size(network)
    assert "swapped" in network.findings.warnings[0]


def test_a_stated_system_that_cannot_be_right_is_reported(tmp_path):
    network = load(town(tmp_path, nodes_in("EPSG:32614"), {"crs": 4326}))
    assert_true_size(network)
    assert 'do not fit its stated system "4326"' in said(network)


def test_daily_capacities_are_reported(tmp_path):
    assert "by the hour, not the day" in said(load(town(tmp_path, NODES, lanes=1, capacity=12_000)))


@pytest.mark.parametrize("length", [7, 0.0039], ids=["no unit", "degrees"])
def test_lengths_that_fit_no_unit_give_way_to_the_map(tmp_path, length):
    network = load(town(tmp_path, as_lon_lat(NODES), length=length))
    assert_true_size(network)
    assert "fit the geometry in no unit" in network.findings.warnings[0]
