import re
import zipfile

import numpy as np
import pytest

from bridge.errors import InputError
from tests.support.demand import all_rows, read, written

START, END = "2019-03-14 08:00:00", "2019-03-14 08:10:00"
BY_COORDINATES = {
    "yellow 2009": "Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat",
    "yellow 2014": " pickup_datetime, dropoff_datetime, pickup_longitude, pickup_latitude, dropoff_longitude,"
    " dropoff_latitude",
    "green 2015": "lpep_pickup_datetime,Lpep_dropoff_datetime,Pickup_longitude,Pickup_latitude,Dropoff_longitude,"
    "Dropoff_latitude",
}
BY_ZONES = {
    "yellow": "tpep_pickup_datetime,tpep_dropoff_datetime,PULocationID,DOLocationID",
    "green": "lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID",
    "for-hire": "pickup_datetime,dropOff_datetime,PUlocationID,DOlocationID",
}


@pytest.mark.parametrize("layout", BY_COORDINATES)
def test_new_york_by_coordinates(tmp_path, layout):
    content = f"{BY_COORDINATES[layout]}\n{START},{END},-73.9,40.7,-73.8,40.6\n{START},{END},0,40.7,0,0\n"
    rows = all_rows(read(written(tmp_path, content)))
    np.testing.assert_equal(rows.origin.lon_lat, [[-73.9, 40.7], [np.nan] * 2])
    np.testing.assert_equal(rows.destination.lon_lat, [[-73.8, 40.6], [np.nan] * 2])
    assert rows.duration_s.tolist() == [600, 600]


@pytest.mark.parametrize("layout", BY_ZONES)
def test_new_york_by_zones(tmp_path, layout):
    rows = all_rows(read(written(tmp_path, f"{BY_ZONES[layout]}\n{START},{END},4,79\n")))
    assert (rows.origin.zone[0], rows.destination.zone[0], rows.duration_s[0]) == ("4", "79", 600)


def test_a_longitude_of_zero_is_a_place_in_greenwich(tmp_path):
    content = "time,from_lon,from_lat,to_lon,to_lat\n0,0,51.48,0.1,51.5\n9,-0.1,51.5,0,0\n"
    rows = all_rows(read(written(tmp_path, content)))
    assert rows.origin.lon_lat[0].tolist() == [0, 51.48]
    assert np.isnan(rows.destination.lon_lat[1]).all()


def test_chicago_is_placed_by_areas_where_their_shapes_are_given(tmp_path):
    path = written(
        tmp_path,
        "Trip Start Timestamp,Trip Seconds,Pickup Community Area,Dropoff Community Area,Pickup Centroid Latitude,"
        "Pickup Centroid Longitude,Dropoff Centroid Latitude,Dropoff Centroid Longitude\n"
        '04/05/2015 12:00:00 AM,"1,260",6,3,41.9,-87.6,41.8,-87.7\n',
    )
    by_area = read(path, has_taz_file=True)
    assert by_area.times.seconds[0] == np.datetime64("2015-04-05", "s").astype(int)
    assert (all_rows(by_area).origin.zone[0], all_rows(by_area).duration_s[0]) == ("6", 1260)
    assert all_rows(read(path)).origin.lon_lat.tolist() == [[-87.6, 41.9]]


def test_any_other_layout_is_mapped_by_the_key_that_the_message_names(tmp_path):
    path = written(tmp_path, "Tag;Abfahrt;Von;Nach\n14.03.2019;8:00;a;b\n")
    with pytest.raises(InputError, match=r"Its columns are Tag, Abfahrt, Von, Nach.*demand.columns.time"):
        read(path)
    file = read(path, columns={"date": "Tag", "time": "Abfahrt", "from_zone": "Von", "to_zone": "Nach"})
    assert file.times.seconds[0] == np.datetime64(START, "s").astype(int)
    assert all_rows(file).destination.zone.tolist() == ["b"]
    with pytest.raises(InputError, match='no column "Zeit"'):
        read(path, columns={"time": "Zeit"})


def test_edges_win_over_zones_unless_the_zones_are_mapped(tmp_path):
    path = written(tmp_path, "time,from_edge,to_edge,from_zone,to_zone\n0,e,f,1,2\n")
    assert all_rows(read(path)).origin.edge.tolist() == ["e"]
    assert all_rows(read(path, columns={"from_edge": ""})).origin.zone.tolist() == ["1"]


