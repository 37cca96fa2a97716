"""Times of day that are written as bare numbers, which may be seconds, minutes, hours or HHMM."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.formats.table.header import unit_of
from bridge.formats.table.rows import Table, trimmed
from bridge.formats.table.times import DateOrder, Times, read_times
from bridge.units import HOUR_S

SECONDS = "seconds"
MINUTES = "minutes"
HOURS = "hours"
HHMM = "HHMM"
HHMMSS = "HHMMSS"
LARGEST_DOUBTFUL = 3000
"""As HHMM this is 06:00 on the next day. Larger numbers are seconds."""
FAR_S = 2 * HOUR_S
"""Small numbers are not taken for seconds where what they belong to comes this much later."""
_UNITS = {
    SECONDS: "s|secs?|seconds?",
    MINUTES: "mins?|minutes?",
    HOURS: "h|hrs?|hours?",
    HHMM: "hhmm",
    HHMMSS: "hhmmss",
}
_UNIT_S = {SECONDS: 1, MINUTES: 60, HOURS: HOUR_S}


@dataclass(frozen=True, eq=False)
class ClockColumn:
    """A column of times, and the cells of it whose unit nothing states."""

    times: Times
    """Numbers of an unknown unit are taken as seconds."""
    bare: Floats
    """The numbers of an unknown unit, and NaN for every other cell."""


def stated_unit(column: str) -> str | None:
    """The unit of time that a header such as `Start (min)` or `start_min` names."""
    unit = unit_of(column).replace("aftermidnight", "").replace("sincemidnight", "")
    return next((name for name, pattern in _UNITS.items() if re.fullmatch(pattern, unit)), None)


def in_seconds(numbers: Floats, unit: str) -> Floats:
    """NaN for a number that cannot have that unit, such as 0675 as HHMM."""
    if unit in _UNIT_S:
        return numbers * _UNIT_S[unit]
    digits = numbers * (100 if unit == HHMM else 1)
    hour = digits // 10_000
    minute = digits // 100 % 100
    second = digits % 100
    is_time = (numbers >= 0) & (numbers % 1 == 0) & (minute < 60) & (second < 60)
    return np.where(is_time, hour * HOUR_S + minute * 60 + second, np.nan)


def padded_unit(table: Table, column: str) -> str | None:
    """Nobody writes seconds as 0600."""
    if pa.types.is_string((cells := table.column(column)).type):
        for unit, digits in ((HHMM, 3), (HHMMSS, 5)):
            if pc.any(pc.match_substring_regex(trimmed(cells), rf"^(?:'|=\")?0\d{{{digits}}}\"?$")).as_py():
                return unit
    return None


def read_clock_columns(
    table: Table, columns: Sequence[str], date_order: DateOrder | None = None, time_zone: str | None = None
) -> list[ClockColumn]:
    """Each column has the unit that its header states. Leading zeros in one of them make HHMM of all the others."""
    padded = next(filter(None, (padded_unit(table, column) for column in columns)), None)
    units = [stated_unit(table.names[table.position(column)]) or padded for column in columns]
    return [
        with_unit(table, column, read_times(table, column, date_order, time_zone), unit)
        for column, unit in zip(columns, units, strict=True)
    ]


def with_unit(table: Table, column: str, times: Times, unit: str | None) -> ClockColumn:
    """`times` is the column as `read_times` gives it."""
    none = np.full(len(table), np.nan)
    if times.is_dated or pa.types.is_temporal(table.column(column).type):
        return ClockColumn(times, none)
    numbers = table.numbers(column, strict=False)
    if unit is None:
        return ClockColumn(times, np.where(numbers == times.seconds, numbers, np.nan))
    is_number = ~np.isnan(numbers)
    seconds = in_seconds(numbers, unit)
    if (is_wrong := is_number & np.isnan(seconds)).any():
        raise InputError(
            f"{table.quote(column, int(is_wrong.argmax()))} is no time, though the column is read as {unit}. "
            'Write every time as "06:00".'
        )
    notes = [f"The numbers under {column} are read as {unit}."] * bool(unit != SECONDS and is_number.any())
    findings = replace(times.findings, notes=notes)
    return ClockColumn(Times(np.where(is_number, seconds, times.seconds), False, times.date_order, findings), none)


def fitting_units(bare: Floats, fits: Callable[[Floats], bool]) -> list[str]:
    """Those of HHMM and minutes after midnight that give times which `fits` accepts."""
    readings = {unit: in_seconds(bare, unit) for unit in (HHMM, MINUTES)}
    return [unit for unit, seconds in readings.items() if (np.isnan(seconds) == np.isnan(bare)).all() and fits(seconds)]


def unit_cure(column: str) -> str:
    return f'Write times as "06:00", or put the unit in the header, as "{column} (s)", "(min)" or "(hhmm)".'
