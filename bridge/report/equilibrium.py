"""The chart of how the drivers came to their routes."""

from typing import Any

from bridge.report.charts import BLUE, DARK, GREY, Chart, Json, axis


def charts(summary: dict[str, Any], target_gap: float) -> list[Chart]:
    traffic = summary.get("traffic") or {}
    days = [("This run", traffic, BLUE), ("With no fleet", traffic.get("baseline", {}), DARK)]
    rounds = max(day.get("iterations") or 0 for _, day, _ in days)
    if not traffic.get("iterations") or rounds < 2:  # one round is one figure, which the table of traffic has
        return []
    traces: list[Json] = [
        {
            "name": name,
            "x": list(range(1, day["iterations"] + 1)),
            "y": [round(100 * gap, 2) for gap in day["gap_by_iteration"]],
            "mode": "lines+markers",
            "line": {"color": colour, "width": 2},
            "cliponaxis": False,
        }
        for name, day, colour in days
        if day.get("iterations")
    ]
    target = {"name": "Target", "x": [0.5, rounds + 0.5], "y": [100 * target_gap] * 2, "mode": "lines"}
    traces.append(target | {"line": {"color": GREY, "width": 1, "dash": "dot"}})
    layout = {"xaxis": axis("Round", dtick=max(rounds // 10, 1)), "yaxis": axis("Gap (%)", rangemode="tozero")}
    caption = (
        "The gap is the share of their time that the private cars would save on their fastest routes. The search "
        f"starts from the reference day's solution, and keeps its best round. This run's gap is {traffic['gap']:.1%}."
    )
    return [Chart("equilibrium", "How the drivers settled on their routes", caption, traces, layout)]
