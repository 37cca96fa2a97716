"""A run's figures, from its tables alone."""

from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.demand.trips import Period
from bridge.planning.hindsight import Hindsight
from bridge.planning.plan import Plan
from bridge.results.quality import mean_of, quality_figures, ready_s
from bridge.results.vehicles import Usage
from bridge.scenario.keys import cost_rate
from bridge.scenario.schema import Scenario


def service_figures(
    requests: pd.DataFrame,
    legs: pd.DataFrame,
    fleet: int,
    scenario: Scenario,
    period: Period,
    usage: Usage | None = None,
) -> dict[str, Any]:
    """Counts the requests made and the legs begun from the period's start on. A mean of nothing is None."""
    open_s = period.open_s(period.end_s)
    service_s, energy, energy_cost, shifts_s = usage or Usage(
        fleet * open_s, None, 0.0, np.tile([0, np.inf], (fleet, 1))
    )
    money = scenario.economics
    start_s = period.start_s
    loaded_s = _loaded_s(legs, shifts_s, period)
    quality = quality_figures(requests, legs, scenario, start_s)
    requests = requests[requests.time >= start_s]
    legs = legs[legs.depart_s >= start_s]
    is_served = requests.status == "served"
    served = requests[is_served]
    wait_s = served.pickup_s - ready_s(served)
    metres = {
        purpose: float(legs.distance_m[legs.purpose == purpose].sum())
        for purpose in ("trip", "pickup", "reposition", "charge", "park")
    }
    empty_m = metres["pickup"] + metres["reposition"] + metres["charge"] + metres["park"]
    revenue = float(served.fare.sum())
    costs = {
        "loaded": money.drive_cost * metres["trip"] / money.unit_m,
        "empty": money.empty_cost * empty_m / money.unit_m,
        "vehicles": money.vehicle_cost * (fleet if cost_rate(scenario) is None else service_s / open_s),
        **({"energy": energy_cost} if energy else {}),
    }
    return {
        "fleet": fleet,
        "requests": len(requests),
        "served": len(served),
        "rejected": int((requests.status == "rejected").sum()),
        "walked_away": int((requests.status == "walked_away").sum()),
        **({"declined": int((requests.status == "declined").sum())} if scenario.choice.model == "logit" else {}),
        **({"stranded": stranded} if (stranded := int((requests.status == "stranded").sum())) else {}),
        "unfinished": int((requests.status == "unfinished").sum()),
        "served_share": round(len(served) / max(len(requests), 1), 5),
        "mean_wait_s": mean_of(wait_s, 2),
        "late_share": quality["late_share"],
        "mean_ride_s": mean_of(served.dropoff_s - served.pickup_s, 2),
        "mean_journey_s": mean_of(served.dropoff_s + served.get("egress_s", 0) - served.time, 2),
        "loaded_km": round(metres["trip"] / 1000, 3),
        "empty_km": round(empty_m / 1000, 3),
        "pickup_km": round(metres["pickup"] / 1000, 3),
        "reposition_km": round(metres["reposition"] / 1000, 3),
        **({"charge_km": round(metres["charge"] / 1000, 3), "energy": energy} if energy else {}),
        **({"park_km": round(metres["park"] / 1000, 3)} if scenario.parking.file or scenario.parking.hold_lots else {}),
        "relocations": int((legs.purpose == "reposition").sum()),
        "utilisation": round(loaded_s / service_s, 5) if service_s else None,
        "revenue": round(revenue, 2),
        "lost_fares": round(float(requests.fare[~is_served].sum()), 2),
        "costs": {name: round(cost, 2) for name, cost in costs.items()},
        "cost": round(sum(costs.values()), 2),
        "profit": round(revenue - sum(costs.values()), 2),
        "margin": round(revenue - sum(costs.values()) + costs["vehicles"], 2),
    } | quality


def _loaded_s(legs: pd.DataFrame, shifts_s: Floats, period: Period) -> float:
    """The time with anyone aboard, within each day's hours and each vehicle's own. A ride may outlast both."""
    carrying = legs[legs.purpose == "trip"].dropna(subset="arrive_s")
    hours_s = period.start_s + shifts_s[carrying.vehicle.to_numpy(dtype=int)]
    times_s = carrying[["depart_s", "arrive_s"]].to_numpy(dtype=float).clip(hours_s[:, :1], hours_s[:, 1:])
    return float(sum(np.diff(times_s.clip(*day)).sum() for day in period.days_s()))


def hindsight_figures(best: Hindsight | None, run: dict[str, Any], scenario: Scenario) -> dict[str, Any]:
    """Hindsight bounds only a run at lots in which nobody waits or shares a ride. No other run gets a share of it."""
    if best is None:
        return dict.fromkeys(("hindsight_profit", "hindsight", "hindsight_share"))
    profit = round(best.profit, 2)
    may_pool = scenario.dispatch.traits.pools and scenario.fleet.seats > 1
    bounds_run = not (scenario.service.max_wait_s or run["wait_s"]["max"] or may_pool or run["pooled_share"])
    return {
        "hindsight_profit": profit,
        "hindsight": {"profit": profit, "exact": best.is_exact, "bounds_run": bounds_run} | best.details,
        "hindsight_share": round(run["profit"] / profit, 5) if bounds_run and min(run["profit"], profit) > 0 else None,
    }


def plan_figures(plan: Plan) -> dict[str, Any]:
    return {
        "fleet": int(plan.vehicles.sum()),
        "profit": round(float(plan.profit), 2),
        "demand": int(plan.flows.demand.sum()),
        "served": int(plan.flows.served.sum()),
        "relocations": int(plan.flows.relocated.sum()),
        "gap": round(float(plan.gap), 6),
    } | plan.details
