"""Finding the header among a table's first rows, and a column by any spelling of its name."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bridge.errors import InputError

HEADER_SEARCH_ROWS = 60
TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "all"}
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_UNIT = re.compile(
    r"[(\[]([^()\[\]]{0,40})[)\]][\s*:]{0,3}$"
    r"|(?:[ _]in)?[ _/,](%|pct|percent|s|secs?|seconds|mins?|minutes|h|hours|hhmm|hhmmss|k?wh?|deg|degrees)$",
    re.IGNORECASE,
)


def plain(name: str) -> str:
    """`From Zone`, `fromZone` and `from_zone` are one name."""
    return _NOT_ALPHANUMERIC.sub("", name.casefold())


def without_unit(name: str) -> str:
    """`Battery (kWh)`, `Battery [kWh]`, `Battery in kWh` and `battery_kwh` are all a battery."""
    return _UNIT.sub("", name)


def unit_of(name: str) -> str:
    """What `without_unit` takes off, in lower case and without spaces. It is "" where there is none."""
    found = _UNIT.search(name)
    return re.sub(r"^in\s|[\s_]", "", (found[1] or found[2] or "").strip().casefold()) if found else ""


def known_cells(row: Sequence[str], expected: Collection[str]) -> int:
    names = {plain(name) for name in expected}
    return len({plain(cell) for cell in row if plain(cell) in names or plain(without_unit(cell.strip())) in names})


def filled_cells(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def find_header(rows: Sequence[Sequence[str]], expected: Collection[str]) -> int:
    """The first row with the most expected names. Failing that, the first that is as full as a table's row."""
    known = [known_cells(row, expected) for row in rows]
    if max(known) >= 2:
        return known.index(max(known))
    filled = [filled_cells(row) for row in rows]
    widest = max(filled)
    return next(row for row, count in enumerate(filled) if count >= max(min(widest, 2), widest - 1, 0))


@dataclass(frozen=True, eq=False)
class Header:
    """The names of a table's columns."""

    path: Path
    names: tuple[str, ...]
    """As the file writes them, trimmed. Without a header they are "0", "1" and so on."""

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, name in enumerate(self.names):
            positions.setdefault(plain(name), []).append(position)
        return positions

    def __contains__(self, name: str) -> bool:
        return plain(name) in self._positions

    def find(self, *names: str) -> str | None:
        """The first of these names that the table has."""
        return next((name for name in names if name in self), None)

    def spelt(self, name: str) -> list[str]:
        """The columns of that name as the file writes them, and then those that add a unit to it."""
        own = [self.names[self.position(name)]] if name in self else []
        return own + self._with_units.get(plain(name), [])

    @cached_property
    def _with_units(self) -> dict[str, list[str]]:
        columns: dict[str, list[str]] = {}
        for name in filter(unit_of, self.names):
            columns.setdefault(plain(without_unit(name)), []).append(name)
        return columns

    def position(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        positions = self._positions.get(plain(column), [])
        exact = [position for position in positions if self.names[position] == column]
        if len(positions) == 1 or len(exact) == 1:
            return (exact or positions)[0]
        if positions:
            raise InputError(f'{self.path} has {len(positions)} columns called "{column}". Rename or remove one.')
        raise InputError(f'{self.path} has no column "{column}". Its columns are {self.listed()}.')

    def listed(self) -> str:
        return ", ".join(name[:40] for name in self.names[:30]) + (", ..." if len(self.names) > 30 else "")
