"""The vehicles and persons of SUMO's route files, as trips.

A vehicle's trip has its id, and a flow's members are `flow.0`, `flow.1` and so on, as in SUMO. A person's first ride
has the person's id, unless a vehicle has it too. Any other ride is `id|stage`, which no id of SUMO's can be.
"""

import math
from collections import Counter, defaultdict
from typing import TypeVar

import numpy as np

from bridge.arrays import Floats
from bridge.formats.demand.records import MAX_TRIPS
from bridge.formats.demand.sumo.definitions import (
    CAR_CLASSES,
    NOWHERE,
    OWN_FLEET,
    Definitions,
    End,
    RouteChoice,
    TypeChoice,
    has_taxi_device,
)
from bridge.formats.demand.sumo.flows import flow_times, rate
from bridge.formats.demand.sumo.index import Members, OwnMode, OwnRide, OwnVehicle, Rider, TravellerIndex
from bridge.formats.demand.sumo.persons import STAGE_TAGS, PersonRide, TravelTime, rides_of
from bridge.formats.demand.sumo_xml import Element
from bridge.seeds import stream

MOVER_TAGS = ("trip", "vehicle", "flow", "person", "personFlow", "container", "containerFlow")
_BY_CAR = {*CAR_CLASSES, "car", "any"}
_Choice = TypeVar("_Choice", TypeChoice, RouteChoice)


