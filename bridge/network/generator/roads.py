"""A region's roads: as many as the sketch asks for, each with the speed, lanes and capacity of its kind."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from bridge.formats.roads import Roads
from bridge.network.generator.land import Land
from bridge.network.generator.overlay import overlay_highways
from bridge.network.generator.sketch import Sketch, SketchError
from bridge.network.generator.streets import lay_grid
from bridge.network.generator.ways import Way, make_ways
from bridge.units import HOUR_S, METRES

# Speeds are means over a link with its junction delay, as a planning model states them, not speed limits.
KINDS = pd.DataFrame.from_dict(
    {
        "motorway": (58, 68, 3, 2, 1900),
        "ramp": (35, 40, 1, 1, 1500),
        "highway": (40, 55, 2, 2, 1000),
        "arterial": (35, 44, 2, 1, 900),
        "collector": (32, 38, 2, 1, 520),
        "local": (28, 34, 1, 1, 420),
    },
    orient="index",
    columns=["town_mph", "country_mph", "town_lanes", "country_lanes", "capacity_per_lane"],
)
_COUNTRY_PER_KM2, _TOWN_PER_KM2 = 100, 1500  # people and jobs
_NEAR_DOTS = 30
_FITTING_ROUNDS = 5


def make_roads(sketch: Sketch, land: Land) -> Roads:
    ways = _fitted_ways(sketch, land)
    kind = KINDS.loc[[way.kind for way in ways]].reset_index(drop=True)
    reach_m = KDTree(land.dot_xy).query([(way.shape[0] + way.shape[-1]) / 2 for way in ways], [_NEAR_DOTS])[0][:, 0]
    per_km2 = _NEAR_DOTS * land.dot_size / (np.pi * (reach_m / 1000) ** 2)
    built_up = np.interp(np.log(per_km2), np.log([_COUNTRY_PER_KM2, _TOWN_PER_KM2]), [0, 1])
    usual_lanes = np.where(built_up > 0.5, kind.town_lanes, kind.country_lanes)
    lanes = np.array([way.lanes or usual for way, usual in zip(ways, usual_lanes, strict=True)])
    mph = np.round(built_up * kind.town_mph + (1 - built_up) * kind.country_mph)
    links = pd.DataFrame(
        {
            "id": [f"e{index}" for index in range(len(ways))],
            "from_node": [way.start for way in ways],
            "to_node": [way.end for way in ways],
            "length_m": [max(np.hypot(*np.diff(way.shape, axis=0).T).sum(), 10.0) for way in ways],
            "speed_mps": mph * METRES["mile"] / HOUR_S,
            "lanes": lanes,
            "can_stop": [way.kind not in ("motorway", "ramp") for way in ways],
            "capacity_per_hour": lanes * kind.capacity_per_lane,
            "name": [way.name for way in ways],
            "shape": [way.shape for way in ways],
        }
    )
    places = {way.start: way.shape[0] for way in ways}
    x, y = np.array([*places.values()]).T
    return Roads(pd.DataFrame({"id": [*places], "x": x, "y": y}), links, land.crs)


def _fitted_ways(sketch: Sketch, land: Land) -> list[Way]:
    """Highways, water and borders add and take edges, so the number of cuts is found by trial."""
    wanted = sketch.streets.edges
    cut_count = wanted / 4.5
    trials = []
    for _ in range(_FITTING_ROUNDS):
        trials.append(make_ways(land, overlay_highways(land, lay_grid(sketch, land, max(round(cut_count), 4)))))
        if abs(len(trials[-1]) - wanted) <= 0.02 * wanted:
            break
        cut_count *= min(wanted / max(len(trials[-1]), 1), 3)
    best = min(trials, key=lambda ways: abs(len(ways) - wanted))
    if abs(len(best) - wanted) > max(0.1 * wanted, 20):
        cure = "Ask for more, or draw fewer highways" if len(best) > wanted else "Ask for fewer, or widen the towns"
        raise SketchError(f"streets.edges: the nearest that fits is {len(best):,} edges, not {wanted:,}. {cure}.")
    return best
