"""`sweep`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.cli.options import AsJson, Out, Sets
from bridge.cli.terminal import print_json, print_rows, print_warnings, working

if TYPE_CHECKING:
    from bridge.study.sweep import StudyResult

_MOST_FAILURES_SHOWN = 10
_MOST_WARNINGS_SHOWN = 5


def sweep(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A built-in name (see `list`) or a TOML file.")],
    sets: Sets = None,
    out: Out = None,
    seeds: Annotated[int | None, typer.Option(metavar="N", help="Run N seeds in place of the study's.")] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Runs at a time. Default: one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use a running Dask cluster.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List the runs, and write nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Run a study: a scenario with many settings and seeds. The same command resumes it."""
    with working() as progress:
        from bridge.scenario.load import parse_overrides
        from bridge.study import sweep as studies

        try:
            result = studies.sweep(study, parse_overrides(sets or []), out, jobs, scheduler, seeds, dry_run, progress)
        except KeyboardInterrupt as error:
            error.add_note("The finished runs are kept. Give the same command again to resume.")
            raise
    if not dry_run:
        _print_warnings(result)
    counts = {status: int((result.runs["status"] == status).sum()) for status in ("done", "failed", "pending")}
    if as_json:
        rows = json.loads(result.runs.to_json(orient="records", double_precision=15))
        about = {"complete": counts["done"] == len(rows), "folder": str(result.folder), "reused": result.reused}
        print_json(about | counts | {"runs": rows})
    elif dry_run:
        title = f"{study}: {len(result.runs):,} runs, {result.reused:,} of them done in {result.folder}"
        print_rows(title, zip(result.runs["run"], result.runs["status"], strict=True))
    else:
        _print_outcome(study, result, counts["done"])
    if counts["failed"] and not dry_run:
        raise typer.Exit(1)


def _print_warnings(result: "StudyResult") -> None:
    from bridge.report.study_notices import grouped_warnings

    of_runs = grouped_warnings(result.warnings, len(result.runs))
    print_warnings(result.seed_warnings + of_runs[:_MOST_WARNINGS_SHOWN])
    if len(of_runs) > _MOST_WARNINGS_SHOWN:
        print_warnings([f"The report has {len(of_runs) - _MOST_WARNINGS_SHOWN:,} more warnings."])


def _print_outcome(study: str, result: "StudyResult", done: int) -> None:
    failed = result.runs[result.runs["status"] == "failed"]
    earlier = f" ({result.reused:,} from an earlier sweep)" if result.reused else ""
    rows = [("Done", f"{done:,} of {len(result.runs):,} runs{earlier}")]
    rows += [("Failed", f"{row.run}: {row.cause}") for row in failed.head(_MOST_FAILURES_SHOWN).itertuples()]
    if len(failed) > _MOST_FAILURES_SHOWN:
        rows.append(("Failed", f"{len(failed) - _MOST_FAILURES_SHOWN:,} more; the table gives their causes"))
    if result.strays:
        rows.append(("Left out", f"{len(result.strays):,} earlier runs that the study no longer lists"))
    if result.best is not None:
        from bridge.study.best import best_in_words

        rows += [("Best", best_in_words(result.best)), ("Ranking", str(result.folder / "best.csv"))]
    rows += [("Table", str(result.folder / "runs.csv")), ("Report", str(result.folder / "report.html"))]
    print_rows(study, rows)
