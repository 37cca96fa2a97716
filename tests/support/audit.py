"""The properties that every finished run folder has, checked from its files alone."""

import json
import tomllib
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd

_TEXT = dict.fromkeys(["request", "sumo_id", "from_edge", "to_edge", "from_zone", "to_zone", "edge", "zone"], str)


def faults(folder):
    """Sentences, one for each kind of fault. A sound run has none."""
    folder = Path(folder)
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    scenario = tomllib.loads((folder / "scenario.toml").read_text(encoding="utf-8"))
    requests, legs, zones = (
        pd.read_csv(folder / f"{name}.csv", dtype=_TEXT, keep_default_na=False, na_values=[""])
        for name in ("requests", "legs", "zones")
    )
    found = [] if summary["complete"] else ["the run is incomplete"]
    if zones.vehicles.sum() != summary["fleet"]:
        found.append("the zones do not hold the fleet")
    found += table_faults(requests, legs, summary["fleet"], scenario["fleet"]["seats"])
    found += _against_sumo(legs, folder / "sumo" / "tripinfo.xml")
    found += _against_summary(requests, legs, summary, scenario["economics"])
    return sorted(set(found))


def table_faults(requests, legs, fleet, seats):
    """Replays each vehicle's day, and checks that nobody is lost, doubled or in two places."""
    found = []
    if not requests.request.is_unique:
        found.append("a request is doubled")
    if not set(requests.status) <= {"served", "rejected", "walked_away", "stranded", "declined"}:
        found.append("a request has no final status")
    unserved = requests[~requests.status.isin(["served", "stranded"])]
    if unserved[["vehicle", "pickup_s", "dropoff_s"]].notna().any(axis=None):
        found.append("an unserved request has a vehicle or a ride")
    if not legs.vehicle.between(0, fleet - 1).all():
        found.append("a vehicle is not of the fleet")

    riders_of, legs_of = defaultdict(list), defaultdict(list)
    for rider in requests[requests.status.isin(["served", "stranded"])].itertuples():
        riders_of[int(rider.vehicle)].append(rider)
    for leg in legs.itertuples():
        legs_of[leg.vehicle].append(leg)
    for vehicle in riders_of.keys() | legs_of.keys():
        found += _vehicle_faults(legs_of[vehicle], riders_of[vehicle], seats)
    return sorted(set(found))


def _vehicle_faults(legs, riders, seats):
    for index, rider in enumerate(riders):
        if rider.status == "stranded":  # they leave some time after the leg that brought them
            brought_s = [leg.arrive_s for leg in legs if rider.pickup_s <= leg.depart_s < rider.dropoff_s]
            riders[index] = rider._replace(dropoff_s=brought_s[-1]) if brought_s else None
    to_come, aboard, before = sorted(filter(None, riders), key=lambda rider: -rider.pickup_s), [], None
    for leg in legs:
        if not leg.depart_s <= leg.arrive_s:
            yield "a leg ends before it starts"
        if before and (leg.from_edge != before.to_edge or leg.depart_s < before.arrive_s):
            yield "a leg does not start where and after the last one ended"
        while to_come and to_come[-1].pickup_s <= leg.depart_s:
            aboard.append(rider := to_come.pop())
            if rider.from_edge != leg.from_edge or rider.pickup_s < max(
                rider.time + getattr(rider, "access_s", 0), before.arrive_s if before else rider.time
            ):
                yield "a rider boards at the wrong place or time"
        count = sum(rider.passengers for rider in aboard)
        if count != leg.passengers or (count > 0) != (leg.purpose == "trip"):
            yield "a leg does not carry the riders who boarded"
        if count > seats:
            yield "the seats are exceeded"
        aboard = [rider for rider in aboard if (rider.dropoff_s, rider.to_edge) != (leg.arrive_s, leg.to_edge)]
        before = leg
    if to_come or aboard:
        yield "a served rider was not driven to the end"


def _against_sumo(legs, tripinfo):
    recorded = {
        trip.get("id"): trip
        for trip in ElementTree.parse(tripinfo).iter("tripinfo")
        if trip.get("vType").startswith("sav-")
    }
    drives = legs.groupby("sumo_id").agg(
        arrive_s=("arrive_s", "max"), metres=("distance_m", "sum"), end=("to_edge", "last")
    )
    if set(drives.index) != set(recorded):
        yield "the drives are not those that SUMO recorded"
        return
    for drive in drives.itertuples():
        trip = recorded[drive.Index]
        if (arrival_s := float(trip.get("arrival"))) < 0:  # teleported past its last edge
            continue
        # A drive that stops on the lane has arrived when it stands. SUMO's vehicle leaves a moment after the dwell.
        stop_s = float(trip.get("stopTime"))
        moving_off_s = arrival_s - stop_s - drive.arrive_s
        if not 0 <= moving_off_s < (30 if stop_s else 1) or abs(drive.metres - float(trip.get("routeLength"))) > 1:
            yield "a drive's arrival or length is not SUMO's"
        if drive.end.removeprefix("'") != trip.get("arrivalLane").rpartition("_")[0].removeprefix("'"):
            yield "a drive ends on another edge than in SUMO"


def _against_summary(requests, legs, summary, money):
    start_s, unit_m = summary["period"]["start_s"], {"km": 1000, "mile": 1609.344}[money["unit"]]
    requests, legs = requests[requests.time >= start_s], legs[legs.depart_s >= start_s]
    served = requests[requests.status == "served"]
    loaded_m, empty_m = legs.distance_m[legs.passengers > 0].sum(), legs.distance_m[legs.passengers == 0].sum()
    income = sum(money["base_fare"] + money["fare"] * metres / unit_m for metres in served.direct_m)
    has_own_fares = any(map(money.get, ("pooled_discount", "fare_per_minute", "min_fare")))
    income = served.fare.sum() if has_own_fares else income
    outlay = money["vehicle_cost"] * summary["fleet"] if "vehicle_cost" in money else summary["costs"]["vehicles"]
    outlay += summary["costs"].get("energy", 0)
    outlay += loaded_m / unit_m * money["drive_cost"] + empty_m / unit_m * money["empty_cost"]
    expected = {"requests": len(requests), "served": len(served), "loaded_km": loaded_m / 1000}
    expected |= {"empty_km": empty_m / 1000, "revenue": income, "cost": outlay, "profit": income - outlay}
    expected["mean_wait_s"] = (served.pickup_s - served.time - served.get("access_s", 0)).sum() / max(len(served), 1)
    for name, value in expected.items():
        if abs((summary[name] or 0) - value) > 0.011:
            yield f"the summary's {name} is not that of the tables"
