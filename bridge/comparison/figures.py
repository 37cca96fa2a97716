"""What differs between two sides: their figures, their settings and their warnings. A difference is B less A."""

import math
from collections import Counter
from typing import Any

import pandas as pd

from bridge.comparison.places import service_of, side_by_side
from bridge.comparison.sides import Side
from bridge.report.estimates import estimate
from bridge.report.groups import NO_GROUP
from bridge.report.study_notices import grouped_warnings
from bridge.results.folder import read_table_of
from bridge.scenario.keys import flatten, settings_of

Difference = dict[str, float | None]
"""`a`, `b` and `difference`, with `low` and `high` where there are several seeds."""

_SHAPE_NO_RESULT = ("written_by", "description", "output.")


def figure_differences(a: Side, b: Side) -> dict[str, Difference]:
    """For each number of the summaries, by its dotted name. It is None on a side that lacks it."""
    of_a, of_b = (pd.DataFrame([_numbers(summary) for summary in side.summaries], dtype=float) for side in (a, b))
    names = list(dict.fromkeys([*of_a.columns, *of_b.columns]))
    of_a, of_b = (table.reindex(columns=names) for table in (of_a, of_b))
    return {name: _difference(of_a[name], of_b[name]) for name in names}


def _numbers(summary: dict[str, Any]) -> dict[str, float]:
    return {name: value for name, value in flatten(summary).items() if type(value) in (int, float) and name != "format"}


def _difference(a: pd.Series, b: pd.Series) -> Difference:
    """Over the seeds for which both sides have the figure, so that the difference is that of the two means."""
    if (in_both := a.notna() & b.notna()).any():
        a, b = a[in_both], b[in_both]
    change = estimate(b - a)
    values = {"a": a.mean(), "b": b.mean(), "difference": change.mean}
    if change.size > 1:
        values |= {"low": change.mean - change.margin, "high": change.mean + change.margin}
    return {name: None if math.isnan(value) else round(float(value), 9) for name, value in values.items()}


def group_differences(a: Side, b: Side) -> pd.DataFrame:
    """By `column` and `group`, for the columns that both sides have. Shares and waits are over all seeds' requests."""
    if not all("groups" in summary for side in (a, b) for summary in side.summaries):
        return pd.DataFrame()
    of_a, of_b = _by_group(a), _by_group(b)
    table = side_by_side(of_a, of_b)
    shared = of_a.index.unique("column").intersection(of_b.index.unique("column"))
    return table[table.index.isin(shared, level="column")]


def _by_group(side: Side) -> pd.DataFrame:
    rows = pd.concat(read_table_of(folder, "groups") for folder in side.folders.values())
    rows = rows.fillna({"group": NO_GROUP}).set_index(["column", "group"])
    served = rows["requests"] * rows["served_share"]
    totals = {
        "requests": rows["requests"],
        "served": served,
        "on_time": rows["requests"] * rows["on_time_share"],
        "wait_s": served * rows["mean_wait_s"],
    }
    return service_of(pd.DataFrame(totals).groupby(level=[0, 1], sort=False).sum(), len(side.folders))


def setting_differences(a: Side, b: Side) -> dict[str, dict[str, Any]]:
    """By key, with None for one that is unset. The programs' versions count as settings."""
    of_a, of_b = (settings_of(side.scenario) | flatten({"versions": side.summaries[0]["versions"]}) for side in (a, b))
    return {
        key: {"a": of_a.get(key), "b": of_b.get(key)}
        for key in of_a | of_b
        if of_a.get(key) != of_b.get(key) and not key.startswith(_SHAPE_NO_RESULT)
    }


def warnings_of(side: Side) -> list[str]:
    summaries = side.summaries
    warnings = Counter(warning for summary in summaries for warning in summary["warnings"])
    lines = list(warnings) if len(summaries) == 1 else grouped_warnings(warnings, len(summaries))
    if not all(summary["complete"] for summary in summaries):
        lines.insert(0, "The run is incomplete, and its figures count only what had happened when it stopped.")
    outcomes = {
        (summary["served"], summary["mean_wait_s"], summary["loaded_km"], summary["empty_km"]) for summary in summaries
    }
    if len(summaries) > 1 and len(outcomes) == 1:
        lines.append(
            "The seeds change nothing: every seed gave the same run, so the intervals say nothing of other days."
        )
    return lines
