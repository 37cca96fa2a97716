"""The charts that set a run beside observed counts and recorded rides."""

import numpy as np

from bridge.report.charts import BLUE, DARK, GREY, RED, Chart, Json, axis, label, numbers
from bridge.report.figures import counted
from bridge.report.timeline import Timeline
from bridge.results.folder import read_table_of
from bridge.results.real_road import GOOD_GEH, hourly_flows
from bridge.results.run import Result
from bridge.units import QUARTER_HOUR_S

_MOST_POINTS = 5000


def charts(result: Result, timeline: Timeline) -> list[Chart]:
    found = [_counts(result, timeline)] if result.summary.get("counts") else []
    if result.summary.get("ride_times", {}).get("rides"):
        found.append(_ride_times(result, timeline))
    return found


def _counts(result: Result, timeline: Timeline) -> Chart:
    counts, figures = read_table_of(result.folder, "counts"), result.summary["counts"]
    counts["x"], counts["y"] = hourly_flows(counts)
    top = 1.05 * max(counts["x"].max(), counts["y"].max(), 1)
    shown = counts.sample(_MOST_POINTS, random_state=0) if len(counts) > _MOST_POINTS else counts
    traces = _guides(top)
    for name, colour, rows in (
        (f"GEH under {GOOD_GEH}", BLUE, shown[shown["geh"] < GOOD_GEH]),
        (f"GEH {GOOD_GEH} or more", RED, shown[shown["geh"] >= GOOD_GEH]),
    ):
        about = [
            f"{label(row['edge'])}, {timeline.name(row['begin_s'])} to {timeline.name(row['end_s'])}<br>"
            f"{row['observed']:,.0f} observed, {row['simulated']:,.0f} simulated, GEH {row['geh']:.1f}"
            for row in rows.to_dict("records")
        ]
        points = {"x": numbers(rows["x"]), "y": numbers(rows["y"]), "hovertext": about, "hoverinfo": "text"}
        traces.append(
            points | {"name": name, "mode": "markers", "marker": {"color": colour, "size": 8}, "cliponaxis": False}
        )
    layout = {
        "xaxis": axis("Observed (vehicles an hour)", range=[0, top]),
        "yaxis": axis("Simulated (vehicles an hour)", range=[0, top]),
        "height": 380,
    }
    caption = f"{figures['geh_under_5_share']:.1%} of {counted(len(counts), 'count')} have a GEH under {GOOD_GEH}"
    caption += "." if figures["r2"] is None else f", and R² is {figures['r2']:.3f}."
    caption += (
        " The simulated flows are those of the day with no fleet."
        if figures["of_baseline"]
        else " The simulated flows include the fleet."
    )
    caption += f" A random {len(shown):,} are drawn." * (len(shown) < len(counts))
    return Chart(
        "counts", "Simulated against observed flows", f"{caption} The figures are in counts.csv.", traces, layout
    )


def _guides(top: float) -> list[Json]:
    """Equal flows, and the two curves on which the GEH is 5."""
    observed = np.linspace(0, np.sqrt(top), 60) ** 2
    middle, half_width = observed + GOOD_GEH**2 / 4, GOOD_GEH * np.sqrt(observed + GOOD_GEH**2 / 16)
    line = {"x": numbers(observed), "mode": "lines", "hoverinfo": "skip", "showlegend": False}
    dotted = {"line": {"color": GREY, "width": 1, "dash": "dot"}}
    return [
        line | {"y": numbers(observed), "line": {"color": GREY, "width": 1}},
        line | dotted | {"y": numbers(middle + half_width), "name": f"GEH of {GOOD_GEH}", "showlegend": True},
        line | dotted | {"y": numbers(middle - half_width)},
    ]


def _ride_times(result: Result, timeline: Timeline) -> Chart:
    figures = result.summary["ride_times"]
    first_s = timeline.begin_s // QUARTER_HOUR_S * QUARTER_HOUR_S
    marks = np.arange(first_s, timeline.end_s + QUARTER_HOUR_S + 1, QUARTER_HOUR_S)
    table = read_table_of(result.folder, "ride_times").set_index("begin_s").reindex(marks)
    traces = [
        {"name": name, "x": timeline.names(marks), "y": numbers((table[f"{name.lower()}_median_s"] / 60).round(2))}
        | {"mode": "lines+markers", "line": {"color": colour, "width": 2}, "marker": {"size": 5}, "cliponaxis": False}
        for name, colour in (("Recorded", DARK), ("Simulated", BLUE))
    ]
    layout = timeline.layout(marks) | {"yaxis": axis("Median ride (min)", rangemode="tozero"), "height": 380}
    caption = (
        f"By the quarter hour of the request, for the {counted(figures['rides'], 'served ride')} that were not shared. "
    )
    caption += (
        "Both lines are of the same trips. "
        if figures["same_trips"]
        else "The day is drawn, so the recorded line is of all the file's trips. "
    )
    caption += "The speeds were fitted to these records, so this checks the fit and is no independent test."
    return Chart("ride-times", "Simulated against recorded ride times", caption, traces, layout)
