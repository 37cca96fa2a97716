"""Small cities whose travel times can be worked out on paper, and runs on them without traffic."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import tomli_w

from bridge.formats.roads import Roads
from bridge.network.netconvert import write_sumo_network
from bridge.preparation.fleet_plan import fleet_plan, needs_plan, planning_skims
from bridge.preparation.inputs import read_inputs
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.placement import start_edges
from bridge.progress import silent
from bridge.results.figures import service_figures
from bridge.results.tables import legs_table, requests_table
from bridge.scenario.keys import nest
from bridge.scenario.load import load_scenario
from bridge.simulation.backend import NoTraffic
from bridge.simulation.engine import simulate

_networks = {}


def grid_network(path, columns=5, rows=3, block_m=500.0, speed_mps=10.0):
    """Two-way streets. Junctions are named like `a0` (column, row), and the edge from a0 to b0 is `a0b0`."""
    key = (columns, rows, block_m, speed_mps)
    if key not in _networks:
        names = {(x, y): f"{chr(97 + x)}{y}" for x in range(columns) for y in range(rows)}
        nodes = pd.DataFrame(
            [(name, x * block_m, y * block_m) for (x, y), name in names.items()], columns=["id", "x", "y"]
        )
        pairs = [(names[a], names[b]) for a in names for b in names if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
        links = pd.DataFrame([(a + b, a, b) for a, b in pairs], columns=["id", "from_node", "to_node"])
        write_sumo_network(
            Roads(nodes, links.assign(length_m=block_m, speed_mps=speed_mps, lanes=2, can_stop=True)), path
        )
        _networks[key] = path.read_bytes()
    path.write_bytes(_networks[key])
    return path


def grid_edges(columns=5, rows=3):
    places = [(x, y) for x in range(columns) for y in range(rows)]
    return [
        f"{chr(97 + a[0])}{a[1]}{chr(97 + b[0])}{b[1]}"
        for a in places
        for b in places
        if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1
    ]


def random_trips(count, seed=0, until_s=1800, columns=5, rows=3, one_way=False, largest_party=1):
    """Rows for `grid_city`. One-way trips go from the western third of the grid to the eastern third."""
    rng, edges = np.random.default_rng(seed), grid_edges(columns, rows)
    origins = [edge for edge in edges if not one_way or ord(edge[2]) - 97 < columns / 3]
    ends = [edge for edge in edges if not one_way or ord(edge[2]) - 96 > 2 * columns / 3]
    times_s, parties = np.sort(rng.integers(until_s, size=count)), rng.integers(1, largest_party + 1, size=count)
    return list(zip(times_s, rng.choice(origins, count), rng.choice(ends, count), parties, strict=True))


def grid_city(folder, trips, settings=None, **grid):
    """Write a scenario at doors for rows of (time, from_edge, to_edge[, passengers]), and return its file.

    An edge takes 50 s by default. `settings` has dotted keys, and None leaves a key out.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    grid_network(folder / "grid.net.xml", **grid)
    rows = [(*trip, 1)[:4] for trip in trips]
    pd.DataFrame(rows, columns=["time", "from_edge", "to_edge", "passengers"]).to_csv(folder / "trips.csv", index=False)
    usual = {
        "network.file": "grid.net.xml",
        "demand.file": "trips.csv",
        "time.start": "00:00",
        "time.end": "00:30",
        "zones.count": 4,
        "fleet.size": 4,
        "service.stops": "doors",
        "output.report": False,
    }
    chosen = {key: value for key, value in (usual | (settings or {})).items() if value is not None}
    (folder / "scenario.toml").write_text(tomli_w.dumps(nest(chosen)), encoding="utf-8")
    return folder / "scenario.toml"


def run_without_traffic(scenario, overrides=None, dispatcher=None, repositioner=None, start=None, trips=None):
    """A run with no SUMO and no files. Returns `requests`, `legs`, `summary`, `record`, `setup` and `trips`.

    `start` names each vehicle's edge. `trips` maps the day's Trips to those to simulate, with the set-up held fixed.
    """
    policies = OwnPolicies(dispatcher, repositioner)
    scenario = load_scenario(scenario, (overrides or {}) | policies.names())
    made = policies.made(scenario)
    inputs = read_inputs(made.declared_in(scenario), silent)
    scenario, network, zones, demand = inputs.scenario, inputs.network, inputs.zones, inputs.demand
    plan = fleet_plan(inputs, planning_skims(inputs), policies, silent) if needs_plan(scenario) else None
    edges = np.array([network.edge_of_id[edge] for edge in start]) if start else start_edges(inputs, plan)
    day = demand.simulated_day(scenario.seed).trips
    day = trips(day) if trips else day
    setup = inputs.setup(plan, edges)
    record = simulate(setup, day, made, NoTraffic())
    requests, legs = (
        requests_table(record, day.ids, network, zones, scenario.economics, 0),
        legs_table(record.legs, network, 0),
    )
    summary = service_figures(requests, legs, len(edges), scenario, demand.period)
    return SimpleNamespace(requests=requests, legs=legs, summary=summary, record=record, setup=setup, trips=day)
