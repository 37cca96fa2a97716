"""Cutting a trip file to a run's days and hours, by its times alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.demand.periods.service_hours import ServiceHours
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.records import TripFile
from bridge.formats.table.dates import date_text, day_of, numbered_day_text
from bridge.scenario.demand_keys import TimeKeys
from bridge.seeds import stream
from bridge.units import DAY_S, HOUR_S, QUARTER_HOUR_S, clock

STRAY_SHARE = 0.1
"""A date with less than this share of the first day's rows is not recorded: its rows are strays."""
MIN_ROUNDED_ROWS = 30


@dataclass(frozen=True, eq=False)
class Cut:
    """The rows of a trip file that fall in a run's days and hours, and the counts of those that do not."""

    hours: ServiceHours
    date: str | None
    keep: Bools
    """The file's rows that the run may use."""
    time_s: Ints
    """Of the kept rows."""
    is_counted: Bools
    """Of the kept rows: false for those that only the warm-up may use."""
    earliest_s: int
    """Of all the file's rows."""
    recorded_days: list[bool]
    like_dates: tuple[str, ...]
    left_out: dict[str, int]
    """Of the rows that are not counted."""
    findings: Findings


def cut_trips(path: Path, file: TripFile, time: TimeKeys, spread_s: int | None) -> Cut:
    findings = Findings()
    has_time = ~np.isnan(file.times.seconds)
    time_s = _whole_seconds(file.times.seconds[has_time])
    is_booked = None if file.is_booked is None else file.is_booked[has_time]
    immediate_s = time_s if is_booked is None else time_s[~is_booked]
    step_s = _rounding_step_s(immediate_s, file.rounded_to_s) if spread_s is None else spread_s
    date = None
    like_dates: tuple[str, ...] = ()
    if file.times.is_dated and len(time_s):
        days, counts = _days(time_s)
        is_numbered = file.times.has_numbered_days
        name_of = numbered_day_text if is_numbered else date_text
        first_day = _first_day(path, days, counts, time, _is_one_night(time_s, time), name_of, findings)
        date = name_of(first_day)
        like_dates = tuple(map(name_of, _like_days(days, counts, first_day, time.days, not is_numbered)))
        time_s -= first_day * DAY_S
    elif time.date:
        findings.warnings.append(f"{path.name} has no dates, so time.date changes nothing. Remove it.")
    is_one_day = bool(date) and not _is_one_night(time_s, time)
    if step_s:
        _spread(time_s, step_s, bool(file.rounded_to_s), is_booked)
        but = ", except those of booked rides" if is_booked is not None and is_booked.any() else ""
        findings.notes.append(
            f"Its times are rounded to {step_s:,} s, and are spread at random{but}. demand.spread_s = 0 keeps them."
        )
    hours = _service_hours(time_s, time, is_one_day or time.days > 1)
    findings.notes.append(f"The period is {hours}" + (f" on {date}." if date else "."))
    could_be_hours = not date and 0 < np.abs(time_s).max(initial=0) <= 24
    if could_be_hours and (len(time_s) >= MIN_ROUNDED_ROWS or (file.times.seconds % 1 > 0).any()):
        findings.warnings.append(f"The times in {path.name} are read as seconds. If they are hours, write 07:30.")

    is_counted, recorded_days = _counted(time_s, hours, STRAY_SHARE if date else 0)
    is_kept = is_counted | _within(time_s, hours.period.begin_s, hours.start_s)
    if hours.period.begin_s < 0:
        is_kept |= _within(time_s, hours.period.begin_s + DAY_S, min(hours.start_s, 0) + DAY_S)
    keep = has_time.copy()
    keep[has_time] = is_kept
    is_on_date = _within(time_s, 0, hours.days * DAY_S) if date else np.ones(len(time_s), dtype=bool)
    is_warm_up = _within(time_s, hours.period.begin_s, hours.start_s)
    left_out = {
        "no_time": int((~has_time).sum()),
        "other_date": int((~is_on_date & ~is_counted & ~is_warm_up).sum()),
        "outside_period": int((is_on_date & ~is_counted & ~is_warm_up).sum()),
        "warm_up": int(is_warm_up.sum()),
    }
    if len(time_s) and not is_counted.any():
        today_s = time_s[is_on_date]
        findings.warnings.append(
            f"{path.name} has no trip from {hours}: they run from {clock(today_s.min())} to {clock(today_s.max())}. "
            "Check time.start and time.end."
        )
    earliest_s = int(time_s.min(initial=hours.start_s))
    return Cut(
        hours,
        date,
        keep,
        time_s[is_kept],
        is_counted[is_kept],
        earliest_s,
        recorded_days,
        like_dates,
        left_out,
        findings,
    )


def _whole_seconds(seconds: Floats) -> Ints:
    """Works in place, since a month of trips makes every copy large. The nudge undoes the rounding of sums."""
    seconds += 1e-6
    return np.floor(seconds, out=seconds).astype(np.int64)


