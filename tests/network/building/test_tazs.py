import numpy as np
import pytest
import shapely
from pyogrio.raw import write
from pyproj import Transformer

from bridge.errors import InputError
from tests.support.networks import UTM_ORIGIN, boarding, grid, said, tazs_of, write_geojson, write_roads

INTO_THE_CENTRE = {"102_105", "104_105", "106_105", "108_105"}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A grid of three by three in UTM. 101 to 102 is a motorway, and a one-way road leads from 109 to nowhere."""
    nodes, pairs = grid()
    nodes, pairs = {name: UTM_ORIGIN + xy for name, xy in (nodes | {110: (1200, 800)}).items()}, [*pairs, (109, 110)]
    path = tmp_path_factory.mktemp("town") / "town.net.xml"
    return write_roads(path, nodes, pairs, "EPSG:32614", can_stop=[pair != (101, 102) for pair in pairs])


def square(x, y, crs="EPSG:4326", half_m=100):
    to_crs = Transformer.from_crs("EPSG:32614", crs, always_xy=True)
    box = shapely.box(*(UTM_ORIGIN + np.array([x, y]) - half_m), *(UTM_ORIGIN + np.array([x, y]) + half_m))
    return shapely.transform(box, to_crs.transform, interleaved=False)


def test_sumo_tazs_by_edges_sources_and_shape(town, tmp_path):
    shape = " ".join(f"{x},{y}" for x, y in square(400, 400, "EPSG:32614").exterior.coords)
    (tmp_path / "taz.xml").write_text(f"""<additional>
        <taz id="listed" edges="101_102 101_104 unknown"/>
        <taz id="weighted"><tazSource id="102_103" weight="1"/>
            <tazSink id="103_106"/><tazSink id="106_109" weight="0"/></taz>
        <taz id="drawn" shape="{shape}"/>
        <taz id="empty"/>
    </additional>""")
    assert boarding(town, tmp_path / "taz.xml") == {
        "listed": {"101_104"},
        "weighted": {"102_103", "103_106"},
        "drawn": INTO_THE_CENTRE,
        "empty": set(),
    }
    assert 'lacks: 1, such as "unknown"' in tazs_of(town, tmp_path / "taz.xml").findings.warnings[0]


def test_a_taz_on_a_motorway_or_a_dead_end_boards_at_the_nearest_street(town, tmp_path):
    (tmp_path / "taz.xml").write_text('<tazs><taz id="fast" edges="101_102"/><taz id="lost" edges="109_110"/></tazs>')
    found = boarding(town, tmp_path / "taz.xml")
    assert found["fast"] < {"103_102", "105_102"} and found["lost"] < {"106_109", "108_109"} and all(found.values())


@pytest.mark.parametrize(
    ("name", "crs"), [("z.shp", "EPSG:2277"), ("z.gpkg", "EPSG:3857"), ("z.geojson", "EPSG:32614")]
)
def test_polygons_in_any_format_and_system(town, tmp_path, name, crs):
    shapes = shapely.to_wkb([square(400, 400, crs), square(0, 800, crs), square(800, 0, crs), square(9e4, 0, crs)])
    fields = {"OBJECTID": np.arange(4), "area": np.array([0.5, 1.5, 2.5, 3.5]), "TAZ_15": np.array([7.0, 8, 9, 10])}
    write(tmp_path / name, shapes, list(fields.values()), list(fields), geometry_type="Polygon", crs=crs)
    found = boarding(town, tmp_path / name)
    assert found == {"7": INTO_THE_CENTRE, "8": {"104_107", "108_107"}, "9": {"102_103", "106_103"}, "10": set()}
    assert 'left out: 1, such as "10"' in said(tazs_of(town, tmp_path / name))


def test_shapes_with_one_id_are_one_taz_and_the_column_can_be_named(town, tmp_path):
    features = [({"zone_id": 1, "Name": "north"}, square(0, 800)), ({"zone_id": 1, "Name": "south"}, square(800, 0))]
    file = write_geojson(tmp_path / "z.geojson", features)
    assert boarding(town, file) == {"1": {"104_107", "108_107", "102_103", "106_103"}}
    assert list(tazs_of(town, file, "name").ids) == ["north", "south"]
    with pytest.raises(InputError, match=r"zones\.id_column to one of: zone_id, Name"):
        tazs_of(town, file, "taz")


def test_geojson_in_metres_shares_the_networks_coordinates(town, tmp_path):
    file = write_geojson(tmp_path / "z.geojson", [({"id": "a"}, square(400, 400, "EPSG:32614"))])
    assert boarding(town, file) == {"a": INTO_THE_CENTRE}


def test_a_polygon_between_junctions_gets_the_road_that_passes_it(town, tmp_path):
    file = write_geojson(tmp_path / "z.geojson", [({"id": "a"}, square(600, 450, half_m=20))])
    assert boarding(town, file) == {"a": {"105_106", "106_105"}}


def test_the_zones_of_another_city_are_refused(town, tmp_path):
    file = write_geojson(tmp_path / "z.geojson", [({"id": 1}, shapely.box(13, 52, 14, 53))])
    with pytest.raises(InputError, match="none of its 1 TAZs touches a road"):
        tazs_of(town, file)
