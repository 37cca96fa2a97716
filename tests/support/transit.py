"""Small timetables, and a town on which their journeys can be worked out on paper.

The town is two rows of 13 junctions, `a0` to `m1`, 500 m apart. A block takes 50 s by car, and 400 s on foot.
"""

import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pandas as pd

import bridge
from bridge.units import clock
from tests.support.cities import grid_city

FEED = {
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,Praça,0,0\nB,Bridge,0,0.01\nC,Castle,0,0.04",
    "routes": "route_id,route_short_name,route_type\nr,1,3",
    "trips": "route_id,service_id,trip_id\nr,week,t",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "t,08:00:00,08:00:00,A,1\nt,08:05:00,08:06:00,B,2\nt,08:20:00,08:20:00,C,3",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20250501,20250531",
}


def write_gtfs(path, encoding="utf-8", inside="", **tables):
    """`FEED` with some tables replaced, or with None left out. It is zipped if the path says so."""
    files = {f"{inside}{name}.txt": f"{text}\n" for name, text in (FEED | tables).items() if text is not None}
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in files.items():
                archive.writestr(name, text.encode(encoding))
    else:
        for name, text in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(text.encode(encoding))
    return path


def write_schedule(path, stops, lines):
    """A MATSim schedule. `stops` are {id: (x, y)}, and `lines` {id: (mode, {stop: offset}, departures)}."""
    text = ["<transitSchedule><transitStops>"]
    text += [f'<stopFacility id={quoteattr(name)} x="{x}" y="{y}"/>' for name, (x, y) in stops.items()]
    text.append("</transitStops>")
    for line, (mode, offsets_s, departures_s) in lines.items():
        text.append(f'<transitLine id="{line}"><transitRoute id="1"><transportMode>{mode}</transportMode>')
        text += [f'<stop refId={quoteattr(stop)} departureOffset="{at_s}"/>' for stop, at_s in offsets_s.items()]
        text += [f'<departure id="{line}@{at_s}" departureTime="{clock(at_s)}"/>' for at_s in departures_s]
        text.append("</transitRoute></transitLine>")
    path.write_text("\n".join([*text, "</transitSchedule>"]), encoding="utf-8")
    return path


STOPS = {"west": (2000, 0), "east": (4000, 0), "far": (20_000, 0), "home": (0, 0)}
RAIL = {"rail": ("rail", {"west": 0, "east": 60, "far": 600}, range(600, 7200, 600))}


def rail_town(folder, trips, settings=None, vehicles=("b0a0",), lines=RAIL, stops=STOPS):
    """A scenario's file. A train leaves `e0` every 600 s, is at `i0` 60 s later, and goes on beyond the roads.

    `trips` are rows for `grid_city`, or a table. `vehicles` are the edges at which the fleet starts.
    """
    usual = {
        "transit.file": "schedule.xml",
        "transit.fleet_alone": False,
        "fleet.size": None if vehicles else 0,
        "fleet.file": "fleet.csv" if vehicles else None,
        "fleet.seats": 4,
        "service.stops": None,
        "service.max_wait_s": 300,
        "dispatch.policy": "insertion",
        "sumo.model": "none",
    }
    is_table = isinstance(trips, pd.DataFrame)
    scenario = grid_city(folder, [] if is_table else trips, usual | (settings or {}), columns=13, rows=2)
    if is_table:
        trips.to_csv(Path(folder, "trips.csv"), index=False)
    pd.DataFrame({"vehicle": range(len(vehicles)), "edge": vehicles}).to_csv(Path(folder, "fleet.csv"), index=False)
    write_schedule(Path(folder, "schedule.xml"), stops, lines)
    return scenario


def run_town(folder, *arguments, **options):
    """The result of a run of `rail_town`, its travellers and their legs. It must have no faults."""
    result = bridge.run(rail_town(folder, *arguments, **options), out=Path(folder, "run"))
    assert journey_faults(result.folder) == []
    return result, *(_read(result.folder / f"{name}.csv") for name in ("travellers", "journeys"))


def _read(path):
    return pd.read_csv(path, dtype=dict.fromkeys(["traveller", "request", "trip", "from_stop", "to_stop"], str))


def journey_faults(folder):
    """Sentences, one for each way in which the tables lose, double or teleport a traveller."""
    travellers, legs, requests = (_read(folder / f"{name}.csv") for name in ("travellers", "journeys", "requests"))
    travellers = travellers.set_index("traveller")
    by_traveller = legs.groupby("traveller")
    free_s = by_traveller.arrive_s.shift().fillna(legs.traveller.map(travellers.time))
    arrived = travellers[travellers["mode"] != "none"]
    rides = legs[legs["mode"] == "fleet"].set_index("request").sort_index()
    carried = requests[requests.status.isin(["served", "stranded"])].set_index("request").sort_index()
    after = by_traveller.shift(-1)
    goes_on = legs.to_stop.notna() & after.from_stop.notna()
    checks = {
        "a traveller is doubled": travellers.index.is_unique,
        "a traveller has no final mode": travellers["mode"].isin(["walk", "transit", "feeder", "fleet", "none"]).all(),
        "a leg begins before its traveller is there": (legs.depart_s >= free_s).all(),
        "a leg ends before it begins": (legs.arrive_s >= legs.depart_s).all(),
        "a leg begins at another stop than the last one ended": (legs.to_stop == after.from_stop)[goes_on].all(),
        "an arrival is not the last leg's": (
            by_traveller.arrive_s.last().reindex(arrived.index) == arrived.arrive_s
        ).all(),
        "one with no way arrives": travellers.arrive_s.drop(arrived.index).isna().all(),
        "the rides are not the served requests": rides.index.equals(carried.index)
        and (rides.depart_s == carried.pickup_s).all()
        and (rides.arrive_s == carried.dropoff_s).all(),
        "a traveller has over two requests": requests.request.str.fullmatch(".*:[12]").all(),
        "a request has no final status": "unfinished" not in set(requests.status),
    }
    return [fault for fault, holds in checks.items() if not holds]
