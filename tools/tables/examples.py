"""The worked examples: their page's own code is run, and what it made is drawn."""

import contextlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm

from bridge import Result
from bridge.report.estimates import estimate, estimates
from bridge.results.folder import read_map

from .common.markdown import code_blocks, number
from .common.pictures import drawing
from .common.registry import remakes
from .common.work import Work, run_table

_KERB_M = 35
"""How far to its right an edge is drawn, so that both directions show."""


def run_page(page: Path, folder: Path) -> dict[str, Any]:
    """The variables that the page's Python leaves, when it is run in `folder`."""
    names: dict[str, Any] = {"__name__": "examples"}
    blocks = code_blocks(page, "python")
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(folder):
        exec("\n".join(blocks), names)
    return names


@remakes("examples.md")
def examples(work: Work) -> dict[str, str]:
    """The three worked examples, and their pictures."""
    return shown(run_page(work.docs / "examples.md", work.folder / "examples"), work.docs / "images")


def shown(made: dict[str, Any], images: Path) -> dict[str, str]:
    return {
        "fleet": _fleet(made["fleets"], made["planned"], images / "example-fleet.svg"),
        "traffic": _traffic(made["services"], images / "example-traffic.svg"),
        "policy": _policy(made["mine"], made["others"], images / "example-policy.svg"),
    }


def _link(file: Path, description: str) -> str:
    return f"![{description}]({file.parent.name}/{file.name})"


def _fleet(runs: pd.DataFrame, planned: int, file: Path) -> str:
    runs = runs.assign(served_share=100 * runs["served_share"])
    with drawing(file, 2, 2.6) as panels:
        for axes, key, title in zip(panels, ("served_share", "profit"), ("Served (%)", "Profit"), strict=True):
            points = estimates(runs, ["fleet"], key)
            axes.errorbar(points["fleet"], points["mean"], points["margin"], marker="o", markersize=3, color="C1")
            axes.axvline(planned, color="C0", linestyle=":", label=f"The plan's {planned} vehicles")
            axes.set(xlabel="Fleet", title=title)
    return _link(file, "Service and profit against the fleet's size")


def _traffic(services: dict[int, Result], file: Path) -> str:
    roads = {seats: run_table(run.folder, "roads").set_index("edge") for seats, run in services.items()}
    gains = {seats: counts["cars"] - counts["baseline_cars"] for seats, counts in roads.items()}
    scale = CenteredNorm(0, max(gain.abs().max() for gain in gains.values()))
    with drawing(file, len(services), 2.7) as panels:
        for axes, (seats, run) in zip(panels, services.items(), strict=True):
            city, traffic = read_map(run.folder), run.summary["traffic"]
            lines = [_on_its_side(line) for line in np.split(city.shape_xy, city.shape_start[1:-1])]
            gain = gains[seats].reindex(city.edge_ids, fill_value=0).to_numpy()
            widths = 0.6 + 2 * np.abs(gain) / scale.halfrange
            drawn = axes.add_collection(LineCollection(lines, array=gain, cmap="coolwarm", norm=scale, lw=widths))
            change = number(100 * (traffic["total_km"] / traffic["baseline"]["total_km"] - 1), 1, "+")
            served = f"{run.summary['served_share']:.1%} served"
            axes.set(title=f"{seats} seat{'s' * (seats > 1)}: {change}% driven, {served}", aspect=1)
            axes.autoscale()
            axes.set_axis_off()
        axes.figure.colorbar(
            drawn, ax=panels, location="bottom", shrink=0.5, label="Cars on a road, less the baseline's"
        )
    return _link(file, "The roads that gain and lose cars, with single and with pooled rides")


def _on_its_side(line: np.ndarray) -> np.ndarray:
    east_m, north_m = line[-1] - line[0]
    return line + _KERB_M * np.array([north_m, -east_m]) / max(np.hypot(east_m, north_m), 1)


def _policy(mine: pd.DataFrame, others: dict[str, pd.DataFrame], file: Path) -> str:
    gains = {name: estimate(runs["profit"] - mine["profit"]) for name, runs in others.items()}
    labels = [f"{name}: {number(gain.mean, 0, '+')} ± {number(gain.margin)}" for name, gain in gains.items()]
    with drawing(file, 1, 2.0) as (axes,):
        axes.barh(
            labels, [gain.mean for gain in gains.values()], xerr=[gain.margin for gain in gains.values()], color="C1"
        )
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set(xlabel=f"Profit, less FillTheGap's {number(mine['profit'].mean())}")
    return _link(file, "Each policy's profit against that of FillTheGap")
