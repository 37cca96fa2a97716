"""The one reader under every table: CSV (gzipped too), Parquet and xlsx, as people really save them."""

from bridge.formats.table.batch import RowLimit
from bridge.formats.table.reader import TableFile, open_table, read_table
from bridge.formats.table.rows import Table
from bridge.formats.table.spelling import Spelling

__all__ = ["RowLimit", "Spelling", "Table", "TableFile", "open_table", "read_table"]
