"""What the graph says about a network is what SUMO does on it."""

from itertools import pairwise

import numpy as np
import pytest

from bridge.network.routing import Router
from bridge.sumo_programs import sumo_home
from tests.support.networks import drive, grid, load, write_roads


def assert_drives_match_the_graph(network, folder):
    router, rng = Router(network), np.random.default_rng(0)
    routes = [router.route(*rng.choice(len(network), 2, replace=False)) for _ in range(100)]
    turn_of = {pair: turn for turn, pair in enumerate(zip(network.turn_from, network.turn_to, strict=True))}
    driven = drive(network, routes, 600 * np.arange(len(routes)), folder)
    for route, (_, trip) in zip(routes, driven.iterrows(), strict=True):
        turns = [turn_of[pair] for pair in pairwise(route)]
        assert trip.routeLength == pytest.approx(network.length_m[route].sum() + network.turn_m[turns].sum(), abs=0.01)
        time_s = network.free_flow_s[route].sum() + network.turn_s[turns].sum()
        assert -0.1 < trip.duration - time_s < 1.1  # SUMO reports the end of the second


@pytest.mark.parametrize("town", ["DRT/osm.net.xml", "bs3d/bs.net.xml"])
def test_turns_cost_what_meso_charges(town, tmp_path):
    network = load(sumo_home() / "tools/game" / town)
    assert network.turn_m.mean() > 5
    assert_drives_match_the_graph(network, tmp_path)


def test_turns_in_wildau_cost_what_meso_charges(real_data, tmp_path):
    assert_drives_match_the_graph(load(real_data / "formats/sumo/wildau/Netzmodell2.net.xml"), tmp_path)


def test_a_written_network_keeps_its_lengths_and_has_every_turn(tmp_path):
    nodes, pairs = grid()
    lengths = 400.0 + np.arange(len(pairs))
    network = load(write_roads(tmp_path / "grid.net.xml.gz", nodes, pairs, length_m=lengths, lanes=[1, 3, 2] * 8))
    assert [network.length_m[network.edge_of_id[f"{a}_{b}"]] for a, b in pairs] == list(lengths)
    assert len(network.turn_from) == 4 * 2 * 2 + 4 * 3 * 3 + 4 * 4 and not network.turn_m.any()
    assert_drives_match_the_graph(network, tmp_path)


def test_writing_twice_gives_the_same_bytes(tmp_path):
    first, second = (write_roads(tmp_path / name, *grid()) for name in ("a.net.xml.gz", "b é, c.net.xml.gz"))
    assert first.read_bytes() == second.read_bytes()


def flow_through_bottleneck(folder, capacity, lanes, speed_mps, options, **keys):
    """Half as many cars again as the narrow road can take come down a wide one. The narrow road ends at a fork."""
    nodes = {1: (0, 0), 2: (2000, 0), 3: (2700, 0), 4: (4000, 0), 5: (2700, 900)}
    pairs = [(2, 3), (1, 2), (3, 4), (3, 5), (4, 3), (5, 3), (3, 2), (2, 1)]
    columns = {"lanes": [lanes] + [6] * 7, "speed_mps": [speed_mps] + [20] * 7}
    file = write_roads(folder / "neck.net.xml", nodes, pairs, capacity_per_hour=[capacity] + [12_000] * 7, **columns)
    network, count = load(file, **keys), int(0.75 * capacity)
    route = [network.edge_of_id[edge] for edge in ("1_2", "2_3", "3_4")]
    arrivals = np.sort(drive(network, [route] * count, np.linspace(0, 1800, count), folder, *options).arrival)
    return 3600 * (len(arrivals) - 1) / np.ptp(arrivals)


@pytest.mark.parametrize("options", [["--meso-edgelength", "100"], ["--meso-edgelength", "500"], ["--meso-ltm"]])
@pytest.mark.parametrize(("capacity", "lanes", "speed_mps"), [(350, 1, 13), (2100, 1, 30), (3000, 3, 15)])
def test_a_stated_capacity_holds_at_a_bottleneck(tmp_path, capacity, lanes, speed_mps, options):
    assert flow_through_bottleneck(tmp_path, capacity, lanes, speed_mps, options) == pytest.approx(capacity, rel=0.05)


def test_without_capacities_the_bottleneck_lets_all_through(tmp_path):
    assert flow_through_bottleneck(tmp_path, 350, 1, 13, [], capacities=False) == pytest.approx(1.5 * 350, rel=0.02)
