"""Excel workbooks. Cells become text, so that a sheet reads as its CSV would."""

import datetime
import itertools
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.batch import RowBatch, RowLimit
from bridge.formats.table.header import HEADER_SEARCH_ROWS, filled_cells, find_header, known_cells, plain
from bridge.formats.table.spelling import Spelling

MAX_UNPACKED_BYTES = 2_000_000_000


class Workbook:
    """The `Storage` of one sheet of an Excel workbook."""

    line_word = "row"
    separator = ""

    def __init__(
        self, path: Path, expected: Collection[str], has_header: bool, spelling: Spelling, limit: RowLimit
    ) -> None:
        try:
            with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
                title, self._rows, others = _read_sheet(path, file, expected, spelling, limit)
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its zip and XML layers raise
            raise InputError(f"{path} is not a readable xlsx workbook ({error}). Save it as xlsx or CSV.") from error
        top = find_header(self._rows[:HEADER_SEARCH_ROWS], expected)
        width = max(map(len, self._rows))
        header = [cell.strip() for cell in self._rows[top]] + [""] * (width - len(self._rows[top]))
        self.names = tuple(header if has_header else map(str, range(width)))
        self._rows_above = top + 1 if has_header else 0
        self.findings = Findings([f'{path.name} is a workbook, read from its sheet "{title}".'])
        if others:
            cure = spelling.cure("sheet", "the one to read", "Keep only the one to read.")
            self.findings.warnings.append(f'{path.name}: "{title}" was read, and not {", ".join(others)}. {cure}')

    def batches(self, positions: Sequence[int]) -> Iterator[RowBatch]:
        header = self._rows[self._rows_above - 1] if self._rows_above else None
        numbers = [
            number
            for number, row in enumerate(self._rows, 1)
            if number > self._rows_above and filled_cells(row) and row != header
        ]
        yield RowBatch.of_rows([self._rows[number - 1] for number in numbers], numbers, positions, [])


def _read_sheet(
    path: Path, file: Any, expected: Collection[str], spelling: Spelling, limit: RowLimit
) -> tuple[str, list[list[str]], list[str]]:
    """The title and rows of the sheet that looks most like the table, and the other sheets that look as much so."""
    import openpyxl

    archive = zipfile.ZipFile(file)
    if "[Content_Types].xml" not in (names := archive.namelist()):
        raise InputError(f"{path} is a zip of {len(names):,} files, and no xlsx workbook. Unpack it, and name one.")
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**9} GB. Save it as CSV.")
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    fits = {}
    for sheet in book.worksheets:
        top = list(itertools.islice(_rows(sheet), HEADER_SEARCH_ROWS))
        if any(map(filled_cells, top)) and (spelling.sheet is None or plain(spelling.sheet) == plain(sheet.title)):
            fits[sheet.title] = max((known_cells(row, expected), filled_cells(row) > 1) for row in top)
    if not fits:
        called = f' called "{spelling.sheet}"' if spelling.sheet else ""
        raise InputError(f"{path} has no sheet{called} with a table. Its sheets are {', '.join(book.sheetnames)}.")
    title, *others = (title for title, fit in fits.items() if fit == max(fits.values()))
    rows: list[list[str]] = []
    filled = 0
    for row in _rows(book[title]):
        rows.append(row)
        filled += any(row)
        limit.check(filled - HEADER_SEARCH_ROWS, path)
    return title, rows, [f'"{other}"' for other in others]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the size that a sheet states is often wrong
    return ([_text(value) for value in row] for row in sheet.iter_rows(values_only=True))


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        return _text(value.total_seconds())
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
