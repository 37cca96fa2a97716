"""The other traffic on a run's page: the roads' speeds, and the day with the fleet beside the one without."""

import math
from typing import Any

import numpy as np

from bridge.report.charts import Json
from bridge.report.figures import NO_VALUE, Figure
from bridge.report.playback import MOST_SPEED_CELLS, packed
from bridge.results.run import Result, RunMap
from bridge.results.tables import read_csv

SLOW_ROADS = [("Under 70% of the speed limit", "#f4c7b8"), ("Under 40%", "#e2735f"), ("Under 15%", "#8c1515")]
_SLOW_PERCENT = (70, 40, 15)
_COMPARED = ("total_km", "total_h", "delay_h", "time_index", "private_trips", "private_delay_s")
_COMPARED_EMISSIONS = ("co2_kg", "nox_kg", "pm_kg")


def speeds(run_map: RunMap) -> Json | None:
    """Each road's row of `SLOW_ROADS`, from 1, in as many frames as fit."""
    if not run_map.speed_percent.size:
        return None
    stride = math.ceil(run_map.speed_percent.size / MOST_SPEED_CELLS)
    levels = np.sum([run_map.speed_percent[::stride] < percent for percent in _SLOW_PERCENT], axis=0)
    colours = [colour for _, colour in SLOW_ROADS]
    return {"everyS": int(run_map.speed_every_s) * stride, "levels": packed(levels), "colours": colours}


def road_changes(result: Result, run_map: RunMap) -> Json | None:
    if not (path := result.folder / "roads.csv").is_file() or not _baseline(result.summary):
        return None
    roads = read_csv(path).set_index("edge").reindex(run_map.edge_ids, fill_value=0)
    return {"cars": packed(roads["cars"]), "baseline": packed(roads["baseline_cars"])}


def comparison(summary: dict[str, Any], figures: dict[str, Figure]) -> list[list[str]]:
    """Name, without the fleet, with it, and the change."""
    if not (baseline := _baseline(summary)):
        return []
    pairs = [(figures[f"traffic.{key}"], baseline[key], summary["traffic"][key]) for key in _COMPARED]
    for key in _COMPARED_EMISSIONS if "emissions" in baseline else ():
        pairs.append((figures[f"emissions.{key}"], baseline["emissions"][key], summary["emissions"][key]))
    rows = []
    for figure, before, after in pairs:
        figure = figure.fine_enough_for(before, after)
        change = f"{after / before - 1:+z,.1%}".replace("-", "−") if before and after is not None else NO_VALUE
        rows.append([figure.title, figure.number(before), figure.number(after), change])
    if "gap" in baseline:
        gaps = [f"{day['gap']:.1%}" for day in (baseline, summary["traffic"])]
        rows.append(["The drivers' gap to an equilibrium", *gaps, NO_VALUE])
    return rows


def _baseline(summary: dict[str, Any]) -> dict[str, Any]:
    return dict((summary.get("traffic") or {}).get("baseline") or {})