class Travellers:
    """Collects the trips of the wanted modes, a row each, and counts the others."""

    def __init__(self, known: Definitions, scenario: Element, modes: list[str] | None, travel_s: TravelTime) -> None:
        """`scenario` holds the configuration's `begin` and `end`."""
        self._known = known
        self._scenario = scenario
        self._travel_s = travel_s
        self._modes = _BY_CAR if modes is None else {*modes, *(_BY_CAR - {"taxi"} if "car" in modes else ())}
        self._rng = stream("route file")
        self._parties: dict[object, int] = {}
        self._members: dict[tuple[str, str], Members] = {}
        self._own_modes: dict[int, OwnMode] = {}
        self._triggered: set[str] = set()
        """The vehicles that leave only when their rider comes."""
        self._left_over: defaultdict[str, float] = defaultdict(lambda: 0.5)
        """By type, the part of a traveller that its scale has not yet sent."""
        self.ids: list[str] = []
        self.time_s: list[float] = []
        self.booked_s: list[float] = []
        self.ends: list[tuple[End, End]] = []
        self.riders: dict[int, list[Rider]] = {}
        """By row, the persons of a party. Any other row is a vehicle."""
        self.types: Counter[str] = Counter()
        self.others: Counter[str] = Counter()
        self.counts: Counter[str] = Counter()
        """Of the trips: those with a `detour`, on `any` line, and at an `estimated` time."""

    def read(self, element: Element) -> None:
        if element.tag.startswith("container"):
            self.others["container"] += len(self._departures(element, 1.0)[0])
            return
        choices = self._known.types(element.get("type"))
        scale = _mean_scale(choices)
        ids, time_s = self._departures(element, scale)
        types = self._pick([own._replace(weight=own.weight * own.scale) for own in choices], len(ids))
        is_drawn = len(choices) > 1 or scale != 1 or (is_flow(element) and rate(element)[1])
        members = Members(ids, time_s, [own.id for own in types], [None] * len(ids))
        if element.tag.startswith("person"):
            self._persons(element, members)
        else:
            routes = self._pick(route_choices := self._routes(element), len(ids))
            self._vehicles(element, members, types, routes)
            if len(route_choices) > 1:
                is_drawn = True
                members = members._replace(routes=[own.route for own in routes])
        if is_drawn:
            self._members[element.tag, element.get("id")] = members

    def request_ids(self) -> list[str]:
        ids = list(self.ids)
        taken = {name for row, name in enumerate(self.ids) if row not in self.riders}
        for row, (first, *_) in self.riders.items():
            ids[row] = f"{first.person}|{first.stage}" if first.person in taken else first.person
            taken.add(first.person)
        return ids

    def index(self) -> TravellerIndex:
        ids = self.request_ids()
        rides_on = Counter(own.lines for own in self._own_modes.values() if isinstance(own, OwnRide))

        def drives(own: OwnMode) -> bool:
            """A car that waits for one party is its own, and a taxi ride is by car where the scenario has no taxis."""
            if isinstance(own, OwnVehicle):
                return False
            if "taxi" in (word.partition(":")[0] for word in f"{own.lines} {own.modes}".split()):
                return not self.others[OWN_FLEET]
            return own.lines in self._triggered and rides_on[own.lines] == 1

        return TravellerIndex(
            {ids[row]: party for row, party in self.riders.items()},
            self._members,
            {ids[row]: own for row, own in self._own_modes.items() if not drives(own)},
        )

    @property
    def _room(self) -> int:
        return MAX_TRIPS - len(self.ids) - self.others.total()

    def _departures(self, element: Element, scale: float) -> tuple[list[str], Floats]:
        """As in SUMO, a scale makes a flow of vehicles denser, and copies or drops any other traveller."""
        name = element.get("id")
        depart = element.get("depart")
        if is_flow(element):
            time_s = flow_times(element, self._scenario, self._room, self._rng, scale if element.tag == "flow" else 1)
            ids = [f"{name}.{number}" for number in range(len(time_s))]
        else:
            ids = [name]
            given_s = element.seconds("depart") if depart[:1].isdigit() else math.nan
            time_s = np.array([self._scenario.seconds("begin", 0) if depart == "begin" else given_s])
        if scale == 1 or element.tag == "flow":
            return ids, time_s
        if scale * len(ids) > self._room:
            raise element.fault(f"takes the file past the limit of {MAX_TRIPS:,} trips. Lower its type's scale.")
        sent = self._left_over[element.get("type")] + scale * np.arange(len(ids) + 1)
        self._left_over[element.get("type")] = sent[-1] % 1
        copies = np.diff(sent.astype(int))
        ids = [
            f"{own}.{copy}" if copy else own for own, count in zip(ids, copies, strict=True) for copy in range(count)
        ]
        return ids, np.repeat(time_s, copies)

    def _vehicles(self, element: Element, members: Members, types: list[TypeChoice], routes: list[RouteChoice]) -> None:
        role = self._role(element)
        begin_s = self._scenario.seconds("begin", 0)
        before = len(self.ids)
        for name, depart_s, own, route in zip(members.ids, members.time_s.tolist(), types, routes, strict=True):
            vehicle_class = role or own.vehicle_class
            if vehicle_class not in self._modes:
                self.others[vehicle_class] += 1
            elif depart_s < begin_s:
                self.others["before the scenario's begin"] += 1
            else:
                if vehicle_class not in CAR_CLASSES:
                    self._own_modes[len(self.ids)] = OwnVehicle(own.id, tuple(route.edges.split()))
                self._add(name, depart_s, route.ends)
        self.types[element.get("type")] += len(self.ids) - before
        if element.get("via") or any(child.tag == "stop" for child in element.children):
            self.counts["detour"] += len(self.ids) - before

    def _role(self, vehicle: Element) -> str:
        """What it is there for, unless it makes a trip of its own. Its line is noted for those who ride it."""
        known = self._known
        name = vehicle.get("id")
        line = vehicle.get("line")
        is_taxi = has_taxi_device(vehicle) or line.partition(":")[0] == "taxi"
        vehicle_class = OWN_FLEET if is_taxi else known.types(vehicle.get("type"))[0].vehicle_class
        for known_as in filter(None, [name, line]):
            known.put("line", known_as, vehicle_class)
        if line and vehicle_class not in (*CAR_CLASSES, OWN_FLEET):
            known.put("fact", "has public transport", True)
        if vehicle.get("depart") == "triggered" and known.get("ridden", name):
            self._triggered.add(name)
            return "car of one of its riders"
        return OWN_FLEET if is_taxi else ""

    def _routes(self, element: Element) -> list[RouteChoice]:
        known = self._known
        if inner := [child for child in element.children if child.tag in ("route", "routeDistribution")]:
            routes = known.routes(inner[0], is_inner=True)
        elif name := element.get("route"):
            routes = known.get("route", name, [])
        else:
            stops = [known.stop(child) for child in element.children if child.tag == "stop"] or [NOWHERE]
            start = known.end(element, "from")
            end = known.end(element, "to")
            ends = stops[0] if start == NOWHERE else start, stops[-1] if end == NOWHERE else end
            edges = f"{ends[0].edge} {element.get('via')} {ends[1].edge}" if ends[0].edge and ends[1].edge else ""
            routes = [RouteChoice(ends, edges)]
        return routes or [RouteChoice((NOWHERE, NOWHERE))]

    def _persons(self, element: Element, members: Members) -> None:
        count = len(members.ids)
        ride = None
        for ride in rides_of(element, members.time_s, self._known, self._travel_s):
            if count > self._room:
                raise element.fault(f"takes the file past the limit of {MAX_TRIPS:,} trips. Shorten it.")
            if ride.mode not in self._modes:
                self.others[ride.mode] += count
                continue
            self.counts.update({"estimated": int(ride.is_estimated.sum()), ride.mode: count})
            for member, name in enumerate(members.ids):
                time_s = ride.time_s.item(member)
                row = len(self.ids)
                if not ride.group or row == (row := self._parties.setdefault((ride.group, time_s, ride.ends), row)):
                    self._add(name, time_s, ride.ends, ride.booked_s.item(member))
                self.riders.setdefault(row, []).append(
                    Rider(name, ride.stage, ride.ends[1], ride.arrive_s.item(member))
                )
                self._note_own_ride(row, element, name, members.types[member], ride)
        self.others["pedestrian"] += count * (ride is None)

    def _note_own_ride(self, row: int, person: Element, name: str, type_id: str, ride: PersonRide) -> None:
        is_trip = ride.element.tag == "personTrip"
        if ride.mode == "any" or (is_trip and ride.mode == "car"):
            return
        before = [child.tag for child in person.children if child.tag in STAGE_TAGS][: ride.stage]
        sumo_id = name if set(before) <= {"stop"} else f"{name}.ride{ride.stage}"
        party = self._own_modes.get(row)
        persons = (*party.persons, sumo_id) if isinstance(party, OwnRide) else (sumo_id,)
        lines = "" if is_trip else ride.element.get("lines") or "ANY"
        modes = ride.element.get("modes") or ("bicycle" if ride.mode == "bicycle" else "")
        self._own_modes[row] = OwnRide(persons, type_id, *ride.ends, lines, modes)

    def _add(self, name: str, time_s: float, ends: tuple[End, End], booked_s: float = math.nan) -> None:
        self.ids.append(name)
        self.time_s.append(time_s)
        self.ends.append(ends)
        self.booked_s.append(booked_s)

    def _pick(self, choices: list[_Choice], count: int) -> list[_Choice]:
        if len(choices) == 1 or not 0 < (weights := np.array([own.weight for own in choices])).sum() < math.inf:
            return [choices[0]] * count
        return [choices[index] for index in self._rng.choice(len(choices), count, p=weights / weights.sum())]


def is_flow(element: Element) -> bool:
    return element.tag.lower().endswith("flow")


def _mean_scale(types: list[TypeChoice]) -> float:
    total = sum(own.weight for own in types)
    if len({own.scale for own in types}) == 1 or not 0 < total < math.inf:
        return types[0].scale
    return sum(own.weight * own.scale for own in types) / total
