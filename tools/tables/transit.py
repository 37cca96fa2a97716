"""The tables of transit: the worked example, the router against MATSim's, and the connections missed in a jam."""

import gzip
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from bridge.formats.matsim_xml import seconds
from bridge.network.load import load_network
from bridge.network.transit.feeds import Feeds
from bridge.network.transit.footways import Footways, Spot
from bridge.network.transit.journeys import Hubs, JourneyPlanner, LegMode, Whereabouts
from bridge.network.transit.patterns import dated_runs, patterns_of
from bridge.scenario.network_keys import NetworkKeys
from bridge.scenario.transit_keys import TransitKeys
from bridge.units import DAY_S

from .common.data import data_folder
from .common.markdown import number, table
from .common.registry import remakes
from .common.work import Work
from .examples import run_page

_MATSIM_WALK_KMH = 3.6 * 1.2 / 1.3
"""It walks 1.3 times the straight line, at 1.2 m/s."""
_ANY_WALK_M = 5000
ROUNDING_S = 2
"""MATSim rounds a walk down and we round it up, at each of two ends."""


class MatsimTrip(NamedTuple):
    """A trip by transit, as MATSim's router wrote it into a plan."""

    origin: tuple[float, float]
    destination: tuple[float, float]
    time_s: int
    matsim_s: int
    matsim_rides: int
    matsim_walk_s: int
    matsim_aboard_s: int


def matsim_trips(plans: Path) -> Iterator[MatsimTrip]:
    """Those between real activities. The others were cut at the border of the town."""
    with gzip.open(plans) as file:
        for _, plan in ElementTree.iterparse(file):
            if plan.tag != "plan" or plan.get("selected") != "yes":
                continue
            before = plan.find("activity")
            legs: list[ElementTree.Element] = []
            for element in plan:
                if element.tag == "leg":
                    legs.append(element)
                elif element.tag == "activity" and "interaction" not in element.attrib["type"]:
                    assert before is not None
                    is_real = "outside" not in (before.get("type"), element.get("type"))
                    if is_real and any(leg.get("mode") == "pt" for leg in legs):
                        yield _trip(before, legs, element)
                    before = element
                    legs = []
            plan.clear()


def _trip(origin: ElementTree.Element, legs: list[ElementTree.Element], end: ElementTree.Element) -> MatsimTrip:
    rides = [leg for leg in legs if leg.get("mode") == "pt"]
    aboard_s = [_end_s(ride) - seconds(json.loads(ride.findtext("route", ""))["boardingTime"]) for ride in rides]
    return MatsimTrip(
        (float(origin.attrib["x"]), float(origin.attrib["y"])),
        (float(end.attrib["x"]), float(end.attrib["y"])),
        int(seconds(legs[0].get("dep_time"))),
        int(_end_s(legs[-1])),
        len(rides),
        int(sum(seconds(leg.get("trav_time")) for leg in legs if leg not in rides)),
        int(sum(aboard_s)),
    )


def _end_s(leg: ElementTree.Element) -> float:
    return seconds(leg.get("dep_time")) + seconds(leg.get("trav_time"))


