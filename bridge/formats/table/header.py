"""Finding the header among a table's first rows, and a column by any spelling of its name."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bridge.errors import InputError

HEADER_SEARCH_ROWS = 60
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


def plain(name: str) -> str:
    """`From Zone`, `fromZone` and `from_zone` are one name."""
    return _NOT_ALPHANUMERIC.sub("", name.casefold())


def known_cells(row: Sequence[str], expected: Collection[str]) -> int:
    return len({plain(cell) for cell in row} & {plain(name) for name in expected})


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
