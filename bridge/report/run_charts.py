"""The charts of one run."""

import numpy as np
import pandas as pd

from bridge.arrays import Ints
from bridge.report.charging import TO_A_SITE, at_sites
from bridge.report.charts import BLUE, DARK, GREY, ORANGE, PALE, PINK, RED, Chart, Json, axis, label, numbers, row_axis
from bridge.report.figures import counted
from bridge.report.playback import PURPOSES
from bridge.report.timeline import Timeline, count_between, count_by, duration, round_step_s
from bridge.results.by_zone import counted_requests, waits_of
from bridge.results.run import Result

_STATUSES = {
    "served": ("Served", BLUE),
    "rejected": ("Rejected", RED),
    "walked_away": ("Walked away", PINK),
    "declined": ("Declined", DARK),
    "stranded": ("Stranded", ORANGE),
    "unfinished": ("Unfinished", GREY),
}
_WORST_ZONES = 10
_LONGEST_ZONE_NAME = 24


def fleet_states(result: Result, timeline: Timeline) -> Chart:
    marks = timeline.marks(timeline.stopped_s, 720)
    if not result.summary["complete"]:
        marks = marks[: max(2, int((marks <= timeline.stopped_s).sum()))]  # nothing is known of later times
    depart_s, arrive_s = (result.legs[column].to_numpy(dtype=float) for column in ("depart_s", "arrive_s"))
    states: dict[tuple[str, str], Ints] = {}
    purposes = PURPOSES | ({} if result.sites.empty else {"charge": TO_A_SITE})
    purposes |= {"park": ("To parking", "#8c6d31")} if "park_km" in result.summary else {}
    for purpose, look in purposes.items():
        legs = (result.legs["purpose"] == purpose).to_numpy()
        states[look] = count_by(marks, depart_s[legs]) - count_by(marks, arrive_s[legs])
    if not result.sites.empty:
        states |= at_sites(result, marks)
    states["Standing", PALE] = result.summary["fleet"] - np.sum(list(states.values()), axis=0)
    times = timeline.names(marks)
    traces = [
        {"name": name, "x": times, "y": vehicles.tolist(), "stackgroup": "fleet", "fillcolor": colour}
        | {"mode": "lines", "line": {"width": 0, "color": colour}}
        for (name, colour), vehicles in states.items()
    ]
    for trace in traces:
        trace["showlegend"] = any(trace["y"])
    caption = f"The whole fleet, counted every {duration(marks[1] - marks[0])}. Standing includes boarding."
    if (result.sites.get("queue_h", pd.Series()) > 0).any():
        caption += " A vehicle that left a queue before it got a plug counts as standing."
    return Chart("fleet-states", "What the fleet is doing", caption, traces, _over_time(timeline, marks, "Vehicles"))


def requests_over_time(result: Result, timeline: Timeline) -> Chart:
    marks = timeline.marks(timeline.end_s, 100 if timeline.has_days else 60)
    times_s = result.requests["time"].to_numpy()
    traces = []
    for status, (name, colour) in _STATUSES.items():
        counts = count_between(marks, times_s[(result.requests["status"] == status).to_numpy()])
        if counts.any() or status == "served":
            traces.append(_bars(timeline, marks, name, counts, colour))
    layout = _over_time(timeline, marks, f"Requests in {duration(marks[1] - marks[0])}") | {"barmode": "stack"}
    return Chart("requests", "Served and lost requests", "By the time that each request was made.", traces, layout)


