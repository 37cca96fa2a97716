"""Transit on the pages: its lines and vehicles on the maps, how people travelled, and who gains and loses."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bridge.arrays import Floats, gather
from bridge.network.transit.raptor import NEVER
from bridge.network.transit.system import Transit
from bridge.report.charts import BLUE, GREY, Chart, Json, axis, numbers
from bridge.report.figures import NO_VALUE
from bridge.report.groups import NO_GROUP
from bridge.report.playback import packed
from bridge.results.folder import read_table_of
from bridge.results.run import Result, RunMap
from bridge.results.transit.figures import NOTICED_S
from bridge.results.transit.transit_map import TRANSIT_MAP, TransitMap
from bridge.seeds import stream

_MOST_CALLS = 150_000
_MOST_LINKS = 100_000
_MOST_ROWS = 200
_SQUARES_ACROSS = 30
_SQUARE_SIDES_M = (100, 200, 250, 500, 1000, 2000, 5000, 10_000)
_MODE_NAMES = {
    "walk": "On foot",
    "transit": "By transit",
    "feeder": "By the fleet and transit",
    "fleet": "By the fleet alone",
    "none": "With no way",
    "unfinished": "Still under way",
}
_CHANGE_NAMES = {
    "faster": "Faster",
    "same": "About the same",
    "slower": "Slower",
    "gained_way": "Gain a way",
    "lost_way": "Lose their only way",
    "no_way": "Never had a way",
}
_GROUP_COUNTS = ("faster", "slower", "gained_way", "lost_way")
_GROUP_HEADINGS = ("Travellers", "Before, min", "After, min", *(_CHANGE_NAMES[key] for key in _GROUP_COUNTS))

Rows = list[list[str]]


class TransitSection(NamedTuple):
    """What a run's page shows of transit. A table that does not apply has no rows."""

    data: Json
    charts: list[Chart]
    modes: Rows
    changes: Rows
    costs: Rows
    groups: dict[str, Rows]
    group_headings: tuple[str, ...] = _GROUP_HEADINGS
    noticed_s: int = NOTICED_S


def transit_section(result: Result, run_map: RunMap) -> TransitSection | None:
    summary = result.summary
    if not (figures := summary.get("transit")):
        return None
    lines = TransitMap.read(result.folder / TRANSIT_MAP)
    corner = run_map.shape_xy.min(axis=0)
    travellers = read_table_of(result.folder, "travellers")
    travellers = travellers[(travellers["time"] >= summary["period"]["start_s"]) & (travellers["mode"] != "unfinished")]
    data = _line_data(lines, corner) | {"runs": _run_data(lines), "squares": None}
    modes = _mode_rows(figures, travellers)
    if not (baseline := figures.get("baseline")):
        return TransitSection(data, [], modes, [], _cost_rows(summary), {})
    data["squares"] = _squares(travellers, lines.origin_xy[travellers.index] - corner, np.ptp(run_map.shape_xy, axis=0))
    changes = [
        [name, f"{baseline[key]:,}", _share(baseline[key], len(travellers))] for key, name in _CHANGE_NAMES.items()
    ]
    charts = _journey_times(travellers, baseline)
    return TransitSection(data, charts, modes, changes, _cost_rows(summary), _group_rows(baseline["groups"]))


def published_lines(transit: Transit, corner: Floats) -> Json:
    """For the map of the inputs."""
    return _line_data(TransitMap.of(transit, NEVER, 0, np.zeros((0, 2))), corner)


def _line_data(lines: TransitMap, corner: Floats) -> Json:
    """The stops in the map's metres, and each link between two of them once. Its kind is bus, rail or removed."""
    run = np.repeat(np.arange(len(lines.is_rail)), np.diff(lines.call_start))
    kind = np.where(lines.is_removed, 2, lines.is_rail)[run]
    ends = np.sort(np.column_stack([lines.stop[:-1], lines.stop[1:]]), axis=1)
    links = np.unique(np.column_stack([kind[1:], ends])[np.diff(run) == 0], axis=0)
    xy = lines.stop_xy - corner
    nearest = np.argsort(np.hypot(*xy[links[:, 1]].T), kind="stable")[:_MOST_LINKS]
    return {
        "xy": np.rint(xy).astype(np.int64).ravel().tolist(),
        "links": packed(links[nearest]),
        "hubs": packed(lines.hubs),
    }


