"""A table with one trip a row. Times are read first, so that only the wanted day of a month is ever held."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.bookings import RideTimes
from bridge.formats.demand.columns import BIKE_SHARE, CHICAGO, FLEETPY, PLACES, layout_of, zone_system
from bridge.formats.demand.days import calendar_columns, read_days
from bridge.formats.demand.modes import rows_of_modes
from bridge.formats.demand.records import Ends, TripFile, TripRows
from bridge.formats.demand.trip_columns import unused_trip_columns
from bridge.formats.table import Table, TableFile
from bridge.formats.table.clock_numbers import SECONDS, in_seconds, padded_unit, stated_unit, with_unit
from bridge.formats.table.header import plain
from bridge.formats.table.times import DateOrder, Times, read_times
from bridge.scenario.demand_keys import DemandKeys
from bridge.units import DAY_S, QUARTER_HOUR_S

MAX_UNREADABLE_SHARE = 0.25
"""Above this, a column is not dirty but misunderstood."""


def read_trip_table(file: TableFile, roles: dict[str, str], keys: DemandKeys, has_taz_file: bool) -> TripFile:
    layout = layout_of(file)
    ways = _ways(file, roles, keys, has_taz_file)
    if roles.get("date") == roles["time"]:
        roles = _without(roles, "date")
    calendar = calendar_columns(file, roles["date"]) if "date" in roles else []
    first = [roles[role] for role in ("time", "date", "mode", "other_mode", "booked", "arrive_by") if role in roles]
    table = file.read(first + calendar + ["rq_time"] * (layout == FLEETPY), count_broken=True)
    findings = table.findings + Findings()
    times = _times(table, roles, keys, findings)
    days = _days(table, roles["date"], times, keys, findings) if "date" in roles and not times.is_dated else None
    if days is None:
        roles = _without(roles, "date")
        calendar = []
    elif not days.has_numbered_days:
        times = replace(days, seconds=days.seconds + times.seconds)
    places = [roles[role] for way in ways for role in PLACES[way]]
    findings.notes.append(f"It holds {layout}, timed by {roles['time']} and placed by {', '.join(places)}.")
    if times.date_order:
        findings.notes.append(f"Its dates are {times.date_order}.")
    if roles.get("booked") == roles["time"]:
        roles = _without(roles, "booked")
    if layout == BIKE_SHARE and not keys.columns.keys() & {"end_time", "duration_s"}:
        roles = _without(roles, "end_time", "duration_s")
        findings.notes.append("Its durations are those of bicycles, and are not read.")
    rides = RideTimes(table, times, keys.time_zone, findings)
    lead_s = rides.lead_s(roles["booked"], are_seconds=layout == FLEETPY) if "booked" in roles else None
    allowed_s = rides.allowed_s(roles["arrive_by"]) if "arrive_by" in roles else None
    if days and days.has_numbered_days:
        times = replace(days, seconds=days.seconds + times.seconds)

    others = ("time", "date", "mode", "other_mode", "booked", "arrive_by", *_of_each_row(roles))
    groups = {name: file.names[file.position(name)] for name in keys.groups or () if name in file}
    used = [*places, *calendar, *groups.values(), *(roles[role] for role in others if role in roles)]
    has_days = times.is_dated or bool(np.nanmax(times.seconds, initial=0) > 2 * DAY_S)
    findings += unused_trip_columns(file, roles, used, keys.columns, has_days)
    is_wanted = None
    left_out = table.left_out
    if "mode" in roles:
        is_wanted = rows_of_modes(file.path, _modes(table, roles), np.ones(len(table)), keys, findings)
        times = replace(times, seconds=times.seconds[is_wanted])
        left_out = left_out | {"other_mode": int((~is_wanted).sum())}
    rest = _Rest(file, roles, ways, times, keys.time_zone, is_wanted, lead_s, allowed_s, groups)
    rounded_to_s = QUARTER_HOUR_S if layout == CHICAGO else 0 if "direct_s" in file else None
    is_booked = None if lead_s is None else lead_s[slice(None) if is_wanted is None else is_wanted] > 0
    return TripFile(times, rest.rows, left_out, findings, rounded_to_s, is_booked)


def _without(roles: dict[str, str], *unwanted: str) -> dict[str, str]:
    return {role: name for role, name in roles.items() if role not in unwanted}


def _of_each_row(roles: dict[str, str]) -> list[str]:
    """The roles besides the places that are read only for the wanted rows."""
    return ["request", "passengers", "duration_s" if "duration_s" in roles else "end_time"]


def _ways(file: TableFile, roles: dict[str, str], keys: DemandKeys, has_taz_file: bool) -> list[str]:
    """How the trips are placed. Links may be another network's, so the coordinates beside them are read too."""
    ways = [way for way, needed in PLACES.items() if all(role in roles for role in needed)]
    if mapped := [way for way in ways if any(keys.columns.get(role) for role in PLACES[way])]:
        return mapped[:1]
    if layout_of(file) == CHICAGO and has_taz_file:  # its coordinates are only the centres of its areas
        return ways[-1:]
    if ways[0] == "edges" and len(ways) > 1 and plain(roles["from_edge"]).endswith(("link", "id")):
        return ways[:2] if ways[1] == "x and y" else ways[1:2]
    return ways[:1]


