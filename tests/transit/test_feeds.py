"""Timetables as agencies publish them."""

import io
import os
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table import delimited
from bridge.formats.transit import gtfs_stop_times
from bridge.formats.transit.readers import read_feed
from bridge.formats.transit.service_calendar import day_of
from bridge.network.transit.feeds import Feeds
from bridge.network.transit.patterns import dated_runs, patterns_of
from bridge.network.transit.service_day import runs_on, service_day
from bridge.units import DAY_S, clock
from tests.support.transit import FEED, RAIL, STOPS, write_gtfs, write_schedule

CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
DATES = "service_id,date,exception_type"
WEDNESDAY = "2025-05-14"
USUAL = [("t", "A 08:00, B 08:06, C 08:20")]


def departures(*paths, date=WEDNESDAY):
    """Each run of that calendar day, with its stops and when it leaves them."""
    feeds = Feeds([read_feed(path) for path in paths])
    runs = dated_runs(feeds, day_of(date), 0, DAY_S - 1)
    calls = [
        f"{feeds.stop_ids[stop]} {clock(at_s)}" for stop, at_s in zip(runs.calls.stop, runs.calls.depart_s, strict=True)
    ]
    start = runs.calls.start
    return [(name, ", ".join(calls[start[run] : start[run + 1]])) for run, name in enumerate(runs.ids)]


