"""The ids, times and dates in a GTFS table, as the standard writes them and as a spreadsheet saves them again."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Ints, Texts
from bridge.errors import InputError
from bridge.formats.demand.ids import id_key
from bridge.formats.table import Table, read_table
from bridge.formats.table.dates import day_readings
from bridge.formats.transit.feed import LATEST_S
from bridge.units import DAY_S, HOUR_S

_TIME = re.compile(
    r"(?:(?P<date>[\d/.-]{6,10})[ T]+)?(?P<h>\d{1,3}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE | re.ASCII,
)
_LAST_DAY = 2_932_800
"""A few weeks before the end of the year 9999, after which Python has no dates."""


class IdIndex:
    """The rows of a table by their ids. `007` and `7` are one id, unless the table has both."""

    def __init__(self, ids: Sequence[str] | Texts) -> None:
        self._exact = {text: row for row, text in enumerate(ids)}
        self._loose: dict[str, int] = {}

    def rows(self, ids: Texts) -> Ints:
        """-1 for an id that the table lacks."""
        codes, distinct = pd.factorize(ids)
        return np.array([self._row(text) for text in distinct], np.int64)[codes]

    def _row(self, text: str) -> int:
        if text in self._exact:
            return self._exact[text]
        if not self._loose:
            for known, row in self._exact.items():
                key = id_key(known)
                self._loose[key] = -1 if key in self._loose else row
        return self._loose.get(id_key(text), -1)


def read_gtfs_table(path: Path, *columns: str) -> Table:
    """The columns help to find the header."""
    return read_table(path, columns)


def optional_table(path: Path | None, *columns: str) -> Table | None:
    """None where the file is absent or has no rows."""
    if path is None or (path.stat().st_size < 8 and not path.read_bytes().strip(b"\xef\xbb\xbf \r\n")):
        return None
    return table if len(table := read_table(path, columns)) else None


def texts_or_blank(table: Table, column: str) -> Texts:
    return table.texts(column) if column in table else np.full(len(table), "", dtype=object)


def numbers_or(table: Table, column: str, default: float) -> Floats:
    values = table.numbers(column) if column in table else np.full(len(table), np.nan)
    return np.where(np.isnan(values), default, values)


def unique_ids(table: Table, column: str) -> Texts:
    ids = table.texts(column)
    if (is_wrong := pd.Index(ids).duplicated() | (ids == "")).any():
        raise InputError(f"{table.quote(column, int(is_wrong.argmax()))} is blank or repeated. Give each row its own.")
    return ids


def times_s(table: Table, column: str) -> Floats:
    """Seconds after the service day's midnight, or NaN for a blank."""
    codes, distinct = pd.factorize(table.texts(column))
    time_s = np.array([_time_s(text) for text in distinct], float)[codes]
    if (is_wrong := ~(time_s <= LATEST_S) & ~table.is_blank(column)).any():
        raise InputError(
            f"{table.quote(column, int(is_wrong.argmax()))} is no time from 00:00:00 to {LATEST_S // HOUR_S}:00:00. "
            "Correct it."
        )
    return time_s


def _time_s(text: str) -> float:
    if not (parts := _TIME.fullmatch(text)):
        return math.nan
    hours = int(parts["h"])
    if parts["half"]:
        hours = hours % 12 + 12 * (parts["half"].lower() == "p")
    return _days_past(parts["date"]) * DAY_S + hours * HOUR_S + 60 * int(parts["m"]) + int(parts["s"] or 0)


def _days_past(date: str | None) -> float:
    """Excel shows 25:10:00 as ten past one on 1 January 1900."""
    if date is None:
        return 0
    fields = sorted(int(field) for field in re.findall(r"\d+", date))
    if len(fields) != 3 or fields[2] != 1900 or fields[0] > 1:
        return math.nan
    return fields[1] if fields[0] else 0


def days(table: Table, *columns: str) -> list[Ints]:
    """For each column, the days since 1970. The dates together must settle whether the day or the month is first."""
    codes, distinct = pd.factorize(np.concatenate([table.texts(column) for column in columns]))
    readings = np.array([_day_readings(text) for text in distinct], float)[codes]
    fitting = [reading for reading in readings.T if not np.isnan(reading).any()]
    if fitting and np.array_equal(fitting[0], fitting[-1]):
        return np.split(np.minimum(fitting[0], _LAST_DAY).astype(np.int64), len(columns))
    is_wrong = readings[:, 0] != readings[:, 1] if fitting else np.isnan(readings).all(axis=1)
    column, row = divmod(int(is_wrong.argmax()), len(table))
    cause = "could have the day or the month first" if fitting else "is no date"
    raise InputError(f"{table.quote(columns[column], row)} {cause}. Write the dates as 20190515.")


def _day_readings(text: str) -> tuple[float, float]:
    """A feed that is meant never to end has dates such as 99991231."""
    compact = re.fullmatch(r"([2-9]\d{3})(\d\d)(\d\d)", text, re.ASCII)
    return (_LAST_DAY, _LAST_DAY) if compact and int(compact[1]) >= 2100 else day_readings(text)
