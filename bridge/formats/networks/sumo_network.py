"""What a fleet, and the cars around it, can use of a SUMO network file."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from bridge.errors import InputError
from bridge.formats.networks.limits import check_link_count
from bridge.formats.networks.vehicle_classes import CAR, allows, top_speed_mps
from bridge.formats.xml_file import Attributes, read_xml

CAPACITY_PARAMETER = "capacity_per_hour"
_FARTHEST_M = 1e9

Point = tuple[float, float]
Limits = dict[str, dict[str, float]]
"""The speeds that replace the lanes' own, by type of edge and class of vehicle."""


class Lane(NamedTuple):
    """A lane of a SUMO edge, and who may use it."""

    length_m: float
    speed_mps: float
    is_for_fleet: bool
    is_for_cars: bool


@dataclass
class Edge:
    """An edge of a SUMO network, which may lie inside a junction."""

    function: str
    from_junction: str
    to_junction: str
    type: str
    shape: list[Point]
    """Empty for a straight edge."""
    lanes: list[Lane] = field(default_factory=list)
    capacity_per_hour: float = math.nan
    is_speed_assumed: bool = False
    """OpenStreetMap gave no limit, so netconvert took that of the kind of road."""
    has_own_length: bool = False
    """Its length is stated, and not measured between its junctions."""

    @property
    def fleet_lanes(self) -> int:
        return sum(lane.is_for_fleet for lane in self.lanes)


class Connection(NamedTuple):
    """A turn from one lane to another, and who may take it."""

    from_edge: str
    from_lane: int
    to_edge: str
    to_lane: int
    via: str | None
    """The id of the lane inside the junction."""
    is_for_fleet: bool
    is_for_cars: bool


@dataclass
class SumoNetwork:
    """The edges, junctions and connections of a SUMO network file, as one class of vehicle finds them."""

    vehicle_class: str = CAR
    edges: dict[str, Edge] = field(default_factory=dict)
    junctions: dict[str, Point] = field(default_factory=dict)
    signals: set[str] = field(default_factory=set)
    connections: list[Connection] = field(default_factory=list)
    limits: Limits = field(default_factory=dict)
    offset_m: Point = (0.0, 0.0)
    crs: str | None = None
    has_tazs: bool = False

    def roads(self) -> dict[str, Edge]:
        """The edges open to the fleet, without zone connectors and the insides of junctions."""
        return {name: edge for name, edge in self.edges.items() if edge.function == "normal" and edge.fleet_lanes}

    def speed_mps(self, road: Edge) -> float:
        """The fleet's: the limit for its class on that type of road, else that of its fastest lane."""
        lanes_mps = max(lane.speed_mps for lane in road.lanes if lane.is_for_fleet)
        return min(self.limits.get(road.type, {}).get(self.vehicle_class, lanes_mps), top_speed_mps(self.vehicle_class))

    def shape(self, edge: Edge) -> list[Point]:
        """From junction to junction, so that the edges into one junction end at one point."""
        first, last = self.junctions[edge.from_junction], self.junctions[edge.to_junction]
        return [first, *(point for point in edge.shape if point not in (first, last)), last]


class LimitReader:
    """Of `<type><restriction/></type>`, which may stand in a network or in an additional file."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._type = ""

    def __call__(self, tag: str, given: Attributes) -> None:
        if tag == "type":
            self._type = given.get("id", "")
        elif tag == "restriction" and (speed_mps := _size(given["speed"])):
            self._limits.setdefault(self._type, {})[given["vClass"]] = speed_mps


def read_sumo_network(path: Path, vehicle_class: str = CAR) -> SumoNetwork:
    network = SumoNetwork(vehicle_class)
    read_limit = LimitReader(network.limits)
    edge: Edge | None = None

    def start(tag: str, given: Attributes) -> None:
        nonlocal edge
        if tag == "connection":
            lanes = given["from"], int(given["fromLane"]), given["to"], int(given["toLane"]), given.get("via")
            network.connections.append(Connection(*lanes, allows(given, vehicle_class), allows(given, CAR)))
        elif tag == "lane" and edge:
            edge.lanes.append(_lane(given, vehicle_class))
        elif tag == "edge":
            edge = network.edges[given["id"]] = _edge(given)
        elif tag == "param" and edge and given.get("key") == CAPACITY_PARAMETER:
            edge.capacity_per_hour = _size(given["value"]) or math.nan
        elif tag == "param" and edge and given.get("key") == "osmDefaults":
            edge.is_speed_assumed = "speed" in given["value"].split()
        elif tag == "junction" and given.get("type") != "internal":
            network.junctions[given["id"]] = points(f"{given['x']},{given['y']}")[0]
            if given.get("type", "").startswith("traffic_light"):
                network.signals.add(given["id"])
        elif tag == "location":
            (network.offset_m,) = points(given.get("netOffset", "0,0"))
            projection = given.get("projParameter", "!")
            network.crs = projection if len(projection) > 1 else None  # "!" and "-" name no system
        elif tag == "taz":
            network.has_tazs = True
        else:
            read_limit(tag, given)

    def end(tag: str) -> None:
        nonlocal edge
        if tag == "edge":
            edge = None

    read_xml(path, start, end)
    roads = network.roads()
    check_link_count(len(roads), path)
    for name, road in roads.items():
        if road.from_junction not in network.junctions or road.to_junction not in network.junctions:
            raise InputError(f'{path.name}: edge "{name}" has no junction at one end. Rebuild the file by netconvert.')
    return network


def points(text: str) -> list[Point]:
    """SUMO's list of positions, without their heights."""
    found = [(float(x), float(y)) for x, y, *_ in (point.split(",") for point in text.split())]
    if not all(abs(x) < _FARTHEST_M and abs(y) < _FARTHEST_M for x, y in found):
        raise ValueError("a position is not on the earth")
    return found


def _edge(given: Attributes) -> Edge:
    function = given.get("function", "normal")
    if function != "normal":
        return Edge(function, given.get("from", ""), given.get("to", ""), "", [])
    shape = points(given.get("shape", ""))
    return Edge(function, given["from"], given["to"], given.get("type", ""), shape, has_own_length="length" in given)


def _lane(given: Attributes, vehicle_class: str) -> Lane:
    speed_mps = _size(given["speed"])
    is_for_fleet, is_for_cars = (speed_mps > 0 and allows(given, user) for user in (vehicle_class, CAR))
    return Lane(_size(given["length"]), speed_mps, is_for_fleet, is_for_cars)


def _size(text: str) -> float:
    size = float(text)
    if not 0 <= size < _FARTHEST_M:
        raise ValueError(f"{text} is negative or too large")
    return size
