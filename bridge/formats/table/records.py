"""A table from records that another reader has found, such as the edges of a graph or the features of a layer."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.batch import RowBatch
from bridge.formats.table.rows import Table
from bridge.formats.table.spelling import Spelling

MAX_FIELDS = 2000
_BATCH_ROWS = 20_000


class Records:
    """Gathers records as columns of text, a batch at a time."""

    separator = ""

    def __init__(self, path: Path, line_word: str = "line") -> None:
        self.path = path
        self.line_word = line_word
        self.findings = Findings()
        self.lines: list[int] = []
        self._waiting: list[dict[str, str]] = []
        self._chunks: dict[str, list[pa.Array]] = {}
        self.names: tuple[str, ...] = ()

    def add(self, record: Mapping[str, object], line: int) -> None:
        self._waiting.append({name: text for name, value in record.items() if (text := cell_text(value))})
        self.lines.append(line)
        if len(self._waiting) == _BATCH_ROWS:
            self._store()

    def table(self) -> Table:
        """A field that is blank in every record is no column."""
        self._store()
        cells = {at: pa.chunked_array(chunks, pa.string()) for at, chunks in enumerate(self._chunks.values())}
        lines = np.array(self.lines, dtype=np.int64)
        return Table(self.path, self.names, self, Spelling(decimal="."), cells, lines, {}, Findings())

    def batches(self, positions: Sequence[int]) -> Iterator[RowBatch]:
        table = self.table()
        yield RowBatch([table.cells[position].combine_chunks() for position in positions], table.lines)

    def _store(self) -> None:
        stored = len(self.lines) - len(self._waiting)
        self.names = tuple(dict.fromkeys([*self.names, *(name for record in self._waiting for name in record)]))
        if len(self.names) > MAX_FIELDS:
            raise InputError(f"{self.path.name} has over {MAX_FIELDS:,} fields, the limit. Export it with fewer.")
        for name in self.names:
            chunks = self._chunks.setdefault(name, [pa.nulls(stored, pa.string())])
            chunks.append(pa.array([record.get(name) for record in self._waiting], pa.string()))
        self._waiting = []


def cell_text(value: object) -> str:
    """A whole number has no decimal part, and a list is written as Python writes it."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else value.strip().encode(errors="replace").decode()
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(int(value)) if value.is_integer() else str(float(value))
    return "" if value is None else str(value.tolist() if isinstance(value, np.ndarray) else value)
