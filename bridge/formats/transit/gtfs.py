"""A GTFS feed, zipped or not."""

from pathlib import Path

import numpy as np

from bridge.arrays import Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.transit.feed import MAX_CALLS, Calls, Feed, FeedRoutes, FeedRuns
from bridge.formats.transit.gtfs_calendar import read_calendar
from bridge.formats.transit.gtfs_cells import (
    IdIndex,
    numbers_or,
    optional_table,
    read_gtfs_table,
    texts_or_blank,
    times_s,
    unique_ids,
)
from bridge.formats.transit.gtfs_files import gtfs_tables
from bridge.formats.transit.gtfs_stop_times import read_calls
from bridge.formats.transit.gtfs_stops import read_stops, read_transfers

_BUS = 3
_RAIL_TYPES = (0, 1, 2, 12, *range(100, 200), *range(300, 700), *range(900, 1000))
"""Trams, metros, trains and monorails, in the basic route types and in the extended ones."""


def read_gtfs(path: Path) -> Feed:
    findings = Findings()
    with gtfs_tables(path) as tables:
        stops = read_stops(tables["stops"], findings)
        routes = _read_routes(tables["routes"], findings)
        trips = read_gtfs_table(tables["trips"], "route_id", "service_id", "trip_id")
        findings.warnings += trips.findings.warnings
        trip_ids = unique_ids(trips, "trip_id")
        route = IdIndex(routes.ids).rows(trips.texts("route_id"))
        if (is_unknown := route < 0).any():
            raise InputError(f"{trips.quote('route_id', int(is_unknown.argmax()))} is not in routes.txt. Add it there.")
        calendar, service = read_calendar(tables, trips.texts("service_id"), findings)
        calls = read_calls(tables["stop_times"], trip_ids, stops, findings)
        trip, shift_s = _runs(tables.get("frequencies"), trip_ids, calls, findings)
        transfers = read_transfers(tables.get("transfers"), stops, findings)
    return Feed(
        name=path.name,
        crs="EPSG:4326",
        stops=stops,
        routes=routes,
        calls=calls,
        runs=FeedRuns(trip_ids[trip], trip, shift_s, route[trip], service[trip]),
        transfers=transfers,
        calendar=calendar,
        findings=findings,
    )


def _read_routes(path: Path, findings: Findings) -> FeedRoutes:
    table = read_gtfs_table(path, "route_id", "route_short_name", "route_type")
    findings.warnings += table.findings.warnings
    is_rail = np.isin(numbers_or(table, "route_type", _BUS), _RAIL_TYPES)
    return FeedRoutes(unique_ids(table, "route_id"), texts_or_blank(table, "route_short_name"), is_rail)


def _runs(path: Path | None, trip_ids: Texts, calls: Calls, findings: Findings) -> tuple[Ints, Ints]:
    """The trip and the shift of each run. A trip with frequencies leaves once in each headway, and never at the end."""
    has_calls = np.diff(calls.start) > 0
    table = optional_table(path, "trip_id", "start_time", "end_time", "headway_secs")
    if table is None:
        return np.flatnonzero(has_calls), np.zeros(has_calls.sum(), np.int64)
    findings.warnings += table.findings.warnings
    trip = IdIndex(trip_ids).rows(table.texts("trip_id"))
    start_s = times_s(table, "start_time")
    end_s = times_s(table, "end_time")
    headway_s = table.numbers("headway_secs")
    if (is_wrong := ~((headway_s >= 1) & (end_s >= start_s))).any():
        raise InputError(
            f"{table.place(int(is_wrong.argmax()))}: a frequency needs a headway of a second or more, and an end_time "
            "after its start_time. Correct it, and write ten past midnight as 24:10:00."
        )
    if unknown := int((trip < 0).sum()):
        findings.warnings.append(f"Frequencies left out, since trips.txt lacks their trip: {unknown:,}. Add the trips.")
    counts = np.where((trip >= 0) & has_calls[trip], np.ceil((end_s - start_s) / headway_s), 0).astype(np.int64)
    if counts.sum() > MAX_CALLS // 2:
        raise InputError(f"frequencies.txt makes more than the limit of {MAX_CALLS // 2:,} runs. Check its headways.")
    row = np.repeat(np.arange(len(table)), counts)
    depart_s = start_s[row] + headway_s[row] * (np.arange(len(row)) - (counts.cumsum() - counts)[row])
    shift_s = depart_s.astype(np.int64) - calls.depart_s[calls.start[trip[row]]]
    timed = np.setdiff1d(np.flatnonzero(has_calls), trip)
    findings.notes.append(f"Runs made from its frequencies, at even headways: {len(row):,}.")
    return np.append(timed, trip[row]), np.append(np.zeros(len(timed), np.int64), shift_s)
