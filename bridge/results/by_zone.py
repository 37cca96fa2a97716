"""Requests by the zone that they came from."""

import pandas as pd

from bridge.arrays import Ints
from bridge.results.quality import ready_s
from bridge.results.run import Result


def counted_requests(result: Result) -> pd.DataFrame:
    """The requests that the summary counts: those made after the warm-up."""
    return result.requests[result.requests["time"] >= result.summary["period"]["start_s"]]


def requests_by_zone(result: Result) -> pd.DataFrame:
    """`requests, served, unserved` for each row of `zones.csv`, after the warm-up.

    Where riders choose, `declined` follows. They are among the unserved.
    """
    requests = counted_requests(result)

    def by_zone(origins: pd.Series) -> Ints:
        return origins.value_counts().reindex(result.zones["zone"], fill_value=0).to_numpy(dtype=int)

    origins = requests["from_zone"]
    status = requests["status"]
    table = pd.DataFrame({"requests": by_zone(origins), "served": by_zone(origins[status == "served"])})
    table["unserved"] = table["requests"] - table["served"]
    if "declined" in result.summary:
        table["declined"] = by_zone(origins[status == "declined"])
    return table


def waits_of(requests: pd.DataFrame) -> pd.Series:
    """NaN for a rider who was not picked up."""
    return requests["pickup_s"] - ready_s(requests)
