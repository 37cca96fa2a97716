"""The hours of the day that a run takes its requests from."""

from dataclasses import dataclass

from bridge.demand.trips import Period
from bridge.errors import InputError
from bridge.scenario.demand_keys import TimeKeys
from bridge.units import DAY_S, clock

MAX_WINDOW_S = 366 * DAY_S


@dataclass(frozen=True)
class ServiceHours:
    """When requests start and end on each day, for how many days, and the warm-up before the first."""

    start_s: int
    end_s: int
    days: int
    warm_up_s: int

    @classmethod
    def of(cls, time: TimeKeys, default_start_s: int, default_end_s: int) -> "ServiceHours":
        start_s = default_start_s if time.start is None else time.start
        end_s = default_end_s if time.end is None else time.end
        if end_s <= start_s:
            raise InputError(
                f"time.end ({clock(end_s)}) must be after time.start ({clock(start_s)}). Unless set, they are "
                f'{clock(default_start_s)} and {clock(default_end_s)}. Set both; 02:00 on the next day is "26:00".'
            )
        if time.days > 1 and end_s - start_s > DAY_S:
            raise InputError(
                f"{clock(start_s)} to {clock(end_s)} is longer than a day, so it cannot repeat for time.days = "
                f"{time.days}. Set time.start and time.end to the hours of one day."
            )
        if end_s - start_s > MAX_WINDOW_S or abs(start_s) > MAX_WINDOW_S:
            raise InputError(
                f"The period from {clock(start_s)} to {clock(end_s)} passes the limit of 366 days. Times are seconds "
                "after midnight: check the demand's, or set time.start and time.end."
            )
        return cls(start_s, end_s, time.days, time.warm_up_s)

    @property
    def period(self) -> Period:
        night_s = DAY_S - (self.end_s - self.start_s) if self.days > 1 else 0
        return Period(self.start_s - self.warm_up_s, self.start_s, self.on_day(self.days - 1)[1], night_s)

    def on_day(self, day: int) -> tuple[int, int]:
        return self.start_s + day * DAY_S, self.end_s + day * DAY_S

    def __str__(self) -> str:
        return f"{clock(self.start_s)} to {clock(self.end_s)}"
