"""Charts as the plain JSON that plotly.js draws. `static/charts.js` gives them their common look."""

import html
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
DARK, GREY, PALE, PURPLE = "#33404d", "#8794a1", "#d3dae1", "#7b3294"

Json = dict[str, Any]


@dataclass(frozen=True)
class Chart:
    """One chart of a page, with its title and caption."""

    name: str
    """The element's id, and the name of a saved picture."""
    title: str
    caption: str
    traces: list[Json]
    layout: Json = field(default_factory=dict)
    wide: bool = False

    def figure(self) -> Json:
        return {"title": label(self.title), "data": self.traces, "layout": self.layout}


def label(text: object) -> str:
    """Text that plotly shows as it is, though it reads tags and entities in labels."""
    return html.escape(str(text), quote=False)


def numbers(values: ArrayLike) -> list[float | None]:
    """JSON has no NaN; plotly leaves a gap for null."""
    return [value if np.isfinite(value) else None for value in np.asarray(values, dtype=float).round(6).tolist()]


def axis(title: str, **settings: Any) -> Json:
    return {"title": {"text": label(title)}, **settings}


def row_axis(names: Iterable[list[str]]) -> Json:
    """Rows at 0, 1, 2… from the top, each named by some lines. So plotly reads no name as a number or a date."""
    labels = ["<br>".join(map(label, lines)) for lines in names]
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "range": [len(labels) - 0.5, -0.5],
        "zeroline": False,
        "fixedrange": True,
    }