def waits(result: Result) -> list[Chart]:
    """None where nobody waited."""
    requests = counted_requests(result)
    waits_s = waits_of(requests)[requests["status"] == "served"].to_numpy(dtype=float)
    if not (longest_s := waits_s.max(initial=0)):
        return []
    step_s = round_step_s(max(longest_s, 300), 30)
    counts = np.bincount((waits_s // step_s).astype(int), minlength=300 // step_s)
    starts_s = step_s * np.arange(len(counts))
    bars = {
        "type": "bar",
        "x": numbers(starts_s / 60),
        "y": counts.tolist(),
        "offset": 0,
        "width": step_s / 60,
        "marker": {"color": BLUE, "line": {"color": "white", "width": 1}},
        "customdata": [f"{start} s to under {start + step_s} s" for start in starts_s],
        "hovertemplate": "%{customdata}: %{y:,}<extra></extra>",
    }
    # Rounded up to a tenth of a minute, so that "within" is true.
    median, most, longest = np.ceil(np.quantile(waits_s, [0.5, 0.9, 1], method="inverted_cdf") / 6) / 10
    caption = (
        f"Half of the served requests were picked up within {median:.1f} min, nine in ten within {most:.1f} min, "
        f"and all within {longest:.1f} min."
    )
    layout = {"xaxis": axis("Wait (min)", showgrid=False, ticks="outside"), "yaxis": _count_axis("Served requests")}
    return [Chart("waits", "Waits", caption, [bars], layout | {"showlegend": False})]


def worst_zones(result: Result, by_zone: pd.DataFrame) -> list[Chart]:
    losing = by_zone[by_zone["unserved"] > 0]
    if losing.empty:
        return []
    worst = losing.sort_values("unserved", ascending=False, kind="stable").head(_WORST_ZONES)
    names = [str(name) for name in result.zones["zone"].to_numpy()[worst.index]]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": worst["unserved"].tolist(),
        "y": list(range(len(worst))),
        "marker": {"color": RED},
        "customdata": [[label(name), made] for name, made in zip(names, worst["requests"].tolist(), strict=True)],
        "hovertemplate": "%{customdata[0]}: %{x:,} of %{customdata[1]:,} requests<extra></extra>",
    }
    short = [name if len(name) <= _LONGEST_ZONE_NAME else f"{name[: _LONGEST_ZONE_NAME - 1]}…" for name in names]
    rows = row_axis([name] for name in short) | axis("Zone", showgrid=False, range=[max(len(worst), 6) - 0.5, -0.5])
    layout = {"xaxis": _count_axis("Unserved requests"), "yaxis": rows, "showlegend": False}
    unserved = counted(losing["unserved"].sum(), "unserved request")
    caption = f"The zones shown had {worst['unserved'].sum():,} of the {unserved}."
    return [Chart("worst-zones", "Zones with the most unserved requests", caption, [bars], layout)]


def plan_beside_run(result: Result, timeline: Timeline, plan_step_s: int) -> list[Chart]:
    step_s = plan_step_s * max(1, round_step_s(timeline.end_s - timeline.begin_s, 100) // plan_step_s)
    marks = np.arange(timeline.begin_s, max(timeline.end_s, timeline.begin_s + 1) + step_s, step_s)
    planned_s = timeline.begin_s + plan_step_s * result.plan["step"].to_numpy()
    requests, legs = result.requests, result.legs
    happened = {
        "served": ("Served requests", BLUE, requests["time"][requests["status"] == "served"]),
        "relocated": ("Relocations", ORANGE, legs["depart_s"][legs["purpose"] == "reposition"]),
    }
    charts = []
    for column, (title, colour, times_s) in happened.items():
        planned = count_between(marks, planned_s, result.plan[column].to_numpy(dtype=float)).tolist()
        if not any(planned) and times_s.empty:
            continue
        line = {"name": "Planned", "x": timeline.names(marks), "y": planned + planned[-1:], "mode": "lines"}
        traces = [
            _bars(timeline, marks, "Simulated", count_between(marks, times_s), colour),
            line | {"line": {"shape": "hv", "color": DARK, "width": 2}},
        ]
        layout = _over_time(timeline, marks, f"{title} in {duration(step_s)}")
        charts.append(Chart(f"plan-{column}", f"{title}, planned and simulated", "", traces, layout))
    return charts


def _bars(timeline: Timeline, marks: Ints, name: str, counts: Ints, colour: str) -> Json:
    """Each bar reaches from its mark to the next."""
    heights = {"x": timeline.names(marks[:-1]), "y": counts.tolist()}
    return {"type": "bar", "name": name, "offset": 0, "width": 0.92, "marker": {"color": colour}, **heights}


def _count_axis(title: str) -> Json:
    return axis(title, rangemode="nonnegative", tickformat=",~f", autorangeoptions={"include": [0, 4]})


def _over_time(timeline: Timeline, marks: Ints, counts_title: str) -> Json:
    return timeline.layout(marks) | {"yaxis": _count_axis(counts_title)}
