"""Stops that riders walk to: MATSim's example of Mielec, and an hour of Manhattan."""

from pathlib import Path

import pandas as pd
import tomli_w

from .batch_rules import FLEET, LIMITS
from .common.data import data_folder
from .common.markdown import NONE, beside, mean, served, table
from .common.registry import remakes
from .common.work import Work, run_table

MIELEC = "formats/matsim/mielec"
MATSIMS_LIMITS = {
    "service.stops": "doors",
    "service.boarding_s": 60,
    "service.max_wait_s": 600,
    "service.max_detour": 0.3,
    "service.max_detour_s": 400,
    "service.detour_includes_wait": True,
    "dispatch.policy": "insertion",
    "reposition.policy": "rolling",
}
EVENING_HOUR = {"time.start": "19:00", "time.end": "20:00"} | FLEET | LIMITS


@remakes("stops.md")
def mielec(work: Work) -> str:
    """MATSim's example of Mielec at doors and at stops, under its limits."""
    folder = data_folder(MIELEC)
    files = {"network": "network.xml", "demand": "plans_only_drt_1.0.xml.gz", "fleet": "vehicles-10-cap-4.xml"}
    scenario = work.folder / "mielec" / "scenario.toml"
    scenario.parent.mkdir(parents=True, exist_ok=True)
    text = tomli_w.dumps({section: {"file": str(folder / name)} for section, name in files.items()})
    scenario.write_text(text, encoding="utf-8")
    again = {"dispatch.policy": f"{Path(__file__).with_name('trying_again.py')}:TryingAgain"}
    stops = {"service.stops": "stops", "service.stops_file": str(folder / "drtstops_wLinkIds_lessStops.xml")}
    nearest = stops | {"service.max_walk_m": 1500, "service.stop_choice": "nearest"}
    cases = {  # our settings, and MATSim's rejections, wait and ride
        "Doors": ({}, None),
        "Doors, with refused requests tried again": (again, (1, 306, 378)),
        "The nearest stops": (nearest, (17, 260, 375)),
        "The nearest stops, walking at 30 km/h": (nearest | {"service.walk_kmh": 30}, None),
        "The nearest stops, with no repositioning": (nearest | {"reposition.policy": "none"}, None),
    }
    rows = []
    for name, runs in work.runs(scenario, {name: MATSIMS_LIMITS | own for name, (own, _) in cases.items()}).items():
        theirs = cases[name][1]
        refused, wait_s, ride_s = theirs or (None, None, None)
        ours = runs["requests"] - runs["served"], runs["mean_wait_s"] + runs["mean_ride_s"]
        figures = beside(mean(ours[0]), refused), beside(mean(runs["mean_wait_s"]), wait_s)
        together = beside(mean(ours[1]), theirs and theirs[1] + theirs[2])
        rows.append([name, mean(runs["requests"]), *figures, beside(mean(runs["mean_ride_s"]), ride_s), together])
    return table(["Service", "Requests", "Refused", "Wait, s", "Ride, s", "Both, s"], rows)


@remakes("stops.md")
def walking(work: Work) -> str:
    """What the choice of stops gains in an hour of Manhattan, against the walk that it costs."""
    cases = {
        "Doors": {},
        "Doors, with a wait of 540 s": {"service.max_wait_s": 540},
        "Walks of up to 300 m": {"service.stops": "stops", "service.max_walk_m": 300},
    }
    rows = []
    for name, runs in work.runs("manhattan-pool", {name: EVENING_HOUR | own for name, own in cases.items()}).items():
        rides = pd.concat(run_table(folder, "requests") for folder in runs["folder"]).query("status == 'served'")
        walk_m = f"{(rides.access_m + rides.egress_m).mean():.0f}" if "access_m" in rides else NONE
        journey_s = (rides.dropoff_s + rides.get("egress_s", 0) - rides.time).mean()
        driven_km = mean((runs["loaded_km"] + runs["empty_km"]) / runs["served"], 2)
        rows.append([name, served(runs), walk_m, mean(runs["mean_wait_s"]), f"{journey_s:.0f}", driven_km])
    return table(["Service", "Served (%)", "Walk, m", "Wait, s", "Whole journey, s", "Driven for a rider, km"], rows)