def _times(table: Table, roles: dict[str, str], keys: DemandKeys, findings: Findings) -> Times:
    """A bare number is seconds, unless the header states another unit."""
    column = roles["time"]
    layout = layout_of(table)
    times = read_times(table, column, "month-first" if layout == CHICAGO else None, keys.time_zone)
    if (unit := stated_unit(column)) not in (None, SECONDS):
        times = with_unit(table, column, times, unit).times
    elif not (unit or times.is_dated) and (padded := padded_unit(table, column)):
        findings.warnings.append(
            f"The numbers under {column} in {table.path.name} are read as seconds, though they have leading zeros. "
            f'If they are clock times, head the column "{column} ({padded.lower()})".'
        )
    findings.notes += times.findings.notes
    findings.warnings += times.findings.warnings
    _unreadable(table, column, times.seconds, "a time", findings)
    if layout == FLEETPY and plain(column) == "earliestpickuptime":
        is_at_once = table.is_blank(column) | (times.seconds == 0)
        times.seconds[is_at_once] = read_times(table, "rq_time").seconds[is_at_once]
    return times


def _days(table: Table, column: str, times: Times, keys: DemandKeys, findings: Findings) -> Times | None:
    """None where the column adds nothing to the times."""
    is_blank = table.is_blank(column)
    if is_blank.all():
        return None
    days = read_days(table, column, findings)
    if days is None:
        if keys.columns.get("date") or plain(column).endswith("date"):
            raise InputError(
                f"{table.quote(column, int(is_blank.argmin()))} is not a date. "
                'Write it as 2025-04-03, or set demand.columns.date to "" to ignore the column.'
            )
        return None
    if days.has_numbered_days and not keys.columns.get("date"):
        offsets_s = days.seconds - times.seconds // DAY_S * DAY_S
        if len(np.unique(offsets_s[~np.isnan(offsets_s)])) == 1:
            return replace(days, seconds=np.zeros(len(table)), is_dated=False)  # one day, or times that count the days
    _unreadable(table, column, days.seconds, "a date", findings)
    return days


def _modes(table: Table, roles: dict[str, str]) -> Texts:
    """MATSim leaves the main mode blank unless it is told how to find it."""
    modes = table.texts(roles["mode"])
    if "other_mode" in roles:
        return np.where(table.is_blank(roles["mode"]), table.texts(roles["other_mode"]), modes)
    return modes


