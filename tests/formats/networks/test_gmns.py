import numpy as np
import pandas as pd
import pytest

from bridge.errors import InputError
from bridge.network.load import network_files
from bridge.scenario.network_keys import NetworkKeys
from tests.support.networks import as_lon_lat, boarding, drive, gmns_tables, grid, load, said, tazs_of, write_gmns

NODES, PAIRS = grid()


def test_tables_as_a_gis_exports_them(tmp_path):
    places = as_lon_lat(NODES)
    points = [f"Point Z ({x} {y} 0)" for x, y in places.values()]
    pd.DataFrame({"WKT": points, "NODE_ID": list(places)}).to_csv(tmp_path / "Town_nodes.csv", sep=";", index=False)
    bent = {(a, b): [places[b], places[a] + (0.0005, 0.0005), places[a]] for a, b in PAIRS if a < b}
    link = {
        "WKT": ["MULTILINESTRING ((" + ",".join(f"{x} {y}" for x, y in line) + "))" for line in bent.values()],
        "FROM_NODE_": [f"{a}.000000" for a, _ in bent],
        "TO_NODE_ID": [b for _, b in bent],
        "DIRECTED": "F",
        "LENGTH": "0,45",
        "FREE_SPEED": 36,
    }
    pd.DataFrame(link).to_csv(tmp_path / "Town_links.csv", sep=";", index=False, encoding="utf-16")
    network = load(tmp_path)
    assert (len(network), network.road_km) == (24, pytest.approx(24 * 0.45))
    there, back = (network.edge_of_id[name] for name in ("101_102", "-101_102"))
    shapes = np.split(network.shape_xy, network.shape_start[1:-1])
    assert len(shapes[there]) == 3 and shapes[there] == pytest.approx(shapes[back][::-1])


def test_only_links_open_to_cars_are_roads(tmp_path):
    uses = ["ALL", "Walk, Bike", "bike;auto", "private", "", "", "bus"]
    kinds = ["", "", "", "", "footway", "residential", ""]
    pairs = [(101, 105), (105, 101), (103, 105), (105, 103), (107, 105), (105, 107), (109, 105)]
    blanks = [""] * len(PAIRS)
    tables = gmns_tables(NODES, pairs + PAIRS, allowed_uses=uses + blanks, facility_type=kinds + blanks)
    network = load(write_gmns(tmp_path, *tables, use_group={"use_group": ["private"], "uses": ["sov, truck"]}))
    assert set(network.edge_ids) - {f"{a}_{b}" for a, b in PAIRS} == {"101_105", "103_105", "105_103", "105_107"}


@pytest.mark.parametrize(("stated", "of_link"), [(900, 1800), (3600, 3600)])
def test_capacity_is_by_the_lane_unless_no_lane_could_carry_it(tmp_path, stated, of_link):
    network = load(write_gmns(tmp_path, *gmns_tables(NODES, PAIRS, lanes=2, capacity=stated)))
    assert set(network.capacity_per_hour) == {of_link} and network.sumo_additional


def test_blank_speeds_follow_the_kind_of_road_and_motorways_allow_no_stop(tmp_path):
    kinds = ["Motorway", "Motorway", "on-ramp", *["residential"] * 21]
    tables = gmns_tables(NODES, PAIRS, facility_type=kinds, free_speed=[90, None, 54, None, *[36] * 20])
    network = load(write_gmns(tmp_path, *tables))
    edges = [network.edge_of_id[f"{a}_{b}"] for a, b in PAIRS[:4]]
    assert list(network.speed_mps[edges]) == [25, 25, 15, 10] and set(np.flatnonzero(~network.can_stop)) == {*edges[:3]}


def test_awkward_ids_stay_apart_and_sumo_drives_on_them(tmp_path):
    node, link = gmns_tables(NODES, PAIRS)
    awkward = ["a b", "a%20b", "a_b", ":x", "<\"é'&>", "[1];2|3", "twice", "twice"]
    link.loc[: len(awkward) - 1, "link_id"] = awkward
    network = load(write_gmns(tmp_path, node, link))
    assert len(network) == 24 and {"a%20b", "a%2520b", "a_b", "twice", "twice#2"} < set(network.edge_ids)
    routes = [[network.edge_of_id[name]] for name in ("a b", ":x", "<\"é'&>", "[1];2|3")]
    assert list(drive(network, routes, range(4), tmp_path).routeLength) == [400] * 4


def test_signals_hold_cars_up(tmp_path):
    node, link = gmns_tables(NODES, PAIRS)
    network = load(write_gmns(tmp_path, node.assign(ctrl_type=np.where(node.node_id == 105, "Signal", "")), link))
    route = [network.edge_of_id[edge] for edge in ("104_105", "105_106")]
    durations = drive(network, [route] * 9, range(0, 900, 100), tmp_path, "--meso-junction-control").duration
    assert network.has_signals and durations.min() <= 81 and durations.max() > 110