def test_a_column_that_is_mostly_unreadable_is_refused(tmp_path):
    with pytest.raises(InputError, match='line 2: "early" under time is not a time, as in 3 of 4 rows'):
        read(written(tmp_path, "time,from_zone,to_zone\n" + "early,1,2\n" * 3 + "0,1,2\n"))


def test_a_column_that_looks_like_a_weight_is_a_warning(tmp_path):
    path = written(tmp_path, "time,from_edge,to_edge,count\n0,e,f,12\n")
    assert 'is one trip, whatever stands under "count"' in read(path).findings.warnings[0]
    assert not read(path, columns={"trips": ""}).findings.warnings


@pytest.mark.parametrize(
    ("time", "point", "cell"),
    [
        ("STARTTIMEMS", "{}STATION{}", "1552564800000"),
        ("started_at", "{}_station_{}", "2019-03-14 12:00:00.250000+00:00"),
        ("Start Time", "{} Centroid {}", "03/14/2019 08:00:00 AM"),
    ],
)
def test_other_operators_bike_share_exports(tmp_path, time, point, cell):
    names = [point.format(side, axis) for side in ("start", "end") for axis in ("latitude", "longitude")]
    path = written(tmp_path, f"{time},{','.join(names)}\n{cell},45.5,-73.6,45.6,-73.5\n")
    file = read(path, time_zone="America/Toronto")
    assert file.times.seconds[0] % 86_400 == 8 * 3600 and all_rows(file).origin.lon_lat.tolist() == [[-73.6, 45.5]]


def test_a_zip_of_several_tables_is_not_called_a_broken_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "month.zip", "w") as archive:
        for name in ("1.csv", "2.csv"):
            archive.writestr(name, "time,from_zone,to_zone\n0,1,2\n")
    with pytest.raises(InputError, match=r"a zip of 2 files.*Unpack it"):
        read(tmp_path / "month.zip")


def test_a_fleetpy_request_with_no_pickup_time_is_for_now(tmp_path):
    rows = "rq_time,start,end,request_id,earliest_pickup_time\n10,1,2,a,600\n20,1,2,b,\n30,1,2,c,0\n"
    assert read(written(tmp_path, rows)).times.seconds.tolist() == [600, 20, 30]
    assert all_rows(read(written(tmp_path, rows))).lead_s.tolist() == [590, 0, 0]


@pytest.mark.parametrize(
    ("times", "booked", "lead_s", "warning"),
    [
        (["08:00", "08:30"], ["07:45", ""], [900, 0], None),
        (["28800", "100"], ["", "-20"], [0, 120], None),
        ([START, END], ["2019-03-13 20:00:00", ""], [43_200, 0], None),
        ([START, END], ["07:00", "08:10"], [3600, 0], None),
        (["08:00", "08:30"], ["", ""], [0, 0], None),
        (["08:00", "08:30"], ["23:00", "08:00"], [0, 1800], "line 2.*after the ride's own time.*: 1"),
        (["08:00", "08:30"], ["yes", "no"], [0, 0], "is not a time.*: 2"),
        (["08:00", "08:30"], ["1", "0"], [0, 0], "a yes or no"),
        (["08:00", "08:30"], [START, ""], [0, 0], "has a date"),
    ],
)
def test_when_a_ride_was_booked(tmp_path, times, booked, lead_s, warning):
    lines = "".join(f"{time},1,2,{cell}\n" for time, cell in zip(times, booked, strict=True))
    file = read(written(tmp_path, f"time,from_zone,to_zone,Booked\n{lines}"))
    rows = all_rows(file)
    assert (rows.lead_s.tolist(), rows.is_unreadable.any()) == (lead_s, False)
    assert [bool(re.search(warning, text)) for text in file.findings.warnings] == [True] * bool(warning)


def test_a_column_that_may_hold_the_party_is_not_ignored_in_silence(tmp_path):
    file = written(tmp_path, "time,from_zone,to_zone,Persons\n0,1,2,3\n")
    assert 'demand.columns.passengers to "Persons"' in read(file).findings.warnings[0]
    for column, passengers in (("Persons", 3), ("", 1)):
        trips = read(file, columns={"passengers": column})
        assert not trips.findings.warnings and all_rows(trips).passengers.tolist() == [passengers]
