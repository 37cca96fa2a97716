"""A study from start to end."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from bridge.errors import BridgeError, InputError
from bridge.progress import Progress, silent
from bridge.results.tables import write_csv
from bridge.study.best import ranked_settings
from bridge.study.definition import read_study
from bridge.study.folder import StudyFolder
from bridge.study.grid import StudyRun, list_runs, overridden
from bridge.study.job import Outcome
from bridge.study.table import about, runs_table


@dataclass(frozen=True, eq=False)
class StudyResult:
    """A study as its folder holds it."""

    folder: Path
    runs: pd.DataFrame
    """`runs.csv`. A failed run raises nothing: see its `status` and `cause`."""
    reused: int
    """How many runs an earlier sweep had finished."""
    strays: list[str]
    """Folders under `runs/` that the study no longer lists."""
    warnings: Counter[str]
    """How many runs gave each."""
    seed_warnings: list[str] = field(default_factory=list)
    """On seeds that change nothing."""
    best: pd.DataFrame | None = None
    """`best.csv`, where the study says what is `best`."""


def sweep(
    study: str | Path,
    overrides: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    seeds: int | list[int] | None = None,
    dry_run: bool = False,
    progress: Progress = silent,
) -> StudyResult:
    """Run a study, which is a scenario with many settings and seeds. Runs that `out` already holds are reused.

    Args:
        study: The name of a built-in study, or the path of a TOML file.
        overrides: Scenario keys to set for all runs, as in `{"fleet.size": 100}`.
        out: The study's folder. By default it is `runs/<study>`.
        jobs: How many runs go at a time. By default there is one for each core, or for each thread of a cluster.
        scheduler: The address of a Dask cluster, or its scheduler file. By default the runs use this machine.
        seeds: A list of seeds, or a number N for the seeds 0 to N - 1, in place of the study's own.
        dry_run: Only list the runs and their status, and write nothing.
        progress: A function that is called with a line of text and the share that is done, or None if that is unknown.

    Returns:
        An object whose `runs` is the table of `runs.csv`, and whose `folder` holds the report. A run that fails raises
        nothing: see its `status` and `cause` in the table.

    Raises:
        InputError: The study or one of its settings is wrong.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs {jobs} would run nothing. Give 1 or more.")
    progress("Checking the runs", None)
    definition = overridden(read_study(study), overrides or {}, seeds)
    runs = list_runs(definition)
    goal = definition.goal
    if goal and goal.name == "benefit" and any(run.scenario.choice.model != "modes" for run in runs):
        raise InputError('best = "benefit" needs travellers who choose. Set choice.model = "modes" for every run.')
    folder = StudyFolder(Path(out) if out is not None else Path("runs") / definition.path.stem)

    def as_it_stands(reused: int | None = None) -> StudyResult:
        states = [folder.state(run) for run in runs]
        done = sum(state["status"] == "done" for state in states)
        warnings = Counter(warning for state in states for warning in state["summary"].get("warnings", []))
        table = runs_table(definition, runs, states)
        return StudyResult(folder.path, table, done if reused is None else reused, folder.strays(runs), warnings)

    if dry_run:
        return as_it_stands()
    with folder.claimed(about(definition, runs)):
        result = as_it_stands()
        _write_table(result.runs, folder)
        (folder.path / "best.csv").unlink(missing_ok=True)  # it must not outlive the table that it ranks
        try:
            if lacking := [run for run, status in zip(runs, result.runs["status"], strict=True) if status != "done"]:
                _run_lacking(lacking, len(runs), folder, jobs, scheduler, progress)
        finally:
            result = as_it_stands(result.reused)
            _write_table(result.runs, folder)
        if goal:
            _write_table(best := ranked_settings(result.runs, goal), folder, "best.csv")
            result = replace(result, best=best)
        progress("Writing the report", None)
        from bridge.report import study_notices, study_page, study_runs

        study_page.write_study_report(folder.path)
        return replace(result, seed_warnings=study_notices.seed_warnings(study_runs.read_study(folder.path)))


def _run_lacking(
    lacking: list[StudyRun],
    total: int,
    folder: StudyFolder,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> None:
    from bridge.study.cluster import run_all

    causes: list[str] = []

    def tell() -> None:
        ended = total - len(lacking) + len(causes)
        failed = sum(map(bool, causes))
        progress(f"{ended} of {total} runs ended" + (f", {failed} failed" if failed else ""), ended / total)

    def keep(run: StudyRun, outcome: Outcome) -> None:
        for bundle in run.inputs.shipped + run.inputs.unshipped:
            bundle.check_unchanged()
        try:
            folder.keep(run, outcome)
        except OSError as error:
            raise BridgeError(
                f"{run.name} cannot be saved in {folder.path}: {error.strerror}. Mend that, and give the command again."
            ) from error
        causes.append(outcome.cause)
        tell()

    tell()
    run_all(lacking, jobs, scheduler, folder.scratch, keep)


def _write_table(table: pd.DataFrame, folder: StudyFolder, name: str = "runs.csv") -> None:
    try:
        write_csv(table, folder.scratch / name)
        (folder.scratch / name).replace(folder.path / name)
    except OSError as error:
        raise BridgeError(
            f"{folder.path / name} cannot be written: {error.strerror}. "
            "Close any program that has it open, and give the command again."
        ) from error
