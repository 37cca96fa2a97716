"""What the page's maps draw, packed to a size that the length of the run does not change."""

import base64
import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bridge.arrays import Bools, Floats
from bridge.report.charts import BLUE, GREEN, ORANGE, Json
from bridge.report.timeline import Timeline
from bridge.results.borders import SERVICE_AREA
from bridge.results.folder import read_json_of
from bridge.results.run import Result, RunMap
from bridge.scenario.service_keys import EconomicsKeys
from bridge.seeds import stream

PURPOSES = {"trip": ("With riders", BLUE), "pickup": ("To a pickup", GREEN), "reposition": ("Repositioning", ORANGE)}
MOST_SPEED_CELLS = 1_000_000

_STATES = *PURPOSES, "standing", "charge"
_MAP_BYTES = 6_600_000  # a third more as text, beside plotly's 5 MB
_LEAST_FLEET_BYTES = 1_000_000
_MOST_BENDS = 300_000
_MOST_VEHICLES = 20_000  # what a browser moves smoothly
_LEG_BYTES = 14
_GRID = 65_535


def map_data(result: Result, run_map: RunMap, timeline: Timeline) -> Json:
    roads = road_data(run_map)
    road_bytes = sum(len(part["base64"]) for part in roads.values() if isinstance(part, dict)) * 3 // 4
    road_bytes += min(run_map.speed_percent.size, MOST_SPEED_CELLS)
    shown = _sample(result, run_map, max(_MAP_BYTES - road_bytes, _LEAST_FLEET_BYTES))
    sites = None if result.sites.empty else _sites(result, run_map, timeline, shown)
    area = read_json_of(result.folder, SERVICE_AREA) if (result.folder / SERVICE_AREA).is_file() else []
    if area:  # the streets outside it have no stops either, and would be drawn as wide as motorways
        roads["canStop"] = packed(np.ones_like(run_map.can_stop))
    fleet = _fleet(result, run_map, timeline, shown)
    return {
        "roads": roads,
        "fleet": fleet,
        "sites": sites,
        "serviceArea": on_the_map(area, run_map.shape_xy.min(axis=0)),
    }


def packed(values: ArrayLike) -> Json:
    """Whole numbers from 0 up, in the narrowest of JavaScript's typed arrays that holds them."""
    array = np.asarray(values)
    width = np.min_scalar_type(int(array.max(initial=0))).itemsize
    return {"width": width, "base64": base64.b64encode(array.astype(f"<u{width}").tobytes()).decode()}


def on_the_map(rings: list[list[float]], corner: Floats) -> list[list[list[float]]]:
    """The points of each ring. The map counts its metres from `corner`, the roads' south-west."""
    return [(np.reshape(ring, (-1, 2)) - corner).round(1).tolist() for ring in rings]


def unit_data(money: EconomicsKeys) -> Json:
    """Of the maps' distances."""
    return {"name": "mi" if money.unit == "mile" else "km", "metres": money.unit_m}


def road_data(run_map: RunMap) -> Json:
    starts = run_map.shape_start
    kept = np.zeros(len(run_map.shape_xy), dtype=bool)
    kept[:: math.ceil(len(kept) / _MOST_BENDS)] = True
    kept[starts[:-1]] = kept[starts[1:] - 1] = True
    xy = run_map.shape_xy[kept] - run_map.shape_xy.min(axis=0)
    unit_m = max(float(xy.max()), 1.0) / _GRID
    return {
        "unitM": unit_m,
        "xy": packed(np.rint(xy / unit_m)),
        "pointCounts": packed(np.add.reduceat(kept, starts[:-1], dtype=int)),
        "tenths": packed(np.rint(10 * run_map.length_m / run_map.speed_mps).clip(1, _GRID)),
        "zone": packed(run_map.zone_of_edge),
        "canStop": packed(run_map.can_stop),
    }


def _sample(result: Result, run_map: RunMap, most_bytes: int) -> Bools:
    """The vehicles that the map follows: all of them if their drives fit, else a random few."""
    fleet = len(run_map.start_edge)
    edge_bytes = np.min_scalar_type(len(run_map.edge_ids)).itemsize
    leg_bytes = _LEG_BYTES + edge_bytes * np.diff(run_map.route_start)
    vehicle_bytes = edge_bytes + np.bincount(result.legs["vehicle"].to_numpy(dtype=int), leg_bytes, minlength=fleet)
    order = stream("vehicles on the map").permutation(fleet)[:_MOST_VEHICLES]
    shown = np.zeros(fleet, dtype=bool)
    shown[order[vehicle_bytes[order].cumsum() <= most_bytes]] = True
    return shown


def _sites(result: Result, run_map: RunMap, timeline: Timeline, shown: Bools) -> Json:
    charges = result.charges[shown[result.charges["vehicle"].to_numpy(dtype=int)]]
    return {
        "edge": packed(pd.Index(run_map.edge_ids).get_indexer(pd.Index(result.sites["edge"]))),
        "plugs": packed(result.sites["plugs"]),
        "vehicle": packed((shown.cumsum() - 1)[charges["vehicle"].to_numpy(dtype=int)]),
        "site": packed(pd.Index(result.sites["site"]).get_indexer(charges["site"])),
        **{
            name: packed(charges[f"{name}_s"].to_numpy(dtype=int) - timeline.begin_s)
            for name in ("arrive", "plug", "unplug")
        },
    }


def purposes_on_the_map(summary: Json) -> dict[str, tuple[str, str]]:
    """The name and colour of each kind of drive. Drives to a parking space have the colour of repositioning."""
    return PURPOSES | ({"reposition": ("Repositioning or to parking", ORANGE)} if "park_km" in summary else {})


def _fleet(result: Result, run_map: RunMap, timeline: Timeline, shown: Bools) -> Json:
    vehicles = result.legs["vehicle"].to_numpy(dtype=int)
    kept = shown[vehicles]
    legs = result.legs.loc[kept, ["purpose", "depart_s", "arrive_s"]]
    depart_s, arrive_s = (np.ceil(legs[column].to_numpy(dtype=float)) for column in ("depart_s", "arrive_s"))
    unfinished = np.isnan(arrive_s)
    legs["purpose"] = legs["purpose"].replace("park", "reposition")
    route_counts = np.diff(run_map.route_start)
    return {
        "size": len(shown),
        "shown": int(shown.sum()),
        "startEdge": packed(run_map.start_edge[shown]),
        "vehicle": packed((shown.cumsum() - 1)[vehicles[kept]]),
        "purpose": packed(np.argmax([legs["purpose"] == purpose for purpose in _STATES], axis=0)),
        "depart": packed(depart_s - timeline.begin_s),
        "duration": packed(np.where(unfinished, timeline.stopped_s, arrive_s) - depart_s),
        "unfinished": packed(unfinished),
        "routeCounts": packed(route_counts[kept]),
        "routeEdges": packed(run_map.route_edges[np.repeat(kept, route_counts)]),
    }