def with_centroids(**node_columns):
    """Nodes 1 and 2 lie in two blocks. Their connectors would be short cuts."""
    nodes = {1: np.array([200.0, 200]), 2: np.array([600.0, 600])} | NODES
    connectors = [(1, 101), (1, 105), (2, 109)]
    node, link = gmns_tables(nodes, [*connectors, *[pair[::-1] for pair in connectors], *PAIRS])
    return node.assign(**{key: values + [""] * 9 for key, values in node_columns.items()}), link


@pytest.mark.parametrize(
    ("columns", "kind", "names"),
    [
        ({"node_type": ["Centroid"] * 2, "zone_id": [71, 72]}, "", ["71", "72"]),
        ({}, "centroid connector", ["1", "2"]),
        ({"zone_id": [1, 2]}, "", ["1", "2"]),
        ({"zone_id": [1, 0]}, "", ["1", "2"]),
        ({"zone_id": [71, 72]}, "", ["71", "72"]),
    ],
)
def test_centroids_become_tazs_and_are_not_driven_through(tmp_path, columns, kind, names):
    node, link = with_centroids(**columns)
    folder = write_gmns(tmp_path, node, link.assign(facility_type=[kind] * 6 + [""] * 24))
    found = boarding(folder)
    assert load(folder).road_count == 24 and list(found) == names
    assert len(found[names[0]]) == 2 + 4 and found[names[1]] == {"106_109", "108_109"}


def test_the_search_for_centroids_can_be_turned_off(tmp_path):
    assert load(write_gmns(tmp_path, *with_centroids(zone_id=[1, 2])), find_centroids=False).road_count == 30


def test_junctions_that_share_a_zone_id_are_one_taz(tmp_path):
    node, link = gmns_tables(NODES, PAIRS)
    found = boarding(write_gmns(tmp_path, node.assign(zone_id=["south"] * 3 + ["north"] * 6), link))
    assert {name: len(edges) for name, edges in found.items()} == {"south": 7, "north": 17}


def test_zone_ids_that_a_spreadsheet_rounded_give_way_to_the_names(tmp_path):
    halves = [f"POLYGON(({x} -9,{x + 500} -9,{x + 500} 900,{x} 900,{x} -9))" for x in (-9, 491)]
    zone = {"zone_id": ["4.8E+11"] * 2, "name": ["west", "east"], "boundary": halves}
    folder = write_gmns(tmp_path, *gmns_tables(NODES, PAIRS), zone=zone)
    assert {name: len(edges) for name, edges in boarding(folder).items()} == {"west": 17, "east": 7}
    assert "a spreadsheet has rounded" in said(load(folder)) and len(tazs_of(folder)) == 2
    assert [file.name for file in network_files(NetworkKeys(file=str(folder)))] == ["link.csv", "node.csv", "zone.csv"]


def test_a_loop_is_counted_and_a_repeated_row_is_not(tmp_path):
    network = load(write_gmns(tmp_path, *gmns_tables(NODES, [*PAIRS, (101, 101), PAIRS[0]])))
    assert (network.road_count, network.edges_left_out) == (25, 1) and "only repeat another" in said(network)


def test_rows_of_units_or_totals_and_a_grouped_code_change_nothing(tmp_path):
    write_gmns(tmp_path, *gmns_tables(NODES, PAIRS, directed=1), config={"crs": ["-", "32,614"], "speed": ["", "kph"]})
    with (tmp_path / "link.csv").open("a") as file:
        file.write("Total,,,9600,864,24\n")
    network = load(tmp_path)
    assert (network.road_km, network.projection.crs) == (9.6, "EPSG:32614")
    assert "line 26: the row names no node" in network.findings.warnings[0]


def test_a_change_in_any_table_is_noticed(tmp_path):
    node, link = gmns_tables(NODES, PAIRS)
    assert not load(write_gmns(tmp_path, node, link)).has_signals
    assert load(write_gmns(tmp_path, node.assign(ctrl_type="signal"), link)).has_signals


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda node, link: (node[1:], link), 'line 2: node "101" has no coordinates'),
        (lambda node, link: (node.replace({102: 101}), link), 'node "101" two positions'),
        (lambda node, link: (node.drop(columns="y_coord"), link), "has no column y_coord"),
        (lambda node, link: (node, link.assign(length="far")), 'line 2: "far" under length is not a number'),
        (lambda node, link: (node, link.assign(directed="maybe")), "neither true nor false"),
        (lambda node, link: (node, link.assign(allowed_uses="walk")), "no road that is open to cars"),
        (lambda node, link: (node, link[link.from_node_id < link.to_node_id]), "no fleet can circulate"),
    ],
)
def test_faults_are_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load(write_gmns(tmp_path, *change(*gmns_tables(NODES, PAIRS))))