@pytest.mark.parametrize("name", ["feed", "feed.zip"])
@pytest.mark.parametrize("inside", ["", "gtfs/"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_packing_and_encoding_change_nothing(tmp_path, name, inside, encoding):
    path = write_gtfs(tmp_path / name, encoding, inside)
    assert departures(path) == USUAL and read_feed(path).stops.names[0] == "Praça"


def test_either_calendar_may_be_missing_and_single_days_override_the_week(tmp_path):
    def days(name, **tables):
        feed = read_feed(write_gtfs(tmp_path / name, **tables))
        return [day for day in range(12, 20) if runs_on(feed, day_of(f"2025-05-{day}")).any()]

    assert days("weekly") == [12, 13, 14, 15, 16, 19]
    assert days("single", calendar=None, calendar_dates=f"{DATES}\nweek,20250517,1") == [17]
    assert days("both", calendar_dates=f"{DATES}\nweek,20250517,1\nweek,20250513,2") == [12, 14, 15, 16, 17, 19]
    assert days("endless", calendar=FEED["calendar"].replace("20250531", "99991231"), calendar_dates="") == days(
        "weekly"
    )


def test_frequencies_repeat_a_trip_up_to_their_end(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nt,06:00:00,06:30:00,900\nt,06:30:00,06:31:00,600"
    runs = departures(write_gtfs(tmp_path / "feed", frequencies=frequencies))
    assert [calls for _, calls in runs] == [
        "A 06:00, B 06:06, C 06:20",
        "A 06:15, B 06:21, C 06:35",
        "A 06:30, B 06:36, C 06:50",
    ]


@pytest.mark.parametrize(("distances", "time"), [(("", "", ""), "08:05"), (("0", "1.5", "2"), "08:15")])
def test_blank_times_are_interpolated_by_distance(tmp_path, distances, time):
    rows = ["t,,08:00:00,A,1,", "t,,,B,5,", "t,08:20:00,,C,20,"]
    rows = [row + distance for row, distance in zip(rows, distances, strict=True)]
    path = write_gtfs(tmp_path / "feed", stop_times="\n".join([f"{CALLS},shape_dist_traveled", *rows[::-1]]))
    assert departures(path) == [("t", f"A 08:00, B {time}, C 08:20")]


@pytest.mark.parametrize("late", ["24:10:00", "00:10:00", "01/01/1900 00:10"])
def test_the_day_before_has_runs_after_midnight(tmp_path, late):
    path = write_gtfs(tmp_path / "feed", stop_times=f"{CALLS}\nt,23:50:00,23:50:00,A,1\nt,{late},{late},C,2")
    assert departures(path, date="2025-05-12") == [("t", "A 23:50, C 24:10")]
    assert departures(path, date="2025-05-17") == [("t", "A -00:10, C 00:10")]


def test_a_station_stands_for_its_platforms(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\nS,Main,1,2,1,\nA,,,,0,S\nB,,1,2.001,,S"
    stops += "\nC,Castle,0,0,,\ndoor,,1,2,2,S"
    transfers = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id\nB,A,3,,\nS,S,2,300,\nC,C,1,,"
    feed = read_feed(write_gtfs(tmp_path / "feed", stops=stops, transfers=f"{transfers}\nA,C,2,5,t\nA,C,0,,"))
    assert feed.stops.ids.tolist() == ["A", "B", "C"] and feed.stops.xy[0].tolist() == [2, 1]
    assert Feeds([feed]).stops_named(["Main"], Findings()).tolist() == [True, True, False]
    rules = feed.transfers
    stated = dict(zip(zip(rules.from_stop, rules.to_stop, strict=True), rules.time_s, strict=True))
    assert stated == {(0, 0): 300, (0, 1): 300, (1, 1): 300, (1, 0): np.inf, (2, 2): 0}
    assert "name routes or trips: 1" in feed.findings.notes[-1]


def test_stops_with_no_boarding_and_extended_route_types(tmp_path):
    calls = (
        f"{CALLS},pickup_type,drop_off_type\nt,8:00:00,8:00:00,A,1,0,1\nt,8:05:00,8:05:00,B,2,1,\nt,8:20,8:20,C,3,2,3"
    )
    routes = "route_id,route_type\nr,109\nbus,704\nmetro,401\ntram,0\nferry,1200"
    feed = read_feed(write_gtfs(tmp_path / "feed", stop_times=calls, routes=routes))
    assert feed.calls.can_board.tolist() == [True, False, True] and feed.calls.can_alight.tolist() == [
        False,
        True,
        True,
    ]
    assert feed.routes.is_rail.tolist() == [True, False, True, True, False]


def test_feeds_whose_ids_clash_stay_apart(tmp_path):
    paths = write_gtfs(tmp_path / "one"), write_gtfs(tmp_path / "two", routes="route_id,route_short_name\nr,2")
    assert departures(*paths) == 2 * USUAL
    feeds = Feeds.read(list(paths))
    assert dated_runs(feeds, day_of(WEDNESDAY), 0, DAY_S).calls.stop.tolist() == [0, 1, 2, 3, 4, 5]
    findings = Findings()
    assert feeds.routes_named(["2"], findings).tolist() == [False, True] and not findings.warnings
    assert feeds.routes_named(["r"], findings).all() and "several feeds" in findings.warnings[0]


def test_a_day_without_service_is_refused_with_those_that_have_it(tmp_path):
    feeds = Feeds([read_feed(write_gtfs(tmp_path / "feed"))])
    with pytest.raises(InputError, match=r"Sunday 2025-05-18.* 2025-05-01 to 2025-05-30.* Monday 2025-05-19"):
        service_day(feeds, "transit.date", "2025-05-18", Findings())


def test_the_busiest_day_is_the_default(tmp_path):
    tables = {"trips": FEED["trips"] + "\nr,fair,u", "calendar_dates": f"{DATES}\nfair,20250520,1"}
    calls = FEED["stop_times"] + "\nu,09:00:00,09:00:00,A,1\nu,09:10:00,09:10:00,B,2"
    feeds = Feeds([read_feed(write_gtfs(tmp_path / "feed", stop_times=calls, **tables))])
    findings = Findings()
    assert service_day(feeds, "", None, findings) == day_of("2025-05-20")
    assert "Tuesday 2025-05-20" in findings.notes[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("u,09:00:00,09:00:00,A,1", "fewer than two"),
        ("u,09:00:00,09:00:00,A,1\nu,09:10:00,09:10:00,X,2", "stops.txt lacks"),
        ("u,09:00:00,09:00:00,A,1\nu,09:10:00,09:10:00,B,1", "comes twice"),
        ("u,09:00:00,09:00:00,A,1\nu,,,B,2", "has no time"),
        ("u,09:00:00,09:00:00,A,1\nu,08:10:00,08:10:00,B,2", "run backwards"),
    ],
)
def test_a_trip_that_cannot_be_followed_is_counted(tmp_path, rows, cause):
    path = write_gtfs(tmp_path / "feed", trips=FEED["trips"] + "\nr,week,u", stop_times=f"{FEED['stop_times']}\n{rows}")
    assert departures(path) == USUAL
    assert re.search(f'{cause}.*"u": 1', *read_feed(path).findings.warnings)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stops": None}, "lacks stops.txt"),
        ({"calendar": None}, "neither calendar.txt nor"),
        ({"stop_times": FEED["stop_times"].replace("08:05:00", "soon")}, 'stop_times.txt, line 3: "soon"'),
        ({"stops": "stop_id,stop_name\nA,a"}, r'feed.zip: stops.txt has no column "stop_lon"'),
        ({"calendar_dates": f"{DATES}\nweek,03/04/2025,2"}, "day or the month first"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\nt,6:00:00,7:00:00,0"}, "line 2: a frequency"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        read_feed(write_gtfs(tmp_path / "feed.zip", **tables))


def test_stop_times_are_read_in_blocks_up_to_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 10)
    path = write_gtfs(tmp_path / "feed")
    assert departures(path) == USUAL
    monkeypatch.setattr(gtfs_stop_times, "MAX_CALLS", 2)
    with pytest.raises(InputError, match="limit of 2 stop times"):
        read_feed(path)


@pytest.mark.parametrize(
    ("feed", "stops", "routes", "runs"),
    [
        ("porto-alegre/poa_eptc.zip", 3986, 115, 2374),
        ("porto-alegre/poa_trensurb.zip", 24, 2, 529),
        ("melun/transit_schedule.xml.gz", 379, 33, 1508),
    ],
)
def test_real_feeds_give_their_known_values(real_data, feed, stops, routes, runs):
    read = read_feed(real_data / feed)
    assert (len(read.stops.ids), len(read.routes.ids), runs_on(read, day_of("2019-05-15")).sum()) == (
        stops,
        routes,
        runs,
    )
    assert not read.findings.warnings
    assert ("125,271 of 130,019" in " ".join(read.findings.notes)) == ("eptc" in feed)


def test_a_feed_that_a_spreadsheet_has_saved_again_is_the_same(real_data, tmp_path):
    """With semicolons, decimal commas, local dates, short times, Windows line ends and empty rows at the end."""
    original = real_data / "porto-alegre/poa_eptc.zip"
    with zipfile.ZipFile(original) as archive:
        for name in ("stops", "routes", "trips", "stop_times", "calendar", "calendar_dates"):
            table = pd.read_csv(io.BytesIO(archive.read(f"{name}.txt")))
            for column in table.filter(regex="date$"):
                table[column] = pd.to_datetime(table[column].astype(str)).dt.strftime("%d/%m/%Y")
            for column in table.filter(regex="(arrival|departure)_time"):
                table[column] = table[column].str.replace(r"^0|:00$", "", regex=True)
            text = table.to_csv(sep=";", decimal=",", index=False, lineterminator="\r\n") + ";;;\r\n"
            (tmp_path / f"{name}.csv").write_bytes(text.encode("cp1252"))
    for date in ("2019-05-15", "2019-04-19"):
        assert departures(tmp_path, date=date) == departures(original, date=date) != []
    assert np.allclose(read_feed(tmp_path).stops.xy, read_feed(original).stops.xy, atol=1e-9)


def test_ids_match_after_a_spreadsheet_has_taken_their_zeros(tmp_path):
    stops = FEED["stops"].replace("\nA,", "\n007,")
    path = write_gtfs(tmp_path / "feed", stops=stops, stop_times=FEED["stop_times"].replace(",A,", ",7,"))
    assert departures(path) == [("t", "007 08:00, B 08:06, C 08:20")]


ODD = [
    "",
    "0",
    "-1",
    "1",
    "3",
    "0.001",
    "1e8",
    "1e308",
    "nan",
    "inf",
    "9" * 30,
    "²",
    "é",
    "\0",
    "\n",
    "99:99",
    "167:00",
]
ODD += ['"', ",", ";", "<", "&", "00000000", "99991231", "A", "t"]
WHOLE = FEED | {
    "calendar_dates": f"{DATES}\nweek,20250517,1",
    "frequencies": "trip_id,start_time,end_time,headway_secs\nt,06:00:00,07:00:00,900",
    "transfers": "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nA,B,2,300",
}


@pytest.mark.parametrize("table", [*WHOLE, "matsim"])
@settings(max_examples=int(os.environ.get("BRIDGE_FUZZ_EXAMPLES", "12")))
@given(damage=st.lists(st.tuples(st.integers(0, 999), st.sampled_from(ODD)), min_size=1, max_size=3))
def test_a_damaged_feed_is_sound_or_refused(tmp_path_factory, table, damage):
    folder = tmp_path_factory.mktemp("damaged")
    path = write_schedule(folder / "schedule.xml", STOPS, RAIL) if table == "matsim" else folder / "feed"
    words = re.split(r"([\w:.]+)", WHOLE.get(table) or path.read_text(encoding="utf-8"))
    for place, odd in damage:
        words[-2 - 2 * (place % (len(words) // 2))] = odd
    if table == "matsim":
        path.write_text("".join(words), encoding="utf-8")
    else:
        write_gtfs(path, **WHOLE | {table: "".join(words)})
    try:
        feeds = Feeds([read_feed(path)])
        calls = dated_runs(feeds, service_day(feeds, "", None, Findings()), 0, DAY_S).calls
    except InputError as error:
        assert path.name in str(error)
        return
    patterns_of(calls, np.ones(len(calls.start) - 1, dtype=bool), len(feeds.stop_ids))
    assert (np.diff(calls.start) >= 2).all() and np.isin(calls.stop, range(len(feeds.stop_ids))).all()
    times_s = np.split(np.column_stack([calls.arrive_s, calls.depart_s]), calls.start[1:-1])
    assert all((np.diff(own.ravel()) >= 0).all() for own in times_s)
