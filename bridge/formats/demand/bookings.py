"""A trip table's columns that say when each ride was booked, and when it must arrive."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table import Table
from bridge.formats.table.clock_numbers import (
    FAR_S,
    LARGEST_DOUBTFUL,
    fitting_units,
    in_seconds,
    read_clock_columns,
    unit_cure,
)
from bridge.formats.table.times import Times, read_times
from bridge.units import DAY_S, HOUR_S

_NUDGE_S = 1e-6
"""Undoes the rounding of sums."""
_USUAL_GAP_S = 3 * HOUR_S
"""A unit is guessed only if it puts the typical booking or deadline this near to its ride."""
_LONGEST_LEAD_S = 366 * DAY_S
_OTHER_USE = 'Write when each was booked, or set demand.columns.booked to ""'


def whole_lead_s(time_s: Floats, booked_s: Floats) -> Ints:
    """How long before its time each ride was booked. It is 0 where `booked_s` is NaN."""
    return np.nan_to_num(np.floor(time_s + _NUDGE_S) - np.floor(booked_s + _NUDGE_S)).astype(np.int64)


@dataclass(frozen=True)
class RideTimes:
    """Reads the times that belong to each ride. One with no date is on the ride's day."""

    table: Table
    rides: Times
    time_zone: str | None
    findings: Findings

    def lead_s(self, column: str, are_seconds: bool = False) -> Ints:
        """0 for a blank, and with a warning for what makes no sense. `are_seconds` is for a format that says so."""
        (read,) = read_clock_columns(self.table, [column], self.rides.date_order, self.time_zone)
        booked = read_times(self.table, column) if are_seconds else read.times
        self.findings.notes.extend(booked.findings.notes)
        time_s = self._ride_s(booked)
        booked_s = booked.seconds.copy()

        def pass_over(is_wrong: Bools, fault: str, cure: str) -> None:
            self._warn(column, is_wrong, f"{fault}. Such rides count as not booked", cure)
            booked_s[is_wrong] = np.nan

        is_blank = self.table.is_blank(column)
        pass_over(np.isnan(booked_s) & ~is_blank, "is not a time", _OTHER_USE)
        if booked.is_dated and not self.rides.is_dated:
            pass_over(~is_blank, "has a date, and the ride's own time has none", "Write both in the same way")
        if not (are_seconds or booked.is_dated):
            numbers = self.table.numbers(column, strict=False)
            if set(np.unique(booked_s[~np.isnan(booked_s)])) in ({0, 1}, {1}, {-1}, {-1, 0}):
                pass_over(~np.isnan(booked_s), "looks like a yes or no", _OTHER_USE)
            # A writer who leaves other cells blank means something else by 0, and so may one whose rides follow soon.
            is_zero = (numbers == 0) & (booked_s == 0)
            midnight = 'For a booking at midnight, write "00:00"'
            if not is_blank.any() and _is_far(time_s[is_zero], 0):
                pass_over(is_zero, "is taken for a no", midnight)
            elif _is_far(time_s[is_zero], 0) or (len(is_zero) > 1 and is_zero.all()):
                cure = 'Leave the cell blank for a ride that is not booked, or write "00:00"'
                self._warn(column, is_zero, "is taken for midnight. Rides that are booked then", cure)
            bare = np.where(np.isnan(booked_s) | is_zero, np.nan, read.bare)
            if np.nanmax(bare, initial=0) > 0:
                booked_s = self._settled(column, bare, booked_s, lambda seconds: time_s - seconds, "ahead")
        if booked.is_dated:
            pass_over(time_s - booked_s > _LONGEST_LEAD_S, "is over a year before its ride", "Leave such cells blank")
        pass_over(
            whole_lead_s(time_s, booked_s) < 0,
            "is after the ride's own time",
            "For a booking on the day before, write its date",
        )
        lead_s = whole_lead_s(time_s, booked_s)
        if count := int((lead_s > 0).sum()):
            self.findings.notes.append(f"Rides that its column {column} gives as booked ahead: {count:,}.")
        return lead_s

    def allowed_s(self, column: str) -> Floats:
        """The seconds from each ride's time to its latest drop-off. Infinite for a blank or a 0."""
        (read,) = read_clock_columns(self.table, [column], self.rides.date_order, self.time_zone)
        due = read.times
        table = self.table
        self.findings.notes.extend(due.findings.notes)
        time_s = self._ride_s(due)
        is_none = table.is_blank(column) | (table.numbers(column, strict=False) == 0)
        is_wrong = ~is_none & (np.isnan(due.seconds) | (due.is_dated and not self.rides.is_dated))
        if is_wrong.any():
            raise InputError(
                f"{table.quote(column, int(is_wrong.argmax()))} is no time like the ride's own. Write the latest "
                'drop-off in the same way, leave the cell blank, or set demand.columns.arrive_by to "".'
            )
        due_s, bare = (np.where(is_none, np.nan, seconds) for seconds in (due.seconds, read.bare))
        due_s = self._settled(column, bare, due_s, lambda seconds: seconds - time_s, "allowed")
        allowed_s = np.floor(due_s + _NUDGE_S) - np.floor(time_s + _NUDGE_S)
        if not due.is_dated:  # 00:20, for a ride at 23:50
            allowed_s = np.where(allowed_s < -DAY_S / 2, allowed_s % DAY_S, allowed_s)
        fault = "is not after the ride's own time. Rides that cannot arrive in time"
        self._warn(column, allowed_s <= 0, fault, "Correct the time, or leave the cell blank")
        if count := int((~np.isnan(allowed_s)).sum()):
            self.findings.notes.append(f"Rides with a latest drop-off in its column {column}: {count:,}.")
        return np.where(np.isnan(allowed_s), np.inf, allowed_s)

    def _ride_s(self, other: Times) -> Floats:
        return self.rides.seconds % DAY_S if self.rides.is_dated and not other.is_dated else self.rides.seconds

    def _settled(
        self, column: str, bare: Floats, seconds: Floats, gap_s: Callable[[Floats], Floats], span: str
    ) -> Floats:
        """Small numbers beside rides that come hours later are not seconds after midnight."""
        has_number = ~np.isnan(bare) & ~np.isnan(self.rides.seconds)
        largest = bare[has_number].max(initial=0)
        if largest > FAR_S or not _is_far(self.rides.seconds[has_number] % DAY_S, largest):
            return seconds
        cell = self.table.quote(column, int(has_number.argmax()))
        if largest > LARGEST_DOUBTFUL:
            self.findings.warnings.append(
                f"{cell} is read as seconds after midnight, and not as the time {span}. {unit_cure(column)}"
            )
            return seconds

        def fits(candidate_s: Floats) -> bool:
            gaps_s = gap_s(candidate_s)[has_number]
            return bool((gaps_s >= 0).mean() > 0.9 and np.median(gaps_s) <= _USUAL_GAP_S)

        if len(units := fitting_units(bare, fits)) != 1:
            raise InputError(
                f"{cell} could be seconds or minutes after midnight, HHMM, or the time {span}. {unit_cure(column)}"
            )
        (unit,) = units
        self.findings.warnings.append(f"{cell} is read as {unit}, since only that fits the rides. {unit_cure(column)}")
        return np.where(np.isnan(bare), seconds, in_seconds(bare, unit))

    def _warn(self, column: str, is_affected: Bools, fact: str, cure: str) -> None:
        if is_affected.any():
            cell = self.table.quote(column, int(is_affected.argmax()))
            self.findings.warnings.append(f"{cell} {fact}: {is_affected.sum():,}. {cure}.")


def _is_far(time_s: Floats, from_s: float) -> bool:
    time_s = time_s[~np.isnan(time_s)]
    return bool(len(time_s) and np.median(time_s) > from_s + FAR_S)
