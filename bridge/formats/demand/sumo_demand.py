"""SUMO's demand files: trips, vehicles, flows and riders, or a tazRelation matrix."""

import math
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.records import MAX_TRIPS, Ends, OdTable, TripFile, TripRows
from bridge.formats.demand.sumo_xml import MAX_TIME_S, Element, read_elements
from bridge.formats.table.times import Times
from bridge.seeds import stream
from bridge.units import DAY_S, HOUR_S

_CAR_CLASSES = {"", "passenger", "private", "taxi", "hov", "evehicle", "vip", "ignoring"}
_OTHER_DEFAULT_TYPES = {"DEFAULT_BIKETYPE": "bicycle", "DEFAULT_RAILTYPE": "rail", "DEFAULT_PEDTYPE": "pedestrian"}
_MOVERS = {"trip", "vehicle", "flow", "person", "personFlow", "container", "containerFlow"}


class _End(NamedTuple):
    edge: str = ""
    junction: str = ""
    xy: tuple[float, float] = (math.nan, math.nan)
    lon_lat: tuple[float, float] = (math.nan, math.nan)
    zone: str = ""


def read_sumo_demand(path: Path) -> TripFile | OdTable:
    routes = _Routes()
    cells: list[tuple[str, str, float, float, float]] = []

    def take(element: Element) -> None:
        if element.tag == "tazRelation":
            cells.append(_cell(element))
        elif element.tag == "include":
            raise element.fault("is not followed. Name the included file in demand.file, or paste it in.")
        else:
            routes.read(element)

    read_elements(path, take)
    if cells and routes.ids:
        raise InputError(f"{path} holds both trips and a tazRelation matrix. Keep one of them.")
    if cells:
        origins, destinations, *numbers = zip(*cells, strict=True)
        trips, *span_s = np.array(numbers)
        findings = Findings([f"{path.name} is a SUMO tazRelation matrix."])
        spans = None if np.isnan(span_s).any() else np.column_stack(span_s)
        return OdTable.of_cells(origins, destinations, trips, spans, findings)
    if not routes.ids and not routes.others:
        raise InputError(f"{path} has no trip, vehicle, flow or tazRelation. Name a demand file in demand.file.")
    return routes.trip_file(path)


def _cell(element: Element) -> tuple[str, str, float, float, float]:
    if not element.get("from") or not element.get("to"):
        raise element.fault("lacks from or to. Give it both.")
    interval, start_s, end_s = element.parent, math.nan, math.nan
    if interval and interval.get("end"):
        start_s, end_s = interval.seconds("begin", 0), interval.seconds("end")
        if end_s < start_s + 1:
            raise interval.fault("does not end after it begins. Correct its end.")
    return element.get("from"), element.get("to"), element.number("count"), start_s, end_s


