"""What a demand file holds beyond times and places: days, whole trips, lookups, and columns that are not used."""

import contextlib

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from pyproj import Transformer

from bridge.errors import InputError
from bridge.formats.matsim_xml import crs_of
from tests.formats.networks.test_fuzz import DAMAGE, EXAMPLES, damaged
from tests.support.demand import all_rows, cells, read, written

PLANS = """<population><person id="p"><attributes><attribute name="age">40</attribute></attributes><plan>
<activity type="home" link="a" end_time="08:00:00"/>
<leg mode="walk" trav_time="60"/><activity type="drt interaction" link="s" max_dur="0"/>
<leg mode="drt" trav_time="300"/><activity type="pt interaction" link="t" max_dur="0"/>
<leg mode="rail" trav_time="600"><attributes><attribute name="routingMode">pt</attribute></attributes></leg>
<activity type="work" link="b" max_dur="01:00:00"><attributes>
<attribute name="prebooking:submissionTime:drt">30000.0</attribute>
<attribute name="prebooking:plannedDepartureTime:drt">33600.0</attribute></attributes></activity>
<leg mode="walk" trav_time="60"/><activity type="drt interaction" link="t" max_dur="0"/>
<leg mode="drt" trav_time="300"/><activity type="drt interaction" link="s" max_dur="0"/>
<leg mode="walk" trav_time="60"/><activity type="home" link="a"/>
</plan></person></population>"""
BOOKINGS = "Day,Time (min),from_zone,to_zone,Booked,Arrive by,Duration (min)\n1,420,1,2,0630,0730,5\n2,480,2,1,,,7\n"


def test_a_matsim_trip_runs_between_real_activities(tmp_path):
    file = read(written(tmp_path, PLANS), modes=["pt", "drt"])
    rows = all_rows(file)
    assert list(zip(file.times.seconds, rows.origin.edge, rows.destination.edge, rows.lead_s, strict=True)) == [
        (28_800, "a", "b", 0),
        (33_600, "b", "a", 3600),
    ]
    assert "that are not used: age." in file.findings.notes[-1] and not file.findings.warnings
    assert "part of a trip by another mode: 1" in read(written(tmp_path, PLANS)).findings.warnings[0]


def test_the_whole_trips_of_melun(real_data):
    note = read(real_data / "melun" / "population.xml.gz").findings.notes[0]
    counts = {"walk": "6,777", "car": "4,826", "pt": "2,048", "car_passenger": "1,560", "bike": "333"}
    assert all(f'"{mode}" ({count})' in note for mode, count in counts.items())


@pytest.mark.parametrize(
    ("name", "xy", "lon_lat"),
    [
        ("WGS84_UTM31N", (500_000, 0), (3, 0)),
        ("WGS84_UTM47S", (500_000, 1e7), (99, 0)),
        ("NAD83_UTM17N", (500_000, 4_649_776), (-81, 42)),
        ("SA_Lo19", (0, 0), (19, 0)),
        ("WGS84_SA_Albers", (0, 0), (24, 0)),
        ("WGS84_Albers", (0, 0), (25, 0)),
        ("WGS84_TM", (28_002, 38_745), (103.83, 1.37)),
        ("CH1903_LV03_Plus_GT", (2_600_000, 1_200_000), (7.44, 46.95)),
        ("DHDN_SoldnerBerlin", (40_000, 10_000), (13.63, 52.42)),
        ("PCS_ITRF2000_TM_UOS", (400_000, 600_000), (128, 38)),
        ("EPSG5514_KROVAK", (-743_000, -1_043_000), (14.42, 50.09)),
    ],
)
def test_matsims_names_of_coordinate_systems(name, xy, lon_lat):
    to_degrees = Transformer.from_crs(crs_of(name), "EPSG:4326", always_xy=True)
    assert to_degrees.transform(*xy) == pytest.approx(lon_lat, abs=0.01)


