"""A trip table's columns that say on which day each trip is made, where its times do not."""

import numpy as np

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table import Table
from bridge.formats.table.dates import LAST_NUMBERED_DAY, SPREADSHEET_1970
from bridge.formats.table.header import Header
from bridge.formats.table.times import Times, read_times
from bridge.units import DAY_S

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPREADSHEET_DAYS = (32_874, 73_051)
"""From 1990 to 2100."""


def calendar_columns(header: Header, day_column: str) -> list[str]:
    """The year and the month, where the table has them beside a day of the month."""
    is_split = header.find("day") and header.position("day") == header.position(day_column)
    return [header.spelt(name)[0] for name in ("year", "month") if is_split and name in header]


def read_days(table: Table, column: str, findings: Findings) -> Times | None:
    """The start of each row's day, or NaN. None where the column holds neither dates, numbers nor days of the week."""
    dates = read_times(table, column)
    if dates.is_dated:
        return Times(dates.seconds // DAY_S * DAY_S, True, dates.date_order)
    numbers = table.numbers(column, strict=False)
    if np.isnan(numbers).all():
        numbers = _named_days(table, column, findings)
        if np.isnan(numbers).all():
            return None
    elif parts := calendar_columns(table, column):
        return _of_calendar(table, column, parts, numbers)
    known = numbers[~np.isnan(numbers)]
    if (known % 1 == 0).all() and _SPREADSHEET_DAYS[0] <= known.min() <= known.max() <= _SPREADSHEET_DAYS[1]:
        findings.notes.append(f"The numbers under {column} are read as a spreadsheet's dates.")
        return Times((numbers - SPREADSHEET_1970) * DAY_S, True)
    if (known % 1 > 0).any() or known.min() < 0 or known.max() > LAST_NUMBERED_DAY:
        return None
    return Times(numbers * DAY_S, True, has_numbered_days=True)


def _named_days(table: Table, column: str, findings: Findings) -> Floats:
    """From `Day 2` or `Tuesday`."""
    import pandas as pd

    words = pd.Series(table.texts(column), dtype=str).str.lower().str.rstrip(".")
    numbers = {name[:length]: day for day, name in enumerate(_WEEKDAYS, 1) for length in (2, 3, 4, 5, None)}
    if words.isin(numbers).any():
        findings.notes.append(f"The days of the week under {column} count from Monday, which is day 1.")
        return np.asarray(words.map(numbers), dtype=float)
    return words.str.extract(r"^d(?:ay)?[ _]?([0-9]{1,4})$", expand=False).astype(float).to_numpy()


def _of_calendar(table: Table, column: str, parts: list[str], days: Floats) -> Times:
    import pandas as pd

    if len(parts) == 2:
        year, month = (table.numbers(part, strict=False) for part in parts)
        if not np.isnan(month).all():
            digits = pd.Series(year * 10_000 + month * 100 + days).map("{:.0f}".format)
            stamps = pd.to_datetime(digits, format="%Y%m%d", errors="coerce")
            return Times((stamps - pd.Timestamp(0)).dt.total_seconds().to_numpy(), True)
    if any(len(set(table.texts(part))) > 1 for part in parts):
        raise InputError(
            f"{table.path.name} gives its days under {column} and {' and '.join(parts)}, which make no dates. "
            "Add a column date, with cells such as 2025-04-03."
        )
    return Times(np.where((days >= 1) & (days <= 31), np.floor(days), np.nan) * DAY_S, True, has_numbered_days=True)
