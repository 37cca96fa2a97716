"""A run and a study small enough to work out on paper.

The run's city is a one-way square of 1 km, driven anticlockwise from the south-west corner: `south`, `east`, `north`
and `west`. Each side takes 100 s, but `east` takes 300 s. Zone A has the first two, and zone B the others.
"""

import json
from dataclasses import replace

import numpy as np
import pandas as pd

from bridge.network.projection import Projection
from bridge.results.run import Result, RunMap
from bridge.results.tables import write_csv
from bridge.scenario.schema import Scenario

HOSTILE = "</script><!-- scripts --><img src=x onerror=alert(1)><b>&amp;%{x} é"
NAN = float("nan")
UTM_14 = Projection("EPSG:32614", offset_m=(-500_000.0, -3_300_000.0))
"""The square's west side lies on the meridian of 99° west."""


def square_run(folder, shift_s=0, **summary):
    """Two vehicles and five requests, from `shift_s` for 20 minutes."""
    requests = pd.DataFrame(
        [
            ("r0", 0, "south", "north", "A", "B", "served", 0, 0, 400),
            ("r1", 130, "south", "west", "A", "B", "rejected", None, NAN, NAN),
            ("r2", 400, "west", "south", "B", "A", "served", 0, 520, 620),
            ("r3", 410, "south", "west", "A", "B", "walked_away", None, NAN, NAN),
            ("r4", 900, "west", "east", "B", "A", "rejected", None, NAN, NAN),
        ],
        columns="request time from_edge to_edge from_zone to_zone status vehicle pickup_s dropoff_s".split(),  # noqa: SIM905
    ).astype({"vehicle": "Int64"})
    legs = pd.DataFrame(
        [
            (0, 0, "trip", "south", "north", 0, 400.0),
            (1, 1, "reposition", "west", "east", 100, 900.0),
            (2, 0, "pickup", "north", "west", 420, 520.0),
            (3, 0, "trip", "west", "south", 520, 620.0),
        ],
        columns=["leg", "vehicle", "purpose", "from_edge", "to_edge", "depart_s", "arrive_s"],
    )
    requests[["time", "pickup_s", "dropoff_s"]] += shift_s
    legs[["depart_s", "arrive_s"]] += shift_s
    zones = pd.DataFrame({"zone": ["A", "B"], "edge": ["south", "west"], "x": [1000, 0], "y": 0, "vehicles": 1})
    plan = pd.DataFrame(
        [(0, "A", "B", 3, 2, 0), (0, "B", "A", 0, 0, 2), (2, "B", "A", 1, 1, 0), (2, "A", "B", 1, 1, 0)],
        columns=["step", "from_zone", "to_zone", "demand", "served", "relocated"],
    )
    figures = {
        "complete": True,
        "period": {"begin_s": shift_s, "start_s": shift_s, "end_s": shift_s + 1200, "stopped_s": shift_s + 1200},
        "inputs": {"zones": 2},
        **{"fleet": 2, "requests": 5, "served": 2, "served_share": 0.4, "mean_wait_s": 60, "mean_ride_s": 250},
        **{"loaded_km": 3, "empty_km": 3, "relocations": 1, "revenue": 30, "cost": 21, "profit": 9},
        "plan": {"fleet": 2, "profit": 12},
    }
    corners = np.array([(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0)], dtype=float)
    run_map = RunMap(
        projection=Projection(),
        edge_ids=np.array(["south", "east", "north", "west"], dtype=object),
        speed_mps=np.array([10, 10 / 3, 10, 10]),
        length_m=np.full(4, 1000.0),
        can_stop=np.ones(4, dtype=bool),
        zone_of_edge=np.array([0, 0, 1, 1]),
        shape_xy=corners[[0, 1, 1, 2, 2, 3, 3, 4]],
        shape_start=np.arange(0, 9, 2),
        route_edges=np.array([1, 2, 0, 1, 3, 0]),
        route_start=np.array([0, 2, 4, 5, 6]),
        start_edge=np.array([0, 3]),
    )
    return Result(folder, figures | summary, requests, legs, zones, pd.DataFrame(), plan), run_map


def empty_run(folder):
    """No vehicle and no request."""
    nothing = dict.fromkeys(["fleet", "requests", "served", "loaded_km", "empty_km", "revenue", "cost", "profit"], 0)
    result, run_map = square_run(folder, **nothing, served_share=0, mean_wait_s=None, mean_ride_s=None, plan=None)
    none = np.array([], dtype=int)
    return (
        replace(result, requests=result.requests[:0], legs=result.legs[:0], plan=pd.DataFrame()),
        replace(run_map, route_edges=none, route_start=np.array([0]), start_edge=none),
    )


def with_zone_name(result, name):
    """Zone A under another name."""
    return replace(result, requests=result.requests.replace("A", name), zones=result.zones.replace("A", name))


def square_scenario(**sections):
    return Scenario.model_validate({"network": {"file": "square"}, "demand": {"file": "trips"}} | sections)


def study_row(settings, seed, served, fleet=10):
    """100 requests of 1 mile at a fare of 2. A vehicle costs 5, a loaded mile 0.5, and the 10 empty miles 1 each."""
    cost = 5 * fleet + 0.5 * served + 10
    return settings | {
        **{"seed": seed, "status": "done", "cause": "", "fleet": fleet, "requests": 100, "served": served},
        **{"served_share": served / 100, "mean_wait_s": 60, "loaded_km": 1.609344 * served, "empty_km": 16.09344},
        **{"revenue": 2 * served, "cost": cost, "profit": 2 * served - cost, "lost_fares": 2 * (100 - served)},
        **{"costs.loaded": 0.5 * served, "costs.empty": 10, "costs.vehicles": 5 * fleet},
    }


def failed_row(settings, seed, cause):
    return settings | {"seed": seed, "status": "failed", "cause": cause}


def fleets_and_policies(seeds=3):
    """`rolling` serves 10, 11 and 12 more than `none`, and the larger fleet 10 more than the smaller."""
    return [
        study_row({"fleet.size": fleet, "reposition.policy": policy}, seed, served[seed] + fleet - 10, fleet)
        for fleet in (10, 20)
        for policy, served in (("none", [40, 50, 60]), ("rolling", [50, 61, 72]))
        for seed in range(seeds)
    ]


def write_study(folder, rows, vary=("fleet.size", "reposition.policy"), case_keys=(), title="On paper"):
    runs = pd.DataFrame([{"run": f"run-{number}"} | row for number, row in enumerate(rows)])
    write_csv(runs, folder / "runs.csv")
    for run in runs["run"]:
        (folder / "runs" / run).mkdir(parents=True)
        (folder / "runs" / run / "summary.json").write_text('{"warnings": []}')
    about = {"format": 1, "title": title, "description": "", "vary": list(vary), "case_keys": list(case_keys)}
    about |= {"seeds": sorted(set(runs["seed"].tolist())), "unit": "mile"}
    (folder / "study.json").write_text(json.dumps(about))
    return folder
