"""The search of a study: which of its settings earn the most, or give the most benefit within a subsidy."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd
from scipy import stats

from bridge.errors import InputError

_COLUMN_OF_GOAL = {"profit": "profit", "benefit": "modes.benefit"}


class StudyGoal(NamedTuple):
    """What the best setting has the most of, and the most that it may lose on average."""

    name: str
    subsidy: float | None


def read_goal(table: Mapping[str, Any]) -> StudyGoal | None:
    name = table.get("best")
    subsidy = table.get("subsidy")
    if name is None and subsidy is None:
        return None
    if name not in tuple(_COLUMN_OF_GOAL):
        raise InputError('best must say what to look for. Write best = "profit" or best = "benefit".')
    if subsidy is not None and not (type(subsidy) in (int, float) and subsidy >= 0):
        raise InputError("subsidy is the most that a run may lose. Write a number from 0, as subsidy = 500.")
    return StudyGoal(name, subsidy)


def ranked_settings(runs: pd.DataFrame, goal: StudyGoal) -> pd.DataFrame:
    """`best.csv`, from `runs.csv`: a row for each setting whose runs are all done, with its means over the seeds.

    Those within the subsidy come first. `behind_by` is the shortfall from the first row on the seeds that both have.
    """
    keys = list(runs.columns[1 : list(runs.columns).index("seed")])
    target = _COLUMN_OF_GOAL[goal.name]
    means = [name for name in ("profit", "modes.benefit", "modes.shares.fleet", "served_share") if name in runs]
    settings = [rows for _, rows in runs.groupby(keys, sort=False, dropna=False)] if keys else [runs]
    whole = [rows for rows in settings if target in rows and rows[target].notna().all()]
    if not whole:
        return pd.DataFrame(columns=[*keys, "seeds", "within_subsidy"])

    def is_within(rows: pd.DataFrame) -> bool:
        return goal.subsidy is None or bool(rows["profit"].mean() >= -goal.subsidy)

    whole.sort(key=lambda rows: (not is_within(rows), -rows[target].mean()))
    table = []
    for rows in whole:
        behind = (whole[0].set_index("seed")[target] - rows.set_index("seed")[target]).dropna().astype(float)
        margin = stats.t.ppf(0.975, len(behind) - 1) * behind.sem() if len(behind) > 1 else float("nan")
        table.append(
            {key: rows[key].iloc[0] for key in keys}
            | {"seeds": len(rows), "within_subsidy": is_within(rows)}
            | {name: round(rows[name].astype(float).mean(), 5) for name in means}
            | {"behind_by": round(behind.mean(), 2), "behind_by_margin": round(margin, 2)}
        )
    return pd.DataFrame(table)


def best_in_words(ranked: pd.DataFrame) -> str:
    within = ranked[ranked["within_subsidy"].astype(bool)]
    if within.empty:
        return "none, since no setting whose runs are all done is within the subsidy"
    keys = ranked.columns[: list(ranked.columns).index("seeds")]
    text = ", ".join(f"{key} = {within[key].iloc[0]}" for key in keys) or "the only setting"
    close = int((~(within["behind_by"] > within["behind_by_margin"])).iloc[1:].sum())
    return f"{text}; the seeds do not tell it from {close:,} more" if close else text
