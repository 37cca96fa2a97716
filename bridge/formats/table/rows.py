"""A table's rows, as columns of ids or numbers that know where in the file they stand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.spreadsheet import from_text
from bridge.formats.table import numbers
from bridge.formats.table.batch import Storage
from bridge.formats.table.header import Header
from bridge.formats.table.spelling import Spelling

_LARGEST = 1e100  # so that sums and squares stay finite
_BLANK_WORDS = ["", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n", "-", "--", "–", "—", "."]


@dataclass(frozen=True, eq=False)
class Table(Header):
    """A column is named in any letter case and spacing, or by its position."""

    storage: Storage
    spelling: Spelling
    cells: dict[int, pa.ChunkedArray]
    lines: Ints
    left_out: dict[str, int]
    """The lines that were not whole rows, by reason. Empty rows and repeated headers are not rows at all."""
    findings: Findings

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        """How a message about this row begins: `trips.csv, line 12`."""
        return f"{self.path.name}, {self.storage.line_word} {self.lines[row]}"

    def column(self, column: str | int) -> pa.ChunkedArray:
        return self.cells[self.position(column)]

    def quote(self, column: str | int, row: int) -> str:
        """The place and content of a cell: `trips.csv, line 12: "abc" under time`."""
        content = str(self.column(column)[int(row)].as_py() or "").strip()[:60]
        return f'{self.place(row)}: "{content}" under {self.names[self.position(column)]}'

    def texts(self, column: str | int) -> Texts:
        """Trimmed, with "" for a blank. A whole number has no decimal part, however the file stores it."""
        cells = self.column(column)
        if pa.types.is_floating(cells.type):
            values = cells.to_numpy()
            is_whole = (np.abs(values) < 2**63) & (values == np.floor(values))
            whole = pa.array(np.where(is_whole, values, 0).astype(np.int64)).cast(pa.string())
            cells = pc.if_else(is_whole, whole, pc.if_else(np.isnan(values), "", cells.cast(pa.string())))
        coded = trimmed(cells.cast(pa.string())).combine_chunks().dictionary_encode()
        distinct = np.array([from_text(text) for text in coded.dictionary.to_pylist()], dtype=object)
        return distinct[coded.indices.to_numpy()]

    def is_blank(self, column: str | int) -> Bools:
        """Where a cell is empty or says so, as NA and null do."""
        cells = self.column(column)
        if not pa.types.is_string(cells.type):
            return np.asarray(cells.is_null(nan_is_null=True).to_numpy())
        blanks = pa.array(_BLANK_WORDS)
        parts = [pc.is_in(pc.utf8_lower(trimmed(chunk)), blanks) for chunk in cells.chunks]
        return np.asarray(pa.chunked_array(parts, pa.bool_()).to_numpy())

    def numbers(self, column: str | int, *, strict: bool = True, below_thousand: bool = False) -> Floats:
        """NaN for a blank. Text that is no number is an error, or NaN if not `strict`.

        `below_thousand` says that the column is too small to group its digits, so that 40,736 has a decimal comma.
        """
        cells = self.column(column)
        if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
            values = np.array(cells.to_numpy(), dtype=float)
        else:
            parts: list[Floats] = [np.zeros(0)]
            for chunk in cells.cast(pa.string()).chunks:
                parts.append(self._parse(trimmed(chunk), column, sum(map(len, parts)), below_thousand))
            values = np.concatenate(parts)
        values[np.abs(values) > _LARGEST] = np.nan
        if strict and np.isnan(values).any() and (unread := np.isnan(values) & ~self.is_blank(column)).any():
            raise InputError(f"{self.quote(column, int(unread.argmax()))} is not a number. Correct or clear it.")
        return values

    def _parse(self, texts: pa.Array, column: str | int, rows_above: int, below_thousand: bool) -> Floats:
        as_point, as_comma = numbers.readings(texts, below_thousand)
        values = np.where(np.isnan(as_point), as_comma, as_point)
        differ = (as_point != as_comma) & np.isfinite(as_point) & np.isfinite(as_comma)
        if not differ.any():
            return values
        mark = self.spelling.decimal or self._decimal_mark
        if mark is None and self.storage.separator != ";":
            differ &= np.asarray(pc.match_substring(texts, ",").to_numpy(zero_copy_only=False))
        if mark is None and differ.any():
            row = int(differ.argmax())
            cure = self.spelling.cure("decimal", '"." or ","', "Write the numbers without thousands marks.")
            raise InputError(
                f"{self.quote(column, rows_above + row)} could be {as_point[row]:g} or {as_comma[row]:g}, "
                f"and no other cell settles it. {cure}"
            )
        return np.where(differ, as_comma, values) if mark == "," else values

    @cached_property
    def _decimal_mark(self) -> str | None:
        texts = [trimmed(cells) for cells in self.cells.values() if pa.types.is_string(cells.type)]
        return numbers.shown_mark(texts)


def trimmed(cells: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    return pc.utf8_trim(cells.fill_null(""), " \t\n\r\xa0\u200b\u202f\u3000")
