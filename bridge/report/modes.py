"""The section of a run's report on how the travellers chose their modes."""

from typing import NamedTuple

import pandas as pd

from bridge.report.charts import BLUE, DARK, GREY, Chart, Json, axis
from bridge.results.run import Result
from bridge.results.tables import read_csv

_COLOURS = {"car": DARK, "fleet": BLUE, "transit": "#8e5ea2", "walk": "#2e8b57", "none": GREY}
_MOST_GROUPS = 40


class ModesSection(NamedTuple):
    """A chart of the days, and the rows of two tables."""

    chart: Chart
    shares: list[list[str]]
    benefits: list[list[str]]


def modes_section(result: Result) -> ModesSection | None:
    if not (figures := result.summary.get("modes")):
        return None
    shares = [
        [mode.capitalize(), *(_percent(figures[key].get(mode)) for key in ("before", "shares", "fleet_from"))]
        for mode in figures["shares"]
    ]
    groups = read_csv(result.folder / "benefits.csv").groupby("column", sort=False).head(_MOST_GROUPS)
    benefits = [
        [
            f"{row['column']}: {'(blank)' if pd.isna(row['group']) else row['group']}",
            f"{row['travellers']:,}",
            _percent(row["fleet_share"]),
            "" if pd.isna(row["mean_benefit"]) else f"{row['mean_benefit']:,.2f}",
        ]
        for row in groups.to_dict("records")
    ]
    return ModesSection(_days_chart(read_csv(result.folder / "days.csv"), figures["settled"]), shares, benefits)


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def _days_chart(days: pd.DataFrame, has_settled: bool) -> Chart:
    traces: list[Json] = [
        {
            "name": mode.capitalize(),
            "x": days["day"].tolist(),
            "y": (100 * days[mode]).round(2).tolist(),
            "mode": "lines+markers",
            "line": {"color": colour, "width": 2},
            "cliponaxis": False,
        }
        for mode, colour in _COLOURS.items()
        if mode in days
    ]
    layout = {"xaxis": axis("Day", dtick=max(len(days) // 10, 1)), "yaxis": axis("Share (%)", rangemode="tozero")}
    state = "have settled" if has_settled else "have not settled"
    caption = f"The shares of the modes really travelled {state}. The last day is the counted one."
    return Chart("days", "The shares, day after day", caption, traces, layout)