def _run_data(lines: TransitMap) -> Json:
    """The runs that still operate, or a random few if they have too many calls."""
    counts = np.diff(lines.call_start)
    running = stream("runs on the map").permutation(np.flatnonzero(~lines.is_removed))
    shown = np.sort(running[counts[running].cumsum() <= _MOST_CALLS])
    rows = gather(np.arange(len(lines.stop)), lines.call_start[shown], counts[shown])[0]
    first_s = int(lines.arrive_s.min(initial=0))
    return {
        "isSample": len(shown) < len(running),
        "counts": packed(counts[shown]),
        "isRail": packed(lines.is_rail[shown]),
        "stop": packed(lines.stop[rows]),
        "firstS": first_s,
        "arrive": packed(lines.arrive_s[rows] - first_s),
        "dwell": packed(lines.depart_s[rows] - lines.arrive_s[rows]),
    }


def _squares(travellers: pd.DataFrame, origin_xy: Floats, size_m: Floats) -> Json:
    """By the square in which they start."""
    side_m = next((side for side in _SQUARE_SIDES_M if side * _SQUARES_ACROSS >= size_m.max()), _SQUARE_SIDES_M[-1])
    before_s = travellers["baseline_arrive_s"]
    after_s = travellers["arrive_s"]
    outcomes = pd.DataFrame(
        {
            "minutes": (after_s - before_s) / 60,
            "lost": before_s.notna() & after_s.isna(),
            "gained": before_s.isna() & after_s.notna(),
        }
    )
    squares = outcomes.groupby(list((origin_xy // side_m).astype(np.int64).T))
    return {
        "sideM": side_m,
        "place": [list(map(int, place)) for place in squares.size().index],
        "travellers": squares.size().tolist(),
        "minutes": numbers(squares["minutes"].mean().round(2)),
        "lost": squares["lost"].sum().tolist(),
        "gained": squares["gained"].sum().tolist(),
    }


def _journey_times(travellers: pd.DataFrame, baseline: dict[str, Any]) -> list[Chart]:
    if baseline["mean_before_s"] is None:
        return []
    minutes = {
        name: np.sort((travellers[column] - travellers["time"]).dropna()) / 60
        for name, column in (("Before", "baseline_arrive_s"), ("After", "arrive_s"))
    }
    marks = np.arange(math.ceil(max(np.quantile(own, 0.99) for own in minutes.values())) + 1)
    traces = [
        {
            "name": name,
            "x": marks.tolist(),
            "y": numbers(100 * np.searchsorted(own, marks, "right") / len(travellers)),
            "mode": "lines",
            "line": {"color": colour},
            "hovertemplate": "%{y:.1f}% within %{x} min",
        }
        for (name, own), colour in zip(minutes.items(), (GREY, BLUE), strict=True)
    ]
    caption = (
        f"Those who have a way both times took {_minutes(baseline['mean_before_s'])} min before, and take "
        f"{_minutes(baseline['mean_after_s'])} min now. A line stays under 100% where some have no way."
    )
    layout = {"xaxis": axis("Minutes from door to door"), "yaxis": axis("Arrived, %", range=[0, 101])}
    return [Chart("journey-times", "Journey times, before and after", caption, traces, layout)]


def _mode_rows(figures: dict[str, Any], travellers: pd.DataFrame) -> Rows:
    mean_s = (travellers["arrive_s"] - travellers["time"]).groupby(travellers["mode"]).mean()
    return [
        [_MODE_NAMES[mode], f"{count:,}", _share(count, figures["travellers"]), _minutes(mean_s.get(mode))]
        for mode, count in figures["modes"].items()
    ]


def _cost_rows(summary: dict[str, Any]) -> Rows:
    if not (removed := summary["transit"].get("removed")):
        return []
    return [
        ["Vehicle hours", f"{removed['vehicle_h']:,.1f}", f"{summary['agency']['vehicle_h']:,.1f}"],
        ["Cost", NO_VALUE if removed["cost"] is None else f"{removed['cost']:,.0f}", f"{summary['cost']:,.0f}"],
    ]


def _group_rows(groups: list[dict[str, Any]]) -> dict[str, Rows]:
    """The largest groups of each column, the largest first."""
    tables: dict[str, Rows] = {}
    for group in sorted(groups, key=lambda group: -group["travellers"]):
        means = [_minutes(group[key]) for key in ("mean_before_s", "mean_after_s")]
        counts = [f"{group[key]:,}" for key in _GROUP_COUNTS]
        row = [group["group"] or NO_GROUP, f"{group['travellers']:,}", *means, *counts]
        tables.setdefault(group["column"], []).append(row)
    return {column: rows[:_MOST_ROWS] for column, rows in tables.items()}


def _minutes(seconds: float | None) -> str:
    return NO_VALUE if seconds is None or math.isnan(seconds) else f"{seconds / 60:.1f}"


def _share(count: int, total: int) -> str:
    return f"{count / total:.1%}" if total else NO_VALUE
