"""The hours of the vehicles in a table, where a bare number may be seconds, minutes or HHMM."""

import numpy as np

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.formats.fleets.columns import Columns
from bridge.formats.fleets.rows import Rows
from bridge.formats.table.clock_numbers import (
    FAR_S,
    LARGEST_DOUBTFUL,
    fitting_units,
    in_seconds,
    read_clock_columns,
    unit_cure,
)
from bridge.units import HOUR_S, clock

_ENDS = ("start", "end")
_LARGEST_HOUR = 48
_LATEST_END_S = 32 * HOUR_S
"""A night shift ends by 08:00 on the next day."""


def read_shifts(columns: Columns) -> tuple[dict[str, Floats], list[str]]:
    """`start` and `end` in seconds, and `bare_start` and `bare_end` for `settle_shifts`. Also the notes."""
    table = columns.table
    roles = [role for role in _ENDS if (columns.texts(role) != "").any()]
    numbers: dict[str, Floats] = {}
    notes: list[str] = []
    for role, read in zip(roles, read_clock_columns(table, [columns.of[role] for role in roles]), strict=True):
        name = columns.of[role]
        is_wrong = ~table.is_blank(name) & (np.isnan(read.times.seconds) | read.times.is_dated)
        if is_wrong.any():
            raise InputError(
                f'{table.quote(name, int(is_wrong.argmax()))} is no time of day. Write it with no date, as "06:00" or '
                'in seconds; 02:00 on the next day is "26:00".'
            )
        if 0 < np.nanmax(read.bare, initial=0) <= _LARGEST_HOUR:
            cell = table.quote(name, int(np.nanargmax(read.bare)))
            raise InputError(f'{cell} would be seconds after midnight. Write an hour as "06:00".')
        numbers[role] = read.times.seconds.round()
        numbers[f"bare_{role}"] = read.bare
        notes += read.times.findings.notes
    return numbers, notes


def settle_shifts(rows: Rows, start_s: int, end_s: int) -> None:
    """In a run that goes on for hours after them, small numbers are not seconds if another unit fits it."""
    bare = np.array([rows.numbers[f"bare_{role}"] for role in _ENDS])
    stated_s = np.array([rows.numbers[role] for role in _ENDS])
    largest = np.nanmax(bare, initial=0)
    if not 0 < largest <= LARGEST_DOUBTFUL or end_s <= largest + FAR_S:
        return

    def fits(seconds: Floats) -> bool:
        first_s, last_s = np.where(np.isnan(bare), stated_s, seconds)
        is_out = (last_s <= start_s) | (first_s >= end_s)
        return not (is_out.all() or (last_s <= first_s).any() or (seconds > _LATEST_END_S).any())

    units = fitting_units(bare, fits)
    is_largest = (bare == largest).any(axis=0)
    is_first = np.arange(len(rows)) == is_largest.argmax()
    readings = [f"{clock(float(in_seconds(np.array(largest), unit)))} as {unit}" for unit in units]
    cure = unit_cure("start")
    if len(units) > 1:
        rows.refuse(is_first, f"the shift's {largest:g} could be {', '.join(readings)}, or seconds. {cure}")
    if units:
        rows.warn(is_first, f"the shift's {largest:g} is read as {readings[0]}, which alone fits the run. {cure}")
        for role, seconds in zip(_ENDS, np.where(np.isnan(bare), stated_s, in_seconds(bare, units[0])), strict=True):
            rows.numbers[role] = seconds.round()
