"""The report of one run."""

from pathlib import Path
from typing import Any

import pandas as pd

from bridge.report import run_charts
from bridge.report.charts import GREY
from bridge.report.figures import NO_VALUE, Figure, counted, figures_in
from bridge.report.page import write_page
from bridge.report.playback import PURPOSES, map_data, packed
from bridge.report.timeline import Timeline, duration
from bridge.results.by_zone import requests_by_zone
from bridge.results.run import Result, RunMap
from bridge.scenario.schema import Scenario

_DETAILS = {
    "Service": ["requests", "served", "rejected", "walked_away", "mean_wait_s", "mean_ride_s"],
    "Driving": ["loaded_km", "pickup_km", "reposition_km", "relocations", "utilisation", "teleports"],
    "Money": ["revenue", "cost", "profit", "hindsight_profit", "lost_fares"],
}


def write_run_report(result: Result, run_map: RunMap, scenario: Scenario) -> Path:
    summary = result.summary
    timeline = Timeline(**summary["period"])
    figures = figures_in(scenario.economics.unit)
    by_zone = requests_by_zone(result)
    has_plan = bool(summary.get("plan"))
    charts = [
        run_charts.fleet_states(result, timeline),
        run_charts.requests_over_time(result, timeline),
        run_charts.waits(result),
        run_charts.worst_zones(result, by_zone),
        *(run_charts.plan_beside_run(result, timeline, scenario.plan.step_s) if has_plan else []),
    ]
    states = [*PURPOSES.values(), ("Standing", GREY)]
    data = map_data(result, run_map, timeline) | {
        "charts": {chart.name: chart.figure() for chart in charts},
        "zones": {"ids": result.zones["zone"].astype(str).tolist()}
        | {column: packed(by_zone[column]) for column in ("requests", "unserved")},
        "clock": {
            "begin": timeline.begin_s,
            "start": timeline.start_s,
            "end": timeline.end_s,
            "stopped": timeline.stopped_s,
            "hasDays": timeline.has_days,
        },
        "colours": [colour for _, colour in states],
        "unit": {"name": "mi" if scenario.economics.unit == "mile" else "km", "metres": scenario.economics.unit_m},
    }
    return write_page(
        result.folder / "report.html",
        "run.html",
        ["charts.js", "roads.js", "map.js", "fleet.js", "run.js"],
        data,
        title=scenario.description or result.folder.absolute().name,
        settings=_settings(scenario, summary, timeline),
        summary=summary,
        stopped=timeline.name(timeline.stopped_s),
        tiles=_tiles(summary, figures),
        states=states,
        fleet=data["fleet"],
        charts={chart.name: chart for chart in charts},
        plan=_plan_rows(result, figures, timeline, scenario.plan.step_s) if has_plan else None,
        has_warm_up=timeline.begin_s < timeline.start_s,
        details={
            heading: [(figures[key].name, figures[key].text(summary)) for key in keys if summary.get(key) is not None]
            for heading, keys in _DETAILS.items()
        },
    )


def _settings(scenario: Scenario, summary: dict[str, Any], timeline: Timeline) -> list[str]:
    warm_up_s = timeline.start_s - timeline.begin_s
    return [
        f"{timeline.name(timeline.start_s)} to {timeline.name(timeline.end_s)}"
        + (f", after a warm-up of {duration(warm_up_s)}" if warm_up_s else ""),
        counted(summary["inputs"]["zones"], "zone"),
        f"stops at {scenario.service.stops}",
        f"dispatch: {scenario.dispatch.policy}",
        f"reposition: {scenario.reposition.policy}",
        f"seed {scenario.seed}",
    ]


def _tiles(summary: dict[str, Any], figures: dict[str, Figure]) -> list[tuple[str, str, str]]:
    """The headline figures: name, value and a line of context."""
    driven_km = summary["loaded_km"] + summary["empty_km"]
    values = summary | {"empty_share": summary["empty_km"] / driven_km if driven_km else None}
    text = {key: figure.text(values) for key, figure in figures.items()}
    fleet = summary["fleet"]
    context = {
        "served_share": f"{text['served']} of {counted(summary['requests'], 'request')}",
        "mean_wait_s": f"for a mean ride of {text['mean_ride_s']}" if summary["served"] else "",
        "fleet": f"{summary['served'] / fleet:,.1f} rides a vehicle" if fleet else "",
        "empty_km": f"{text['empty_share']} of all driving" if driven_km else "",
        "profit": f"on revenue of {text['revenue']}",
    }
    return [(figures[key].name, text[key], line) for key, line in context.items()]


def _plan_rows(result: Result, figures: dict[str, Figure], timeline: Timeline, step_s: int) -> list[list[str]]:
    """Name, planned, simulated and difference, both after the warm-up."""
    flows: pd.DataFrame = result.plan[timeline.begin_s + step_s * result.plan["step"] >= timeline.start_s]
    planned = {
        "fleet": result.summary["plan"]["fleet"],
        "requests": flows["demand"].sum(),
        "served": flows["served"].sum(),
        "relocations": flows["relocated"].sum(),
    }
    if timeline.begin_s == timeline.start_s:  # the plan's profit includes a warm-up, and the run's does not
        planned["profit"] = result.summary["plan"]["profit"]
    rows = []
    for key, value in planned.items():
        figure, simulated = figures[key], result.summary[key]
        change = f"{(simulated - value) / abs(value):+z,.1%}".replace("-", "−") if value else NO_VALUE
        rows.append([figure.name, figure.number(value), figure.number(simulated), change])
    return rows
