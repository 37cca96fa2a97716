"""`compare`."""

from typing import Annotated

import typer

from bridge.cli.figures import title_of
from bridge.cli.options import AsJson, Out
from bridge.cli.terminal import print_json, print_rows, print_warnings

_SIDE = "A run's folder, or a study's folder and one of its combinations, as FOLDER:LABEL or FOLDER:KEY=VALUE."
_MOST_SETTINGS_SHOWN = 10


def compare(
    a: Annotated[str, typer.Argument(metavar="A", help=_SIDE)],
    b: Annotated[str, typer.Argument(metavar="B", help="The same. Each difference is B less A.")],
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Set two runs, or two cases of studies, side by side in a page and a workbook."""
    from bridge.comparison.differences import differences_between
    from bridge.comparison.folder import PAGE, WORKBOOK, write_comparison
    from bridge.comparison.page import headlines, setting_text
    from bridge.results.folder import new_folder

    found = differences_between(a, b)
    folder = out or new_folder("compare")
    write_comparison(found, folder)
    print_warnings(found.warnings)
    if as_json:
        print_json(found.document() | {"folder": str(folder.absolute())})
        return
    rows = [(key, " to ".join(map(setting_text, values.values()))) for key, values in found.settings.items()]
    if len(rows) > _MOST_SETTINGS_SHOWN:
        rows[_MOST_SETTINGS_SHOWN:] = [("Other settings", f"{len(rows) - _MOST_SETTINGS_SHOWN:,} more differ")]
    rows += [(name, f"{difference} ({sides})") for name, difference, sides in headlines(found)]
    rows += [("Report", str(folder / PAGE)), ("Workbook", str(folder / WORKBOOK))]
    seeds = f", on {found.seed_count:,} seeds" * (found.seed_count > 1)
    print_rows(title_of(f"{b} against {a}{seeds}", found.origin), rows)
