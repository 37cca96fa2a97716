"""What trips refer to by name: types, routes, stops and lines, wherever in a scenario they are defined."""

import math
from collections import defaultdict
from typing import Any, NamedTuple, TypeVar

from bridge.formats.demand.modes import is_other_mode
from bridge.formats.demand.sumo_xml import Element

CAR_CLASSES = frozenset({"passenger", "private", "taxi", "hov", "evehicle", "vip", "ignoring"})
OWN_FLEET = "taxi of its own fleet"
STOP_TAGS = ("busStop", "trainStop", "parkingArea", "containerStop", "chargingStation")
BUILT_IN_TYPES = {
    "DEFAULT_VEHTYPE": "passenger",
    "DEFAULT_TAXITYPE": "taxi",
    "DEFAULT_BIKETYPE": "bicycle",
    "DEFAULT_RAILTYPE": "rail",
    "DEFAULT_PEDTYPE": "pedestrian",
    "DEFAULT_CONTAINERTYPE": "container",
}


class End(NamedTuple):
    """Where a trip starts or ends, in any of the ways that SUMO allows."""

    edge: str = ""
    junction: str = ""
    xy: tuple[float, float] = (math.nan, math.nan)
    lon_lat: tuple[float, float] = (math.nan, math.nan)
    zone: str = ""
    stop: str = ""
    """The id of a bus or train stop, which lies on `edge`."""


NOWHERE = End()
NamedRoute = str | Element
"""A route's id, or the route itself where it has no id that a vehicle could name."""


class TypeChoice(NamedTuple):
    """A type of vehicle with its weight. A type is a list of these, so that distributions need no case of their own."""

    id: str
    vehicle_class: str = "passenger"
    weight: float = 1.0
    scale: float = 1.0


class RouteChoice(NamedTuple):
    """The same for a route."""

    ends: tuple[End, End]
    edges: str = ""
    route: NamedRoute | None = None
    weight: float = 1.0


_Choice = TypeVar("_Choice", TypeChoice, RouteChoice)


class Definitions:
    """The named things that have been read so far, by their kind."""

    def __init__(self) -> None:
        self._known: dict[str, dict[str, Any]] = defaultdict(dict)
        self._known["type"] = {name: [TypeChoice(name, own)] for name, own in BUILT_IN_TYPES.items()}
        self._known["type"][""] = [TypeChoice("")]
        self.missed: dict[str, set[str]] = defaultdict(set)
        """By kind, the names that were asked for before they were defined."""
        self.doubtful_types: set[str] = set()
        """They state no class, and so are cars, but are named or drawn like something else."""

    def put(self, kind: str, name: str, value: Any) -> None:
        self._known[kind][name] = value

    def get(self, kind: str, name: str, default: Any = None) -> Any:
        if name not in self._known[kind]:
            self.missed[kind].add(name)
        return self._known[kind].get(name, default)

    def came_too_late(self) -> bool:
        return any(name in self._known[kind] for kind, names in self.missed.items() for name in names)

    def read(self, element: Element) -> None:
        if element.tag in ("vType", "vTypeDistribution"):
            self._define_type(element)
        elif element.tag in ("route", "routeDistribution"):
            self.routes(element)
        elif element.tag in STOP_TAGS:
            name = element.get("id")
            edge = element.get("lane").rpartition("_")[0]
            self.put("stop", name, End(edge, stop=name if element.tag in STOP_TAGS[:2] else ""))

    def types(self, type_id: str) -> list[TypeChoice]:
        return list(self.get("type", type_id, [TypeChoice(type_id)]))

    def routes(self, element: Element, is_inner: bool = False) -> list[RouteChoice]:
        name = element.get("id")
        weight = element.number("probability", 1)
        if element.tag == "routeDistribution":
            inner = [child for child in element.children if child.tag == "route"]
            choices = [choice for child in inner for choice in self.routes(child, is_inner=True)]
            listed = [choice for member in element.get("routes").split() for choice in self.get("route", member, [])]
            choices += _with_stated_weights(element, listed)
        elif edges := element.get("edges").split():
            route = name if name and not is_inner else element
            choices = [RouteChoice((End(edges[0]), End(edges[-1])), element.get("edges"), route, weight)]
        else:
            choices = [choice._replace(weight=weight) for choice in self.get("route", element.get("refId"), [])]
        if name:
            self.put("route", name, choices)
        return choices

    def end(self, element: Element, side: str) -> End:
        """`side` is `from` or `to`."""
        edge, junction, zone = (element.get(side + suffix) for suffix in ("", "Junction", "Taz"))
        end = End(edge, junction, _point(element, f"{side}XY"), _point(element, f"{side}LonLat"), zone)
        return self.stop(element) if end == NOWHERE and side == "to" else end

    def stop(self, element: Element) -> End:
        if edge := element.get("edge") or element.get("lane").rpartition("_")[0]:
            return End(edge)
        name = next(filter(None, map(element.get, STOP_TAGS)), None)
        return End(*self.get("stop", name, NOWHERE)) if name else NOWHERE

    def _define_type(self, element: Element) -> list[TypeChoice]:
        name = element.get("id")
        if element.tag == "vType":
            like = self.types(element.get("refId"))[0]
            own = element.get("vClass") or like.vehicle_class
            vehicle_class = OWN_FLEET if has_taxi_device(element) else own
            scale = element.number("scale", like.scale)
            choices = [TypeChoice(name, vehicle_class, element.number("probability", 1), scale)]
            if not element.get("vClass") and own == "passenger" and is_other_mode(f"{name} {element.get('guiShape')}"):
                self.doubtful_types.add(name)
        else:
            inner = [child for child in element.children if child.tag == "vType"]
            choices = [choice for child in inner for choice in self._define_type(child)]
            listed = [choice for member in element.get("vTypes").split() for choice in self.types(member)]
            choices += _with_stated_weights(element, listed)
        self.put("type", name, choices or [TypeChoice(name)])
        return choices


def _with_stated_weights(distribution: Element, choices: list[_Choice]) -> list[_Choice]:
    stated = distribution.get("probabilities").split()
    if len(stated) != len(choices):
        return choices
    weights = [distribution.number("probabilities", text=text) for text in stated]
    return [choice._replace(weight=weight) for choice, weight in zip(choices, weights, strict=True)]


def has_taxi_device(element: Element) -> bool:
    return any(child.get("key") == "has.taxi.device" and child.get("value") == "true" for child in element.children)


def _point(element: Element, name: str) -> tuple[float, float]:
    if not element.get(name):
        return NOWHERE.xy
    try:
        x, y = map(float, element.get(name).split(",")[:2])
    except ValueError as error:
        raise element.fault(f'has {name}="{element.get(name)[:40]}". Write two numbers and a comma.') from error
    return x, y
