"""`check`."""

from bridge.cli.figures import left_out_text
from bridge.cli.options import AsJson, ScenarioName, Sets
from bridge.cli.run import load
from bridge.cli.terminal import print_json, print_rows, working
from bridge.units import clock


def check(scenario: ScenarioName, sets: Sets = None, as_json: AsJson = False) -> None:
    """Read the inputs, and say what was understood and what was left out."""
    settings = load(scenario, sets)
    with working() as progress:
        from bridge import pipeline

        found = pipeline.check(settings, progress)
    if as_json:
        print_json(found)
        return
    inputs, period = found["inputs"], found["period"]
    rows = [
        ("Roads", f"{inputs['edges']:,} edges, {inputs['road_km']:,.1f} km; {inputs['edges_left_out']:,} left out"),
        ("Zones", f"{inputs['zones']:,}, and {inputs['taz']:,} TAZs"),
        ("Period", f"{clock(period['start_s'])} to {clock(period['end_s'])}"),
        ("Trips read", f"{inputs['trips_read']:,}"),
        ("Left out", left_out_text(inputs) or "none"),
        ("Requests", f"{found['requests']:,}"),
        ("SUMO network", found["sumo_network"]),
    ]
    print_rows(f"{scenario} (generated region)" if found["generated"] else scenario, rows)
    for title in ("notes", "warnings"):
        if found[title]:
            print(f"\n{title.capitalize()}", *(f"  - {line}" for line in found[title]), sep="\n")
