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
        for key in ("private_trips", "fallback_trips", "fleet_share", "fleet_delay_s", "private_delay_s", "time_index")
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


def tiles(summary: dict[str, Any], figures: dict[str, Figure]) -> list[tuple[str, str, str]]:
    """The headline figures: name, value and a line of context."""
    driven_km = summary["loaded_km"] + summary["empty_km"]
    values = summary | {"empty_share": summary["empty_km"] / driven_km if driven_km else None}
    if not summary["requests"]:
        values["served_share"] = None
    text = {key: figure.text(values) for key, figure in figures.items()}
    fleet = summary["fleet"]
    context = {
        "served_share": f"{text['served']} of {counted(summary['requests'], 'request')}",
        "on_time_share": "of the requests: served, and within their limits",
        "mean_wait_s": f"mean ride {text['mean_ride_s']}" if summary["served"] else "",
        "fleet": f"{summary['served'] / fleet:,.1f} rides a vehicle" if fleet else "",
        "empty_km": f"{text['empty_share']} of its driving" if driven_km else "",
        "profit": f"on revenue of {text['revenue']}",
    }
    if summary.get("on_time_share") in (None, summary["served_share"]):
        del context["on_time_share"]
    if "agency" in summary:
        text |= {key: figures[key].text(flatten(summary)) for key in _DETAILS["Agency"]}
        del context["profit"]
        context["agency.cost_per_ride"] = f"{text['agency.rides_per_vehicle_h']} rides a vehicle hour"
        context["agency.subsidy_per_ride"] = f"the fares cover {text['agency.farebox_recovery']} of the cost"
    if summary.get("declined"):
        context["served_share"] += f"; {text['declined']} declined"
    return [(figures[key].name, text[key], line) for key, line in context.items()] + _feature_tiles(summary, figures)


def _feature_tiles(summary: dict[str, Any], figures: dict[str, Figure]) -> list[tuple[str, str, str]]:
    """One each for bookings, batteries and other traffic, where the run has them."""
    values, served, found = flatten(summary), figures["served_share"], []
    if (walking := summary.get("walking")) and summary["served"]:
        journey = f"both ends; a journey takes {figures['mean_journey_s'].text(values)}"
        found.append(("Mean walk", f"{walking['mean_access_m'] + walking['mean_egress_m']:,.0f} m", journey))
    if "booked" in summary:
        others = f"{served.text(summary['immediate'])} of immediate ones" * bool(summary["immediate"]["requests"])
        found.append(("Bookings served", served.text(summary["booked"]), others))
    if "energy" in summary:
        start, end = (figures[f"energy.{when}_share"] for when in ("start", "end"))
        found.append((end.name, end.text(values), f"from {start.text(values)}"))
    if _has_other_traffic(summary) and (index := values.get("traffic.time_index")):
        alone = values.get("traffic.baseline.time_index")
        found.append(
            ("Traffic", f"{index:.2f} ×", "free-flow time" + (f"; {alone:.2f} with no fleet" if alone else ""))
        )
    return found


def _other_classes(summary: dict[str, Any]) -> dict[str, Any]:
    """The figures of each of SUMO's classes, apart from the fleet."""
    return {name: own for name, own in (summary.get("traffic") or {}).get("by_class", {}).items() if name != "fleet"}


def _has_other_traffic(summary: dict[str, Any]) -> bool:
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
    if not _has_other_traffic(summary):
        del tables["Traffic"]
    elif (classes := _other_classes(summary)).keys() - set(CAR_CLASSES):
        tables["Traffic"] += [(f"Trips of class {name}", f"{own['trips']:,}") for name, own in classes.items()]
    if not tables["Energy"]:
        del tables["Energy"]
    for key, name in (("added", "Added"), ("left_out", "Left out")):
        reasons = summary["inputs"].get(key, {})
        tables["Inputs"] += [(f"{name}: {why.replace('_', ' ')}", f"{trips:,.0f}") for why, trips in reasons.items()]
    return tables
