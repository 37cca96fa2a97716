"""The one reader under every table: CSV (gzipped too), Parquet and xlsx, as people really save them."""

from bridge.formats.table.reader import TableFile, open_table, read_table
from bridge.formats.table.rows import Table
from bridge.formats.table.spelling import Spelling

__all__ = ["Spelling", "Table", "TableFile", "open_table", "read_table"]
