"""`calendar.txt` and `calendar_dates.txt`, of which either may be missing."""

from pathlib import Path

import numpy as np
import pandas as pd

from bridge.arrays import Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table import Table
from bridge.formats.transit.gtfs_cells import IdIndex, days, optional_table
from bridge.formats.transit.service_calendar import ServiceCalendar

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED = 1
_REMOVED = 2
_NO_ROWS: Ints = np.zeros(0, np.int64)


def read_calendar(tables: dict[str, Path], service_of_trip: Texts, findings: Findings) -> tuple[ServiceCalendar, Ints]:
    """Also returns each trip's service."""
    weekly = optional_table(tables.get("calendar"), "service_id", *_WEEKDAYS)
    single = optional_table(tables.get("calendar_dates"), "service_id", "date", "exception_type")
    if weekly is None and single is None:
        raise InputError("neither calendar.txt nor calendar_dates.txt has a row, so no day has service. Add one.")
    service, ids = pd.factorize(service_of_trip)
    services = IdIndex(ids)
    weekly_service = first_day = last_day = exception_service = exception_day = kind = _NO_ROWS
    on_weekday = np.zeros((0, 7), dtype=bool)
    if weekly:
        weekly_service = services.rows(weekly.texts("service_id"))
        first_day, last_day = days(weekly, "start_date", "end_date")
        on_weekday = np.column_stack([_one_of(weekly, name, 0, 1) == 1 for name in _WEEKDAYS])
        findings.warnings += weekly.findings.warnings
    if single:
        exception_service = services.rows(single.texts("service_id"))
        (exception_day,) = days(single, "date")
        kind = _one_of(single, "exception_type", _ADDED, _REMOVED)
        findings.warnings += single.findings.warnings
    if (is_undated := ~np.isin(service, np.append(weekly_service, exception_service))).any():
        findings.warnings.append(
            f'Trips that never run, since no calendar has their service, such as "{service_of_trip[is_undated][0]}": '
            f"{is_undated.sum():,}. Add it to calendar.txt."
        )
    has_trips = weekly_service >= 0
    is_used = exception_service >= 0
    calendar = ServiceCalendar(
        len(ids),
        weekly_service[has_trips],
        first_day[has_trips],
        last_day[has_trips],
        on_weekday[has_trips],
        exception_service[is_used],
        exception_day[is_used],
        kind[is_used] == _ADDED,
    )
    return calendar, service


def _one_of(table: Table, column: str, first: int, second: int) -> Ints:
    values = np.nan_to_num(table.numbers(column))
    if (is_wrong := ~np.isin(values, (first, second))).any():
        raise InputError(f"{table.quote(column, int(is_wrong.argmax()))} must be {first} or {second}. Correct it.")
    return values.astype(np.int64)
