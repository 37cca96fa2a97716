"""What the riders got against what they were promised, and what pooling did."""

from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Bools
from bridge.scenario.schema import Scenario

GRACE_S = 60
"""A promise counts as broken this long after its limit."""
_WARN_SHARE = 0.05


def mean_of(values: pd.Series, digits: int) -> float | None:
    return round(float(values.mean()), digits) if len(values) else None


def share_of(part: float, whole: float) -> float | None:
    return round(float(part / whole), 5) if whole else None


def ready_s(requests: pd.DataFrame) -> pd.Series:
    """When each rider is at the place of the pickup, from which the wait counts."""
    return requests.time + requests.get("access_s", 0)


def broken_promises(requests: pd.DataFrame, scenario: Scenario, start_s: int) -> pd.DataFrame:
    """A row for each served request after the warm-up, and a column of flags for each promise that applies."""
    service = scenario.service
    is_served = (requests.time >= start_s) & (requests.status == "served")
    served = requests[is_served]
    broken = pd.DataFrame({"wait": served.pickup_s - ready_s(served) > service.max_wait_s + GRACE_S})
    if service.detour_includes_wait:
        longest_s = (1 + service.max_detour) * served.direct_s + service.max_detour_s
        broken["ride"] = served.dropoff_s - ready_s(served) > longest_s + GRACE_S
    elif scenario.dispatch.traits.pools or shares_a_leg(requests)[is_served].any():
        longest_s = (1 + service.max_detour) * (served.direct_s + service.boarding_s) + service.max_detour_s
        broken["ride"] = served.dropoff_s - served.pickup_s > longest_s + GRACE_S
    if "arrive_by_s" in requests:
        broken["arrival"] = served.dropoff_s + served.get("egress_s", 0) > served.arrive_by_s + GRACE_S
    return broken


def on_time(requests: pd.DataFrame, scenario: Scenario, start_s: int) -> pd.Series:
    """For every row, whether it was served after the warm-up with no broken promise."""
    return ~broken_promises(requests, scenario, start_s).any(axis=1).reindex(requests.index, fill_value=True)


def quality_figures(requests: pd.DataFrame, legs: pd.DataFrame, scenario: Scenario, start_s: int) -> dict[str, Any]:
    """The tables hold the warm-up, whose riders may share a vehicle with those who are counted."""
    is_counted = requests.time >= start_s
    is_served = is_counted & (requests.status == "served")
    served = requests[is_served]
    is_pooled = pd.Series(shares_a_leg(requests)[is_served])
    wait_s = served.pickup_s - ready_s(served)
    ride_s = served.dropoff_s - served.pickup_s
    alone_s = served.direct_s + scenario.service.boarding_s
    broken = broken_promises(requests, scenario, start_s)
    is_on_time = ~broken.any(axis=1)
    deadlines = {"late_arrival_share": mean_of(broken.arrival, 5)} if "arrival" in broken else {}

    legs = legs[legs.depart_s >= start_s]
    all_m = legs.distance_m.sum()
    loaded_m = legs.distance_m[legs.purpose == "trip"].sum()
    passenger_m = (legs.passengers * legs.distance_m).sum()
    direct_m = served.direct_m.sum()
    quantiles = {"median": 0.5, "p90": 0.9, "p95": 0.95, "max": 1.0}
    return {
        "wait_s": {name: round(float(wait_s.quantile(q)), 2) if len(served) else None for name, q in quantiles.items()},
        "late_share": mean_of(broken.wait, 5),
        "long_ride_share": mean_of(broken.ride, 5) if "ride" in broken else None,
        "on_time_share": round(int(is_on_time.sum()) / max(int(is_counted.sum()), 1), 5),
        "pooled_share": mean_of(is_pooled, 5),
        "mean_detour": mean_of((ride_s / alone_s - 1)[alone_s > 0], 5),
        "passenger_km": round(float(passenger_m) / 1000, 3),
        "occupancy": share_of(passenger_m, loaded_m),
        "empty_share": share_of(all_m - loaded_m, all_m),
        "saved_share": share_of(direct_m - all_m, direct_m),
        **deadlines,
        **(_walking(served) if "access_s" in requests else {}),
    } | _by_booking(requests[is_counted], wait_s, is_on_time)


def _walking(served: pd.DataFrame) -> dict[str, Any]:
    figures = {f"mean_{name}": mean_of(served[name], 2) for name in ("access_m", "access_s", "egress_m", "egress_s")}
    return {"walking": figures | {"mean_journey_s": mean_of(served.dropoff_s + served.egress_s - served.time, 2)}}


def _by_booking(requests: pd.DataFrame, wait_s: pd.Series, is_on_time: pd.Series) -> dict[str, Any]:
    """Booked and immediate riders side by side, where any booked. The two series are of the served."""
    is_booked = requests.booked_s.notna()
    if not is_booked.any():
        return {}
    return {
        name: {
            "requests": int(is_one.sum()),
            "served_share": share_of(is_one[wait_s.index].sum(), is_one.sum()),
            "on_time_share": share_of((is_one[wait_s.index] & is_on_time).sum(), is_one.sum()),
            "mean_wait_s": mean_of(wait_s[is_one[wait_s.index]], 2),
        }
        for name, is_one in (("booked", is_booked), ("immediate", ~is_booked))
    }


def promise_warnings(figures: dict[str, Any]) -> list[str]:
    broken = 1 - figures["on_time_share"] / figures["served_share"] if figures["served_share"] else 0.0
    if broken <= _WARN_SHARE:
        return []
    ways = [f"{figures['late_share']:.1%} were picked up more than {GRACE_S} s after service.max_wait_s"]
    if figures["long_ride_share"]:
        ways.append(f"{figures['long_ride_share']:.1%} rode over {GRACE_S} s longer than service.max_detour allows")
    if figures.get("late_arrival_share"):
        ways.append(f"{figures['late_arrival_share']:.1%} arrived more than {GRACE_S} s after their arrive_by")
    return [
        f"The promise to {broken:.1%} of the served riders was broken: {', and '.join(ways)}. "
        f"So quote the {figures['on_time_share']:.1%} of the requests on time beside the "
        f"{figures['served_share']:.1%} served."
    ]


def shares_a_leg(requests: pd.DataFrame) -> Bools:
    """Whether another party was in the vehicle at some time of the ride."""
    rode = np.flatnonzero(requests.pickup_s.notna())
    rides = requests.iloc[rode][["vehicle", "pickup_s", "dropoff_s"]].set_axis(rode).fillna({"dropoff_s": np.inf})
    rides = rides.sort_values(["vehicle", "pickup_s"])
    by_vehicle = rides.groupby("vehicle")
    others_until_s = by_vehicle.dropoff_s.cummax().groupby(rides.vehicle).shift()
    shares = np.zeros(len(requests), dtype=bool)
    shares[rides.index] = (others_until_s > rides.pickup_s) | (by_vehicle.pickup_s.shift(-1) < rides.dropoff_s)
    return shares
