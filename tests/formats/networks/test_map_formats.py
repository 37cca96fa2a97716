"""OpenStreetMap as editors and Overpass save it, its implicit speed limits, GeoParquet, and Overture."""

import contextlib
import json
import re

import pyarrow as pa
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

from bridge.errors import InputError
from bridge.formats.networks.osm import write_osm_roads
from bridge.formats.networks.osm_speeds import with_stated_speeds
from tests.formats.networks.test_fuzz import DAMAGE, EXAMPLES, damaged
from tests.support.demand import written
from tests.support.network_samples import LINES, OSM, PLACES, STREETS, geojson, osm
from tests.support.networks import boarding, load, read_roads

TAGS = {"highway": "residential"}
NODES = [{"type": "node", "id": name, "lon": lon, "lat": lat} for name, (lon, lat) in PLACES.items()]
WAYS = [{"type": "way", "id": number, "nodes": list(ends), "tags": TAGS} for number, ends in enumerate(STREETS, 1)]
WITH_PLACES = [way | {"geometry": [dict(zip(("lon", "lat"), PLACES[end])) for end in way["nodes"]]} for way in WAYS]  # noqa: B905
LINES_OF_OSM = OSM.splitlines()
SAVED = {
    "ways-first": "\n".join([LINES_OF_OSM[0], *LINES_OF_OSM[-2:0:-1], "</osm>"]),
    "twice": "\n".join([*LINES_OF_OSM[:-1], *LINES_OF_OSM[1:]]),
    "deleted": OSM.replace("</osm>", '<way id="9" action="delete"><nd ref="101"/><nd ref="104"/></way></osm>'),
    "history": OSM.replace(
        "</osm>", '<way id="9" version="1"><nd ref="101"/></way><way id="9" version="2" visible="false"/></osm>'
    ),
    "geom": re.sub(
        r'<nd ref="(\d+)"',
        lambda ref: '{} lon="{}" lat="{}"'.format(ref[0], *PLACES[int(ref[1])]),
        re.sub("<node.*", "", OSM),
    ),
    "json": json.dumps({"version": 0.6, "elements": WAYS + NODES}, indent=1),
    "json-geom": json.dumps({"version": 0.6, "elements": WITH_PLACES}),
}
BACKWARD = {"heading": "backward"}
SEGMENT = {"subtype": "road", "class": "secondary", "speed_limits": [{"max_speed": {"value": 36, "unit": "km/h"}}]}
RULES = {
    "access_restrictions": [{"access_type": "denied", "when": BACKWARD, "between": [0.25, 1]}],
    "names": {"primary": "High Street"},
}


def for_netconvert(folder, text, area=None):
    write_osm_roads(written(folder, text, "map"), area, folder / "copy.osm")
    return (folder / "copy.osm").read_text(encoding="utf-8")


@pytest.mark.parametrize("area", [None, shapely.box(-180, -90, 180, 90)], ids=["whole", "cut"])
@pytest.mark.parametrize("name", SAVED)
def test_a_map_is_the_same_however_it_was_saved(tmp_path, name, area):
    assert for_netconvert(tmp_path, SAVED[name], area) == for_netconvert(tmp_path, OSM, area)


def test_overpass_json_with_no_ids_of_nodes_is_joined_by_its_points(tmp_path):
    ways = [{key: value for key, value in way.items() if key != "nodes"} for way in WITH_PLACES]
    assert load(written(tmp_path, json.dumps({"elements": ways}), "map.json")).edges_left_out == 4, (
        "of a ring, one way round"
    )


@pytest.mark.parametrize(
    "text",
    [
        OSM.replace("</osm>", "<remark> runtime error: Query timed out </remark></osm>"),
        json.dumps({"elements": NODES, "remark": "runtime error: Query timed out"}),
    ],
    ids=["xml", "json"],
)
def test_a_download_that_overpass_broke_off_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"is incomplete.*timed out"):
        for_netconvert(tmp_path, text)


@pytest.mark.parametrize(
    ("rule", "speed"),
    [
        ("DE:urban", "50 km/h"),
        ("RU:urban", "60 km/h"),
        ("FR:rural", "80 km/h"),
        ("BE-VLG:rural", "70 km/h"),
        ("DE:zone:30", "30 km/h"),
        ("GB:zone20", "20 mph"),
        ("GB:nsl_single", "60 mph"),
        ("['DE:urban', '30']", "['50 km/h', '30']"),
        ("XX:rural", "XX:rural"),
    ],
)
def test_a_countrys_rule_is_a_speed(rule, speed):
    assert with_stated_speeds(rule) == speed


def test_rules_hold_in_a_map_and_in_a_layer_alike(tmp_path):
    rules = [{"maxspeed": "NL:urban"}, {"maxspeed": "DE:zone30"}, {"maxspeed:type": "CH:rural"}]
    tags = [{"highway": "primary"} | own for own in [*rules, {"maxspeed": "40", "source:maxspeed": "DE:urban"}]]
    of_map = load(written(tmp_path, osm(PLACES, list(zip(STREETS, tags, strict=True))), "map.osm")).speed_mps
    of_layer = read_roads(written(tmp_path, geojson(LINES, tags), "lines.json")).links.speed_mps
    for speeds_mps in (of_map, of_layer):
        assert set((3.6 * speeds_mps).round()) == {30, 40, 50, 80}


