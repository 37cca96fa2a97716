"""Naming the days on which the clocks change, since an hour of their trips is doubled or missing."""

import datetime
import zoneinfo

from bridge.demand.periods.service_hours import ServiceHours
from bridge.findings import Findings
from bridge.formats.table.dates import is_numbered_day
from bridge.network.countries import LonLat, summer_times
from bridge.units import DAY_S, HOUR_S, clock

_NIGHT_S = (0, 4 * HOUR_S)  # every change falls within it, on the city's clock


def clock_changes(date: str | None, hours: ServiceHours, time_zone: str | None, place: LonLat | None) -> Findings:
    """A warning where the run holds that hour. Without the city's time zone, its region's rules stand in."""
    findings = Findings()
    period = hours.period
    if date is None or is_numbered_day(date):
        return findings
    for region, name in ({time_zone: time_zone} if time_zone else summer_times(place)).items():
        for day in range(period.begin_s // DAY_S, (period.end_s - 1) // DAY_S + 1):
            midnight = datetime.datetime.fromisoformat(date) + datetime.timedelta(day)
            if not (change := _change(midnight, name)):
                continue
            from_s, to_s, is_forward = change
            fact = f"The clocks go {'forward' if is_forward else 'back'} on {midnight.date()} in {region}, so "
            fact += f"{clock(from_s)} to {clock(to_s)}" if time_zone else "an hour of that night"
            fact += " has no trips." if is_forward else " holds the trips of two hours."
            from_s, to_s = (day * DAY_S + time_s for time_s in ((from_s, to_s) if time_zone else _NIGHT_S))
            spans = [(period.begin_s, hours.start_s), *map(hours.on_day, range(hours.days))]
            if any(max(from_s, start_s) < min(to_s, end_s) for start_s, end_s in spans):
                other = "." if time_zone else ", or demand.time_zone if they do not change here."
                findings.warnings.append(f"{fact} Set another time.date{other}")
            else:
                findings.notes.append(f"{fact} That is outside the period.")
    return findings


def _change(midnight: datetime.datetime, time_zone: str) -> tuple[int, int, bool] | None:
    """The clock times of that day that come twice or never, and whether it is never."""
    try:
        zone = zoneinfo.ZoneInfo(time_zone)
    except zoneinfo.ZoneInfoNotFoundError:
        return None
    shifts = {}
    for time_s in range(0, DAY_S, HOUR_S // 2):
        moment = midnight + datetime.timedelta(seconds=time_s)
        first, second = (moment.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
        if first != second:
            shifts[time_s] = first > second
    return (min(shifts), max(shifts) + HOUR_S // 2, any(shifts.values())) if shifts else None
