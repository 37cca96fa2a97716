"""What a study's seeds say: means with their intervals, paired comparisons, and two papers' measures.

A table of runs has the columns of `runs.csv`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

CONFIDENCE = 0.95
SERVICE_REWARD = 10.0
"""Dandl's ξ (his Table 1): what serving a request is worth beyond its fare."""


class Estimate(NamedTuple):
    """A mean over seeds, with its uncertainty."""

    mean: float
    margin: float
    """Half the width of Student's interval for the mean. NaN with fewer than two values."""
    sd: float
    size: int


def estimate(values: ArrayLike) -> Estimate:
    """Missing values, such as the mean wait of a run that served nobody, are left out."""
    from scipy.special import stdtrit

    sample = np.asarray(values, dtype=float)
    sample = sample[~np.isnan(sample)]
    size = len(sample)
    if size < 2:
        return Estimate(float(sample[0]) if size else math.nan, math.nan, math.nan, size)
    sd = float(sample.std(ddof=1))
    return Estimate(float(sample.mean()), float(stdtrit(size - 1, (1 + CONFIDENCE) / 2)) * sd / size**0.5, sd, size)


def estimates(runs: pd.DataFrame, by: Sequence[str], figure: str) -> pd.DataFrame:
    """A row for each combination of `by`, in the runs' order: its values, then `mean, margin, sd, size`."""
    groups = runs.groupby(list(by), sort=False, dropna=False)[figure]
    return pd.DataFrame([(*key, *estimate(values)) for key, values in groups], columns=[*by, *Estimate._fields])


def paired(runs: pd.DataFrame, baseline: pd.DataFrame, figure: str) -> Estimate:
    """The figure less the baseline's, over the seeds that both have. Each table has one row a seed."""
    ours, theirs = _by_seed(runs, baseline, figure)
    return estimate(ours - theirs)


def spieser_cost(runs: pd.DataFrame) -> pd.Series:
    """What Spieser calls the operating cost: the vehicles, the empty distance, and the unserved riders' fares."""
    return runs["costs.vehicles"] + runs["costs.empty"] + runs["lost_fares"]


def dandl_objective(runs: pd.DataFrame, reward: float = SERVICE_REWARD) -> pd.Series:
    """Dandl's (1): a reward and the fare for each served request, less the cost of driving but not of the vehicles."""
    return reward * runs["served"] + runs["revenue"] - runs["costs.loaded"] - runs["costs.empty"]


def value_of_information(runs: pd.DataFrame, baseline: pd.DataFrame, reward: float = SERVICE_REWARD) -> Estimate:
    """Dandl's (15), seed by seed. A ratio to an objective of 0 or less means nothing, so then there is no estimate."""
    tables = (table.assign(objective=dandl_objective(table, reward)) for table in (runs, baseline))
    ours, theirs = _by_seed(next(tables), next(tables), "objective")
    return estimate((ours - theirs) / theirs if (theirs > 0).all() else [])


def _by_seed(runs: pd.DataFrame, baseline: pd.DataFrame, figure: str) -> tuple[pd.Series, pd.Series]:
    pairs = runs[["seed", figure]].merge(baseline[["seed", figure]], on="seed", validate="one_to_one")
    return pairs[f"{figure}_x"], pairs[f"{figure}_y"]
