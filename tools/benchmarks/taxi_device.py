"""The same 1,000 requests and 200 vehicles in central Austin, served by us and by SUMO's own taxi device."""

from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from measure import bridge_cost, median, sumo_cost

from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.results.folder import read_map, read_result
from bridge.scenario.load import load_scenario
from bridge.simulation.sumo.files import write_xml

REQUESTS, VEHICLES = 1000, 200
CAPITOL_LON_LAT, RADIUS_M = (-97.7404, 30.2747), 8000
AN_HOUR_AT_DOORS = {"time.end": "08:00", "service.stops": "doors", "economics.elasticity": 0.0}


def against_taxi_device(folder: Path) -> None:
    _central_trips().to_csv(folder / "trips.csv", index=False)
    settings = AN_HOUR_AT_DOORS | {"demand.file": str(folder / "trips.csv"), "demand.count": REQUESTS}
    # The device does not reposition by a model either, has no longest wait, and writes no report.
    settings |= {
        "fleet.size": VEHICLES,
        "reposition.policy": "none",
        "service.max_wait_s": 1800,
        "output.report": False,
    }
    our_run = partial(bridge_cost, "run", "austin-real", folder / "run", settings)
    our_run()
    result = read_result(folder / "run")

    sumo, end_s = folder / "run" / "sumo", result.summary["period"]["stopped_s"]
    _write_taxis_and_riders(folder / "taxi.rou.xml", folder / "run", result.requests)
    device = ["--device.taxi.dispatch-algorithm", "greedy", "--device.taxi.idle-algorithm", "randomCircling"]
    files = ["-r", folder / "taxi.rou.xml", "--tripinfo-output", folder / "taxi.xml"]
    pairs = [(our_run(), sumo_cost(sumo / "run.sumocfg", *device, *files, "--end", end_s)) for _ in range(3)]
    ours, theirs = (median(side) for side in zip(*pairs, strict=True))
    rides = [ride.attrib for ride in ElementTree.parse(folder / "taxi.xml").iter("ride")]
    waits_s = [float(ride["waitingTime"]) for ride in rides if float(ride["arrival"]) >= 0]
    print(
        f"taxi device: {theirs.wall_s:.1f} s, {len(waits_s) / REQUESTS:.1%} served, "
        f"mean wait {np.mean(waits_s):.0f} s. "
        f"Ours: {ours.wall_s:.1f} s, {result.summary['served_share']:.1%} served, mean wait "
        f"{result.summary['mean_wait_s']:.0f} s. Ratio {theirs.wall_s / ours.wall_s:.1f}."
    )


def _central_trips() -> pd.DataFrame:
    inputs = read_inputs(load_scenario("austin-real", AN_HOUR_AT_DOORS), silent)
    network, trips = inputs.network, inputs.demand.simulated_day(0).trips
    centre = network.projection.to_network(np.array([CAPITOL_LON_LAT]))
    is_central = np.hypot(*(network.end_xy - centre).T) < RADIUS_M
    central = np.flatnonzero(is_central[trips.from_edge] & is_central[trips.to_edge])
    chosen = trips[np.sort(np.random.default_rng(0).choice(central, REQUESTS, replace=False))]
    ends = {"from_edge": network.edge_ids[chosen.from_edge], "to_edge": network.edge_ids[chosen.to_edge]}
    return pd.DataFrame({"time": chosen.time_s, **ends})


def _write_taxis_and_riders(path: Path, run: Path, requests: pd.DataFrame) -> None:
    run_map = read_map(run)
    lines = ['<vType id="taxi" speedDev="0"><param key="has.taxi.device" value="true"/></vType>']
    lines += [
        f'<vehicle id="taxi{number}" type="taxi" depart="07:00:00" line="taxi"><route edges="{edge}"/></vehicle>'
        for number, edge in enumerate(run_map.edge_ids[run_map.start_edge])
    ]
    lines += [
        f'<person id="rider{row.Index}" depart="{row.time}" departPos="-1">'
        f'<ride from="{row.from_edge}" to="{row.to_edge}" lines="taxi"/></person>'
        for row in requests.itertuples()
    ]
    write_xml(path, "routes", lines)
