"""What each kind of table file hands to the reader."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np
import pyarrow as pa

from bridge.arrays import Ints
from bridge.errors import InputError
from bridge.findings import Findings

MAX_ROWS = 50_000_000


@dataclass(frozen=True)
class RowLimit:
    """The most rows that a file may have. It is checked while the file is read."""

    rows: int
    what_and_cure: str

    def check(self, count: float, path: Path) -> None:
        if count > self.rows:
            raise InputError(f"{path} has more than the limit of {self.rows:,} {self.what_and_cure}.")


@dataclass(frozen=True, eq=False)
class RowBatch:
    """Some rows of the wanted columns, with no empty row and no repeated header among them."""

    columns: list[pa.Array]
    lines: Ints
    broken: list[tuple[int, str]] = field(default_factory=list)
    """The lines that are not whole rows, each with its reason: `cut_off` or `too_many_cells`."""

    @classmethod
    def of_rows(
        cls, rows: list[list[str]], lines: list[int], positions: Sequence[int], broken: list[tuple[int, str]]
    ) -> "RowBatch":
        columns = [pa.array([row[at] if at < len(row) else "" for row in rows], pa.string()) for at in positions]
        return cls(columns, np.array(lines, dtype=np.int32), broken)


class Storage(Protocol):
    """A table file of any kind, which gives its column names and then its rows in batches."""

    names: tuple[str, ...]
    findings: Findings
    line_word: str
    """What a place in the file is called: a line or a row."""
    separator: str

    def batches(self, positions: Sequence[int]) -> Iterator[RowBatch]: ...
