import json
from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely

from bridge.errors import InputError
from bridge.results import gis
from bridge.results.gis import write_gis
from tests.support.reports import HOSTILE, UTM_14, empty_run, square_run, with_zone_name


def read_layer(file, layer):
    about, table = pyogrio.read_arrow(file, layer=layer)
    frame = table.to_pandas()
    return frame, shapely.from_wkb(frame.pop(about["geometry_name"] or "wkb_geometry").to_numpy())


def corners(line):
    return shapely.get_coordinates(shapely.remove_repeated_points(line)).tolist()


@pytest.mark.parametrize("rows_at_once", [3, 100])
def test_a_local_network_keeps_its_metres_in_a_geopackage(tmp_path, monkeypatch, rows_at_once):
    monkeypatch.setattr(gis, "_ROWS_AT_ONCE", rows_at_once)
    write_gis(*square_run(tmp_path), "gpkg")
    [file] = write_gis(*square_run(tmp_path), "gpkg")

    drives, routes = read_layer(file, "drives")
    assert drives["purpose"].tolist() == ["trip", "reposition", "pickup", "trip"]
    assert [corners(route) for route in routes] == [
        [[1000, 0], [1000, 1000], [0, 1000]],
        [[0, 0], [1000, 0], [1000, 1000]],
        [[0, 1000], [0, 0]],
        [[0, 0], [1000, 0]],
    ]
    requests, lines = read_layer(file, "requests")
    assert corners(lines[0]) == [[1000, 0], [0, 1000]]
    assert requests["pickup_s"].isna().tolist() == [False, True, False, True, True]
    zones, (east, west) = read_layer(file, "zones")
    assert zones[["zone", "requests", "unserved"]].to_numpy().tolist() == [["A", 3, 2], ["B", 2, 1]]
    assert (east.bounds[0], west.bounds[2]) == pytest.approx((500, 500))
    assert shapely.get_coordinates(read_layer(file, "lots")[1]).tolist() == [[1000, 0], [0, 0]]
    assert "Network coordinates" in pyogrio.read_info(file, layer="lots")["crs"]


def test_geojson_holds_longitude_then_latitude_and_names_as_they_are(tmp_path):
    result, run_map = square_run(tmp_path)
    files = write_gis(with_zone_name(result, HOSTILE), replace(run_map, projection=UTM_14), "geojson")
    layers = {file.stem: json.loads(file.read_text(encoding="utf-8"))["features"] for file in files}

    assert {name: len(features) for name, features in layers.items()} == dict(zones=2, lots=2, drives=4, requests=5)  # noqa: C408
    assert layers["lots"][1]["geometry"]["coordinates"] == pytest.approx([-99, 29.8305], abs=1e-4)
    assert layers["zones"][0]["properties"]["zone"] == HOSTILE
    assert layers["requests"][1]["properties"]["pickup_s"] is None


def test_a_projected_geopackage_says_that_it_holds_degrees(tmp_path):
    result, run_map = square_run(tmp_path)
    [file] = write_gis(result, replace(run_map, projection=UTM_14), "gpkg")

    assert pyogrio.read_info(file, layer="drives")["crs"] == "EPSG:4326"
    assert read_layer(file, "lots")[1][1].x == pytest.approx(-99)


def test_geojson_of_local_coordinates_is_refused_with_the_cure(tmp_path):
    with pytest.raises(InputError, match=r"only local coordinates.*gpkg"):
        write_gis(*square_run(tmp_path), "geojson")


def test_a_leg_that_got_nowhere_keeps_its_row(tmp_path):
    result, run_map = square_run(tmp_path)
    run_map = replace(run_map, route_edges=np.array([1, 2, 3]), route_start=np.array([0, 2, 2, 3, 3]))

    routes = read_layer(write_gis(result, run_map, "gpkg")[0], "drives")[1]

    assert [route.length for route in routes] == [2000, 0, 1000, 0]


@pytest.mark.parametrize("kind", ["gpkg", "geojson"])
def test_an_empty_run_has_empty_layers(tmp_path, kind):
    result, run_map = empty_run(tmp_path)
    file = write_gis(result, replace(run_map, projection=UTM_14), kind)[-1]

    assert pyogrio.read_info(file, layer="requests")["features"] == 0
