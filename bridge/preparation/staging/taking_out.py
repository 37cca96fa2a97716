"""A scenario's traffic without the trips that ask the fleet, so that nobody travels twice."""

import heapq
import itertools
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from bridge.formats.demand.records import MAX_TRIPS
from bridge.formats.demand.sumo.definitions import NamedRoute
from bridge.formats.demand.sumo.departures import stated_departure_s
from bridge.formats.demand.sumo.flows import FLOW_ATTRIBUTES, flow_times, rate
from bridge.formats.demand.sumo.index import Members, Rider, TravellerIndex
from bridge.formats.demand.sumo.persons import STAGE_TAGS
from bridge.formats.demand.sumo.reader import scenario_hours
from bridge.formats.demand.sumo.travellers import MOVER_TAGS, is_flow
from bridge.formats.demand.sumo_xml import Element
from bridge.formats.sumo_config import SumoConfig
from bridge.formats.sumo_includes import mentions
from bridge.preparation.staging.elements import changed, far_seconds
from bridge.preparation.staging.stage import Write
from bridge.units import DAY_S

_ORIGINS = ("from", "fromJunction", "fromTaz", "fromXY", "fromLonLat", "edges", "route")
_ROUTE_TAGS = ("route", "routeDistribution")


class TakingOut:
    """The `Filter` that takes those who ask the fleet out of a scenario's files.

    With no `index` the scenario is not the demand, and only its flows' hours are set.
    """

    def __init__(
        self, config: SumoConfig, index: TravellerIndex | None, requests: Collection[str], last_s: int
    ) -> None:
        """Flows that go on after `last_s` end there, or the roads would never clear."""
        self._hours = scenario_hours(config)
        self._index = index
        self._last_s = last_s
        self.ended_flows = 0
        self.last_onward_s = 0.0
        """When the last person goes on with their plan after a ride with the fleet."""
        riders = index.riders if index else {}
        self._vehicles = {name for name in requests if name not in riders} if index else set()
        self._rides: dict[str, dict[int, tuple[Rider, str]]] = {}
        for name in (name for name in requests if name in riders):
            for rider in riders[name]:
                self._rides.setdefault(rider.person, {})[rider.stage] = rider, name
        self._flows = {name.rpartition(".")[0] for name in (*self._vehicles, *self._rides)}
        self._later: list[tuple[float, int, Element, Iterator[Element]]] = []
        """SUMO drops what is out of order, so the members of flows wait here for their turn."""
        self._order = itertools.count()
        self.taken: set[str] = set()

    def may_change(self, path: Path) -> bool:
        return bool(self._vehicles or self._rides or (self._index and self._index.members)) or mentions(path, rb"low\s")

    def take(self, element: Element, write: Write) -> None:
        if element.tag == "interval":
            for child in element.children:
                self.take(child, write)
            return
        if element.tag not in MOVER_TAGS:
            write(_unscaled(element) if self._index else element)
            return
        members = self._members(element)
        element = self._with_hours(element) if is_flow(element) else element
        depart_s = stated_departure_s(element)
        if depart_s is not None and not element.get("line"):  # SUMO lets a line stand ahead of its time
            self._write_until(depart_s, write)
        if members is None:
            self._write_the_rest_of(element, write)
        elif is_flow(element):
            self._queue(_spelt_out(element, members, self._last_s))
        else:
            for copy in _spelt_out(element, members, np.inf):
                self._write_the_rest_of(copy, write)

    def finish(self, write: Write) -> None:
        self._write_until(np.inf, write)

    def _members(self, mover: Element) -> Members | None:
        """None for an entry that stays as it is."""
        if not self._index:
            return None
        name = mover.get("id")
        if (mover.tag, name) in self._index.members:
            return self._index.members[mover.tag, name]
        if mover.tag not in ("flow", "personFlow") or name not in self._flows:
            return None
        time_s = flow_times(mover, self._hours, MAX_TRIPS, np.random.default_rng(0))
        count = len(time_s)
        return Members([f"{name}.{number}" for number in range(count)], time_s, [""] * count, [None] * count)

    def _with_hours(self, flow: Element) -> Element:
        """A flow that states none takes the scenario's, which the run's replace."""
        given = dict(flow.attributes)
        around = [each for each in (flow, flow.parent, self._hours) if each]
        given["begin"] = next((each.get("begin") for each in around if each.get("begin")), "0")
        has_length = flow.get("end") or (flow.get("number") and rate(flow)[0] is not None)
        if not has_length and given["begin"][:1].isdigit() and (ends := [each for each in around if each.get("end")]):
            given["end"] = f"{max(far_seconds(ends[0], 'end'), changed(flow, given, []).seconds('begin')):.3f}"
        flow = changed(flow, given, flow.children)
        is_steady = not flow.get("number") and given["begin"][:1].isdigit()
        if is_steady and far_seconds(flow, "end", flow.seconds("begin") + DAY_S) > self._last_s:
            given["end"] = f"{max(self._last_s, flow.seconds('begin')):.3f}"
            self.ended_flows += 1
        return flow

    def _queue(self, movers: Iterator[Element]) -> None:
        if first := next(movers, None):
            heapq.heappush(self._later, (first.seconds("depart"), next(self._order), first, movers))

    def _write_until(self, time_s: float, write: Write) -> None:
        while self._later and self._later[0][0] <= time_s:
            *_, mover, others = heapq.heappop(self._later)
            self._queue(others)
            self._write_the_rest_of(mover, write)

    def _write_the_rest_of(self, mover: Element, write: Write) -> None:
        name = mover.get("id")
        if mover.tag in ("vehicle", "trip") and name in self._vehicles:
            self.taken.add(name)
        elif mover.tag == "person" and (rides := self._rides.pop(name, None)):
            self.taken.update(request for _, request in rides.values())
            for part in _parts(mover, {stage: rider for stage, (rider, _) in rides.items()}):
                if part.get("id") == name:
                    write(part)
                else:
                    self._queue(iter([part]))
                    self.last_onward_s = max(self.last_onward_s, part.seconds("depart"))
        else:
            write(mover)


