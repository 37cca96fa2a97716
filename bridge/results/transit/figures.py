"""The summary's `transit`: how people travelled, and who is better or worse off than on the published timetable."""

from typing import Any

import numpy as np
import pandas as pd

from bridge.demand.trips import Period
from bridge.network.transit.system import Transit
from bridge.results.quality import mean_of, share_of
from bridge.results.transit.tables import MODES
from bridge.simulation.journeys.record import JourneyOutcome

NOTICED_S = 60
"""A traveller gains or loses if their journey changes by this much or more."""


def journey_figures(travellers: pd.DataFrame, outcomes: list[JourneyOutcome]) -> dict[str, Any]:
    """Both hold only the travellers who count."""
    connections = sum(outcome.connections for outcome in outcomes)
    missed = int(travellers["missed"].sum())
    return {
        "travellers": len(travellers),
        "modes": dict.fromkeys(MODES, 0) | {str(mode): int(n) for mode, n in travellers["mode"].value_counts().items()},
        "mean_journey_s": mean_of((travellers["arrive_s"] - travellers["time"]).dropna(), 2),
        "connections": connections,
        "missed": missed,
        "missed_share": share_of(missed, connections),
        "moved_rides": sum(outcome.moved for outcome in outcomes),
        "cancelled_rides": sum(outcome.cancelled for outcome in outcomes),
    }


def before_and_after(travellers: pd.DataFrame) -> dict[str, Any]:
    """Each traveller is in one of the six counts. The means are over those who have a way both times."""
    travellers = travellers[travellers["mode"] != "unfinished"]
    before_s = travellers["baseline_arrive_s"] - travellers["time"]
    after_s = travellers["arrive_s"] - travellers["time"]
    change_s = after_s - before_s
    return {
        "mean_before_s": mean_of(before_s[change_s.notna()], 2),
        "mean_after_s": mean_of(after_s[change_s.notna()], 2),
        "faster": int((change_s <= -NOTICED_S).sum()),
        "same": int((change_s.abs() < NOTICED_S).sum()),
        "slower": int((change_s >= NOTICED_S).sum()),
        "gained_way": int((before_s.isna() & after_s.notna()).sum()),
        "lost_way": int((before_s.notna() & after_s.isna()).sum()),
        "no_way": int((before_s.isna() & after_s.isna()).sum()),
    }


def by_group(travellers: pd.DataFrame, groups: pd.DataFrame) -> list[dict[str, Any]]:
    """Those with no group have a row too, whose group is None."""
    return [
        {"column": str(column), "group": group if isinstance(group, str) else None, "travellers": len(own)}
        | before_and_after(own)
        for column, values in groups.items()
        for group, own in travellers.groupby(values, dropna=False)
    ]


def removed_figures(transit: Transit, period: Period) -> dict[str, Any]:
    """The time from each run's first stop to its last, within each day's hours, over which the fleet is counted too."""
    runs = transit.runs
    hours = np.zeros(len(runs.route))
    for from_s, to_s in period.days_s():
        hours += runs.hours_between(from_s, to_s)
    hours = hours[transit.is_removed[runs.route]]
    rate = transit.keys.cost_per_hour
    return {
        "routes": int(transit.is_removed.sum()),
        "runs": int(np.count_nonzero(hours)),
        "vehicle_h": round(float(hours.sum()), 4),
        "cost": None if rate is None else round(rate * float(hours.sum()), 2),
    }
