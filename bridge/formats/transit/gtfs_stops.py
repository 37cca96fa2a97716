"""`stops.txt` with its stations, and `transfers.txt`."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from bridge.arrays import Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.transit.feed import FeedStops, Transfers
from bridge.formats.transit.gtfs_cells import (
    IdIndex,
    numbers_or,
    optional_table,
    read_gtfs_table,
    texts_or_blank,
    unique_ids,
)

_TIMED = 1
_TAKES_TIME = 2
_FORBIDDEN = 3
_NARROWING = ("from_route_id", "to_route_id", "from_trip_id", "to_trip_id")


def read_stops(path: Path, findings: Findings) -> FeedStops:
    """A platform with no coordinates lies where its station does."""
    table = read_gtfs_table(path, "stop_id", "stop_name", "stop_lat", "stop_lon")
    findings.warnings += table.findings.warnings
    ids = unique_ids(table, "stop_id")
    names = texts_or_blank(table, "stop_name")
    lon_lat = np.column_stack([table.numbers(name, below_thousand=True) for name in ("stop_lon", "stop_lat")])
    for axis, (name, most) in enumerate([("stop_lon", 180), ("stop_lat", 90)]):
        if (is_wrong := np.abs(lon_lat[:, axis]) > most).any():
            raise InputError(f"{table.quote(name, int(is_wrong.argmax()))} is beyond ±{most} degrees. Correct it.")
    station = IdIndex(ids).rows(texts_or_blank(table, "parent_station"))
    is_placed = ~np.isnan(lon_lat).any(axis=1)
    lon_lat = np.where((is_placed | (station < 0))[:, None], lon_lat, lon_lat[station])
    is_stop = numbers_or(table, "location_type", 0) == 0
    kept = is_stop & ~np.isnan(lon_lat).any(axis=1)
    if lost := int((is_stop & ~kept).sum()):
        findings.warnings.append(f"Stops left out, since they have no coordinates: {lost:,}. Fill in stops.txt.")
    return FeedStops(
        ids[kept], names[kept], lon_lat[kept], np.append(ids, "")[station[kept]], np.append(names, "")[station[kept]]
    )


def read_transfers(path: Path | None, stops: FeedStops, findings: Findings) -> Transfers:
    """A rule for a station holds for all its stops, unless one of those has a rule of its own."""
    rules: dict[tuple[int, int], tuple[float, bool]] = {}
    if table := optional_table(path, "from_stop_id", "to_stop_id", "transfer_type"):
        findings.warnings += table.findings.warnings
        kind = numbers_or(table, "transfer_type", 0)
        time_s = numbers_or(table, "min_transfer_time", np.nan)
        time_s = np.select([kind == _FORBIDDEN, kind == _TIMED, kind == _TAKES_TIME], [np.inf, 0, time_s], np.nan)
        is_narrow = np.any([texts_or_blank(table, name) != "" for name in _NARROWING], axis=0)
        origins, destinations = (_members(texts_or_blank(table, f"{end}_stop_id"), stops) for end in ("from", "to"))
        rows = np.flatnonzero(~is_narrow & (time_s >= 0)).tolist()
        for row in sorted(rows, key=lambda row: -len(origins[row]) * len(destinations[row])):
            pairs = [(origin, destination) for origin in origins[row] for destination in destinations[row]]
            rules.update(dict.fromkeys(pairs, (time_s[row], kind[row] == _TIMED)))
        if narrow := int(is_narrow.sum()):
            findings.notes.append(f"Transfers that are not used, since they name routes or trips: {narrow:,}.")
        if unknown := sum(not (origins[row] and destinations[row]) for row in rows):
            findings.notes.append(f"Transfers that are not used, since stops.txt lacks their stop: {unknown:,}.")
    ends = np.array(list(rules), np.int64).reshape(-1, 2)
    values = np.array(list(rules.values()), float).reshape(-1, 2)
    return Transfers(ends[:, 0], ends[:, 1], values[:, 0], values[:, 1] > 0)


def _members(ids: Texts, stops: FeedStops) -> list[list[int]]:
    """The stops that each id of a stop or a station stands for."""
    members = defaultdict[str, list[int]](list)
    for stop, (own, station) in enumerate(zip(stops.ids, stops.station_ids, strict=True)):
        members[own].append(stop)
        if station:
            members[station].append(stop)
    lists = [*members.values(), []]
    return [lists[row] for row in IdIndex(list(members)).rows(ids)]
