"""Parquet tables, read a few columns and rows at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.batch import RowBatch

BATCH_ROWS = 262_144


class ParquetTable:
    """The `Storage` of a Parquet file."""

    line_word = "row"
    separator = ""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._open() as file:
            self._stored_names = file.schema_arrow.names
            self.row_count: int = file.metadata.num_rows
        self.names = tuple(name.strip() for name in self._stored_names)
        self.findings = Findings([f"{path.name} is a Parquet table."])

    def batches(self, positions: Sequence[int]) -> Iterator[RowBatch]:
        wanted = [self._stored_names[position] for position in positions]
        done = 0
        with self._open() as file:
            for batch in file.iter_batches(BATCH_ROWS, columns=wanted, use_threads=False):
                columns = [self._flat(batch[name], name) for name in wanted]
                yield RowBatch(columns, np.arange(done + 1, done + 1 + len(batch), dtype=np.int32))
                done += len(batch)

    def _flat(self, column: pa.Array, name: str) -> pa.Array:
        if pa.types.is_dictionary(column.type):
            column = column.dictionary_decode()
        kind = column.type
        if pa.types.is_nested(kind):
            raise InputError(f'{self._path}: the column "{name}" holds {kind}. It needs one plain value a row.')
        is_typed = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_temporal(kind)
        try:
            return column if is_typed else column.cast(pa.string())
        except pa.ArrowInvalid as error:
            raise InputError(
                f'{self._path}: the column "{name}" holds bytes that are no text. Save GeoParquet as a GeoPackage.'
            ) from error

    @contextmanager
    def _open(self) -> Iterator[parquet.ParquetFile]:
        try:
            with self._path.open("rb") as raw, parquet.ParquetFile(raw, pre_buffer=False, buffer_size=1 << 20) as file:
                yield file
        except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
            raise InputError(
                f"{self._path} is a damaged or cut-off Parquet file ({str(error).strip()}). Download or write it again."
            ) from error
