"""The tables of a comparison, as an xlsx workbook. Numbers are in the summary's own units."""

import io
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import get_column_letter

from bridge.comparison.differences import Differences
from bridge.scenario.keys import shown

_WIDEST_COLUMN = 70


def write_workbook(found: Differences, path: Path) -> Path:
    book = Workbook(write_only=True)
    for title, table in _tables(found).items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for number, (name, column) in enumerate(table.items(), 1):
            widest = max(len(str(value)) for value in [name, *column.head(200)])
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 2, _WIDEST_COLUMN)
        for row in [tuple(table.columns), *table.itertuples(index=False)]:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content := io.BytesIO())  # openpyxl does not close a file that it fails to write
    path.write_bytes(content.getvalue())
    return path


def _tables(found: Differences) -> dict[str, pd.DataFrame]:
    settings = [(key, values["a"], values["b"]) for key, values in found.settings.items()]
    about = [
        ("A", found.a.name),
        ("B", found.b.name),
        ("Pairs of runs", found.seed_count),
        ("A difference", "B less A"),
    ]
    tables = {
        "Figures": pd.DataFrame.from_dict(found.figures, orient="index").rename_axis("figure").reset_index(),
        "Settings": pd.DataFrame(settings, columns=["key", "a", "b"], dtype=object),
    }
    if not found.groups.empty:
        tables["Groups"] = found.groups.reset_index()
    if found.places:
        roads = found.places.roads
        tables |= {"Zones": found.places.zones.reset_index(), "Roads": roads[roads.any(axis=1)].reset_index()}
    tables["About"] = pd.DataFrame(about + [("Warning", text) for text in found.warnings], columns=["item", "value"])
    return tables


def _cell(sheet: Any, value: Any) -> Any:
    """Text stays text, even where it looks like a formula."""
    if not isinstance(value, str | list):
        return None if pd.isna(value) else value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", shown(value)))
    cell.data_type = "s"
    return cell