@pytest.mark.parametrize(
    ("header", "rows", "days"),
    [
        ("day", ["1", "3"], [1, 3]),
        ("day", ["Day 1", "day_3"], [1, 3]),
        ("Weekday", ["Mon", "Wednesday"], [1, 3]),
        ("day", ["1970-01-02", "1970-01-04"], [1, 3]),
        ("date", ["45730", "45732"], [20_161, 20_163]),
        ("year,month,day", ["1970,1,31", "1970,2,1"], [30, 31]),
        ("day", ["7", "7"], [0, 0]),
    ],
)
def test_a_trips_day(tmp_path, header, rows, days):
    file = read(written(tmp_path, f"time,from_zone,to_zone,{header}\n" + "".join(f"08:00,1,2,{r}\n" for r in rows)))
    assert (file.times.seconds.tolist(), file.findings.warnings) == ([86_400 * day + 28_800 for day in days], [])


def test_a_trip_tables_headers_may_state_units(tmp_path):
    file = read(written(tmp_path, BOOKINGS))
    rows = all_rows(file)
    assert (file.times.seconds % 86_400).tolist() == [25_200, 28_800] and not file.findings.warnings
    assert (rows.lead_s[0], rows.allowed_s[0], rows.duration_s.tolist()) == (1800, 1800, [300, 420])


def test_a_bare_time_stays_seconds(tmp_path):
    file = read(written(tmp_path, "time,from_zone,to_zone\n0700,1,2\n"))
    assert file.times.seconds.tolist() == [700] and '"time (hhmm)"' in file.findings.warnings[0]


@pytest.mark.parametrize(
    ("column", "role"),
    [
        ("Day type", None),
        ("Survey day", "date"),
        ("isPrebooked", "booked"),
        ("lead_time_min", "booked"),
        ("Appointment", "arrive_by"),
        ("weight", "passengers"),
        ("booking_id", None),
        ("fare", None),
    ],
)
def test_a_column_that_is_not_used_is_named_and_may_be_a_warning(tmp_path, column, role):
    path = written(tmp_path, f"time,from_zone,to_zone,{column}\n0,1,2,3\n")
    findings = read(path).findings
    assert findings.notes[-1].endswith(f"that are not used: {column}.")
    assert [f"demand.columns.{role}" in warning for warning in findings.warnings] == [True] * bool(role)
    assert not read(path, columns={role or "booked": ""}).findings.warnings


def test_an_od_tables_hours_are_not_added_up_in_silence(tmp_path):
    table = read(written(tmp_path, "from_zone,to_zone,trips,hour\n1,2,5,7\n1,2,5,8\n"))
    assert '"hour" is not read' in table.findings.warnings[0]
    sliced = read(written(tmp_path, "from_zone,to_zone,trips,start,end\n1,2,5,0700,1000\n"))
    assert sliced.span_s.tolist() == [[25_200, 36_000]]


@pytest.mark.parametrize(
    ("lookups", "dims", "keys"),
    [
        ({"origins": [1, 2], "destinations": [8, 9]}, {}, {}),
        ({"zone_rows": [1, 2], "zone_cols": [8, 9]}, {}, {}),
        ({"b": [1, 2], "a": [8, 9]}, {"b": 0, "a": 1}, {}),
        ({"b": [1, 2], "a": [8, 9]}, {}, {"from_zone": "b", "to_zone": "a"}),
        ({"b": [1, 2], "a": [8, 9, 10]}, {}, {}),
    ],
)
def test_omx_with_a_lookup_for_each_side(tmp_path, lookups, dims, keys):
    with h5py.File(tmp_path / "od.omx", "w") as file:
        file["data/car"] = np.array([[0, 5, 0], [7, 0, 0]])[:, : len(list(lookups.values())[1])]
        for name, ids in lookups.items():
            file[f"lookup/{name}"] = ids
        for name, side in dims.items():
            file[f"lookup/{name}"].attrs["DIM"] = side
    table = read(tmp_path / "od.omx", columns=keys)
    assert (cells(table), table.findings.warnings) == ({("1", "9"): 5, ("2", "8"): 7}, [])


@pytest.mark.parametrize("text", [PLANS, BOOKINGS], ids=["plans", "bookings"])
@settings(max_examples=3 * EXAMPLES)
@given(damage=DAMAGE)
def test_damaged_bookings_give_trips_or_an_input_error(tmp_path_factory, text, damage):
    with contextlib.suppress(InputError):
        file = read(written(tmp_path_factory.mktemp("damaged"), damaged(text, damage)))
        rows = all_rows(file)
        assert rows.lead_s is None or (len(rows.lead_s) == len(file.times.seconds) and (rows.lead_s >= 0).all())