def _unscaled(element: Element) -> Element:
    """The reader has applied each type's scale, so SUMO must not apply it again."""
    if element.tag not in ("vType", "vTypeDistribution"):
        return element
    given = {name: value for name, value in element.attributes.items() if name != "scale"}
    return changed(element, given, list(map(_unscaled, element.children)))


def _spelt_out(entry: Element, members: Members, last_s: float) -> Iterator[Element]:
    """Each member that leaves before `last_s`, as an entry of its own."""
    tag = entry.tag
    shared = entry.attributes
    if is_flow(entry):
        has_route = entry.get("route") or any(child.tag in _ROUTE_TAGS for child in entry.children)
        tag = "person" if entry.tag == "personFlow" else "vehicle" if has_route else "trip"
        shared = {name: value for name, value in shared.items() if name not in FLOW_ATTRIBUTES}
    for name, depart_s, type_id, route in zip(*members, strict=True):
        if depart_s >= last_s:
            return
        own = {"id": name} | ({"type": type_id} if type_id else {})
        own |= {"depart": f"{depart_s:.3f}"} if is_flow(entry) else {}
        member = _on_route(changed(entry, shared | own, entry.children, tag), route)
        later_s = depart_s - members.time_s[0] if entry.tag == "flow" else 0.0  # a person's times are those of all
        yield changed(member, member.attributes, [_later(child, later_s) for child in member.children])


def _on_route(vehicle: Element, route: NamedRoute | None) -> Element:
    if route is None:
        return vehicle
    given = {name: value for name, value in vehicle.attributes.items() if name != "route"}
    children = [child for child in vehicle.children if child.tag not in _ROUTE_TAGS]
    if isinstance(route, str):
        return changed(vehicle, given | {"route": route}, children, "vehicle")
    return changed(vehicle, given, [route, *children], "vehicle")


def _later(element: Element, by_s: float) -> Element:
    """A copy for one member of a flow, whose timetable is that of the first."""
    given = {name: value for name, value in element.attributes.items() if name != "id"}
    for name in ("until", "arrival") if element.tag == "stop" else ():
        if element.get(name)[:1].isdigit():
            given[name] = f"{element.seconds(name) + by_s:.3f}"
    return changed(element, given, [_later(child, by_s) for child in element.children])


def _parts(person: Element, rides: dict[int, Rider]) -> Iterator[Element]:
    """What comes after a ride with the fleet is a person of its own, who sets off when the ride should end."""
    stages = [child for child in person.children if child.tag in STAGE_TAGS]
    others = [child for child in person.children if child.tag not in STAGE_TAGS]
    for ride, next_ride in itertools.pairwise([-1, *sorted(rides), len(stages)]):
        part = stages[ride + 1 : next_ride]
        given = person.attributes
        if all(stage.tag == "stop" for stage in part):
            continue
        if ride >= 0:
            given = {name: value for name, value in given.items() if name != "departPos"}
            given |= {"id": f"{person.get('id')}.after{ride}", "depart": f"{rides[ride].arrive_s:.3f}"}
            if part[0].tag != "stop" and not any(map(part[0].get, _ORIGINS)):
                part[0] = changed(part[0], part[0].attributes | _origin(rides[ride]), part[0].children)
        yield changed(person, given, others + part)


def _origin(after: Rider) -> dict[str, str]:
    end = after.end
    xy, lon_lat = ("" if np.isnan(point[0]) else f"{point[0]},{point[1]}" for point in (end.xy, end.lon_lat))
    places = zip(_ORIGINS, (end.edge, end.junction, end.zone, xy, lon_lat), strict=False)
    return dict([(name, value) for name, value in places if value][:1])
