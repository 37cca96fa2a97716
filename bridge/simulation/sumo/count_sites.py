"""SUMO's own count of the vehicles on the edges, and in the intervals, of `traffic.counts`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from bridge.demand.observed_counts import observed_counts
from bridge.demand.private_cars.sumo_routes import PLATOON
from bridge.formats.xml_file import Attributes, quoted, read_xml
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.road_counts import no_motor_types
from bridge.units import clock_shift_s

_OUTPUT = "counts.xml"
_INTERVAL = ["begin_s", "end_s"]


def count_meters(setup: Setup, class_of_type: dict[str, str]) -> Iterator[str]:
    """Three for each interval: of all vehicles, of those that stand for a platoon, and of those with no motor."""
    first_s = setup.demand.period.begin_s + clock_shift_s(setup.demand.period.begin_s)
    for (begin_s, end_s), counts in _observed(setup).groupby(_INTERVAL):
        times = f'begin="{max(first_s, counts["begin_s"].min())}" end="{end_s}"'
        alike = f'file="{_OUTPUT}" {times} edges={quoted(" ".join(counts["edge"]))} writeAttributes="entered departed"'
        yield f'<edgeData id="{_meter("all", begin_s, end_s)}" {alike}/>'
        yield f'<edgeData id="{_meter("platoons", begin_s, end_s)}" vTypes="{PLATOON}" {alike}/>'
        yield f'<edgeData id="{_meter("no-motor", begin_s, end_s)}" vTypes={no_motor_types(class_of_type)} {alike}/>'


def simulated_counts(setup: Setup, folder: Path) -> pd.DataFrame:
    """The observed counts, on SUMO's clock, with the `simulated` motor vehicles. A platoon counts as its cars."""
    vehicles = Counter[tuple[str, str]]()
    meter = ""

    def take(tag: str, given: Attributes) -> None:
        nonlocal meter
        if tag == "interval":
            meter = given["id"]
        elif tag == "edge":
            vehicles[meter, given["id"]] += int(given.get("entered", 0)) + int(given.get("departed", 0))

    read_xml(folder / _OUTPUT, take)
    counts = _observed(setup)
    followers = setup.scenario.traffic.platoon - 1
    counts["simulated"] = [
        vehicles[_meter("all", *interval), edge]
        - vehicles[_meter("no-motor", *interval), edge]
        + followers * vehicles[_meter("platoons", *interval), edge]
        for edge, *interval in counts[["edge", *_INTERVAL]].itertuples(index=False)
    ]
    return counts


def _observed(setup: Setup) -> pd.DataFrame:
    counts = observed_counts(setup.scenario, setup.network, setup.demand.period).table
    counts[_INTERVAL] += clock_shift_s(setup.demand.period.begin_s)
    return counts


def _meter(kind: str, begin_s: object, end_s: object) -> str:
    return f"bridge-count-{kind}-{begin_s}-{end_s}"