@dataclass(frozen=True)
class _Rest:
    """Reads a trip table's other columns, once its times have shown which rows are wanted."""

    file: TableFile
    roles: dict[str, str]
    ways: list[str]
    times: Times
    time_zone: str | None
    is_wanted: Bools | None
    """The table's rows that `times` holds, where those of other modes are left out."""
    lead_s: Ints | None
    allowed_s: Floats | None
    """These two are for every row of the table."""
    groups: dict[str, str]
    """The column of each."""

    def rows(self, keep: Bools) -> TripRows:
        pa.default_memory_pool().release_unused()  # what the first pass held
        roles = self.roles
        wanted = [*(role for way in self.ways for role in PLACES[way]), *_of_each_row(roles)]
        in_table = keep if self.is_wanted is None else self.is_wanted.copy()
        if self.is_wanted is not None:
            in_table[self.is_wanted] = keep
        columns = [*(roles[role] for role in wanted if role in roles), *self.groups.values()]
        table = self.file.read(columns, in_table, count_broken=True)
        numbered = None if self.is_wanted is None else np.flatnonzero(in_table).astype(str).astype(object)
        findings = Findings()
        is_unreadable = np.zeros(len(table), dtype=bool)

        def numbers(role: str) -> Floats:
            values = table.numbers(roles[role], strict=False, below_thousand=role[-2:] not in ("_x", "_y"))
            if role == "passengers":
                values[(values < 0) | (values % 1 > 0)] = np.nan
            what = "a number of passengers" if role == "passengers" else "a number"
            is_unreadable[_unreadable(table, roles[role], values, what, findings)] = True
            return values

        def ends(side: str) -> Ends:
            edge = table.texts(roles[f"{side}_edge"]) if "edges" in self.ways else None
            if "x and y" in self.ways:
                return Ends(edge=edge, xy=np.column_stack([numbers(f"{side}_x"), numbers(f"{side}_y")]))
            if "edges" in self.ways:
                return Ends(edge=edge)
            if "zones" in self.ways:
                return Ends(zone=table.texts(roles[f"{side}_zone"]))
            if "nodes" in self.ways:
                return Ends(junction=table.texts(roles[f"{side}_node"]))
            lon_lat = np.column_stack([numbers(f"{side}_lon"), numbers(f"{side}_lat")])
            lon_lat[(lon_lat == 0).any(axis=1) & (np.abs(lon_lat) <= _zero_reach(lon_lat)).all(axis=1)] = np.nan
            return Ends(lon_lat=lon_lat)

        return TripRows(
            ids=table.texts(roles["request"]) if "request" in roles else numbered,
            origin=ends("from"),
            destination=ends("to"),
            passengers=numbers("passengers") if "passengers" in roles else np.ones(len(table)),
            duration_s=self._duration_s(table, self.times.seconds[keep], self.times.date_order),
            is_unreadable=is_unreadable,
            findings=findings,
            zone_system=zone_system(roles),
            lead_s=None if self.lead_s is None else self.lead_s[in_table],
            allowed_s=None if self.allowed_s is None else self.allowed_s[in_table],
            groups={name: table.texts(column) for name, column in self.groups.items()},
        )

    def _duration_s(self, table: Table, start_s: Floats, date_order: DateOrder | None) -> Floats:
        if "duration_s" in self.roles:
            spelling = replace(table.spelling, decimal=table.spelling.decimal or ".")
            is_chicago = layout_of(table) == CHICAGO  # which groups its seconds as 1,260
            column = self.roles["duration_s"]
            numbers = (replace(table, spelling=spelling) if is_chicago else table).numbers(column, strict=False)
            return in_seconds(numbers, stated_unit(column) or SECONDS)
        if "end_time" not in self.roles:
            return np.full(len(table), np.nan)
        column = self.roles["end_time"]
        ends = read_times(table, column, date_order, self.time_zone)
        if unit := stated_unit(column):
            ends = with_unit(table, column, ends, unit).times
        return ends.seconds - start_s if ends.is_dated == self.times.is_dated else (ends.seconds - start_s) % DAY_S


def _zero_reach(lon_lat: Floats) -> float:
    """A zero stands for "unknown", except in a city on the equator or the prime meridian, where only 0, 0 does."""
    return 0.0 if ((np.abs(lon_lat) < 0.5) & (lon_lat != 0)).any(axis=1).sum() > len(lon_lat) / 10 else np.inf


def _unreadable(table: Table, column: str, values: Floats, what: str, findings: Findings) -> Bools:
    """The cells that hold something else than `what`. A few are a warning, and many are an error."""
    is_unreadable = np.isnan(values)
    if is_unreadable.any():
        is_unreadable &= ~table.is_blank(column)
    if count := int(is_unreadable.sum()):
        fault = f"{table.quote(column, int(is_unreadable.argmax()))} is not {what}"
        if count > max(MAX_UNREADABLE_SHARE * len(table), 2) or count == len(table):
            raise InputError(
                f"{fault}, as in {count:,} of {len(table):,} rows. Correct it, or name the column in demand.columns."
            )
        findings.warnings.append(f"{fault}. Such rows are left out: {count:,} in all.")
    return is_unreadable
