"""The service that each group of `demand.groups` got."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bridge.demand.trips import Trips
from bridge.results.by_zone import waits_of
from bridge.results.quality import on_time
from bridge.scenario.schema import Scenario

_RESERVED_BY_GIS = ("fid", "geometry")


def groups_of(requests: pd.DataFrame, trips: Trips, names: Sequence[str]) -> pd.DataFrame:
    """A row a request, and a column a name. It is blank for a request that has no group."""
    if trips.groups is None:
        return pd.DataFrame(index=requests.index, columns=list(names), dtype="str")
    return _by_request(requests, trips, pd.DataFrame(trips.groups, columns=list(names)))


def with_origins(requests: pd.DataFrame, trips: Trips, groups: pd.DataFrame) -> pd.DataFrame:
    """The requests with the ids of the trips that they were drawn from, and their groups. No column is replaced."""
    if trips.source_ids is not None:
        requests = requests.join(_by_request(requests, trips, pd.DataFrame({"source_request": trips.source_ids})))
    for name, values in groups.items():
        column = str(name)
        while column.lower() in (*map(str.lower, requests.columns), *_RESERVED_BY_GIS):
            column = f"group_{column}"
        requests = requests.assign(**{column: values})
    return requests


def traveller_groups(trips: Trips, count: int, names: Sequence[str]) -> pd.DataFrame:
    """A row for each of the first `count` trips, and a column a name."""
    values = np.zeros((count, 0)) if trips.groups is None else trips.groups[:count]
    return pd.DataFrame(values, columns=list(names)).astype("str").replace("", np.nan)


def with_groups(travellers: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """The travellers with a column for each group. One whose name is taken gets `group_` before it."""
    travellers = travellers.copy()
    for name, values in groups.items():
        travellers[f"group_{name}" if name in travellers else name] = values
    return travellers


def _by_request(requests: pd.DataFrame, trips: Trips, by_trip: pd.DataFrame) -> pd.DataFrame:
    by_trip = by_trip.astype("str").replace("", np.nan).set_axis(pd.Index(trips.ids, dtype="str"))
    return by_trip.reindex(requests["request"]).set_axis(requests.index)


def groups_table(requests: pd.DataFrame, groups: pd.DataFrame, scenario: Scenario, start_s: int) -> pd.DataFrame:
    """`groups.csv`. The requests with no group have a row too, so that each column's rows add up to all."""
    is_served = requests["status"] == "served"
    outcomes = pd.DataFrame(
        {
            "served_share": is_served,
            "on_time_share": on_time(requests, scenario, start_s),
            "mean_wait_s": waits_of(requests).where(is_served),
        }
    )[requests["time"] >= start_s]
    parts = []
    for name, values in groups.items():
        by_group = outcomes.groupby(values.rename("group"), dropna=False)
        part = by_group.mean().round({"served_share": 5, "on_time_share": 5, "mean_wait_s": 2})
        part.insert(0, "requests", by_group.size())
        part = part.reset_index()
        part.insert(0, "column", str(name))
        parts.append(part.sort_values("group", key=_as_numbers_if_all_are))
    return pd.concat(parts, ignore_index=True)


def _as_numbers_if_all_are(names: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(names, errors="coerce")
    return numbers if numbers.count() == names.count() else names


def group_figures(table: pd.DataFrame) -> dict[str, Any]:
    """The summary's `groups`: for each column, how many named groups it has, and how far apart their service is."""
    return {
        str(column): {
            "count": len(rows),
            "lowest_served_share": float(rows["served_share"].min()),
            "highest_served_share": float(rows["served_share"].max()),
        }
        for column, rows in table.dropna(subset="group").groupby("column", sort=False)
    }
