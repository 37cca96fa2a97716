"""The figures of a run's page, as text."""

from typing import Any

from bridge.formats.demand.sumo.definitions import CAR_CLASSES
from bridge.report.figures import NO_VALUE, Figure, counted
from bridge.report.timeline import Timeline, duration
from bridge.results.run import Result
from bridge.scenario.keys import flatten
from bridge.scenario.schema import Scenario

_DETAILS = {
    "Service": [
        "requests",
        "served",
        "rejected",
        "walked_away",
        "declined",
        "stranded",
        "unfinished",
        "mean_wait_s",
        "mean_ride_s",
        "walking.mean_access_m",
        "walking.mean_egress_m",
        "mean_journey_s",
    ],
    "Promises": [
        "on_time_share",
        "late_share",
        "long_ride_share",
        "late_arrival_share",
        "wait_s.median",
        "wait_s.p95",
        "wait_s.max",
    ],
    "Pooling": ["pooled_share", "occupancy", "mean_detour", "saved_share", "passenger_km"],
    "Driving": [
        "loaded_km",
        "pickup_km",
        "reposition_km",
        "charge_km",
        "park_km",
        "relocations",
        "utilisation",
        "teleports",
    ],
    "Energy": [
        *(
            f"energy.{key}"
            for key in ("used_kwh", "charged_kwh", "start_share", "end_share", "peak_kw", "queue_h", "flat")
        ),
        "costs.energy",
    ],
    "Emissions": [f"emissions.{key}" for key in ("co2_kg", "nox_kg", "pm_kg", "fleet_co2_kg", "grid_co2_kg")],
    "Money": ["revenue", "cost", "profit", "margin", "hindsight_profit", "hindsight_share", "lost_fares"],
    "Agency": [
        f"agency.{key}"
        for key in ("vehicle_h", "rides_per_vehicle_h", "cost_per_ride", "subsidy_per_ride", "farebox_recovery")
    ],
    "Traffic": [
        f"traffic.{key}"
        for key in (
            "private_trips",
            "fallback_trips",
            "fleet_share",
            "fleet_delay_s",
            "private_delay_s",
            "time_index",
            "gap",
        )
    ],
    "Inputs": ["inputs.edges", "inputs.road_km", "inputs.edges_left_out", "inputs.mean_moved_m", "inputs.trips_read"],
}
_SHOWN_WITH = {
    "Promises": ["wait_s.max", "late_arrival_share"],
    "Pooling": ["pooled_share"],
    "Agency": ["agency.vehicle_h"],
}


def settings(scenario: Scenario, summary: dict[str, Any], timeline: Timeline) -> list[str]:
    warm_up_s = timeline.start_s - timeline.begin_s
    return [
        f"{timeline.name(timeline.start_s)} to {timeline.name(timeline.end_s)}"
        + (f", after a warm-up of {duration(warm_up_s)}" if warm_up_s else ""),
        counted(summary["inputs"]["zones"], "zone"),
        "riders walk to stops" if scenario.service.stops == "stops" else f"stops at {scenario.service.stops}",
        f"dispatch: {scenario.dispatch.policy}",
        f"reposition: {scenario.reposition.policy}",
        *([f"charging: {scenario.charging.policy}"] if "energy" in summary else []),
        f"seed {scenario.seed}",
    ]


def what_was_run(scenario: Scenario, summary: dict[str, Any]) -> str:
    """What most often tells the runs of one scenario apart."""
    policies = f"{scenario.dispatch.policy} + {scenario.reposition.policy}"
    return f"{counted(summary['fleet'], 'vehicle')}, {policies}, seed {scenario.seed}"


def _other_classes(summary: dict[str, Any]) -> dict[str, Any]:
    """The figures of each of SUMO's classes, apart from the fleet."""
    return {name: own for name, own in (summary.get("traffic") or {}).get("by_class", {}).items() if name != "fleet"}


def has_other_traffic(summary: dict[str, Any]) -> bool:
    return bool(_other_classes(summary) or (summary.get("traffic") or {}).get("private_trips"))


def plan_table(result: Result, figures: dict[str, Figure], timeline: Timeline, step_s: int) -> list[list[str]]:
    """Name, planned, simulated and difference, all from the end of the warm-up."""
    summary = result.summary
    flows = result.plan[timeline.begin_s + step_s * result.plan["step"] >= timeline.start_s]
    planned = {
        "fleet": summary["plan"]["fleet"],
        "requests": flows["demand"].sum(),
        "served": flows["served"].sum(),
        "relocations": flows["relocated"].sum(),
    }
    # In a folder whose summary has no margin, the plan's profit includes the warm-up.
    if timeline.begin_s == timeline.start_s or "margin" in summary:
        planned["profit"] = summary["plan"]["profit"]
    rows = []
    for key, value in planned.items():
        simulated = summary[key]
        figure = figures[key].fine_enough_for(value, simulated)
        change = f"{(simulated - value) / abs(value):+z,.1%}".replace("-", "−") if value else NO_VALUE
        rows.append([figure.name, figure.number(value), figure.number(simulated), change])
    return rows


def bookings_table(summary: dict[str, Any], figures: dict[str, Figure]) -> list[list[str]]:
    """Name, booked and immediate."""
    keys = ("requests", "served_share", "on_time_share", "mean_wait_s") if "booked" in summary else ()
    return [
        [figures[key].name, *(figures[key].text(summary[kind]) for kind in ("booked", "immediate"))] for key in keys
    ]


def details(summary: dict[str, Any], figures: dict[str, Figure]) -> dict[str, list[tuple[str, str]]]:
    """Names and values under their headings, without what does not apply to this run."""
    values = flatten(summary)
    if summary["complete"]:
        values.pop("unfinished", None)
    if not values.get("traffic.fallback_trips"):
        values.pop("traffic.fallback_trips", None)
    if values.get("hindsight.bounds_run") is False:
        figures = figures | {"hindsight_profit": Figure("hindsight_profit", "Hindsight with no waits or pooling")}
    elif values.get("hindsight.exact") is False:
        figures = figures | {"hindsight_profit": Figure("hindsight_profit", "Profit with hindsight, at most")}
    tables = {
        heading: [(figures[key].name, figures[key].text(values)) for key in keys if values.get(key) is not None]
        for heading, keys in _DETAILS.items()
        if heading not in _SHOWN_WITH or any(values.get(key) for key in _SHOWN_WITH[heading])
    }
    if not has_other_traffic(summary):
        del tables["Traffic"]
    elif (classes := _other_classes(summary)).keys() - set(CAR_CLASSES):
        tables["Traffic"] += [(f"Trips of class {name}", f"{own['trips']:,}") for name, own in classes.items()]
    for key, name in (("added", "Added"), ("left_out", "Left out")):
        reasons = summary["inputs"].get(key, {})
        tables["Inputs"] += [(f"{name}: {why.replace('_', ' ')}", f"{trips:,.0f}") for why, trips in reasons.items()]
    return {heading: rows for heading, rows in tables.items() if rows}
