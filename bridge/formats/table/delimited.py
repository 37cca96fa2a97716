"""Text tables. Arrow reads the blocks that are regular, and the csv module reads the rest."""

import csv
import io
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.batch import MAX_ROWS, RowBatch
from bridge.formats.table.header import HEADER_SEARCH_ROWS, filled_cells, find_header, known_cells
from bridge.formats.table.spelling import Spelling
from bridge.formats.text_file import encoding_of, first_bytes, lines_of, open_text

MAX_LINE_CHARACTERS = 4_000_000
BLOCK_CHARACTERS = 8_000_000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


class DelimitedText:
    """The `Storage` of a text table, such as a CSV file."""

    line_word = "line"

    def __init__(self, path: Path, expected: Collection[str], has_header: bool, spelling: Spelling) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
        self._path = path
        self._encoding = spelling.encoding or encoding_of(first_bytes(path))
        with open_text(path, self._encoding) as file:
            sample = list(itertools.islice(self._lines(file), HEADER_SEARCH_ROWS))
        for number, line in enumerate(sample, 1):
            if "\0" in line.rstrip("\0"):
                raise InputError(f"{path}, line {number}: a zero byte, which no text has. Save it as CSV or xlsx.")
        self.separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator, expected))
        rows, ends = _split(sample, self.separator)
        if not any(map(filled_cells, rows)):
            raise InputError(f"{path} is empty. It needs a header and rows.")
        top = find_header(rows, expected)
        self._header = [cell.strip() for cell in rows[top]] if has_header else []
        self.names = tuple(self._header or map(str, range(max(map(len, rows)))))
        self._header_line = sample[ends[top] - 1] if has_header else ""
        self._lines_above = ends[top] if has_header else 0
        self.findings = Findings(
            [f"{path.name} is {self._encoding.removesuffix('-sig')} text, separated by {_SEPARATORS[self.separator]}."]
        )
        if not spelling.encoding and not self._encoding.startswith(("utf", "cp1252")):
            cure = spelling.cure("encoding", "the right one", "Save it as UTF-8.")
            self.findings.warnings.append(f"{path.name} is not Unicode, and {self._encoding} is a guess. {cure}")
        if has_header and any(map(filled_cells, rows[:top])):
            self.findings.notes.append(f"The header of {path.name} is on line {ends[top]}, under a title.")

    def batches(self, positions: Sequence[int]) -> Iterator[RowBatch]:
        with open_text(self._path, self._encoding) as file:
            for _ in range(self._lines_above):
                file.readline()
            line = self._lines_above
            has_short_rows = False
            while block := file.read(BLOCK_CHARACTERS):
                block += next(self._lines(file), "")
                if line > 2 * MAX_ROWS:  # the reader limits the rows, and empty lines are none
                    raise InputError(f"{self._path} has more than the limit of {2 * MAX_ROWS:,} lines. Split it.")
                if not block.strip(f"{self.separator} \t\n"):
                    line += block.count("\n")
                    continue
                lines = list(io.StringIO(block))
                if (columns := self._regular(block, lines, positions)) is not None:
                    yield RowBatch(columns, np.arange(line + 1, line + 1 + len(lines), dtype=np.int32))
                    line += len(lines)
                else:
                    batch, line, has_short_rows = self._irregular(lines, file, line, positions, has_short_rows)
                    yield batch

    def _lines(self, file: IO[str]) -> Iterator[str]:
        return lines_of(file, self._path, MAX_LINE_CHARACTERS)

    def _regular(self, block: str, lines: list[str], positions: Sequence[int]) -> list[pa.Array] | None:
        """The wanted columns, if each line is one whole row."""
        padding = f'{self.separator} \t\n"\x1a\0\xa0'
        if self.separator == " " or ' "' in block or lines[-1].count('"') % 2 or "\ufeff" in block:
            return None
        if self._header_line in lines or not all(line.lstrip(padding) for line in lines):
            return None
        wanted = list(map(str, positions))
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block.encode()),
                arrow_csv.ReadOptions(column_names=list(map(str, range(len(self.names)))), use_threads=False),
                arrow_csv.ParseOptions(delimiter=self.separator, newlines_in_values=True),
                arrow_csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        return [table[name].combine_chunks() for name in wanted] if len(table) == len(lines) else None

    def _irregular(
        self, lines: list[str], rest: IO[str], lines_above: int, positions: Sequence[int], has_short_rows: bool
    ) -> tuple[RowBatch, int, bool]:
        """Also returns the last line read, which lies past the block where a quoted cell runs on."""
        rows = []
        numbers = []
        broken = []
        last_line = ""
        ran_out = False

        def source() -> Iterator[str]:
            nonlocal last_line, ran_out
            for last_line in itertools.chain(lines, self._lines(rest)):
                yield last_line.replace("\ufeff", "").rstrip("\x1a\0")
            ran_out = True

        reader = _reader(source(), self.separator)
        width = len(self.names)
        while reader.line_num < len(lines):
            line = lines_above + reader.line_num + 1
            try:
                row = next(reader)
            except csv.Error:
                ran_out = True
            if ran_out and lines_above + reader.line_num > line:
                raise InputError(f"{self._path}, line {line}: a quotation mark opens and never closes. Remove it.")
            if ran_out:
                broken.append((line, "cut_off"))
            elif not "".join(row).strip() or (self._header and self._is_header(row)):
                continue
            elif "".join(row[width:]).strip():
                broken.append((line, "too_many_cells"))
            elif len(row) < width and not last_line.endswith("\n") and not has_short_rows and self.names[len(row)]:
                broken.append((line, "cut_off"))
            else:
                has_short_rows |= len(row) < width
                rows.append(row)
                numbers.append(line)
        return RowBatch.of_rows(rows, numbers, positions, broken), lines_above + reader.line_num, has_short_rows

    def _is_header(self, row: list[str]) -> bool:
        return row[0].strip() == self._header[0] and [cell.strip() for cell in row] == self._header


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _split(sample: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and the line that each ends on."""
    reader = _reader((line.replace("\ufeff", "") for line in sample), separator)
    try:
        numbered = [(row, reader.line_num) for row in reader]
    except csv.Error:
        numbered = []
    return [row for row, _ in numbered], [line for _, line in numbered]


def _fit(sample: list[str], separator: str, expected: Collection[str]) -> tuple[int, bool, int]:
    """A separator fits by the expected names that it uncovers, and then by the rows that it cuts to one width."""
    rows = _split(sample, separator)[0]
    known = max((known_cells(row, expected) for row in rows), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1 and filled_cells(row))
    agreeing = max(widths.values(), default=0)
    is_marked = separator != " " and 2 * widths.total() > sum(map(bool, map(filled_cells, rows)))
    return known if known >= 2 else 0, is_marked, agreeing
