"""The closures in additional files: a rerouter's closed edges and lanes, and vaporizers."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from bridge.formats.demand.sumo_xml import Element
from bridge.formats.networks.sumo_network import read_sumo_network
from bridge.formats.networks.vehicle_classes import allows
from bridge.formats.sumo_includes import mentions
from bridge.network.graph import Network
from bridge.preparation.staging.elements import far_seconds, read_whole
from bridge.simulation.closures import Closure, Closures
from bridge.simulation.sumo.options import is_true

_Span = tuple[float, float]


def read_closures(files: Iterable[Path], network: Network, shift_s: int) -> Closures:
    edges: list[tuple[str, _Span]] = []
    lanes: defaultdict[str, list[tuple[int, _Span]]] = defaultdict(list)

    def take(element: Element) -> None:
        if element.tag == "vaporizer":
            edges.append((element.get("id"), _span(element)))
        for interval in element.children if element.tag == "rerouter" else ():
            for closing in (closing for closing in interval.children if _shuts_out(closing, network.vehicle_class)):
                edge_id, _, lane = closing.get("id").rpartition("_")
                if closing.tag == "closingReroute":
                    edges.append((closing.get("id"), _span(interval)))
                elif lane.isdecimal():
                    lanes[edge_id].append((int(lane), _span(interval)))

    for file in files:
        if mentions(file, rb"<rerouter", rb"<vaporizer", rb"<include"):
            read_whole(file, take)
    edges += _with_no_lane_left(lanes, network) if lanes else []
    return Closures(
        Closure(network.edge_of_id[edge_id], begin_s - shift_s, end_s - shift_s)
        for edge_id, (begin_s, end_s) in edges
        if edge_id in network.edge_of_id and begin_s < end_s
    )


def _span(interval: Element) -> _Span:
    begin_s = 0 if interval.get("begin").startswith("-") else far_seconds(interval, "begin", 0)
    return begin_s, far_seconds(interval, "end", math.inf)


def _shuts_out(closing: Element, vehicle_class: str) -> bool:
    """A closure that names no classes is for all, though SUMO lets a car pass that has no other way."""
    if closing.tag not in ("closingReroute", "closingLaneReroute"):
        return False
    if closing.get("allow") or closing.get("disallow"):
        return not allows(closing.attributes, vehicle_class)
    rerouter = closing.parent and closing.parent.parent
    return closing.tag == "closingLaneReroute" or not rerouter or _acts_on_all(rerouter)


def _acts_on_all(rerouter: Element) -> bool:
    """Classes that a closure shuts out stay out in SUMO, even where the rerouter is off."""
    is_off = is_true(rerouter.get("off"))
    return not (is_off or rerouter.get("vTypes") or rerouter.number("probability", 1) < 1)


def _with_no_lane_left(lanes: dict[str, list[tuple[int, _Span]]], network: Network) -> Iterator[tuple[str, _Span]]:
    roads = read_sumo_network(network.sumo_file, network.vehicle_class).roads()
    for edge_id in lanes.keys() & roads.keys():
        usable = {index for index, lane in enumerate(roads[edge_id].lanes) if lane.is_for_fleet}
        times_s = sorted({time_s for _, span in lanes[edge_id] for time_s in span})
        for span in itertools.pairwise(times_s):
            if usable <= {index for index, (begin_s, end_s) in lanes[edge_id] if begin_s <= span[0] < end_s}:
                yield edge_id, span
