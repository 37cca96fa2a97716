"""A column of times: seconds, clock times or timestamps, in any usual spelling."""

import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.dates import SPREADSHEET_1970, day_readings
from bridge.formats.table.rows import Table, trimmed
from bridge.units import DAY_S, HOUR_S

DateOrder = Literal["day-first", "month-first"]

UNIX_FROM_S = 1e8
"""A number above this counts from 1970, not from midnight."""
LAST_S = 1e10
_PARTS = (
    r"(?is)^(?P<before>.*?)(?:(?P<hour>\d{1,3})[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"[\s\x{a0}\x{202f}]*(?:(?P<half>[ap])\.? ?m\b\.?)?\s*(?P<zone>z\b|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|utc|gmt)?"
    r"(?P<after>\D.*)?)?$"
)


@dataclass(frozen=True, eq=False)
class Times:
    """A column's times in seconds, and how they were written."""

    seconds: Floats
    """After midnight, or on the local clock after the start of 1970 if `is_dated`. NaN where there is no time."""
    is_dated: bool
    date_order: DateOrder | None = None
    findings: Findings = field(default_factory=Findings)
    has_numbered_days: bool = False
    """The days have numbers and no dates, and the seconds count from the start of day 0."""


def read_times(table: Table, column: str, usual_order: DateOrder | None = None, time_zone: str | None = None) -> Times:
    """Times that state an offset from UTC are read as written, or on the clock of `time_zone` if it is given.

    `usual_order` holds where the dates themselves do not show whether the day or the month comes first.
    """
    cells = table.column(column)
    findings = Findings()
    clocks = _Clocks(table, column, usual_order, time_zone)
    is_number = pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type)
    seconds = np.full(len(table), np.nan) if is_number else clocks.read(cells)
    is_dated = not is_number and clocks.is_dated
    if np.isnan(seconds).any() and not is_dated and not pa.types.is_temporal(cells.type):
        numbers = table.numbers(column, strict=False)
        typical = 0.0 if np.isnan(numbers).all() else float(np.nanmedian(numbers))
        if typical > UNIX_FROM_S:
            while typical > LAST_S:  # milliseconds, microseconds or nanoseconds
                numbers = numbers / 1000
                typical = typical / 1000
            seconds = clocks.local(numbers)
            is_dated = True
        elif _counts_days(numbers):
            is_dated = typical > 1
            seconds = np.round((numbers - SPREADSHEET_1970 * is_dated) * DAY_S)
            findings.notes.append(f"The numbers under {column} are read as a spreadsheet's dates and times, in days.")
        else:
            seconds = np.where(np.isnan(seconds), numbers, seconds)
    limit_s = LAST_S if is_dated else UNIX_FROM_S
    seconds[(seconds > limit_s) | (seconds < -limit_s)] = np.nan
    if clocks.saw_utc and not time_zone:
        cure = table.spelling.cure("time_zone", 'the city\'s, such as "America/New_York"', "Write local times.")
        findings.warnings.append(f"The times in {table.path.name} are in UTC, and are taken as the city's. {cure}")
    return Times(seconds, is_dated, clocks.order, findings)


def _counts_days(numbers: Floats) -> bool:
    """A time that lost its format in a spreadsheet, as 45730.295255 or 0.295255. As seconds, such numbers would be
    finer than a millisecond and all within a few minutes."""
    numbers = numbers[~np.isnan(numbers)]
    if not len(numbers) or numbers.min() < 0 or numbers.max() > UNIX_FROM_S:
        return False
    is_fine = (np.abs(numbers - np.round(numbers, 3)) > 1e-7).mean() > 0.3
    return bool(is_fine and (numbers.max() <= 1 or (36_526 < numbers.min() < 60_000 and np.ptp(numbers) < 400)))