def write_geoparquet(path, shapes, rows, **column):
    table = pa.Table.from_pylist([row | {"geometry": shape} for row, shape in zip(rows, shapes, strict=True)])
    stated = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"} | column}}
    parquet.write_table(table.replace_schema_metadata({"geo": json.dumps(stated)}), path)
    return path


@pytest.mark.parametrize(
    ("rules", "ways"),
    [
        ([{"access_type": "denied", "when": BACKWARD}], 1),
        ([{"access_type": "denied", "when": BACKWARD}, {"access_type": "allowed", "when": {"mode": ["car"]}}], 1),
        ([{"access_type": "denied", "when": {"heading": "backward", "mode": ["hgv"]}}], 2),
        ([{"access_type": "denied", "when": {"during": "Su"}}], 2),
        ([{"access_type": "allowed", "when": {"using": ["at_destination"]}}], 2),
        ([{"access_type": "allowed", "when": {"recognized": ["as_private"]}}], 0),
        ([{"access_type": "denied"}, {"access_type": "allowed", "when": {"mode": ["bus"]}}], 0),
    ],
)
def test_overtures_rules_of_access(tmp_path, rules, ways):
    rows = [SEGMENT | {"access_restrictions": own} for own in (rules, None, None, None)]
    for path in (
        written(tmp_path, geojson(LINES, rows), "segments.json"),
        write_geoparquet(tmp_path / "segments.parquet", shapely.to_wkb(LINES), rows),
    ):
        links = read_roads(path).links
        assert (len(links), set(links.speed_mps)) == (6 + ways, {10})


def test_a_segment_is_cut_where_its_rules_change(tmp_path):
    limits = [*SEGMENT["speed_limits"], {"max_speed": {"value": 10, "unit": "mph"}, "when": BACKWARD}]
    rows = [SEGMENT | RULES | {"id": "a", "speed_limits": limits}, SEGMENT, SEGMENT, {"subtype": "rail"}]
    links = read_roads(written(tmp_path, geojson(LINES, rows), "segments.json")).links
    street = links[links.name == "High Street"]
    assert dict(zip(street.index, zip(street.length_m.round(), street.speed_mps, strict=True), strict=True)) == {
        "a.0": (100, 10),
        "-a.0": (100, 4.47),
        "a.1": (300, 10),
    }
    assert len(links) == 7


def test_geoparquet_holds_roads_and_zones_in_either_encoding(tmp_path):
    points = [[{"x": x, "y": y} for x, y in line.coords] for line in LINES]
    crs = {"id": {"authority": "EPSG", "code": 4326}}
    roads = write_geoparquet(tmp_path / "roads.parquet", points, [{"maxspeed": 36}] * 4, encoding="linestring", crs=crs)
    box = shapely.MultiLineString(LINES).envelope.buffer(0.001)
    zones = write_geoparquet(tmp_path / "zones.parquet", [box.wkb], [{"taz": "all"}])
    assert len(boarding(roads, zones)["all"]) == 8


@pytest.mark.parametrize("name", ["geom", "history", "json", "json-geom", "overture"])
@settings(max_examples=2 * EXAMPLES)
@given(damage=DAMAGE)
def test_a_damaged_map_gives_roads_or_an_input_error(tmp_path_factory, name, damage):
    folder = tmp_path_factory.mktemp("damaged")
    with contextlib.suppress(InputError):
        if name == "overture":
            text = damaged(geojson(LINES, [SEGMENT | RULES] * 4), damage)
            assert (read_roads(written(folder, text, "segments.json")).links.speed_mps > 0).all()
        else:
            assert for_netconvert(folder, damaged(SAVED[name], damage)).endswith("</osm>\n")


@settings(max_examples=2 * EXAMPLES)
@given(share=st.floats(0, 1), junk=st.binary(min_size=1, max_size=8))
def test_damaged_geoparquet_gives_roads_or_an_input_error(tmp_path_factory, share, junk):
    path = tmp_path_factory.mktemp("damaged") / "segments.parquet"
    content = write_geoparquet(path, shapely.to_wkb(LINES), [SEGMENT | RULES] * 4).read_bytes()
    at = int(share * len(content))
    path.write_bytes(content[:at] + junk + content[at + len(junk) :])
    with contextlib.suppress(InputError):
        assert len(read_roads(path).links) > 0


def test_the_roads_and_their_parts_inside_junctions_add_up_to_the_streets(tmp_path):
    network = load(written(tmp_path, OSM, "map.osm"))
    assert network.road_km + network.junction_km == pytest.approx(8 * 0.4, abs=0.002) and network.junction_km > 0.01
    assert load(written(tmp_path, geojson(LINES, [SEGMENT] * 4), "lines.json")).junction_km == 0
