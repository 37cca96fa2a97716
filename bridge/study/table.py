"""What `runs.csv` and `study.json` say."""

from pathlib import Path
from typing import Any

import pandas as pd

from bridge.results.agency import is_an_agencys
from bridge.scenario.keys import flatten, settings_of, shown
from bridge.scenario.shipped import SCENARIOS
from bridge.study.definition import Study
from bridge.study.grid import StudyRun

_NO_FIGURES = ("format", "complete", "error", "plan", "hindsight", "traffic", "forecast_error")
"""The summary's keys that `status` covers, and its tables, which are null where a run has none."""


def about(study: Study, runs: list[StudyRun]) -> dict[str, Any]:
    """What the report needs besides the table."""
    vary, case_keys = _varied_keys(study)
    return {
        "title": study.title,
        "description": study.description,
        "scenarios": list(dict.fromkeys(_scenario_name(case.scenario) for case in study.cases)),
        "vary": vary,
        "case_keys": case_keys,
        "cases": [case.label for case in study.cases if case.label],
        "seeds": sorted({run.scenario.seed for run in runs}),
        "has_agency": any(is_an_agencys(run.scenario.economics) for run in runs),
        "unit": runs[0].scenario.economics.unit,
    }


def runs_table(study: Study, runs: list[StudyRun], states: list[dict[str, Any]]) -> pd.DataFrame:
    """A row a run: what tells it apart, how it ended, and its summary's figures."""
    vary, case_keys = _varied_keys(study)
    scenarios = {case.scenario for case in study.cases}
    stems_differ = len({path.stem for path in scenarios}) == len(scenarios)
    rows = []
    for run, state in zip(runs, states, strict=True):
        settings = settings_of(run.scenario)
        row: dict[str, Any] = {"run": run.name}
        if run.case.label:
            row["case"] = run.case.label
        if len(scenarios) > 1:
            row["scenario"] = run.case.scenario.stem if stems_differ else str(run.case.scenario)
        row |= {key: _cell(settings.get(key)) for key in vary + case_keys}
        row |= {"seed": run.scenario.seed, "status": state["status"], "cause": state["cause"]}
        figures = _figures(state["summary"])
        rows.append(row | {f"summary.{name}" if name in row else name: value for name, value in figures.items()})
    names = dict.fromkeys(name for row in rows for name in row)
    return pd.DataFrame({name: _column(name, rows) for name in names})


def _scenario_name(file: Path) -> str:
    if file.parent == SCENARIOS:
        return file.stem
    return f"{file.absolute().parent.name}/{file.name}"


def _varied_keys(study: Study) -> tuple[list[str], list[str]]:
    vary = list(dict.fromkeys(key for case in study.cases for key in case.vary))
    return vary, list(dict.fromkeys(key for case in study.cases for key in case.settings if key not in vary))


def _figures(summary: dict[str, Any]) -> dict[str, Any]:
    flat = flatten(summary)
    return {name: value for name, value in flat.items() if name not in _NO_FIGURES and not isinstance(value, list)}


def _cell(value: object) -> object:
    return shown(value) if isinstance(value, list) else value


def _column(name: str, rows: list[dict[str, Any]]) -> pd.Series:
    """Counts stay whole numbers beside a failed run's blanks."""
    values = [row.get(name) for row in rows]
    has_gaps = any(value is None for value in values)
    return pd.Series(values, dtype="Int64" if has_gaps and {*map(type, values)} == {int, type(None)} else None)