class _Clocks:
    """Turns one column's clock times and timestamps into seconds."""

    def __init__(self, table: Table, column: str, usual_order: DateOrder | None, time_zone: str | None) -> None:
        self.table = table
        self.column = column
        self.time_zone = time_zone
        self.order = table.spelling.date_order
        self.usual_order = usual_order
        self.is_dated = self.saw_utc = False

    def read(self, cells: pa.ChunkedArray) -> Floats:
        seconds = np.empty(len(cells))
        code_of_date = {"": 0}
        codes = np.full(len(cells), -1, dtype=np.int32)  # -1 where `seconds` holds the date already
        offsets_s = []
        done = 0
        for chunk in cells.chunks:
            rows = slice(done, done := done + len(chunk))
            if pa.types.is_time(chunk.type) or pa.types.is_duration(chunk.type):
                unit = pa.time64("us") if pa.types.is_time(chunk.type) else pa.duration("us")
                seconds[rows] = _floats(chunk.cast(unit, safe=False).cast(pa.int64())) / 1e6
                codes[rows] = 0
            elif (stamps := _stamps(chunk)) is not None:
                seconds[rows] = self._of_stamps(stamps)
            else:
                seconds[rows], dates, offset_s = _split(trimmed(chunk))
                known = [code_of_date.setdefault(text, len(code_of_date)) for text in dates.dictionary.to_pylist()]
                codes[rows] = np.array(known, dtype=np.int32)[dates.indices.to_numpy()]
                if not np.isnan(offset_s).all():
                    offsets_s.append((rows, offset_s))
        if (codes >= 0).any():
            seconds += np.append(self._days(list(code_of_date), codes) * DAY_S, 0)[codes]
        is_read = ~np.isnan(seconds)
        self.is_dated = bool((is_read & (codes != 0)).sum() > (is_read & (codes == 0)).sum())
        seconds[(codes == 0) == self.is_dated] = np.nan
        for rows, offset_s in offsets_s if self.is_dated else []:
            if self.time_zone or not np.nan_to_num(offset_s).any():
                seconds[rows] = np.where(np.isnan(offset_s), seconds[rows], self.local(seconds[rows] - offset_s))
        return seconds

    def local(self, unix_s: Floats) -> Floats:
        unix_s = np.where(np.abs(unix_s) < LAST_S, np.floor(unix_s), np.nan)
        whole = pa.array(unix_s, from_pandas=True).cast(pa.int64())
        return self._of_stamps(whole.cast(pa.timestamp("s", "UTC")))

    def _of_stamps(self, stamps: pa.Array) -> Floats:
        zone = stamps.type.tz
        stamps = stamps.cast(pa.timestamp("s", zone and (self.time_zone or zone)), safe=False)
        if zone:
            self.saw_utc |= zone in ("UTC", "Etc/UTC", "+00:00")
            is_utc = stamps.type.tz == "UTC"
            stamps = stamps if is_utc else pa.array(stamps.to_pandas().dt.tz_localize(None), pa.timestamp("s"))
        return _floats(stamps.cast(pa.int64()))

    def _days(self, dates: list[str], codes: np.ndarray) -> Floats:
        """The day of each distinct date. Day and month are in the only order that fits them all."""
        day_first, month_first = np.array([(0, 0)] + [day_readings(text) for text in dates[1:]], dtype=float).T
        unread_day_first = np.isnan(day_first)
        unread_month_first = np.isnan(month_first)
        shows_day_first = (unread_month_first & ~unread_day_first).any()
        shows_month_first = (unread_day_first & ~unread_month_first).any()
        if self.order is None and shows_day_first != shows_month_first:
            self.order = "day-first" if shows_day_first else "month-first"
        differ = (day_first != month_first) & ~(unread_day_first & unread_month_first)
        if differ.any() and not shows_day_first:
            self.order = self.order or self.usual_order
        if self.order is None and differ.any():
            row = int(np.append(differ, False)[codes].argmax())
            cause = "could have its day or its month first, and no other row settles it"
            if shows_day_first:
                cause = "stands among dates with the day first and dates with the month first"
            cure = self.table.spelling.cure("date_order", '"day-first" or "month-first"', "Write dates as 2025-04-03.")
            raise InputError(f"{self.table.quote(self.column, row)} {cause}. {cure}")
        return np.asarray(month_first if self.order == "month-first" else day_first)


def _stamps(chunk: pa.Array) -> pa.Array | None:
    """The chunk as timestamps, if it is typed so or is all in ISO form."""
    if pa.types.is_timestamp(chunk.type):
        return chunk
    if pa.types.is_date(chunk.type):
        return chunk.cast(pa.timestamp("ms"))
    try:
        texts = trimmed(chunk)
        return pc.if_else(pc.equal(texts, ""), None, texts).cast(pa.timestamp("ns"))
    except pa.ArrowInvalid:
        return None


def _split(texts: pa.Array) -> tuple[Floats, pa.DictionaryArray, Floats]:
    """Each cell's time of day, the text of its date, and its offset from UTC or NaN."""
    parts = pc.extract_regex(pc.utf8_ltrim(texts, "'"), _PARTS)

    def number(name: str) -> Floats:
        digits = pc.replace_substring(parts.field(name), ",", ".")
        return _floats(pc.if_else(pc.equal(digits, ""), None, digits))

    def holds(cells: pa.Array, text: str) -> np.ndarray:
        return np.asarray(pc.equal(pc.utf8_lower(cells), text).to_numpy(zero_copy_only=False))

    hour = number("hour")
    is_pm = holds(parts.field("half"), "p")
    has_clock = ~np.isnan(hour)
    hour = np.where(is_pm | holds(parts.field("half"), "a"), np.where(hour > 12, np.nan, hour % 12 + 12 * is_pm), hour)
    seconds = hour * HOUR_S + number("minute") * 60 + np.nan_to_num(number("second"))
    dates = pc.binary_join_element_wise(parts.field("before"), parts.field("after"), " ")
    is_negative = holds(dates, "- ")
    dates = pc.utf8_trim(dates, " ,-")
    is_undated = holds(dates, "")
    seconds[~has_clock & ~is_undated] = 0
    seconds[is_negative] *= -1
    seconds[~is_undated & (seconds > DAY_S)] = np.nan
    zones = parts.field("zone").dictionary_encode()
    offset_s = np.array([_offset_s(zone) for zone in zones.dictionary.to_pylist()])[zones.indices.to_numpy()]
    return seconds, dates.dictionary_encode(), offset_s


def _offset_s(zone: str) -> float:
    if parts := re.search(r"([+-])(\d\d):?(\d\d)?", zone):
        return int(parts[1] + "1") * (int(parts[2]) * HOUR_S + int(parts[3] or 0) * 60)
    return 0.0 if zone else np.nan


def _floats(cells: pa.Array) -> Floats:
    return np.array(cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
