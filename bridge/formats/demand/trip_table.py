"""A table with one trip a row. Times are read first, so that only the wanted day of a month is ever held."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from bridge.arrays import Bools, Floats, Ints
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.bookings import RideTimes
from bridge.formats.demand.columns import BIKE_SHARE, CHICAGO, FLEETPY, PLACES, layout_of, zone_system
from bridge.formats.demand.modes import rows_of_modes
from bridge.formats.demand.records import Ends, TripFile, TripRows
from bridge.formats.table import Table, TableFile
from bridge.formats.table.header import plain
from bridge.formats.table.times import DateOrder, Times, read_times
from bridge.scenario.demand_keys import DemandKeys
from bridge.units import DAY_S, QUARTER_HOUR_S

MAX_UNREADABLE_SHARE = 0.25
"""Above this, a column is not dirty but misunderstood."""
_MAY_BE_PARTIES = ("persons", "people", "riders", "pax", "party", "party_size", "group_size", "num_passengers")


def read_trip_table(file: TableFile, roles: dict[str, str], keys: DemandKeys, has_taz_file: bool) -> TripFile:
    layout = layout_of(file)
    ways = [way for way, needed in PLACES.items() if all(role in roles for role in needed)]
    mapped = [way for way in ways if any(keys.columns.get(role) for role in PLACES[way])]
    # Chicago's coordinates are the centres of its areas, so the areas say more where their shapes are known.
    way = (mapped or (ways[::-1] if layout == CHICAGO and has_taz_file else ways))[0]
    has_date = roles.get("date", roles["time"]) != roles["time"]
    has_bookings = layout == FLEETPY and plain(roles["time"]) == "earliestpickuptime"
    first = [roles[role] for role in ("time", "date", "mode", "booked", "arrive_by") if role in roles]
    table = file.read(first + ["rq_time"] * has_bookings, count_broken=True)
    times = read_times(table, roles["time"], "month-first" if layout == CHICAGO else None, keys.time_zone)
    findings = table.findings + times.findings
    _unreadable(table, roles["time"], times.seconds, "a time", findings)
    if has_date and not times.is_dated:
        dates = read_times(table, roles["date"])
        if dates.is_dated:
            _unreadable(table, roles["date"], dates.seconds, "a date", findings)
            times = Times(dates.seconds // DAY_S * DAY_S + times.seconds, True, dates.date_order)
        elif not table.is_blank(roles["date"]).all():
            raise InputError(
                f"{table.quote(roles['date'], int(table.is_blank(roles['date']).argmin()))} is not a date. "
                'Write it as 2025-04-03, or set demand.columns.date to "" to ignore the column.'
            )
    findings.notes.append(
        f"It holds {layout}, timed by {roles['time']} and placed by {', '.join(roles[role] for role in PLACES[way])}."
    )
    if "trips" in roles:
        findings.warnings.append(
            f'Each row of {file.path.name} is one trip, whatever stands under "{roles["trips"]}". '
            'If that is right, set demand.columns.trips to "". If not, write it as an OD table.'
        )
    if "passengers" not in roles and "passengers" not in keys.columns and (party := file.find(*_MAY_BE_PARTIES)):
        name = file.names[file.position(party)]
        findings.warnings.append(
            f'Each trip of {file.path.name} is one passenger, whatever stands under "{name}". '
            f'To read it, set demand.columns.passengers to "{name}", and to ignore it, to "".'
        )
    if times.date_order:
        findings.notes.append(f"Its dates are {times.date_order}.")
    rounded_to_s = QUARTER_HOUR_S if layout == CHICAGO else 0 if "direct_s" in file else None
    if has_bookings:
        is_at_once = table.is_blank(roles["time"]) | (times.seconds == 0)
        times.seconds[is_at_once] = read_times(table, "rq_time").seconds[is_at_once]
    if roles.get("booked") == roles["time"]:
        roles = {role: name for role, name in roles.items() if role != "booked"}
    if layout == BIKE_SHARE and not keys.columns.keys() & {"end_time", "duration_s"}:
        roles = {role: name for role, name in roles.items() if role not in ("end_time", "duration_s")}
        findings.notes.append("Its durations are those of bicycles, and are not read.")
    rides = RideTimes(table, times, keys.time_zone, findings)
    lead_s = rides.lead_s(roles["booked"], are_seconds=layout == FLEETPY) if "booked" in roles else None
    allowed_s = rides.allowed_s(roles["arrive_by"]) if "arrive_by" in roles else None
    is_wanted, left_out = None, table.left_out
    if "mode" in roles:
        is_wanted = rows_of_modes(file.path, table.texts(roles["mode"]), np.ones(len(table)), keys, findings)
        times, left_out = (
            replace(times, seconds=times.seconds[is_wanted]),
            left_out | {"other_mode": int((~is_wanted).sum())},
        )
    rest = _Rest(file, roles, way, times, keys.time_zone, is_wanted, lead_s, allowed_s)
    is_booked = None if lead_s is None else lead_s[slice(None) if is_wanted is None else is_wanted] > 0
    return TripFile(times, rest.rows, left_out, findings, rounded_to_s, is_booked)


@dataclass(frozen=True)
class _Rest:
    file: TableFile
    roles: dict[str, str]
    way: str
    times: Times
    time_zone: str | None
    is_wanted: Bools | None
    """The table's rows that `times` holds, where those of other modes are left out."""
    lead_s: Ints | None
    allowed_s: Floats | None
    """These two are for every row of the table."""

    def rows(self, keep: Bools) -> TripRows:
        pa.default_memory_pool().release_unused()  # what the first pass held
        roles = self.roles
        wanted = [*PLACES[self.way], "request", "passengers"]
        wanted += ["duration_s" if "duration_s" in roles else "end_time"]
        in_table = keep if self.is_wanted is None else self.is_wanted.copy()
        if self.is_wanted is not None:
            in_table[self.is_wanted] = keep
        table = self.file.read([roles[role] for role in wanted if role in roles], in_table, count_broken=True)
        numbered = None if self.is_wanted is None else np.flatnonzero(in_table).astype(str).astype(object)
        findings, is_unreadable = Findings(), np.zeros(len(table), dtype=bool)

        def numbers(role: str) -> Floats:
            values = table.numbers(roles[role], strict=False, below_thousand=role[-2:] not in ("_x", "_y"))
            if role == "passengers":
                values[(values < 0) | (values % 1 > 0)] = np.nan
            what = "a number of passengers" if role == "passengers" else "a number"
            is_unreadable[_unreadable(table, roles[role], values, what, findings)] = True
            return values

        def ends(side: str) -> Ends:
            if self.way == "edges":
                return Ends(edge=table.texts(roles[f"{side}_edge"]))
            if self.way == "zones":
                return Ends(zone=table.texts(roles[f"{side}_zone"]))
            if self.way == "nodes":
                return Ends(junction=table.texts(roles[f"{side}_node"]))
            if self.way == "x and y":
                return Ends(xy=np.column_stack([numbers(f"{side}_x"), numbers(f"{side}_y")]))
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
        )

    def _duration_s(self, table: Table, start_s: Floats, date_order: DateOrder | None) -> Floats:
        if "duration_s" in self.roles:
            spelling = replace(table.spelling, decimal=table.spelling.decimal or ".")
            is_chicago = layout_of(table) == CHICAGO  # which groups its seconds as 1,260
            return (replace(table, spelling=spelling) if is_chicago else table).numbers(
                self.roles["duration_s"], strict=False
            )
        if "end_time" not in self.roles:
            return np.full(len(table), np.nan)
        ends = read_times(table, self.roles["end_time"], date_order, self.time_zone)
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
