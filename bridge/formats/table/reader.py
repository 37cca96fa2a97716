"""Opening a table of any kind, and reading the wanted columns and rows of it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from bridge.arrays import Bools, Ints
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.batch import MAX_ROWS, RowLimit, Storage
from bridge.formats.table.delimited import DelimitedText
from bridge.formats.table.header import Header
from bridge.formats.table.parquet import ParquetTable
from bridge.formats.table.rows import Table
from bridge.formats.table.spelling import Spelling
from bridge.formats.table.workbook import Workbook
from bridge.formats.text_file import first_bytes
from bridge.formats.xml_file import is_xml, root_tag

MAX_COLUMNS = 20_000


@dataclass(frozen=True, eq=False)
class TableFile(Header):
    """A table whose header has been read."""

    storage: Storage
    spelling: Spelling
    limit: RowLimit

    def read(
        self, columns: Iterable[str] | None = None, keep: Bools | None = None, count_broken: bool = False
    ) -> Table:
        """`keep` picks among the rows that a plain read gives; the others are never held in memory together.

        A row with more cells than the header is an error, unless `count_broken`.
        """
        positions = list(range(len(self.names))) if columns is None else sorted(set(map(self.position, columns)))
        chunks: list[list[pa.Array]] = [[] for _ in positions]
        lines: list[Ints] = [np.zeros(0, dtype=np.int32)]
        broken = []
        seen = 0
        for batch in self.storage.batches(positions):
            kept = None if keep is None else keep[seen : seen + len(batch.lines)]
            seen += len(batch.lines)
            broken += batch.broken
            self.limit.check(seen + len(broken), self.path)
            lines.append(batch.lines if kept is None else batch.lines[kept])
            for chunk, column in zip(chunks, batch.columns, strict=True):
                chunk.append(column if kept is None else column.filter(kept))
        cells = {
            position: pa.chunked_array(chunk or [pa.array([], pa.string())])
            for position, chunk in zip(positions, chunks, strict=True)
        }
        findings = self.storage.findings + Findings()
        left_out = {}
        for reason, cause in [("too_many_cells", "has more cells than the header"), ("cut_off", "is cut off")]:
            if found := [line for line, why in broken if why == reason]:
                fault = f"{self.path.name}, line {found[0]}: the row {cause}"
                if reason == "too_many_cells" and not count_broken:
                    raise InputError(f"{fault}. Put quotation marks round a cell that holds the separator.")
                left_out[reason] = len(found)
                findings.warnings.append(f"{fault}. Such rows are left out: {len(found):,} in all.")
        return Table(
            self.path, self.names, self.storage, self.spelling, cells, np.concatenate(lines), left_out, findings
        )


def open_table(
    path: Path,
    expected: Collection[str] = (),
    *,
    has_header: bool = True,
    spelling: Spelling | None = None,
    limit: RowLimit | None = None,
) -> TableFile:
    """`expected` names columns that the table may have. They help to find the header and the separator."""
    spelling = spelling or Spelling()
    limit = limit or RowLimit(MAX_ROWS, "rows. Split it, for example by month")
    magic = first_bytes(path)[:4]
    storage: Storage
    if magic == b"PAR1":
        storage = parquet = ParquetTable(path)
        limit.check(parquet.row_count, path)
    elif magic == b"PK\x03\x04":
        storage = Workbook(path, expected, has_header, spelling, limit)
    elif magic == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old or password-protected Excel workbook. Save it as xlsx or CSV.")
    elif is_xml(path):
        raise InputError(f"{path} is XML that starts with <{root_tag(path)}>, and no table. Name a CSV or xlsx file.")
    else:
        storage = DelimitedText(path, expected, has_header, spelling)
    if len(storage.names) > MAX_COLUMNS:
        raise InputError(f"{path} has more than the limit of {MAX_COLUMNS:,} columns. Write one row a record.")
    return TableFile(path, storage.names, storage, spelling, limit)


def read_table(
    path: Path,
    expected: Collection[str] = (),
    *,
    has_header: bool = True,
    spelling: Spelling | None = None,
    limit: RowLimit | None = None,
) -> Table:
    """The whole table. For a large one, use `open_table` and read the columns that are needed."""
    return open_table(path, expected, has_header=has_header, spelling=spelling, limit=limit).read()