class _Routes:
    """A type or a route is a list of weighted choices, so that distributions need no case of their own."""

    def __init__(self) -> None:
        self.rng = stream("route file")
        self.classes: dict[str, list[tuple[str, float]]] = {k: [(v, 1.0)] for k, v in _OTHER_DEFAULT_TYPES.items()}
        self.routes: dict[str, list[tuple[tuple[_End, _End], float]]] = {}
        self.ids: list[str] = []
        self.time_s: list[float] = []
        self.ends: list[tuple[_End, _End]] = []
        self.others: Counter[str] = Counter()
        self.has_via = False

    def read(self, element: Element) -> None:
        if element.tag in ("vType", "vTypeDistribution"):
            self._classes(element)
        elif element.tag in ("route", "routeDistribution"):
            self._route(element)
        elif element.tag in _MOVERS:
            self._mover(element)

    def _classes(self, element: Element) -> list[tuple[str, float]]:
        if element.tag == "vType":
            choices = [(element.get("vClass"), element.number("probability", 1))]
        else:
            choices = [choice for child in element.children if child.tag == "vType" for choice in self._classes(child)]
            choices += [self.classes.get(name, [("", 1.0)])[0] for name in element.get("vTypes").split()]
            if len(stated := element.get("probabilities").split()) == len(choices):
                weights = [element.number("probabilities", text=text) for text in stated]
                choices = [(name, weight) for (name, _), weight in zip(choices, weights, strict=True)]
        self.classes[element.get("id")] = choices or [("", 1.0)]
        return choices

    def _route(self, element: Element) -> list[tuple[tuple[_End, _End], float]]:
        if element.tag == "routeDistribution":
            choices = [choice for child in element.children if child.tag == "route" for choice in self._route(child)]
            choices += [choice for name in element.get("routes").split() for choice in self.routes.get(name, [])]
        elif edges := element.get("edges").split():
            choices = [((_End(edges[0]), _End(edges[-1])), element.number("probability", 1))]
        else:
            choices = [
                (ends, element.number("probability", 1)) for ends, _ in self.routes.get(element.get("refId"), [])
            ]
        if element.get("id"):
            self.routes[element.get("id")] = choices
        return choices

    def _mover(self, element: Element) -> None:
        is_flow = element.tag.lower().endswith("flow")
        if is_flow:
            time_s = self._flow_times(element, MAX_TRIPS - len(self.ids) - self.others.total())
        else:
            time_s = np.array([element.seconds("depart") if element.get("depart")[:1].isdigit() else math.nan])
        classes = self.classes.get(element.get("type"), [("", 1.0)])
        if element.tag.startswith(("person", "container")):
            rides = [child for child in element.children if child.tag in ("ride", "personTrip")]
            classes = [("" if rides else "pedestrian" if element.tag[0] == "p" else "container", 1.0)]
            routes = [(_ride_ends(element, rides), 1.0)] if rides else []
        elif inner := [child for child in element.children if child.tag in ("route", "routeDistribution")]:
            routes = self._route(inner[0])
        elif name := element.get("route"):
            routes = self.routes.get(name, [])
        else:
            routes = [((_end(element, "from"), _end(element, "to")), 1.0)]
        routes = routes or [((_End(), _End()), 1.0)]
        self.has_via |= bool(element.get("via"))
        picks = zip(time_s.tolist(), self._pick(classes, len(time_s)), self._pick(routes, len(time_s)), strict=True)
        for number, (depart_s, vehicle_class, ends) in enumerate(picks):
            if vehicle_class in _CAR_CLASSES:
                self.ids.append(f"{element.get('id')}.{number}" if is_flow else element.get("id"))
                self.time_s.append(depart_s)
                self.ends.append(ends)
            else:
                self.others[vehicle_class] += 1

    def _pick(self, choices: list, count: int) -> list:
        weights = np.array([weight for _, weight in choices])
        if len(choices) == 1 or not 0 < weights.sum() < math.inf:
            return [choices[0][0]] * count
        return [choices[index][0] for index in self.rng.choice(len(choices), count, p=weights / weights.sum())]

    def _flow_times(self, flow: Element, room: int) -> Floats:
        """Evenly spaced, as SUMO sends them. A random flow gets its mean number of trips, at random times."""
        assert flow.parent is not None
        begin_s = flow.seconds("begin", flow.parent.seconds("begin", 0))
        has_end = bool(flow.get("end") or flow.parent.get("end"))
        length_s = flow.seconds("end", flow.parent.seconds("end", begin_s + DAY_S)) - begin_s
        if length_s < 0:
            raise flow.fault("ends before it begins. Correct its end.")
        per_second, is_random = _rate(flow)
        if per_second is None:
            count = flow.number("number")
        else:
            count = per_second * length_s if has_end or not flow.get("number") else math.inf
            count = min(count, flow.number("number", math.inf)) if per_second else 0
        if count > room:
            raise flow.fault(f"takes the file past the limit of {MAX_TRIPS:,} trips. Shorten it.")
        whole = round(count) if is_random else math.ceil(count - 1e-9)
        gap_s = 1 / per_second if per_second else length_s / max(whole, 1)
        if whole and begin_s + gap_s * whole > 2 * MAX_TIME_S:
            raise flow.fault("lasts longer than 1,000 days. Give it an end.")
        return begin_s + gap_s * (np.sort(self.rng.random(whole)) * count if is_random else np.arange(whole))

    def trip_file(self, path: Path) -> TripFile:
        findings = Findings([f"{path.name} is a SUMO route file with {len(self.ids):,} trips by car."])
        if self.others:
            counts = ", ".join(f"{count:,} {name}" for name, count in sorted(self.others.items()))
            findings.notes.append(f"Its other traffic is not demand for a car, and is not read as trips: {counts}.")
        if self.has_via:
            findings.notes.append("Trips go straight from their first edge to their last; via is not followed.")
        return TripFile(Times(np.array(self.time_s), is_dated=False), self._rows, {}, findings, rounded_to_s=0)

    def _rows(self, keep: Bools) -> TripRows:
        kept = [self.ends[row] for row in np.flatnonzero(keep)]
        origin, destination = (_columns([ends[side] for ends in kept]) for side in (0, 1))
        ones = np.ones(len(kept))
        ids = np.array(self.ids, dtype=object)[keep]
        return TripRows(ids, origin, destination, ones, ones * np.nan, ones == 0, Findings())


def _rate(flow: Element) -> tuple[float | None, bool]:
    """Trips a second, if the flow states it, and whether they come at random."""
    period = flow.get("period")
    if period.startswith("exp("):
        return flow.number("period", text=period[4:].removesuffix(")")), True
    if period:
        return 1 / max(flow.seconds("period"), 1e-9), False
    if flow.get("probability"):
        return flow.number("probability"), True
    hourly = [name for name in ("vehsPerHour", "personsPerHour", "containersPerHour", "perHour") if flow.get(name)]
    return (flow.number(hourly[0]) / HOUR_S if hourly else None), False


def _ride_ends(person: Element, rides: list[Element]) -> tuple[_End, _End]:
    """A ride that names no start begins where the stage before it ends."""
    origin = _end(rides[0], "from")
    before = person.children[: person.children.index(rides[0])]
    if origin == _End() and before:
        last_edge = before[-1].get("edges").split()[-1:] or before[-1].get("edge").split()
        origin = _End(last_edge[0]) if last_edge else _end(before[-1], "to")
    return origin, _end(rides[-1], "to")


def _end(element: Element, side: str) -> _End:
    def point(name: str) -> tuple[float, float]:
        if not element.get(name):
            return math.nan, math.nan
        try:
            x, y = map(float, element.get(name).split(",")[:2])
        except ValueError as error:
            raise element.fault(f'has {name}="{element.get(name)[:40]}". Write two numbers and a comma.') from error
        return x, y

    edge, junction, zone = (element.get(side + suffix) for suffix in ("", "Junction", "Taz"))
    return _End(edge, junction, point(f"{side}XY"), point(f"{side}LonLat"), zone)


def _columns(ends: list[_End]) -> Ends:
    edge, junction, zone = (np.array([end[at] for end in ends], dtype=object) for at in (0, 1, 4))
    xy, lon_lat = (np.array([end[at] for end in ends], dtype=float).reshape(-1, 2) for at in (2, 3))
    return Ends(edge, junction, xy, lon_lat, zone)
