"""The ways to lay out a study's combinations: along a varied number, or one to a row."""

import textwrap
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from bridge.report.charts import BLUE, DARK, GREEN, GREY, ORANGE, PINK, RED, SKY, Json, axis, label, numbers, row_axis
from bridge.report.estimates import Estimate
from bridge.report.figures import Figure
from bridge.report.study_runs import StudyTable

Estimates = dict[int, Estimate]
"""By combination."""

_COLOURS = [BLUE, ORANGE, GREEN, RED, PINK, SKY, DARK, "#8c6d31"]
_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down"]
_DASHES = ["solid", "dash", "dot", "dashdot"]
_NAME_WIDTH = 30
_ROUNDING = 1e-9  # the spread of a figure that is the same in every run


@dataclass(frozen=True)
class Arrangement:
    """One view of a study: what lies along the x axis of its charts, and which combinations form lines."""

    name: str
    key: str | None
    """The setting along the x axis. With none, each combination has a row."""
    lines: dict[str, list[int]]
    """The combinations of each line, by its name."""

    @property
    def combinations(self) -> list[int]:
        return [combination for line in self.lines.values() for combination in line]


def views(study: StudyTable) -> list[Arrangement]:
    """One for each varied number in each scenario, the fleet's size first, and last the view of every combination."""
    found = []
    for key in sorted(study.varied, key=lambda key: key != "fleet.size"):
        values = pd.to_numeric(study.combinations[key], errors="coerce").dropna()
        for scenario, group in study.combinations.loc[values.index].groupby("scenario", sort=False):
            lines = lines_along(study, key, group.index.tolist())
            lines = {name: sorted(line, key=values.__getitem__) for name, line in lines.items() if len(line) > 1}
            if lines:
                found.append(Arrangement(f"{key} in {scenario!s}" if scenario else key, key, lines))
    every = {study.name(combination): [combination] for combination in study.combinations.index}
    return [*found, Arrangement("each combination", None, every)]


def lines_along(study: StudyTable, key: str, combinations: list[int]) -> dict[str, list[int]]:
    """The combinations that differ only in `key`, under the name that they share."""
    lines: dict[str, list[int]] = {}
    for combination in combinations:
        lines.setdefault(study.name(combination, without=[key]), []).append(combination)
    return lines


def plot_in_view(study: StudyTable, view: Arrangement, figure: Figure, values: Estimates) -> tuple[list[Json], Json]:
    """The traces and layout of one figure."""
    if view.key is None:
        return _rows(study, figure, values)
    settings = {
        combination: Estimate(float(str(study.combinations.at[combination, view.key])), float("nan"), 0.0, 1)
        for combination in view.combinations
    }
    name = "Fleet" if view.key == "fleet.size" else view.key
    return plot_lines(study, view.lines, (Figure(view.key, name), settings), (figure, values))


def plot_lines(
    study: StudyTable, lines: dict[str, list[int]], x: tuple[Figure, Estimates], y: tuple[Figure, Estimates]
) -> tuple[list[Json], Json]:
    """One figure against another. A line has the same look in every chart, whichever others have values."""
    traces: list[Json] = []
    for number, (name, line) in enumerate(lines.items()):
        colour, symbol = _COLOURS[number % len(_COLOURS)], _SYMBOLS[number % len(_SYMBOLS)]
        points = [combination for combination in line if combination in y[1]]
        if any(y[1][point].size for point in points):
            traces.append(
                _coordinates("x", *x, points, colour)
                | _coordinates("y", *y, points, colour)
                | _hover(study, *y, points)
                | {
                    "name": label(name),
                    "mode": "lines+markers" if len(points) > 1 else "markers",
                    "marker": {"color": colour, "symbol": symbol, "size": 7 if len(points) > 1 else 9},
                    "line": {"color": colour, "width": 2, "dash": _DASHES[number // len(_COLOURS) % len(_DASHES)]},
                }
            )
    layout: Json = {"xaxis": _number_axis(x[0]) | {"zeroline": False}, "yaxis": _number_axis(y[0])}
    places = sorted({place for trace in traces for place in trace["x"] if place is not None})
    if x[0].key in ("fleet", *study.varied) and _have_room(places):
        layout["xaxis"]["tickvals"] = places
    return traces, layout | ({} if len(lines) > 1 else {"showlegend": False})


def with_margin(figure: Figure, value: Estimate, is_signed: bool = False) -> str:
    mean = figure.signed(value.mean) if is_signed else figure.number(value.mean)
    return mean + (f" ± {figure.number(value.margin)}" if value.margin > _ROUNDING else "")


def _have_room(ticks: list[float]) -> bool:
    return bool(ticks) and all(8 * (right - left) >= ticks[-1] - ticks[0] for left, right in pairwise(ticks))


def _rows(study: StudyTable, figure: Figure, values: Estimates) -> tuple[list[Json], Json]:
    points = sorted(values)
    names = [textwrap.wrap(study.name(point), _NAME_WIDTH, max_lines=4, placeholder="…") for point in points]
    trace = _coordinates("x", figure, values, points, GREY) | _hover(study, figure, values, points)
    trace |= {"y": list(range(len(points))), "mode": "markers", "marker": {"color": BLUE, "size": 9}}
    row_height = 14 + 15 * max(map(len, names))
    layout = {"xaxis": _number_axis(figure), "yaxis": row_axis(names), "showlegend": False}
    return [trace], layout | {"height": 60 + max(row_height * len(points), 90)}


def _coordinates(name: str, figure: Figure, values: Estimates, points: list[int], colour: str) -> Json:
    margins = numbers([figure.scale * values[point].margin for point in points])
    # plotly would draw a missing margin as an interval of no width.
    bars = {"array": [margin or "" for margin in margins], "visible": any(margins)}
    return {
        name: numbers([figure.scale * values[point].mean for point in points]),
        f"error_{name}": bars | {"color": colour, "thickness": 1.3, "width": 3},
    }


def _hover(study: StudyTable, figure: Figure, values: Estimates, points: list[int]) -> Json:
    texts = [f"{label(study.name(point))}<br>{with_margin(figure, values[point])} {figure.unit}" for point in points]
    return {"hovertext": texts, "hoverinfo": "text", "cliponaxis": False}


def _number_axis(figure: Figure) -> Json:
    # An interval from few seeds can reach far past what a share can be.
    limits = {"clipmin": 0, "clipmax": 100} if figure.unit == "%" else {}
    return axis(figure.title, tickformat=",~r", autorangeoptions=limits)
