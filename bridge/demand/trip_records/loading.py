"""A trip file, laid on the network and on a run's days."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bridge.arrays import Ints, Texts
from bridge.demand.network_demand import NetworkDemand, Recorded
from bridge.demand.periods.demand_period import DemandPeriod, Rides
from bridge.demand.periods.service_hours import ServiceHours
from bridge.demand.places.doors import Doors
from bridge.demand.places.matching import FAULTS, Locator
from bridge.demand.places.trip_ends import TripEnds
from bridge.demand.trip_records.clock_change import clock_changes
from bridge.demand.trip_records.sampling import RecordedPeriod
from bridge.demand.trip_records.selection import STRAY_SHARE, Cut, cut_trips
from bridge.demand.zonal_demand import DemandByPeriod
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.records import MAX_TRIPS, TripFile
from bridge.scenario.demand_keys import DemandKeys, TimeKeys
from bridge.units import DAY_S, HOUR_S, clock

LONGEST_RIDE_S = 4 * HOUR_S
"""A longer record is a meter that was left running."""
_USUAL_KMH = (1.0, 150.0)
_WARM_UP_KNOWS_THE_DAY = (
    "The warm-up knows the simulated day: the file has no trips for it, so it repeats some of those that are counted, "
    "and the policies meet them in advance. Begin later, or use a file that covers time.warm_up_s."
)


@dataclass(frozen=True, eq=False)
class LocatedTrips:
    """The trips of a file that a run may use, with their ends matched to places on the network."""

    hours: ServiceHours
    date: str | None
    rides: Rides
    recorded: Recorded
    earliest_s: int
    recorded_days: list[bool]
    like_dates: tuple[str, ...]
    trips_read: int
    left_out: dict[str, int]
    findings: Findings
    ends: TripEnds
    group_names: tuple[str, ...]


def locate_trips(path: Path, file: TripFile, time: TimeKeys, keys: DemandKeys, locator: Locator) -> LocatedTrips:
    cut = cut_trips(path, file, time, keys.spread_s)
    if len(cut.time_s) > MAX_TRIPS:
        raise InputError(f"{path} has more than the limit of {MAX_TRIPS:,} trips in the period. Shorten it.")
    rows = file.rows(cut.keep)
    from_place, to_place, names_edge, beyond_xy = locator.places(rows)
    fault = np.where(rows.is_unreadable, 0, np.minimum(from_place, to_place))
    left_out = Counter(file.left_out | cut.left_out | {"unreadable": int((rows.is_unreadable & cut.is_counted).sum())})
    left_out.update({reason: int(((fault == code) & cut.is_counted).sum()) for code, reason in FAULTS.items()})
    findings = file.findings + cut.findings + rows.findings + locator.findings
    findings += clock_changes(cut.date, cut.hours, keys.time_zone, locator.network.lon_lat if cut.date else None)

    usable = np.flatnonzero((fault >= 0) & ~rows.is_unreadable)
    usable = usable[np.argsort(cut.time_s[usable], kind="stable")]
    passengers = np.clip(np.nan_to_num(rows.passengers), 1, 1e6).astype(np.int64)
    ids = _ids(path, rows.ids, cut, findings)
    allowed_s = rows.allowed_s if rows.allowed_s is not None and np.isfinite(rows.allowed_s).any() else None
    groups = np.column_stack(list(rows.groups.values())) if rows.groups else None
    rides = Rides(cut.time_s, from_place, to_place, passengers, ids, names_edge, rows.lead_s, allowed_s, groups)
    rides = replace(rides, beyond_xy=beyond_xy)
    duration_s = rows.duration_s[usable]
    timed = usable[(duration_s > 0) & (duration_s <= LONGEST_RIDE_S)]
    if 0 < len(timed) < len(usable):
        findings.notes.append(
            f"Trips with no duration, or one over {LONGEST_RIDE_S // HOUR_S} hours, are kept but not used for "
            f"calibration: {len(usable) - len(timed):,}."
        )
    recorded = Recorded(
        cut.time_s[timed], from_place[timed], to_place[timed], rows.duration_s[timed], names_edge[timed], ids[timed]
    )
    findings.warnings += _speed_warnings(path, recorded, locator)
    trips_read = len(cut.keep) + sum(file.left_out.values())
    if not trips_read and not file.findings.warnings:
        findings.warnings.append(f"{path.name} has no rows under its header. Check that it is the right file.")
    return LocatedTrips(
        cut.hours,
        cut.date,
        rides[usable],
        recorded,
        cut.earliest_s,
        cut.recorded_days,
        cut.like_dates,
        trips_read,
        +left_out,
        findings,
        locator.ends.thinned(),
        tuple(rows.groups),
    )


def _speed_warnings(path: Path, recorded: Recorded, locator: Locator) -> list[str]:
    """Durations in minutes or in milliseconds would set every calibrated speed wrong."""
    place_xy = np.vstack([locator.network.end_xy, locator.tazs.xy])
    straight_m = np.hypot(*(place_xy[recorded.from_place] - place_xy[recorded.to_place]).T)
    if not (moves := straight_m > 0).any() or locator.network.has_made_up_layout:
        return []
    kmh = 3.6 * float(np.median(straight_m[moves] / recorded.duration_s[moves]))
    if _USUAL_KMH[0] <= kmh <= _USUAL_KMH[1]:
        return []
    return [
        f"By its durations, a typical trip of {path.name} covers its straight line at {kmh:,.{int(kmh < 10)}f} km/h. "
        'They are read as seconds: convert them, or set demand.columns.duration_s or end_time to "".'
    ]


def _ids(path: Path, ids: Texts | None, cut: Cut, findings: Findings) -> Texts:
    if ids is not None:
        if len({*ids} - {""}) == len(ids):
            return ids
        findings.warnings.append(
            f"Some request ids in {path.name} are blank or repeated, so the requests are numbered by row. "
            "Give each its own id to keep them."
        )
    return np.array(list(map(str, np.flatnonzero(cut.keep).tolist())), dtype=object)


def trip_source(
    trips: LocatedTrips, keys: DemandKeys, doors: Doors, on_date: Callable[[str], NetworkDemand]
) -> NetworkDemand:
    hours = trips.hours
    findings = trips.findings + Findings()
    rides = trips.rides
    if keys.passengers == "one":
        rides = replace(rides, passengers=np.ones_like(rides.passengers))
    left_out = Counter(trips.left_out)
    added = Counter[str]()
    days: list[RecordedPeriod] = []
    for day, is_recorded in enumerate(trips.recorded_days):
        from_s, to_s = hours.on_day(day)
        if is_recorded:
            pool = _between(rides, from_s, to_s)
            count = len(pool) if keys.count is None or not len(pool) else keys.count
            days.append(RecordedPeriod(from_s, to_s, count, pool, is_drawn=keys.resample))
            left_out["not_sampled"] += max(len(pool) - count, 0)
            added["count_above_file"] += max(count - len(pool), 0)
        else:
            days.append(replace(days[0], from_s=from_s, to_s=to_s, shift_s=day * DAY_S, is_drawn=True))
            added["drawn_days"] += days[0].count
    if drawn := trips.recorded_days.count(False):
        findings.notes.append(f"The file lacks {drawn} of the {hours.days} days, which are drawn from the first.")
    if keys.resample or added["count_above_file"]:
        cause = "demand.resample is set" if keys.resample else "demand.count is above the trips that the file has"
        findings.notes.append(f"The simulated day is drawn from the file's trips, because {cause}.")
    if keys.profile:
        findings.warnings.append("A trip file has its own times, so demand.profile changes nothing. Remove it.")
    warm_up = _warm_up(rides, days[0], hours, trips.earliest_s, findings)
    findings.warnings = list(dict.fromkeys(findings.warnings))  # a warm-up across midnight has two parts
    by_period = DemandByPeriod(warm_up, [*days], dict(+left_out), dict(+added))
    return NetworkDemand(
        False,
        trips.trips_read,
        hours,
        doors,
        by_period,
        findings,
        trips.date,
        trips.recorded,
        trips.like_dates,
        on_date,
        trips.ends,
    )


def _warm_up(
    rides: Rides, day: RecordedPeriod, hours: ServiceHours, earliest_s: int, findings: Findings
) -> list[DemandPeriod]:
    """The part before midnight is apart from the part after it, since a file of one day has only the second."""
    begin_s = hours.period.begin_s
    start_s = hours.start_s
    scale = day.count / max(len(day.pool), 1)
    parts = [(begin_s, 0), (0, start_s)] if begin_s < 0 < start_s else [(begin_s, start_s)]
    periods: list[DemandPeriod] = []
    for from_s, to_s in parts if begin_s < start_s else []:
        pool = _between(rides, from_s, to_s)
        shift_s = 0
        is_drawn = day.is_drawn
        count = float(len(pool))
        lacking = f"The file has no trips for the warm-up from {clock(from_s)} to {clock(to_s)}, so"
        evening = _between(rides, from_s + DAY_S, to_s + DAY_S) if to_s <= 0 else rides[:0]
        if len(pool) < STRAY_SHARE * len(evening):
            pool = evening
            count = len(evening)
            shift_s = -DAY_S
            findings.notes.append(f"{lacking} it takes those at the same times at the end of the day.")
            if max(from_s + DAY_S, start_s) < min(to_s + DAY_S, hours.end_s):
                findings.warnings.append(_WARM_UP_KNOWS_THE_DAY)
        elif earliest_s >= to_s and len(day.pool):
            length_s = min(to_s - from_s, day.to_s - day.from_s)
            opening = _between(rides, start_s, start_s + length_s)
            slower = (to_s - from_s) / length_s
            time_s: Ints = from_s + ((opening.time_s - start_s) * slower).astype(np.int64)
            pool = replace(opening, time_s=time_s)
            count = len(opening) * slower
            is_drawn = True
            findings.notes.append(f"{lacking} it is drawn from the period's first {length_s:,} s.")
            findings.warnings.append(_WARM_UP_KNOWS_THE_DAY)
        periods.append(RecordedPeriod(from_s, to_s, round(scale * count), pool, shift_s, is_drawn))
    return periods


def _between(rides: Rides, from_s: int, to_s: int) -> Rides:
    return rides[slice(*np.searchsorted(rides.time_s, [from_s, to_s]))]