def _within(time_s: Ints, from_s: int, to_s: int) -> Bools:
    return (time_s >= from_s) & (time_s < to_s)


def _days(time_s: Ints) -> tuple[Ints, Ints]:
    """The days that have trips, and how many."""
    day = time_s // DAY_S
    first = day.min()
    day -= first
    counts = np.bincount(day)
    return np.flatnonzero(counts) + first, counts[counts > 0]


def _is_one_night(time_s: Ints, time: TimeKeys) -> bool:
    """Trips that span less than a day are taken whole, across midnight, unless the scenario says otherwise."""
    is_open = time.date is None and time.start is None and time.end is None and time.days == 1
    return is_open and bool(np.ptp(time_s) < DAY_S)


def _first_day(
    path: Path,
    days: Ints,
    counts: Ints,
    time: TimeKeys,
    is_one_night: bool,
    name_of: Callable[[int], str],
    findings: Findings,
) -> int:
    held = f"{len(days):,} days from {name_of(days[0])} to {name_of(days[-1])}"
    held = held if len(days) > 1 else f"only {name_of(days[0])}"
    before = np.concatenate([[0], np.cumsum(counts)])
    busiest = int(days[(before[np.searchsorted(days, days + time.days)] - before[:-1]).argmax()])
    if time.date:
        if day_of(time.date) not in days:
            raise InputError(
                f"{path} has no trip on {time.date}: it holds {held}. "
                f"Set time.date to one of them, such as {name_of(busiest)}."
            )
        findings.notes.append(f"It holds {held}.")
        return day_of(time.date)
    if is_one_night:
        return int(days[0])
    if not _within(days, busiest, busiest + time.days).all():
        findings.warnings.append(
            f"{path.name} holds {held}, and the run takes the busiest: {name_of(busiest)}. Set time.date to choose."
        )
    return busiest


def _like_days(days: Ints, counts: Ints, first_day: int, run_days: int, has_weekends: bool) -> list[int]:
    """Earlier days that end before the run begins: the same day of the week, then other workdays or weekend days."""
    full = set(days[counts >= STRAY_SHARE * counts[days == first_day]].tolist())

    def kinds(day: int) -> list[bool]:
        return [has_weekends and (day + later + 3) % 7 >= 5 for later in range(run_days)]  # 1970 began on a Thursday

    like = [
        day
        for day in full
        if day + run_days <= first_day and kinds(day) == kinds(first_day) and full >= set(range(day, day + run_days))
    ]
    return sorted(like, key=lambda day: ((first_day - day) % 7 > 0, -day))


def _rounding_step_s(time_s: Ints, stated_s: int | None) -> int:
    """A few trips at round times are a timetable. Many that share them have been rounded."""
    if stated_s == 0 or (time_s % QUARTER_HOUR_S).any():
        return 0
    if stated_s:
        return stated_s
    distinct = len(np.unique(time_s))
    if len(time_s) < max(MIN_ROUNDED_ROWS, 2 * distinct) or distinct < 3:
        return 0
    return QUARTER_HOUR_S if (time_s % HOUR_S).any() else HOUR_S


def _spread(time_s: Ints, step_s: int, to_nearest: bool, is_booked: Bools | None) -> None:
    """The draw is part of the reading, so no seed changes it. No trip leaves its date."""
    offset_s = stream("rounded times").integers(step_s, size=len(time_s), dtype=np.int32)
    if to_nearest:
        offset_s -= step_s // 2
        np.abs(offset_s, out=offset_s, where=time_s % DAY_S == 0)
    if is_booked is not None:
        offset_s[is_booked] = 0
    time_s += offset_s


def _service_hours(time_s: Ints, time: TimeKeys, is_one_day: bool) -> ServiceHours:
    """By default the span of the trips, out to whole minutes."""
    if is_one_day:
        time_s = time_s[_within(time_s, 0, time.days * DAY_S)] % DAY_S
    if not len(time_s):
        return ServiceHours.of(time, 0, DAY_S)
    return ServiceHours.of(time, int(time_s.min()) // 60 * 60, math.ceil((time_s.max() + 1) / 60) * 60)


def _counted(time_s: Ints, hours: ServiceHours, stray_share: float) -> tuple[Bools, list[bool]]:
    """The rows within the hours on each recorded day, and which days those are."""
    is_counted = _within(time_s, hours.start_s, hours.period.end_s)
    if hours.days == 1:
        return is_counted, [True]
    day, within_s = np.divmod(time_s[is_counted] - hours.start_s, DAY_S)
    is_inside = within_s < hours.end_s - hours.start_s
    counts = np.bincount(day[is_inside], minlength=hours.days)
    is_recorded = (counts > stray_share * counts[0]) | (counts[0] == 0)
    is_counted[is_counted] = is_inside & is_recorded[day]
    return is_counted, is_recorded.tolist()
