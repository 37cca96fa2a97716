"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from bridge.errors import BridgeError, InputError, write_failure


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run or a study.")],
    gis: Annotated[
        str | None, typer.Option(metavar="geojson|gpkg", help="Also write a run's requests, drives and zones for QGIS.")
    ] = None,
) -> None:
    """Write report.html again for a run or a study."""
    if gis not in (None, "geojson", "gpkg"):
        raise InputError(f"--gis {gis}: choose geojson or gpkg.")
    try:
        print(*(_study(folder, gis) if (folder / "study.json").is_file() else _run(folder, gis)), sep="\n")
    except OSError as error:
        raise BridgeError(f"{write_failure(error, folder)} Free some space, or make the folder writable.") from error


def _study(folder: Path, gis: str | None) -> list[Path]:
    from bridge.report.study_page import write_study_report

    if gis:
        raise InputError(f"--gis is for one run. Name one of the folders in {folder / 'runs'}.")
    return [write_study_report(folder)]


def _run(folder: Path, gis: str | None) -> list[Path]:
    from bridge.report.run_page import write_run_report
    from bridge.results.folder import read_map, read_result
    from bridge.results.gis import write_gis
    from bridge.results.ownership import Ledger
    from bridge.scenario.load import load_scenario

    result = read_result(folder)
    if "served" not in result.summary:
        raise InputError(f"{folder} holds a plan, which has no report. Run its scenario.toml to get one.")
    run_map = read_map(folder)
    Ledger(folder).claim("report.html")
    written = [write_run_report(result, run_map, load_scenario(folder / "scenario.toml"))]
    if gis:
        with Ledger(folder).filling("gis"):
            written += write_gis(result, run_map, gis)
    return written
