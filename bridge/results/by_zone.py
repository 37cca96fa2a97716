"""Requests by the zone that they came from."""

import pandas as pd

from bridge.results.run import Result


def counted_requests(result: Result) -> pd.DataFrame:
    """The requests that the summary counts: those made after the warm-up."""
    return result.requests[result.requests["time"] >= result.summary["period"]["start_s"]]


def requests_by_zone(result: Result) -> pd.DataFrame:
    """`requests, served, unserved` for each row of `zones.csv`, after the warm-up."""
    requests = counted_requests(result)
    origins = requests["from_zone"]
    made, served = (
        zones.value_counts().reindex(result.zones["zone"], fill_value=0).to_numpy(dtype=int)
        for zones in (origins, origins[requests["status"] == "served"])
    )
    return pd.DataFrame({"requests": made, "served": served, "unserved": made - served})
