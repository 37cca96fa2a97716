"""From the activities and legs of one MATSim plan to its whole trips."""

import functools
import math
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from bridge.formats.matsim_xml import seconds
from bridge.formats.xml_file import Attributes

_OF_ACTIVITY = ("type", "link", "x", "y", "start_time", "end_time", "max_dur", "dur")
STEP_ATTRIBUTES = {"activity": _OF_ACTIVITY, "act": _OF_ACTIVITY, "leg": ("mode", "dep_time", "arr_time", "trav_time")}
_FLEET_MODE = re.compile(r"(drt|taxi)(?!.*(walk|fallback)).*", re.IGNORECASE)
_WALK = re.compile(r".*(walk|fallback).*", re.IGNORECASE)
_TRANSIT = re.compile(r"pt|bus|tram|rail|train|subway|metro|ferry|funicular|gondola", re.IGNORECASE)
_SUBMITTED = "prebooking:submissionTime"
_PLANNED = "prebooking:plannedDepartureTime"
_WALK_RANK, _OTHER_RANK, _FLEET_RANK, _TRANSIT_RANK = range(4)


def is_fleet_mode(mode: str) -> bool:
    return _rank(mode) == _FLEET_RANK


class PlanStep:
    """An activity or a leg. `end_s` is when the activity ends, or when the leg leaves."""

    __slots__ = ("booking", "duration_s", "end_s", "is_stage", "links", "mode", "routing_mode", "start_s", "xy")

    def __init__(self, tag: str, given: Attributes) -> None:
        is_leg = tag == "leg"
        self.mode = given["mode"] if is_leg else None
        self.routing_mode = ""
        self.is_stage = given.get("type", "").endswith("interaction")
        """Whether it is only a change between two legs of a trip."""
        self.start_s = seconds(given.get("arr_time" if is_leg else "start_time"))
        self.end_s = seconds(given.get("dep_time" if is_leg else "end_time"))
        self.duration_s = seconds(given.get("trav_time") if is_leg else given.get("max_dur", given.get("dur")))
        self.links = [sys.intern(given.get("link", ""))] * 2
        self.xy = float(given.get("x", math.nan)), float(given.get("y", math.nan))
        self.booking: dict[str, float] = {}

    def take_route(self, given: Attributes) -> None:
        self.links = [sys.intern(given.get(name, "")) for name in ("start_link", "end_link")]
        self.duration_s = _first(self.duration_s, seconds(given.get("trav_time")))

    def take_attribute(self, name: str, value: str) -> bool:
        """Whether it is one that is read."""
        if name == "routingMode":
            self.routing_mode = value
        elif self.mode is None and name.startswith((_SUBMITTED, _PLANNED)):
            self.booking[name] = seconds(value)
        else:
            return False
        return True


@dataclass(slots=True)
class PlanTrip:
    """The legs between two real activities. Where the plan lacks one of these, the leg beside it stands in."""

    origin: PlanStep
    destination: PlanStep
    legs: list[PlanStep]
    mode: str
    number: int
    """That of its main leg among the plan's legs."""
    depart_s: float
    is_early: bool
    """Whether it is timed from the end of a leg that has no travel time."""

    def links(self) -> list[str]:
        return [self.origin.links[1] or self.legs[0].links[0], self.destination.links[0] or self.legs[-1].links[1]]

    def times_s(self) -> tuple[float, float]:
        """When the ride is wanted, and when it was booked, or NaN. A booking may name the mode that it is for."""
        booking = self.origin.booking
        if not booking:
            return self.depart_s, math.nan
        booked_s, planned_s = (
            booking.get(f"{name}:{self.mode}", booking.get(name, math.nan)) for name in (_SUBMITTED, _PLANNED)
        )
        return self.depart_s if math.isnan(booked_s) else _first(planned_s, self.depart_s), booked_s


def trips_of(plan: list[PlanStep]) -> Iterator[PlanTrip]:
    timed = list(_timed_legs(plan))
    first = 0
    for last, (at, _, _) in enumerate(timed):
        after = plan[min(at + 1, len(plan) - 1)]
        if last + 1 < len(timed) and (after.is_stage or after.mode is not None):
            continue
        start, depart_s, is_early = timed[first]
        legs = [plan[place] for place, _, _ in timed[first : last + 1]]
        main = max(range(len(legs)), key=lambda leg: _rank(str(legs[leg].mode))) if len(legs) > 1 else 0
        yield PlanTrip(plan[max(start - 1, 0)], after, legs, _main_mode(legs, main), first + main, depart_s, is_early)
        first = last + 1


def _timed_legs(plan: list[PlanStep]) -> Iterator[tuple[int, float, bool]]:
    """Each leg's place in the plan, when it leaves, and whether that is too early.

    An activity ends at its end time, or else when its leg is said to leave, or else after its duration.
    """
    clock_s = 0.0
    is_early = False
    for at, leg in enumerate(plan):
        if leg.mode is None:
            continue
        stay = plan[at - 1] if at and plan[at - 1].mode is None else None
        stated_s = _first(stay.end_s if stay else math.nan, leg.end_s)
        if not math.isnan(stated_s):
            clock_s = stated_s if math.isnan(clock_s) else max(stated_s, clock_s)
            is_early = False
        elif stay:
            is_early &= math.isnan(stay.start_s)
            clock_s = _first(stay.start_s, clock_s) + _first(stay.duration_s, 0 if stay.is_stage else math.nan)
        yield at, clock_s, is_early and not math.isnan(clock_s)
        is_early |= math.isnan(leg.duration_s) and math.isnan(leg.start_s)
        clock_s = _first(clock_s + leg.duration_s, leg.start_s, clock_s)


def _main_mode(legs: list[PlanStep], main: int) -> str:
    mode = str(legs[main].mode)
    if _rank(mode) == _TRANSIT_RANK and legs[main].routing_mode == "pt":
        return "pt"
    return "walk" if _rank(mode) == _WALK_RANK and len(legs) > 1 else mode


@functools.lru_cache(maxsize=1000)
def _rank(mode: str) -> int:
    """A trip's main leg is the first of the highest rank."""
    if _WALK.fullmatch(mode):
        return _WALK_RANK
    return _TRANSIT_RANK if _TRANSIT.fullmatch(mode) else _FLEET_RANK if _FLEET_MODE.fullmatch(mode) else _OTHER_RANK


def _first(*values: float) -> float:
    return next((value for value in values if not math.isnan(value)), math.nan)
