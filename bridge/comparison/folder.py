"""The folder of a comparison."""

from pathlib import Path

from bridge.comparison.differences import Differences
from bridge.comparison.page import write_comparison_page
from bridge.comparison.workbook import write_workbook
from bridge.errors import BridgeError, InputError, write_failure
from bridge.results.folder import summary_text

PAGE = "report.html"
WORKBOOK = "comparison.xlsx"
DOCUMENT = "comparison.json"


def write_comparison(found: Differences, folder: Path) -> None:
    """The folder must be new, empty or an earlier comparison's."""
    try:
        if folder.is_file() or (folder.is_dir() and any(folder.iterdir()) and not (folder / DOCUMENT).is_file()):
            raise InputError(f"--out {folder} holds something other than a comparison. Name a new or empty folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name in (PAGE, WORKBOOK):
            (folder / name).unlink(missing_ok=True)
        (folder / DOCUMENT).write_text(summary_text(found.document()), encoding="utf-8")
        write_workbook(found, folder / WORKBOOK)
        write_comparison_page(found, folder / PAGE)
    except OSError as error:
        cure = "Close any program that has it open, free some space, or name another --out."
        raise BridgeError(f"{write_failure(error, folder)} {cure}") from error
