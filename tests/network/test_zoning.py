import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.errors import InputError
from bridge.network.neighbours import delaunay_neighbours
from bridge.network.zoning import make_zones
from bridge.scenario.network_keys import ZoneKeys
from tests.support.networks import grid, load, tazs_of, write_roads


def zones_of(path, taz=None, ends=None, **keys):
    network = load(path)
    weights = np.ones(len(network)) if ends is None else np.array([ends.get(edge, 0.0) for edge in network.edge_ids])
    return network, make_zones(ZoneKeys(**keys), network, tazs_of(path, taz), weights)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Six by six junctions, 400 m apart. The southern road is a motorway."""
    nodes, pairs = grid(6)
    can_stop = [max(pair) > 106 for pair in pairs]
    return write_roads(tmp_path_factory.mktemp("town") / "town.net.xml", nodes, pairs, can_stop=can_stop)


@settings(max_examples=20)
@given(st.sampled_from(["taz", "hubs", "grid"]), st.integers(0, 40), st.floats(1, 5000), st.booleans())
def test_every_zone_has_its_own_street_and_the_zones_hold_together(town, method, count, cell_m, has_trips):
    network, zones = zones_of(town, ends=None if has_trips else {}, method=method, count=count, cell_m=cell_m)
    assert network.can_stop[zones.lot_edge].all() and len(set(zones.ids)) == len(zones)
    assert list(zones.of_edge[zones.lot_edge]) == list(range(len(zones)))
    assert (
        0 <= min(zones.of_edge.min(), zones.of_taz.min()) <= max(zones.of_edge.max(), zones.of_taz.max()) < len(zones)
    )
    assert method == "grid" or len(zones) == min(count or 36, 36)
    for edges, zone in zip(tazs_of(town).edges, zones.of_taz, strict=True):
        assert set(zones.of_edge[edges]) == {zone}


def test_every_taz_keeps_its_id(town):
    assert sorted(zones_of(town, count=0)[1].ids) == [str(name) for name in range(101, 137)]


def test_grid_cells_count_from_the_south_west(town):
    network, zones = zones_of(town, method="grid", cell_m=1200.0)
    assert list(zones.ids) == ["0_0", "0_1", "1_0", "1_1"]
    assert zones.ids[zones.of_edge[network.edge_of_id["111_112"]]] == "1_0"


def test_hubs_lie_where_the_trips_end(town):
    _, zones = zones_of(town, ends={"107_108": 5, "135_136": 1}, method="hubs", count=2)
    assert sorted(zones.xy.tolist()) == [[400, 400], [2000, 2000]]


def test_a_lot_lies_at_the_centre_of_demand(town):
    _, zones = zones_of(town, ends={"124_130": 3, "119_125": 2}, count=1)
    assert zones.xy.tolist() == [[1200, 1600]]


def test_a_lot_prefers_an_ample_street_nearby_to_a_narrow_one_at_the_centre(tmp_path):
    nodes, pairs = grid(7)
    capacities = [1800 if 126 in pair else 300 for pair in pairs]
    network, zones = zones_of(write_roads(tmp_path / "a.xml", nodes, pairs, capacity_per_hour=capacities), count=1)
    assert network.edge_ids[zones.lot_edge[0]].endswith("_126")  # the centre is 125


def test_two_tazs_on_one_edge_get_different_lots(town, tmp_path):
    (tmp_path / "taz.xml").write_text('<tazs><taz id="a" edges="114_115"/><taz id="b" edges="114_115"/></tazs>')
    _, zones = zones_of(town, tmp_path / "taz.xml", ends={"114_115": 1}, count=0)
    assert len(set(zones.lot_edge)) == 2 and zones.xy.tolist() == [[800, 800]] * 2


def test_more_zones_than_streets_are_refused(tmp_path):
    path = write_roads(tmp_path / "a.xml", {1: (0, 0), 2: (500, 0)}, [(1, 2), (2, 1)])
    (tmp_path / "taz.xml").write_text("<tazs>" + "".join(f'<taz id="{n}" edges="1_2"/>' for n in "abc") + "</tazs>")
    with pytest.raises(InputError, match=r"3 zones but only 2 streets.*zones\.count"):
        zones_of(path, tmp_path / "taz.xml", count=0)


def test_a_seed_gives_the_same_zones_when_they_are_built_again(town, tmp_path, monkeypatch):
    first = zones_of(town, count=7)[1]
    monkeypatch.setenv("BRIDGE_CACHE", str(tmp_path))
    assert list(zones_of(town, count=7)[1].of_edge) == list(first.of_edge)
    assert list(zones_of(town, count=7, seed=1)[1].of_edge) != list(first.of_edge)


def test_a_warm_call_imports_no_heavy_library(town):
    zones_of(town, count=7)
    script = f"""
import sys, numpy
from bridge.network.load import load_network, load_tazs, NetworkKeys, ZoneKeys
from bridge.network.zoning import make_zones
keys = NetworkKeys(file={str(town)!r})
network = load_network(keys)
zones = make_zones(ZoneKeys(count=7), network, load_tazs(keys, ZoneKeys(), network), numpy.ones(len(network)))
print(len(zones), *sorted({{"sklearn", "pyproj", "shapely", "scipy"}} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, env=os.environ).strip() == "7"


def test_neighbours_of_a_square_with_a_centre():
    pairs = delaunay_neighbours(np.array([[0.0, 0], [2, 0], [2, 2], [0, 2], [1, 1]]))
    assert {(a, b) for a, b in pairs if a < b} == {(0, 1), (1, 2), (2, 3), (0, 3), (0, 4), (1, 4), (2, 4), (3, 4)}


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2)), min_size=1, max_size=9))
def test_neighbours_are_connected_even_for_few_equal_or_collinear_points(points):
    pairs = delaunay_neighbours(np.array(points) * 400.0 + 3e6)
    graph = nx.DiGraph(pairs.tolist())
    graph.add_nodes_from(range(len(points)))
    assert nx.is_strongly_connected(graph) and not nx.number_of_selfloops(graph)
