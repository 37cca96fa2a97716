"""Which day of the feeds a run takes, and what runs on it."""

import numpy as np

from bridge.arrays import Bools
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.transit.feed import Feed
from bridge.formats.transit.service_calendar import date_of, day_of
from bridge.network.transit.feeds import Feeds


def runs_on(feed: Feed, day: int) -> Bools:
    if feed.calendar is None:
        return np.ones(len(feed.runs.trip), dtype=bool)
    return feed.calendar.running_on(day)[feed.runs.service]


def service_day(feeds: Feeds, key: str, date: str | None, findings: Findings) -> int:
    """The day of `date`, which the setting `key` gave, or else the busiest. A day with no service is refused."""
    dated = [feed for feed in feeds.each if feed.calendar]
    if not dated:
        return 0
    day = _busiest_day(dated) if date is None else day_of(date)
    idle = [feed for feed in dated if not runs_on(feed, day).any()]
    offers = " ".join(_days_of_service(feed, day) for feed in idle)
    if len(idle) == len(feeds.each):
        raise InputError(f"{key}: nothing runs on {_named(day)}. {offers} Set transit.date to a day with service.")
    if date is None:
        findings.notes.append(f"The timetable is that of its busiest day, {_named(day)}. transit.date sets another.")
    if idle:
        names = " and ".join(feed.name for feed in idle)
        findings.warnings.append(f"Nothing of {names} runs on {_named(day)}. {offers} Set transit.date.")
    return day


def _busiest_day(dated: list[Feed]) -> int:
    """The first of those with the most runs."""
    days = np.unique(np.concatenate([feed.calendar.turning_days() for feed in dated if feed.calendar]))
    runs = np.zeros(len(days), np.int64)
    for feed in dated:
        assert feed.calendar
        of_service = np.bincount(feed.runs.service, minlength=feed.calendar.service_count)
        runs += [of_service[feed.calendar.running_on(day)].sum() for day in days.tolist()] or 0
    if not runs.any():
        raise InputError(f"Nothing of {dated[0].name} runs on any day. Check its calendar.txt and calendar_dates.txt.")
    return int(days[runs.argmax()])


def _days_of_service(feed: Feed, wanted_day: int) -> str:
    assert feed.calendar
    candidates = np.append(feed.calendar.turning_days(), wanted_day + np.arange(-7, 8))
    candidates = np.unique(np.append(candidates, (feed.calendar.last_day[:, None] - np.arange(7))))
    days = np.array([day for day in candidates.tolist() if runs_on(feed, day).any()])
    if not len(days):
        return f"{feed.name} has no day with service."
    nearest = days[np.abs(days - wanted_day).argmin()]
    return (
        f"{feed.name} has service from {date_of(days[0])} to {date_of(days[-1])}, and the nearest day with any is "
        f"{_named(nearest)}."
    )


def _named(day: int) -> str:
    return f"{date_of(day):%A} {date_of(day)}"
