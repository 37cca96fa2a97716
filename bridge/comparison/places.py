"""Where two sides differ: the service in each zone, and the vehicles on each road. The warm-up is left out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bridge.comparison.sides import Side
from bridge.results.by_zone import counted_requests, waits_of
from bridge.results.run import Result, RunMap


@dataclass(frozen=True, eq=False)
class PlaceDifferences:
    """Each measure has the columns `NAME_a`, `NAME_b` and `NAME_difference`. Counts are means over the seeds."""

    run_map: RunMap
    zones: pd.DataFrame
    """A row for each of A's zones, with `requests`, `served_share` and `mean_wait_s` by where the requests began."""
    roads: pd.DataFrame
    """A row for each edge of the map, with `fleet_vehicles`, and `all_vehicles` where both sides counted them."""


def place_differences(a: Side, b: Side) -> PlaceDifferences | None:
    """None where the two have different roads."""
    first, run_map = next(a.runs())
    other, other_map = next(b.runs())
    if not np.array_equal(run_map.edge_ids, other_map.edge_ids):
        return None
    zone_ids = first.zones["zone"]
    share_zones = zone_ids.equals(other.zones["zone"]) and np.array_equal(run_map.zone_of_edge, other_map.zone_of_edge)
    zone_of_edge = None if share_zones else pd.Series(zone_ids.to_numpy()[run_map.zone_of_edge], run_map.edge_ids)
    zones = []
    roads = []
    for side in (a, b):
        by_run = [(_by_zone(result, zone_of_edge), _by_road(result, own_map)) for result, own_map in side.runs()]
        sums = pd.concat(by_zone for by_zone, _ in by_run).groupby(level=0).sum().reindex(zone_ids, fill_value=0)
        zones.append(service_of(sums, len(by_run)))
        roads.append(pd.concat(by_road for _, by_road in by_run).groupby(level=0, sort=False).mean())
    return PlaceDifferences(run_map, side_by_side(*zones).rename_axis("zone"), side_by_side(*roads).rename_axis("edge"))


def service_of(sums: pd.DataFrame, seed_count: int) -> pd.DataFrame:
    """From the sums over all seeds of `requests`, `served`, `wait_s` and any `on_time`."""
    shares = {f"{name}_share": sums[name] / sums["requests"] for name in ("served", "on_time") if name in sums}
    return pd.DataFrame(
        {"requests": sums["requests"] / seed_count, **shares, "mean_wait_s": sums["wait_s"] / sums["served"]}
    )


def side_by_side(a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """The measures that both have, with their differences."""
    columns: dict[str, pd.Series] = {}
    for name in a.columns.intersection(b.columns):
        columns |= {f"{name}_a": a[name], f"{name}_b": b[name], f"{name}_difference": b[name] - a[name]}
    return pd.DataFrame(columns).astype(float).round(5)


def _by_zone(result: Result, zone_of_edge: pd.Series | None) -> pd.DataFrame:
    """With `zone_of_edge`, a request is in the zone of its pickup's edge, whatever its own run's zones were."""
    requests = counted_requests(result)
    is_served = requests["status"] == "served"
    zone = requests["from_zone"] if zone_of_edge is None else requests["from_edge"].map(zone_of_edge)
    totals = pd.DataFrame({"requests": 1, "served": is_served, "wait_s": waits_of(requests).where(is_served, 0)})
    return totals.groupby(zone).sum()


def _by_road(result: Result, run_map: RunMap) -> pd.DataFrame:
    is_counted = (result.legs["depart_s"] >= result.summary["period"]["start_s"]).to_numpy()
    edges = run_map.route_edges[np.repeat(is_counted, np.diff(run_map.route_start))]
    roads = pd.DataFrame({"fleet_vehicles": np.bincount(edges, minlength=len(run_map.edge_ids))}, run_map.edge_ids)
    if not result.roads.empty:
        roads["all_vehicles"] = result.roads.set_index("edge")["cars"]
    return roads