def melun_arrivals(folder: Path) -> pd.DataFrame:
    """MATSim's trips, each with our earliest arrival by transit when walks at the ends follow MATSim's rule."""
    network = load_network(NetworkKeys(file=str(folder / "network.xml.gz")), "passenger")
    feeds = Feeds.read([folder / "transit_schedule.xml.gz"])
    calls = dated_runs(feeds, 0, 0, 2 * DAY_S).calls
    xy = feeds.stop_xy(network)
    footways = Footways(network, xy, np.ones(len(xy), dtype=bool), _ANY_WALK_M, _MATSIM_WALK_KMH)
    patterns = patterns_of(calls, np.ones(len(calls.start) - 1, dtype=bool), len(xy))
    no_hubs = Hubs(np.full(len(xy), -1), np.zeros(len(xy), np.int64))
    keys = TransitKeys(change_s=0, change_penalty_s=0)
    planner = JourneyPlanner(patterns, footways.changes(feeds.transfers(), 0), footways, no_hubs, keys)
    trips = list(matsim_trips(folder / "population.xml.gz"))
    ours = []
    for trip in trips:
        ends = network.projection.from_file(np.array([trip.origin, trip.destination])).tolist()
        journey = planner.best(
            Whereabouts(trip.time_s, Spot(-1, *ends[0])), Spot(-1, *ends[1]), 2 * DAY_S, needs_transit=True
        )
        assert journey
        walks_s = [leg.arrive_s - leg.depart_s for leg in journey.legs if leg.mode == LegMode.WALK]
        aboard_s = [leg.arrive_s - leg.depart_s for leg in journey.legs if leg.mode == LegMode.TRANSIT]
        ours.append((journey.arrive_s, len(aboard_s), sum(walks_s), sum(aboard_s)))
    return pd.DataFrame(trips).join(pd.DataFrame(ours, columns=["ours_s", "our_rides", "our_walk_s", "our_aboard_s"]))


def differences(trips: pd.DataFrame) -> pd.Series:
    """For each trip, the first of these that holds."""
    gain_s = trips.matsim_s - trips.ours_s
    kinds = {
        f"The same, to within {ROUNDING_S} s": gain_s.abs() <= ROUNDING_S,
        "Later": gain_s < 0,
        "Earlier, with more changes": trips.our_rides > trips.matsim_rides,
        "Earlier, with more walking": trips.our_walk_s > trips.matsim_walk_s + ROUNDING_S,
        "Earlier, with more time on board": trips.our_aboard_s > trips.matsim_aboard_s,
    }
    return pd.Series(np.select(list(kinds.values()), list(kinds), "Earlier, with none of these"))


@remakes("transit.md")
def transit_melun(work: Work) -> str:
    """The router's arrivals against those in the plans of eqasim's test town. It needs BRIDGE_DATA."""
    trips = melun_arrivals(data_folder("melun"))
    gain_s = (trips.matsim_s - trips.ours_s).groupby(differences(trips)).agg(["size", "median"])
    rows = [
        (kind, number(count), number(-median_s))
        for kind, count, median_s in gain_s.sort_values("size", ascending=False).itertuples()
    ]
    return table(["Our arrival", "Trips", "Median difference, s"], rows)


@remakes("transit.md")
def transit_jam(work: Work) -> str:
    """The connections that are missed in the feeder town among private cars, with and without prediction."""
    jam = {"traffic.background": 9000, "traffic.routes": "static", "fleet.size": 8, "transit.baseline": False}
    cases = {"With prediction": jam | {"traffic.predict": True}, "Without": jam | {"traffic.predict": False}}
    rows = []
    for name, runs in work.runs("feeder-town", cases, seeds=3, first_seed=1).items():
        connections, missed = (runs[f"transit.{key}"].sum() for key in ("connections", "missed"))
        minutes = number(runs["transit.mean_journey_s"].mean() / 60, 1)
        rows.append((name, number(connections), f"{missed:.0f} ({missed / connections:.1%})", minutes))
    return table(["", "Connections", "Missed", "Door to door, min"], rows)


@remakes("transit.md")
def transit_example(work: Work) -> str:
    """The worked example, from the page's own code."""
    rows = []
    for size, run in run_page(work.docs / "transit.md", work.folder / "transit-example")["runs"].items():
        change = run.summary["transit"]["baseline"]
        minutes = [number(change[key] / 60, 1) for key in ("mean_before_s", "mean_after_s")]
        counts = [change[key] for key in ("faster", "slower", "gained_way", "lost_way")]
        rows.append((size, *minutes, *counts, number(run.summary["agency"]["vehicle_h"]), number(run.summary["cost"])))
    header = ["Before, min", "After, min", "Faster", "Slower", "Gain a way", "Lose theirs", "Fleet hours", "Cost"]
    return table(["Shuttles", *header], rows)
