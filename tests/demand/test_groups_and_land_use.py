"""Groups of riders, and trips that are generated from people and jobs."""

import contextlib

import numpy as np
import pytest
import shapely
from hypothesis import given, settings

from bridge.demand.od_matrix import generated
from bridge.errors import InputError
from tests.formats.demand.test_whole_files import PLANS
from tests.formats.networks.test_fuzz import DAMAGE, EXAMPLES, damaged
from tests.support.demand import CRS, JUNCTIONS, all_rows, lay, lon_lat, read, written
from tests.support.network_samples import write_layer

TRIPS = "request,time,from_edge,to_edge,Age\nann,07:00,a0_a1,d0_d1,old\nbob,08:00,d0_d1,a0_a1,\n"
PLACES = "name,lon,lat,Population,Jobs\n" + "".join(
    "{},{},{},{},{}\n".format(name, *lon_lat(name), *sizes)
    for name, sizes in {"a0": (1000, 0), "b0": (0, 100), "d0": ("", 300)}.items()
)
ONE_WAY = {"demand.count": 2000, "demand.towards_jobs": 1.0}


def box(first, last):
    return shapely.box(*JUNCTIONS[first] - 100, *JUNCTIONS[last] + 100)


@pytest.fixture
def halves(tmp_path):
    fields = {"name": ["west", "east"], "income": ["low", "high"], "population": [600, 0], "jobs": [0, 60]}
    return write_layer(tmp_path / "halves.gpkg", [box("a0", "b2"), box("c0", "d2")], crs=CRS, **fields)


@pytest.mark.parametrize("drawing", [{}, {"demand.count": 20}, {"time.days": 2, "time.warm_up_s": 600}])
def test_groups_and_ids_stay_with_their_trips(town_folder, tmp_path, halves, drawing):
    keys = {"zones.taz": str(halves), "demand.groups": ["income", "age"]}
    day = lay(town_folder, written(tmp_path, TRIPS), keys | drawing)
    assert (day.trips.source_ids is None) == (not drawing)
    ids = day.trips.source_ids if drawing else day.trips.ids
    assert set(zip(ids, day.edges, map(tuple, day.trips.groups), strict=True)) == {
        ("ann", ("a0_a1", "d0_d1"), ("low", "old")),
        ("bob", ("d0_d1", "a0_a1"), ("high", "")),
    }
    assert "Columns of the zones that are not used: population, jobs" in day.notes


def test_an_od_tables_trips_are_in_the_groups_of_their_zones(town_folder, tmp_path, halves):
    table = written(tmp_path, "from_zone,to_zone,trips\nwest,east,3\neast,west,1\n")
    trips = lay(town_folder, table, {"zones.taz": str(halves), "demand.groups": "income"}).trips
    assert sorted(trips.groups[:, 0]) == ["high", "low", "low", "low"]
    with pytest.raises(InputError, match=r'"wealth" is neither given .* The polygons have name, income'):
        lay(town_folder, table, {"zones.taz": str(halves), "demand.groups": "wealth"})


def test_matsims_persons_give_groups(tmp_path):
    file = read(written(tmp_path, PLANS), groups=["sex", "age"])
    assert {name: own.tolist() for name, own in all_rows(file).groups.items()} == {"age": ["40"]}
    assert "not used" not in " ".join(file.findings.notes)


@pytest.mark.parametrize(("mean_km", "near_share"), [(1.25, 0.25), (1.0, 0.5), (0.7, 0.8)])
def test_generated_trips_have_the_mean_length_that_is_asked_for(town_folder, tmp_path, mean_km, near_share):
    """The jobs are 0.5 and 1.5 km from the homes."""
    day = lay(town_folder, written(tmp_path, PLACES), ONE_WAY | {"demand.mean_km": mean_km})
    assert (day.source.trips_read, day.requests, day.warnings) == (2000, 2000, "")
    assert {start[-2:] for start, _ in day.edges} == {"a0"} and "generated, and not observed" in day.notes
    assert np.mean([end.endswith("b0") for _, end in day.edges]) == pytest.approx(near_share, abs=0.03)


def test_what_is_made_up_for_generated_trips_is_a_warning(town_folder, tmp_path):
    day = lay(town_folder, written(tmp_path, PLACES))
    assert day.requests == 10 and "Set demand.count" in day.warnings and "Set demand.mean_km" in day.warnings
    with pytest.raises(InputError, match=r"allow a mean from 0.63 to 1.25 km, not 3"):
        lay(town_folder, written(tmp_path, PLACES), {"demand.mean_km": 3.0})


def test_a_polygons_people_and_jobs_are_spread_over_its_stops(town_folder, halves):
    day = lay(town_folder, halves, ONE_WAY | {"demand.mean_km": 1.3})
    starts, ends = ({edges[side][-2:] for edges in day.edges} for side in (0, 1))
    assert (starts, ends) == ({x + y for x in "ab" for y in "012"}, {x + y for x in "cd" for y in "012"})


def test_zones_and_points_are_places_too(town_folder, tmp_path):
    zones = lay(town_folder, written(tmp_path, "zone,pop,emp\nwest,100,0\neast,0,5\nTotal,100,5\n"), ONE_WAY)
    points = [shapely.Point(lon_lat(name)) for name in ("a1", "d1")]
    layer = lay(town_folder, write_layer(tmp_path / "points.gpkg", points, population=[100, 0], jobs=[0, 5]), ONE_WAY)
    assert set(zones.pairs) == {("west", "east")}
    assert {(start[-2:], end[-2:]) for start, end in layer.edges} == {("a1", "d1")}


def test_too_many_stops_are_merged(town_folder, halves, monkeypatch):
    monkeypatch.setattr(generated, "MOST_STOPS", 6)
    day = lay(town_folder, halves, {"demand.count": 500, "demand.max_snap_m": 999.0})
    assert 2 <= len({edge for pair in day.edges for edge in pair}) <= 6 and "merged in squares" in day.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lon,lat,population\n1,2,3\n", "none can be generated from it without jobs"),
        ("name,population,jobs\na,2,3\n", "does not say where its people and jobs are"),
        ("zone,population,jobs\nwest,-2,3\n", 'line 2: "-2" under population is not possible'),
        ("zone,population,jobs\nwest,2,0\n", "nothing but 0 under jobs"),
        ("lon,lat,population,jobs\n1,2,3,4\n", "None of the people .* are near the network"),
        ("zone,population,jobs\nmiddle,2,3\n", "are at one stop"),
    ],
)
def test_faults_are_named(town_folder, tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        lay(town_folder, written(tmp_path, text))


@settings(max_examples=2 * EXAMPLES)
@given(damage=DAMAGE)
def test_damaged_places_give_trips_or_an_input_error(town_folder, tmp_path_factory, damage):
    with contextlib.suppress(InputError):
        day = lay(
            town_folder, written(tmp_path_factory.mktemp("damaged"), damaged(PLACES, damage)), {"demand.count": 9}
        )
        assert day.source.trips_read == 9
