"""MATSim, OSMnx, AequilibraE and FleetPy."""

import bz2
import json
import lzma

import networkx as nx
import numpy as np
import pytest
import shapely
from pyproj import CRS

from bridge.errors import InputError
from bridge.formats import json_file
from bridge.formats.networks import limits
from tests.support import network_samples as samples
from tests.support.networks import as_lon_lat, gmns_tables, grid, load, read_roads, said, write_gmns, write_tntp

FORMATS = [name for name in samples.TEXTS if name not in samples.OPENED_BY]
ALL_PAIRS = sorted((str(a), str(b)) for a, b in samples.PAIRS)
SAVED = {
    "matsim.xml": lambda text: bz2.compress(text.encode()),
    "town.graphml": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "graph.json": lambda text: lzma.compress(text.encode("utf-8-sig")),
}


def read_text(folder, text, name="roads", **keys):
    (folder / name).write_text(text, encoding="utf-8")
    return read_roads(folder / name, **keys)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_block(tmp_path, name, monkeypatch):
    monkeypatch.setattr(json_file, "_CHUNK_CHARACTERS", 7)
    path = samples.write(tmp_path) / name
    path.write_bytes(SAVED.get(name, str.encode)(samples.TEXTS[name]))
    roads = read_roads(path)
    assert len(roads.links) == 8 and roads.links.length_m.to_numpy() == pytest.approx(400, abs=0.5)
    assert (set(roads.links.speed_mps), set(roads.links.lanes), roads.crs, roads.warnings) == (
        {10},
        {2},
        "EPSG:32614",
        "",
    )


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_has_a_limit(tmp_path, name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINKS", 3)
    with pytest.raises(InputError, match="over 3 "):
        read_roads(samples.write(tmp_path) / name)


@pytest.mark.parametrize("name", ["matsim.xml", "town.graphml"])
def test_no_entity_is_expanded_and_no_dtd_is_read(tmp_path, name):
    root = samples.TEXTS[name][1:8]
    (tmp_path / "broken.dtd").write_text("<!ENTITY")
    assert len(read_text(tmp_path, f'<!DOCTYPE {root} SYSTEM "broken.dtd">{samples.TEXTS[name]}').links) == 8
    with pytest.raises(InputError, match="entities are not read"):
        read_text(tmp_path, f'<!DOCTYPE {root} [<!ENTITY a "aaaa">]>{samples.TEXTS[name]}')


def test_matsim_modes_capacity_period_and_turn_bans(tmp_path):
    ban = '<attributes><attribute name="disallowedNextLinks">{"car":[["104_102"],["a","b"]]}</attribute></attributes>'
    links = f'<link id="across" from="101" to="104" length="566" freespeed="Infinity" capacity="1">{ban}</link>'
    links += '<link id="rail" from="102" to="103" modes="pt"/><link id="cabs" from="103" to="102" modes="taxi"/>'
    (path := tmp_path / "network.xml").write_text(samples.matsim(links, period="02:00:00"))
    network = load(path, "taxi")
    assert list(network.edge_ids[network.closed_to_cars]) == ["cabs"] and "cabs" not in read_roads(path).links.index
    assert network.road_count == 10 and network.capacity_per_hour[network.edge_of_id["101_102"]] == 1200
    assert list(network.edge_ids[network.turn_to[network.turn_from == network.edge_of_id["across"]]]) == ["104_103"]
    assert "10 of 11 links" in said(network) and "series of turns, which are ignored: 1" in said(network)
    assert read_text(tmp_path, samples.matsim(crs="Atlantis")).crs is None


def test_osmnx_lists_units_and_two_roads_between_two_nodes(tmp_path):
    graph = samples.osmnx_graph()
    for maxspeed, lanes in [(["30", "42"], ["1", "3"]), ("25 mph", "2;4"), ("signals", float("nan"))]:
        graph.add_edge(
            101, 102, highway=["tertiary", "primary"], oneway=True, length=450, maxspeed=maxspeed, lanes=lanes
        )
    links = read_text(tmp_path, json.dumps(nx.node_link_data(graph))).links.loc["101_102#2":"101_102#4"]
    assert (list(links.speed_mps), list(links.lanes)) == ([10, 11.18, 10.59], [2, 3, 2])


def test_an_undirected_graph_keeps_its_one_way_streets(tmp_path):
    graph = samples.osmnx_graph().to_undirected()
    graph.edges[101, 102, 0].update({"oneway": True, "from": 102, "to": 101})
    assert read_text(tmp_path, "\n".join(nx.generate_graphml(graph))).pairs == ALL_PAIRS[1:]


def test_an_aequilibrae_project_with_each_direction_apart(tmp_path):
    path, (a, b) = tmp_path / "project.gpkg", np.transpose(samples.STREETS)
    fields = {"direction": [0, 1, -1, 0], "modes": ["ct", "c", "bc", "wb"], "speed_ab": [36] * 4, "speed_ba": [18] * 4}
    samples.write_layer(
        path, samples.LINES, "links", a_node=a, b_node=b, capacity_ab=[1500] * 4, lanes_ab=[2] * 4, **fields
    )
    points = shapely.points(list(samples.PLACES.values()))
    samples.write_layer(path, points, "nodes", node_id=list(samples.PLACES), is_centroid=[1] * 4)
    roads = read_roads(path)
    assert roads.links.speed_mps.to_dict() == {"101_102": 10, "101_103": 10, "-101_102": 5, "102_104": 5}
    assert ("104", "102") in roads.pairs and set(roads.links.capacity_per_hour) == {1500} and len(roads.areas) == 4


def test_a_fleetpy_folder(tmp_path):
    (base := tmp_path / "base").mkdir()
    (base / "crs.info").write_text("epsg:32614")
    rows = [f"{name},{name == 101},{620_000 + x},{3_350_000 + y}" for name, (x, y) in samples.NODES.items()]
    (base / "nodes.csv").write_text("\n".join(["node_index,is_stop_only,pos_x,pos_y", *rows]))
    rows = [f"{a},{b},400,40," for a, b in samples.PAIRS]
    (base / "edges.csv").write_text("\n".join(["from_node,to_node,distance,travel_time,source_edge_id", *rows]))
    roads = read_roads(tmp_path)
    assert (roads.pairs, roads.crs, set(roads.links.speed_mps)) == (ALL_PAIRS, "EPSG:32614", {10})
    assert "only stops, which vehicles may drive through here: 1" in said(roads)


def town(folder, pairs=None, **columns):
    nodes, all_pairs = grid()
    return write_gmns(folder, *gmns_tables(as_lon_lat(nodes), pairs or all_pairs, **columns))


def test_a_column_that_matters_is_used_or_named(tmp_path):
    folder = town(tmp_path, THRU_LANES=3, design_speed=50)
    roads = read_roads(folder)
    assert "ignored: THRU_LANES. If one gives the lanes, name it in network.columns.lanes" in roads.warnings
    assert "ignored: design_speed" in said(roads) and "design_speed" not in roads.warnings
    named = read_roads(folder, columns={"lanes": "thru_lanes"})
    assert (set(named.links.lanes), named.warnings) == ({3}, "")


def test_rows_with_no_direction_and_no_way_back_are_a_warning(tmp_path):
    folder = town(tmp_path, [(a, b) for a, b in grid()[1] if a < b])
    assert "Set network.two_way to true" in read_roads(folder).warnings
    assert (len(read_roads(folder, two_way=True).links), read_roads(folder, two_way=True).warnings) == (24, "")


def test_a_speed_that_could_be_in_mph_is_a_warning_where_mph_are_used(tmp_path):
    assert '50 km/h. In "mph" it would have 80 km/h' in read_roads(town(tmp_path, free_speed=50)).warnings
    assert not read_roads(tmp_path, speed_unit="km/h").warnings
    node, link = gmns_tables({name: np.add(xy, [110, 18]) for name, xy in as_lon_lat(grid()[0]).items()}, grid()[1])
    assert not read_roads(write_gmns(tmp_path, node, link.assign(free_speed=50, length=None))).warnings


def test_only_true_repeats_are_merged(tmp_path):
    nodes, pairs = grid()
    rows = [(*pair, 900, 0.4, 0.5) for pair in [*pairs, pairs[0]]] + [(*pairs[0], 900, 0.5, 0.5)]
    roads = read_roads(write_tntp(tmp_path, as_lon_lat(nodes), rows))
    assert len(roads.links) == 25 and "only repeat another, and are left out: 1" in said(roads)
    a, b = (np.array(samples.PLACES[node]) for node in (101, 102))
    bends = [shapely.LineString([a, (a + b) / 2 + (0, north), b][::way]) for north, way in [(1e-3, 1), (-1e-3, -1)]]
    crescents = read_text(tmp_path, samples.geojson([*bends, bends[0]], [{"oneway": "no"}] * 3))
    assert crescents.pairs == [("1", "2")] * 2 + [("2", "1")] * 2


def test_a_movement_table_bans_the_turns_that_it_leaves_out(tmp_path):
    rows = [("104_105", "105_106", "all"), ("104_105", "105_108", "bike"), ("102_105", "105_102", "bike")]
    rows += [("101_102", "102_103", "")]
    movement = dict(zip(["ib_link_id", "ob_link_id", "allowed_uses"], zip(*rows, strict=True), strict=True))
    network = load(write_gmns(tmp_path, *gmns_tables(*grid()), movement=movement))

    def after(edge):
        return set(network.edge_ids[network.turn_to[network.turn_from == network.edge_of_id[edge]]])

    assert (after("104_105"), after("101_102")) == ({"105_106"}, {"102_103"})
    assert after("102_105") == {"105_104", "105_106", "105_108"} and len(after("106_105")) == 4
    assert "bans: 6" in said(network)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [],\n"links": [{"source": 1,}]}', "line 2: the JSON is broken"),
        ('{"nodes": [], "links": [7]}', "an item of links is no object"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 1}]}', "has no column x_coord"),
        ("<graphml/>", "has no edges"),
        ('<network><links><link id="a" from="1" to="2" modes="pt"/></links></network>', "Its modes are: pt"),
        (samples.geojson([shapely.box(0, 0, 1, 1)], [{}]), "has no lines"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


@pytest.mark.parametrize(
    "crs", ["+init=epsg:32614", "{'init': 'epsg:32614'}", "{'datum': 'WGS84', 'proj': 'utm', 'zone': 14, 'units': 'm'}"]
)
def test_the_coordinate_systems_of_older_osmnx(tmp_path, crs):
    graph = samples.osmnx_graph()
    graph.graph["crs"] = crs
    graph.add_nodes_from((name, {"x": 620_000 + x, "y": 3_350_000 + y}) for name, (x, y) in samples.NODES.items())
    roads = read_text(tmp_path, "\n".join(nx.generate_graphml(graph)))
    assert (CRS(roads.crs).to_epsg(), roads.warnings) == (32614, "")


def test_a_region_in_hours_with_no_nodes_is_not_shrunk_to_metres(tmp_path):
    nodes, pairs = grid()
    path = write_tntp(tmp_path, nodes, [(*pair, 1800, 7, 0.1) for pair in pairs])
    (tmp_path / "town_node.tntp").unlink()
    roads = read_roads(path)
    assert (set(roads.links.length_m), set(roads.links.speed_mps)) == ({7000}, {19.44})
    assert 'In "mile" they would be' in roads.warnings and 'read in "h", which gives 70 km/h' in roads.warnings


def test_a_table_of_links_with_only_its_header(tmp_path):
    (samples.write(tmp_path) / "model_links.csv").write_text("link_id,a_node,b_node\n")
    with pytest.raises(InputError, match="no road under its header"):
        read_roads(tmp_path / "model_links.csv")
