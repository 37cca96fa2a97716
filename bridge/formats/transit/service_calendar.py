"""On which days each service of a feed runs. A day is a number, counted from 1 January 1970."""

import datetime
from dataclasses import dataclass

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.formats.table.dates import FIRST_DAY


def day_of(date: str) -> int:
    return (datetime.date.fromisoformat(date) - FIRST_DAY).days


def date_of(day: int) -> datetime.date:
    return FIRST_DAY + datetime.timedelta(days=int(day))


@dataclass(frozen=True, eq=False)
class ServiceCalendar:
    """Weekly patterns, and the single days that differ from them."""

    service_count: int
    weekly_service: Ints
    first_day: Ints
    last_day: Ints
    on_weekday: Bools
    """As [weekly pattern, day of the week from Monday]."""
    exception_service: Ints
    exception_day: Ints
    exception_adds: Bools

    def running_on(self, day: int) -> Bools:
        """By service."""
        runs = np.zeros(self.service_count, dtype=bool)
        is_in_range = (self.first_day <= day) & (day <= self.last_day)
        runs[self.weekly_service[is_in_range & self.on_weekday[:, (day + FIRST_DAY.weekday()) % 7]]] = True
        is_today = self.exception_day == day
        runs[self.exception_service[is_today]] = self.exception_adds[is_today]
        return runs

    def turning_days(self) -> Ints:
        """The week from each day on which something changes. Any other day repeats the one a week before it."""
        changes = np.unique(np.concatenate([self.first_day, self.last_day + 1, self.exception_day]))
        return np.unique(changes[:, None] + np.arange(8))
