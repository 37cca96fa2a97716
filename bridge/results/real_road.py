"""A run beside what was observed: traffic counts, and the recorded times of rides."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bridge.results.quality import shares_a_leg
from bridge.units import HOUR_S, QUARTER_HOUR_S

GOOD_GEH = 5


class Comparison(NamedTuple):
    """A table for the run's folder, and its figures for the summary."""

    table: pd.DataFrame
    figures: dict[str, Any]


def against_counts(counts: pd.DataFrame, is_baseline: bool) -> Comparison:
    """`counts` has `edge, begin_s, end_s, observed, simulated`. Both measures are of hourly flows."""
    observed, simulated = hourly_flows(counts)
    geh = np.sqrt(2 * (simulated - observed) ** 2 / (simulated + observed)).fillna(0)  # 0 against 0 is a match
    both_vary = observed.nunique() > 1 and simulated.nunique() > 1
    figures = {
        "sites": int(counts["edge"].nunique()),
        "geh_under_5_share": round(float((geh < GOOD_GEH).mean()), 5),
        "r2": round(float(observed.corr(simulated)) ** 2, 5) if both_vary else None,
        "rows": len(counts),
        "simulated_over_observed": round(float(simulated.sum() / observed.sum()), 5) if observed.any() else None,
        "of_baseline": is_baseline,
    }
    return Comparison(counts.assign(geh=geh.round(4)), figures)


def hourly_flows(counts: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The observed and the simulated."""
    hours = (counts["end_s"] - counts["begin_s"]) / HOUR_S
    return counts["observed"] / hours, counts["simulated"] / hours


def against_recorded_rides(
    requests: pd.DataFrame, recorded: pd.DataFrame, start_s: int, boarding_s: int, is_same_day: bool
) -> Comparison:
    """Medians by the quarter hour of the request. `recorded` has `request, time, duration_s`, without the warm-up.

    A shared ride has detours that its record does not, and is left out. On the file's own day both sides are the same
    trips. A drawn day's rides are set against all the recorded ones.
    """
    rides = requests[(requests["status"] == "served") & (requests["time"] >= start_s) & ~shares_a_leg(requests)]
    rides = rides[["request", "time"]].assign(duration_s=rides["dropoff_s"] - rides["pickup_s"] - boarding_s)
    if is_same_day:
        rides = rides[rides["request"].isin(recorded["request"])]
        recorded = recorded.drop(columns="time").merge(rides[["request", "time"]], on="request")

    def by_quarter(side: pd.DataFrame, name: str) -> pd.DataFrame:
        durations_s = side.groupby(side["time"] // QUARTER_HOUR_S * QUARTER_HOUR_S)["duration_s"]
        return pd.DataFrame({f"{name}_rides": durations_s.size(), f"{name}_median_s": durations_s.median().round(1)})

    def median_s(side: pd.DataFrame) -> float | None:
        return round(float(side["duration_s"].median()), 1) if len(side) else None

    table = by_quarter(recorded, "recorded").join(by_quarter(rides, "simulated"), how="inner")
    figures = {
        "rides": len(rides),
        "recorded_median_s": median_s(recorded),
        "simulated_median_s": median_s(rides),
        "same_trips": is_same_day,
    }
    return Comparison(table.rename_axis("begin_s").reset_index(), figures)
