"""A person's plan, as the rides in it."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.formats.demand.sumo.definitions import CAR_CLASSES, NOWHERE, OWN_FLEET, STOP_TAGS, Definitions, End
from bridge.formats.demand.sumo_xml import Element

TravelTime = Callable[[str, str, bool], float]
"""An estimate of the seconds from one edge to another, on foot or not."""

STAGE_TAGS = ("ride", "personTrip", "walk", "stop")
BOOKING_KEYS = ("earliestPickupTime", "reservationTime")


class PersonRide(NamedTuple):
    """A stage of a person's plan that is no walk and no stop."""

    element: Element
    stage: int
    """Its place among the person's rides, trips, walks and stops, from 0."""
    mode: str
    ends: tuple[End, End]
    group: str
    time_s: Floats
    arrive_s: Floats
    is_estimated: Bools
    """For each member of a flow, or for the one person."""
    booked_s: Floats
    """NaN for a ride that is not booked ahead."""


def rides_of(person: Element, depart_s: Floats, known: Definitions, travel_s: TravelTime) -> Iterator[PersonRide]:
    """A stage begins where and when the one before it ends."""
    here = NOWHERE
    time_s = depart_s
    is_estimated = np.zeros(len(depart_s), dtype=bool)
    for number, stage in enumerate(child for child in person.children if child.tag in STAGE_TAGS):
        if stage.tag == "stop":
            here = known.stop(stage) if known.stop(stage) != NOWHERE else here
            time_s = time_s + _seconds(stage, "duration")
            until_s = _seconds(stage, "until")
            is_estimated = is_estimated & (time_s > until_s)
            time_s = np.maximum(time_s, until_s)
            continue
        start, end = _ends(stage, known)
        start = here if start in (NOWHERE, End(here.edge)) else start
        mode = "pedestrian" if stage.tag == "walk" else _mode(stage, known)
        is_timed = bool(stage.get("duration"))
        lasts_s = _seconds(stage, "duration") if is_timed else travel_s(start.edge, end.edge, mode == "pedestrian")
        if stage.tag != "walk":
            earliest_s, booked_s = _booking(stage, depart_s)
            is_estimated = is_estimated & (time_s > earliest_s)
            time_s = np.maximum(time_s, earliest_s)
            group = stage.get("group")
            yield PersonRide(stage, number, mode, (start, end), group, time_s, time_s + lasts_s, is_estimated, booked_s)
        here = end
        time_s = time_s + lasts_s
        is_estimated = is_estimated | (not is_timed)


def _booking(stage: Element, depart_s: Floats) -> tuple[float, Floats]:
    """The earliest pickup, and when it is booked: at its `reservationTime`, or else when the person sets off."""
    times_s = {child.get("key"): child.seconds("value") for child in stage.children if child.get("key") in BOOKING_KEYS}
    earliest_s, reserved_s = map(times_s.get, BOOKING_KEYS)
    if reserved_s is not None:
        return earliest_s or 0.0, np.full(len(depart_s), reserved_s)
    return (0.0, np.full(len(depart_s), math.nan)) if earliest_s is None else (earliest_s, depart_s)


def _seconds(stage: Element, name: str) -> float:
    return 0.0 if stage.get(name).startswith("-") else stage.seconds(name, 0)


def _ends(stage: Element, known: Definitions) -> tuple[End, End]:
    if edges := stage.get("edges").split():
        return End(edges[0]), End(edges[-1])
    if stage.get("route") and (routes := known.get("route", stage.get("route"))):
        return routes[0].ends
    return known.end(stage, "from"), known.end(stage, "to")


def _mode(stage: Element, known: Definitions) -> str:
    if stage.tag == "personTrip":
        modes = stage.get("modes").split()
        own = [own.vehicle_class for name in stage.get("vTypes").split() for own in known.types(name)]
        modes += ["car" if vehicle_class in CAR_CLASSES else vehicle_class for vehicle_class in own]
        return next((mode for mode in ("taxi", "car", *modes) if mode in modes), "pedestrian")
    lines = stage.get("lines").split()
    if any(line.partition(":")[0] == "taxi" for line in lines):
        return "taxi"
    if lines in ([], ["ANY"]):
        is_public = any(map(stage.get, STOP_TAGS[:2])) or known.get("fact", "has public transport")
        return "public" if is_public else "any"
    for line in lines:
        if (vehicle_class := known.get("line", line)) in (*CAR_CLASSES, OWN_FLEET):
            known.put("ridden", line, True)
            return "taxi" if vehicle_class == OWN_FLEET else "car"
    return "public"
