"""`stop_times.txt`, read a block at a time, with the blanks between timing points filled in."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table import RowLimit, Table, open_table
from bridge.formats.transit.feed import LATEST_S, MAX_CALLS, Calls, FeedStops
from bridge.formats.transit.gtfs_cells import IdIndex, numbers_or, times_s
from bridge.units import DAY_S

_NEEDED = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")
_OPTIONAL = ("pickup_type", "drop_off_type", "shape_dist_traveled")
_NOT_SERVED = 1
_ROW = np.dtype(
    [
        *[(name, np.int32) for name in ("trip", "stop")],
        *[(name, np.float32) for name in ("arrive_s", "depart_s", "distance")],
        ("sequence", np.float64),
        *[(name, bool) for name in ("can_board", "can_alight")],
    ]
)


def read_calls(path: Path, trip_ids: Texts, stops: FeedStops, findings: Findings) -> Calls:
    """A trip that cannot be followed gets no calls, and is counted."""
    rows = _read_rows(path, IdIndex(trip_ids), IdIndex(stops.ids), findings)
    if strays := int((rows["trip"] < 0).sum()):
        findings.warnings.append(f"Stop times left out, since trips.txt lacks their trip: {strays:,}. Add the trips.")
        rows = rows[rows["trip"] >= 0]
    rows = rows[np.lexsort((rows["sequence"], rows["trip"]))]
    rows["arrive_s"] = np.where(np.isnan(rows["arrive_s"]), rows["depart_s"], rows["arrive_s"])
    rows["depart_s"] = np.where(np.isnan(rows["depart_s"]), rows["arrive_s"], rows["depart_s"])
    is_left_out = np.zeros(len(trip_ids), dtype=bool)

    def leave_out(trips: Ints, cause: str) -> None:
        if len(new := np.unique(trips[~is_left_out[trips]])):
            findings.warnings.append(
                f'Trips left out, since {cause}, such as "{trip_ids[new[0]]}": {len(new):,}. Correct stop_times.txt.'
            )
            is_left_out[new] = True

    trip = rows["trip"]
    is_end = (np.diff(trip, prepend=-1) != 0) | (np.diff(trip, append=-1) != 0)
    leave_out(np.flatnonzero(np.bincount(trip, minlength=len(trip_ids)) < 2), "they have fewer than two stop times")
    leave_out(trip[rows["stop"] < 0], "they call at a stop that stops.txt lacks or gives no place")
    leave_out(trip[1:][(np.diff(trip) == 0) & (np.diff(rows["sequence"]) == 0)], "a stop_sequence comes twice")
    leave_out(trip[is_end & np.isnan(rows["arrive_s"])], "their first or last stop has no time")
    leave_out(_carry_past_midnight(rows, findings), "their times run backwards")
    rows = rows[~is_left_out[trip]]
    if not len(rows):
        raise InputError(f"stop_times.txt has no trip that can be followed. {' '.join(findings.warnings)}")
    if blanks := _interpolate(rows, stops.xy):
        findings.notes.append(f"Blank stop times that are interpolated by distance: {blanks:,} of {len(rows):,}.")
    return Calls(
        np.searchsorted(rows["trip"], np.arange(len(trip_ids) + 1)),
        rows["stop"].copy(),
        rows["arrive_s"].astype(np.int32),
        rows["depart_s"].astype(np.int32),
        rows["can_board"].copy(),
        rows["can_alight"].copy(),
    )


def _read_rows(path: Path, trips: IdIndex, stops: IdIndex, findings: Findings) -> np.ndarray:
    """Only one block of the file is text at any time."""
    limit = RowLimit(MAX_CALLS, "stop times. Cut the feed to the study area")
    file = open_table(path, _NEEDED, limit=limit)
    findings.warnings += file.storage.findings.warnings
    positions = sorted(file.position(name) for name in (*_NEEDED, *_OPTIONAL) if name in _NEEDED or name in file)
    blocks = [np.zeros(0, _ROW)]
    for batch in file.storage.batches(positions):
        if batch.broken:
            line, why = batch.broken[0]
            cause = "is cut off" if why == "cut_off" else "has more cells than the header"
            raise InputError(f"{path.name}, line {line}: the row {cause}. Mend it, or download the feed again.")
        limit.check(sum(map(len, blocks)) + len(batch.lines), path)
        cells = {at: pa.chunked_array([column]) for at, column in zip(positions, batch.columns, strict=True)}
        table = Table(path, file.names, file.storage, file.spelling, cells, batch.lines, {}, Findings())
        blocks.append(_block(table, trips, stops))
    return np.concatenate(blocks)


def _block(table: Table, trips: IdIndex, stops: IdIndex) -> np.ndarray:
    rows = np.zeros(len(table), _ROW)
    rows["trip"] = trips.rows(table.texts("trip_id"))
    rows["stop"] = stops.rows(table.texts("stop_id"))
    rows["arrive_s"] = times_s(table, "arrival_time")
    rows["depart_s"] = times_s(table, "departure_time")
    rows["sequence"] = table.numbers("stop_sequence")
    if (is_blank := np.isnan(rows["sequence"])).any():
        raise InputError(f"{table.place(int(is_blank.argmax()))}: stop_sequence is blank. Number the trip's stops.")
    rows["can_board"] = numbers_or(table, "pickup_type", 0) != _NOT_SERVED
    rows["can_alight"] = numbers_or(table, "drop_off_type", 0) != _NOT_SERVED
    rows["distance"] = np.nan
    if "shape_dist_traveled" in table:  # only its ratios count, so it needs no thousands marks to be told apart
        rows["distance"] = table.numbers("shape_dist_traveled", strict=False, below_thousand=True).clip(0, 1e30)
    return rows


def _carry_past_midnight(rows: np.ndarray, findings: Findings) -> Ints:
    """Make 24:10 of a 00:10 that follows 23:50. Returns the trips whose times still run backwards."""
    timed = np.flatnonzero(~np.isnan(rows["arrive_s"]))
    trip = np.repeat(rows["trip"][timed], 2)
    time_s = np.column_stack([rows["arrive_s"][timed], rows["depart_s"][timed]]).ravel()
    goes_on: Bools = np.diff(trip, prepend=-1) == 0
    wraps = goes_on & (np.diff(time_s, prepend=0) < -DAY_S / 2)
    if wraps.any():
        count = wraps.cumsum()
        time_s = time_s + DAY_S * (count - np.maximum.accumulate(np.where(goes_on, 0, count)))
        rows["arrive_s"][timed] = time_s[::2]
        rows["depart_s"][timed] = time_s[1::2]
        findings.notes.append(f"Trips whose clock starts again at midnight: {len(np.unique(trip[wraps])):,}.")
    return np.asarray(trip[(goes_on & (np.diff(time_s, prepend=0) < 0)) | (time_s > LATEST_S)])


def _interpolate(rows: np.ndarray, lon_lat: Floats) -> int:
    """By `shape_dist_traveled` where a trip has it throughout, and else by the straight lines between the stops."""
    blank = np.flatnonzero(np.isnan(rows["arrive_s"]))
    if not len(blank):
        return 0
    timed = np.flatnonzero(~np.isnan(rows["arrive_s"]))
    following = np.searchsorted(timed, blank)
    before = timed[following - 1]
    after = timed[following]
    trip = rows["trip"]
    stated = np.diff(rows["distance"], prepend=np.nan)
    lacks_distance = np.bincount(trip, ~(stated >= 0) & (np.diff(trip, prepend=-1) == 0)) > 0
    lon, lat = lon_lat[rows["stop"]].T
    straight = np.hypot(np.diff(lon, prepend=0) * np.cos(np.radians(lat)), np.diff(lat, prepend=0))
    step = np.where(lacks_distance[trip], straight * 1e3, stated)
    along = np.where(np.diff(trip, prepend=-1) == 0, step, 0).cumsum()
    span = along[after] - along[before]
    by_count = (blank - before) / (after - before)
    share = np.divide(along[blank] - along[before], span, out=by_count, where=span > 0)
    leave_s = rows["depart_s"][before].astype(float)
    rows["arrive_s"][blank] = rows["depart_s"][blank] = np.rint(leave_s + share * (rows["arrive_s"][after] - leave_s))
    return len(blank)
