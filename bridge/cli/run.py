"""`run`, `plan` and `size`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.cli.figures import plan_rows, run_rows, title_of
from bridge.cli.options import AsJson, Out, ScenarioName, Seed, Sets
from bridge.cli.terminal import print_json, print_rows, print_warnings, working
from bridge.errors import InputError

if TYPE_CHECKING:
    from bridge.results.run import Result
    from bridge.scenario.schema import Scenario


def run(
    scenario: ScenarioName,
    *,
    sets: Sets = None,
    seed: Seed = None,
    out: Out = None,
    gui: Annotated[bool, typer.Option("--gui", help="Watch the run in sumo-gui.")] = False,
    traci: Annotated[bool, typer.Option("--traci", help="Run SUMO as a process of its own, over the socket.")] = False,
    attach: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Use a SUMO that you have started.")] = None,
    as_json: AsJson = False,
) -> None:
    """Simulate a scenario and write its run folder. If it gives no fleet, a plan sizes one first."""
    settings = load(scenario, sets, seed)
    with working() as progress:
        from bridge import pipeline
        from bridge.cli.rehearsal import compiling_ahead
        from bridge.simulation.sumo.connection import Transport

        transport = Transport.chosen(gui, traci, attach)
        folder = out and out.absolute()
        with compiling_ahead(settings):
            under_way = pipeline.Run(settings, folder, _stem(scenario), transport=transport, progress=progress)
            result = under_way.to_the_end()
    _print(scenario, result, run_rows(result.summary, settings), as_json)


def plan(scenario: ScenarioName, sets: Sets = None, out: Out = None, as_json: AsJson = False) -> None:
    """Size and place the fleet, without simulating."""
    settings = load(scenario, sets)
    with working() as progress:
        from bridge import pipeline

        result = pipeline.plan(settings, out and out.absolute(), _stem(scenario), progress)
    _print(scenario, result, plan_rows(result.summary, settings), as_json)
    if not as_json and (prices := result.folder / "prices.csv").exists():
        from bridge.results.tables import read_csv

        print("", read_csv(prices).to_string(index=False), sep="\n")


def size(
    scenario: ScenarioName,
    *,
    percent: Annotated[
        float, typer.Option("--serve", metavar="PERCENT", help="The share of the requests to serve on time.")
    ] = 90,
    minutes: Annotated[
        float | None, typer.Option("--within", metavar="MINUTES", help="The longest wait. Default: the scenario's.")
    ] = None,
    sets: Sets = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Find the smallest fleet that serves a share of the requests on time, and run it."""
    from bridge.scenario.load import load_scenario, parse_overrides

    if not 1 < percent <= 100:
        raise InputError(f"--serve {percent:g} is not possible. Give a percentage above 1, as in --serve 90.")
    if minutes is not None and not 0 <= minutes <= 24 * 60:
        raise InputError(f"--within {minutes:g} is not possible. Give minutes, as in --within 10.")
    asked = [f"plan.served_share={percent / 100:.6g}", "plan.fleet_by=simulation"]
    asked += [] if minutes is None else [f"service.max_wait_s={round(60 * minutes)}"]
    sets = [*asked, *(sets or []), "fleet.size="]
    if file := load_scenario(scenario, parse_overrides(sets)).fleet.file:
        raise InputError(f"fleet.file gives the vehicles ({file}), so there is nothing to size. Add --set fleet.file=")
    run(scenario, sets=sets, out=out, as_json=as_json)


def load(scenario: str, sets: list[str] | None, seed: int | None = None) -> "Scenario":
    from bridge.scenario.load import load_scenario, parse_overrides
    from bridge.scenario.releases import version_notes

    settings = load_scenario(scenario, parse_overrides(sets or []) | ({} if seed is None else {"seed": seed}))
    for note in version_notes(settings.written_by):
        print(f"Note: {note}", file=sys.stderr)
    return settings


def _stem(scenario: str) -> str:
    path = Path(scenario).absolute()
    return path.parent.name if path.name == "scenario.toml" else path.stem


def _print(scenario: str, result: "Result", rows: list[tuple[str, str]], as_json: bool) -> None:
    print_warnings(result.summary["warnings"])
    if as_json:
        print_json(result.summary | {"folder": str(result.folder)})
        return
    folder = result.folder.relative_to(Path.cwd()) if result.folder.is_relative_to(Path.cwd()) else result.folder
    report = [("Report", str(folder / "report.html"))] * (folder / "report.html").exists()
    print_rows(title_of(scenario, result.summary), [*rows, ("Folder", str(folder)), *report])
