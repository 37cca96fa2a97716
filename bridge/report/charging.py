"""The charts of a fleet with batteries."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Ints
from bridge.report.charts import DARK, GREY, PINK, PURPLE, SKY, Chart, Json, axis, label, numbers, row_axis
from bridge.report.figures import counted
from bridge.report.timeline import Timeline, count_by, duration
from bridge.results.run import Result
from bridge.scenario.charging_keys import ChargingKeys
from bridge.units import DAY_S, HOUR_S

TO_A_SITE, QUEUEING, CHARGING = ("To a site", SKY), ("Queueing", PINK), ("Charging", PURPLE)
_MOST_SITES, _LONGEST_NAME = 30, 24
_ROW_PX = 22


def charts(result: Result, timeline: Timeline, keys: ChargingKeys) -> list[Chart]:
    if result.energy.empty:
        return []
    timeline = replace(timeline, stopped_s=int(result.energy["time_s"].iloc[-1]))  # other traffic may go on longer
    if result.charges.empty:
        return [_levels(result, timeline)]
    return [_levels(result, timeline), _load(result, timeline, keys), _sites(result, timeline)]


def at_sites(result: Result, marks: Ints) -> dict[tuple[str, str], Ints]:
    """The vehicles in queues and on plugs at each mark, by `charges.csv`."""
    arrived, plugged, unplugged = (
        count_by(marks, result.charges[f"{step}_s"]) for step in ("arrive", "plug", "unplug")
    )
    return {QUEUEING: arrived - plugged, CHARGING: plugged - unplugged}


def _read(result: Result, column: str, marks: Ints) -> Floats:
    return np.asarray(np.interp(marks, result.energy["time_s"], result.energy[column]))


def _levels(result: Result, timeline: Timeline) -> Chart:
    marks = timeline.marks(timeline.stopped_s, 300)
    lines = {
        "Emptiest": (_read(result, "lowest_share", marks), {"color": GREY, "width": 1}),
        "Fleet": (_read(result, "stored_kwh", marks) / result.vehicles["battery_kwh"].sum(), {"color": PURPLE}),
        "Fullest": (_read(result, "highest_share", marks), {"color": GREY, "width": 1, "dash": "dot"}),
    }
    traces = [
        {"name": name, "x": timeline.names(marks), "y": numbers((100 * shares).round(1)), "mode": "lines", "line": look}
        for name, (shares, look) in lines.items()
    ]
    layout = timeline.layout(marks) | {"yaxis": axis("Charge (%)", range=[0, 102])}
    return Chart(
        "charge", "The fleet's charge", "The energy in all batteries, over what they can hold.", traces, layout
    )


def _load(result: Result, timeline: Timeline, keys: ChargingKeys) -> Chart:
    marks = timeline.marks(max(timeline.stopped_s, timeline.begin_s + HOUR_S), 100)
    step_s, times = int(marks[1] - marks[0]), timeline.names(marks[:-1])
    load_kw = np.diff(_read(result, "charged_kwh", marks)) * HOUR_S / step_s
    bars = {"type": "bar", "name": "Load", "offset": 0, "width": 0.92, "marker": {"color": PURPLE}}
    traces: list[Json] = [bars | {"x": times, "y": numbers(load_kw.round(1))}]
    layout = timeline.layout(marks) | {"yaxis": axis("Load (kW)", rangemode="tozero"), "showlegend": False}
    if len(set(prices := np.atleast_1d(keys.price))) > 1:
        price = {
            "name": "Price",
            "x": timeline.names(marks),
            "y": numbers(prices[marks % DAY_S * len(prices) // DAY_S]),
        }
        traces.append(price | {"yaxis": "y2", "mode": "lines", "line": {"shape": "hv", "color": DARK, "width": 1.5}})
        right = axis(
            "Price of a kWh", overlaying="y", side="right", rangemode="tozero", showgrid=False, automargin=True
        )
        layout |= {"yaxis2": right | {"tickmode": "auto"}, "showlegend": True}
    peak_kw = result.summary["energy"]["peak_kw"]
    caption = (
        f"The mean of all sites together over {duration(step_s)}. The highest in any second was {peak_kw:,.0f} kW."
    )
    return Chart("grid-load", "The load on the grid", caption, traces, layout)


def _sites_after_warm_up(result: Result, start_s: int) -> pd.DataFrame:
    """`sites.csv`, less the hours that `charges.csv` has before `start_s`."""
    sites = result.sites.copy()
    times_s = result.charges[["arrive_s", "plug_s", "unplug_s"]].clip(upper=start_s)
    site = pd.Index(sites["site"]).get_indexer(result.charges["site"])
    for column, first, last in (("queue_h", "arrive_s", "plug_s"), ("plugged_h", "plug_s", "unplug_s")):
        in_warm_up_h = np.bincount(site, times_s[last] - times_s[first], len(sites)) / HOUR_S
        sites[column] = (sites[column] - in_warm_up_h).round(4).clip(lower=0)
    return sites


def _sites(result: Result, timeline: Timeline) -> Chart:
    sites = _sites_after_warm_up(result, timeline.start_s)
    hours = max(timeline.stopped_s - timeline.start_s, 1) / HOUR_S
    has_warm_up = timeline.begin_s < timeline.start_s
    shown = sites.loc[(sites["plugged_h"] + sites["queue_h"]).sort_values(ascending=False, kind="stable").index]
    shown = shown[shown["charges"] > 0].head(_MOST_SITES)
    about = [
        f"{label(site['site'])}: {site['plugged_h'] / hours / site['plugs']:.0%} of its plugs' time. "
        f"{'With the warm-up, ' * has_warm_up}{site['kwh']:,.0f} kWh; at most {site['longest_queue']:,} in its queue"
        for site in shown.to_dict("records")
    ]
    rows = {"type": "bar", "orientation": "h", "y": list(range(len(shown))), "customdata": about}
    traces = [
        rows
        | {"name": name, "x": numbers(shown[column] / hours), "marker": {"color": colour}}
        | {"hovertemplate": f"{name} %{{x:.2f}}<br>%{{customdata}}<extra></extra>"}
        for column, (name, colour) in (("plugged_h", CHARGING), ("queue_h", QUEUEING))
    ]
    names = (
        [f"{name[:_LONGEST_NAME]} ({plugs:,} × {kw:g} kW)"]
        for name, plugs, kw in shown[["site", "plugs", "kw"]].to_numpy()
    )
    layout = {
        "xaxis": axis("Vehicles, in the mean", rangemode="nonnegative"),
        "yaxis": row_axis(names) | axis("Site", showgrid=False),
        "barmode": "stack",
        "height": 90 + _ROW_PX * max(len(shown), 3),
    }
    caption = f"The {len(shown)} busiest of {counted(len(sites), 'site')}. " * (len(shown) < len(sites))
    caption += (
        "The chart leaves out the warm-up, which sites.csv includes."
        if has_warm_up
        else "The figures are in sites.csv."
    )
    return Chart("sites", "Each site's use and queue", caption, traces, layout, True)
