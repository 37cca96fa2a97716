import pytest

from bridge.errors import InputError
from tests.support.demand import CRS, JUNCTIONS, lon_lat


def by_degrees(*trips, header="time,from_lon,from_lat,to_lon,to_lat"):
    return "\n".join([header, *(",".join(map(str, [time, *a, *b])) for time, (a, b) in enumerate(trips))]) + "\n"


def junctions(laid):
    return [(origin[-2:], destination[-2:]) for origin, destination in laid.edges]


def test_a_coordinate_goes_to_one_edge_into_its_nearest_junction(lay_file):
    laid = lay_file(by_degrees((lon_lat("b1", 240), lon_lat("d2")), (lon_lat("b1", -240), lon_lat("b1", 260))))
    assert junctions(laid) == [("b1", "d2"), ("b1", "c1")]
    assert laid.edges[0][0] == laid.edges[1][0]


def test_each_dirty_row_is_counted_under_one_reason(lay_file):
    a, d, far = lon_lat("a0"), lon_lat("d0"), lon_lat("d0", 260)
    content = by_degrees(*[(a, d)] * 9, (a, far), ((0, 0), far), (("", ""), d), (a, lon_lat("a0", 9)), (a, ("x", 1)))
    laid = lay_file(content + ",1,1,1,1\n1,2,3,4,5,6\n7,-97.7", {"demand.max_snap_m": 250})
    assert (laid.source.trips_read, laid.requests) == (17, 9)
    reasons = ["far_from_network", "same_edge", "unreadable", "no_time", "too_many_cells", "cut_off"]
    assert laid.left_out == dict.fromkeys(reasons, 1) | {"no_coordinates": 2}
    assert 'line 15: "x" under to_lon is not a number' in laid.warnings


def test_swapped_latitude_and_longitude_are_named(lay_file):
    laid = lay_file(by_degrees((lon_lat("a0"), lon_lat("d0")), header="time,from_lat,from_lon,to_lat,to_lon"))
    assert laid.left_out == {"far_from_network": 1}
    assert "look swapped" in laid.warnings


def test_trips_of_another_city_are_a_warning(lay_file):
    assert (
        "100% of the trip ends in demand.csv are far" in lay_file(by_degrees(((-96.8, 32.7), (-96.7, 32.8)))).warnings
    )


@pytest.mark.parametrize("system", ["SUMO", "the network's", "degrees", "stated"])
def test_x_and_y_are_read_in_the_system_that_fits(lay_file, system):
    network = lay_file("time,from_edge,to_edge\n0,b0_a0,d1_d2\n").network
    ends = {
        "SUMO": [network.end_xy[network.edge_of_id[edge]] for edge in ("b0_a0", "d1_d2")],
        "the network's": [JUNCTIONS["a0"], JUNCTIONS["d2"]],
        "degrees": [lon_lat("a0"), lon_lat("d2")],
        "stated": [JUNCTIONS["a0"], JUNCTIONS["d2"]],
    }[system]
    settings = {"demand.crs": CRS} if system == "stated" else {}
    assert junctions(lay_file(by_degrees(ends, header="time,from_x,from_y,to_x,to_y"), settings)) == [("a0", "d2")]


def test_an_unknown_coordinate_system_is_refused(lay_file):
    with pytest.raises(InputError, match=r'demand.crs: "Texas" is not a coordinate system'):
        lay_file("time,from_x,from_y,to_x,to_y\n0,1,2,3,4\n", {"demand.crs": "Texas"})


def test_edges_where_no_vehicle_can_stop_are_moved_and_unknown_ones_counted(lay_file):
    laid = lay_file("time,from_edge,to_edge\n0,a0_b0,b2_c2\n1,c2_spur,a0_b0\n2,nowhere,a0_b0\n3,,a0_b0\n")
    assert junctions(laid) == [("b0", "c2"), ("c2", "b0")]
    assert laid.edges[0][1] != "b2_c2"
    assert laid.left_out == {"unknown_edge": 1, "no_place": 1}
    assert "where a vehicle can stop: 2." in laid.warnings and "by 100 m on average and 200 m" in laid.warnings


def test_sumo_trips_may_mix_edges_junctions_and_zones(lay_file):
    laid = lay_file(
        """<routes><trip id="a" depart="0" fromJunction="c1" toTaz="middle"/>
        <trip id="b" depart="1" from="a0_b0" toLonLat="{},{}"/></routes>""".format(*lon_lat("d2"))
    )
    assert junctions(laid) == [("c1", "b1"), ("b0", "d2")]


def test_trips_by_zone_are_spread_over_its_edges_by_the_seed(lay_file):
    content = "time,from_zone,to_zone\n" + "0,WEST,east\n" * 60 + "0,west,west\n" * 20 + "0,middle,middle\n0,x,west\n"
    laid = lay_file(content)
    assert laid.left_out == {"same_edge": 1, "unknown_zone": 1}
    assert {edge for _, edge in laid.edges[:60]} == {"d0_d1", "d1_d2", "d2_d1"}
    assert set(laid.edges[60:]) == {("a0_a1", "a1_a2"), ("a1_a2", "a0_a1")}
    assert laid.edges != lay_file(content, {"seed": 1}).edges
    assert laid.demand.expected(0, 60).sum() == pytest.approx(80)


def test_at_lots_a_trip_joins_two_lots_and_one_within_a_zone_is_counted(lay_file):
    laid = lay_file("time,from_edge,to_edge\n0,a0_a1,d1_d2\n0,a0_a1,a1_a2\n", {"service.stops": "lots"})
    assert (laid.pairs, laid.left_out) == ([("west", "east")], {"same_zone": 1})
    assert laid.trips.to_edge == laid.zones.lot_edge[laid.trips.to_zone]
