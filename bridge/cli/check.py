"""`check`."""

from pathlib import Path
from typing import Annotated

import typer

from bridge.cli.figures import left_out_text, reasons_text, title_of
from bridge.cli.options import AsJson, ScenarioName, Sets
from bridge.cli.run import load
from bridge.cli.terminal import print_json, print_rows, working
from bridge.cli.transit_rows import timetable_rows
from bridge.errors import InputError
from bridge.units import clock


def check(
    scenario: ScenarioName,
    page: Annotated[Path | None, typer.Argument(help="With --map: its file. Default: beside the scenario.")] = None,
    sets: Sets = None,
    with_map: Annotated[bool, typer.Option("--map", help="Also draw the roads, zones and trip ends.")] = False,
    as_json: AsJson = False,
) -> None:
    """Read the inputs, and say what was understood and what was left out."""
    if page and (not with_map or page.suffix.lower() not in (".html", ".htm")):
        raise InputError(f"{page}: check takes one scenario, and with --map the name of an .html file to write.")
    settings = load(scenario, sets)
    if with_map:
        page = page or Path(scenario).with_name(f"{Path(scenario).stem}-map.html")
    with working() as progress:
        from bridge import pipeline

        found = pipeline.check(settings, progress, page, scenario)
    if page:
        found["map"] = str(page.absolute())
    if as_json:
        print_json(found)
        return
    inputs, period = found["inputs"], found["period"]
    inside = f", and {inputs['junction_km']:,.1f} km inside junctions" if inputs["junction_km"] >= 0.05 else ""
    rows = [
        (
            "Roads",
            f"{inputs['edges']:,} edges, {inputs['road_km']:,.1f} km{inside}; {inputs['edges_left_out']:,} left out",
        ),
        ("Zones", f"{inputs['zones']:,}, and {inputs['taz']:,} TAZs"),
        *timetable_rows(inputs),
        ("Period", f"{clock(period['start_s'])} to {clock(period['end_s'])}"),
        ("Trips read", f"{inputs['trips_read']:,}"),
        *([("Added", reasons_text(inputs["added"]))] if inputs["added"] else []),
        ("Left out", left_out_text(inputs) or "none"),
        ("Travellers" if "transit" in inputs else "Requests", f"{found['requests']:,}"),
        ("SUMO network", found["sumo_network"]),
        *([("Map", str(page))] if page else []),
    ]
    print_rows(title_of(scenario, found), rows)
    for title in ("notes", "warnings"):
        if found[title]:
            print(f"\n{title.capitalize()}", *(f"  - {line}" for line in found[title]), sep="\n")
