"""Travellers who have no car and are not served go on as they had meant to: by bus, by bicycle or on foot."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from bridge.demand.private_cars.sumo_routes import ASKER
from bridge.formats.demand.sumo.definitions import End
from bridge.formats.demand.sumo.index import OwnMode, OwnRide, OwnVehicle
from bridge.formats.xml_file import quoted

_PEDESTRIAN = "DEFAULT_PEDTYPE"


def send_on_own_mode(api: Any, own: OwnMode, request: int, ride: list[str]) -> bool:
    """Returns whether there is a way. The edges of the `ride` stand in for ends that are no edges."""
    if isinstance(own, OwnVehicle):
        return _send_vehicle(api, own, f"{ASKER}{request}", ride)
    start, end = _edges(own, ride)
    position_m = _waiting_position_m(api, own.start._replace(edge=start))
    stages = []
    if not own.lines:
        route = api.simulation.findIntermodalRoute
        if not (stages := route(start, end, own.modes, departPos=position_m, pType=own.type, destStop=own.end.stop)):
            return False
    for person in own.persons:
        api.person.add(person, start, position_m, typeID=own.type or _PEDESTRIAN)
        if own.lines:
            api.person.appendDrivingStage(person, end, own.lines, own.end.stop)
        for stage in stages:
            api.person.appendStage(person, stage)
    return True


def replay_lines(own: OwnMode, request: int, ride: list[str], depart_s: int) -> Iterator[str]:
    """The same travellers as entries of a route file."""
    if isinstance(own, OwnVehicle):
        first, *via, last = own.edges if len(own.edges) > 1 else (ride[0], ride[-1])
        given = {"id": f"{ASKER}{request}", "type": own.type, "from": first, "via": " ".join(via), "to": last}
        yield f'<trip depart="{depart_s}"{_attributes(given)}/>'
        return
    start, end = _edges(own, ride)
    wait = f'<stop duration="0"{_attributes({"busStop": own.start.stop})}/>' if own.start.stop else ""
    given = {"from": start, "to": end, "busStop": own.end.stop, "lines": own.lines, "modes": own.modes}
    stage = f"<{'ride' if own.lines else 'personTrip'}{_attributes(given)}/>"
    for person in own.persons:
        yield f'<person depart="{depart_s}"{_attributes({"id": person, "type": own.type})}>{wait}{stage}</person>'


def _send_vehicle(api: Any, own: OwnVehicle, sumo_id: str, ride: list[str]) -> bool:
    passed = own.edges or (ride[0], ride[-1])
    route = [passed[0]]
    for edge, onward in pairwise(passed):
        if not (part := api.simulation.findRoute(edge, onward, own.type).edges):
            return False
        route += part[1:]
    api.route.add(sumo_id, route)
    api.vehicle.add(sumo_id, sumo_id, own.type, "now")
    return True


def _edges(own: OwnRide, ride: list[str]) -> tuple[str, str]:
    return own.start.edge or ride[0], own.end.edge or ride[-1]


def _waiting_position_m(api: Any, start: End) -> float:
    """A bus takes only those who stand at its stop, so a stop on their edge comes before its middle."""
    stops = api.busstop
    on_edge = (stop for stop in stops.getIDList() if stops.getLaneID(stop).rpartition("_")[0] == start.edge)
    if stop := start.stop or next(on_edge, ""):
        return float(stops.getStartPos(stop) + stops.getEndPos(stop)) / 2
    return float(api.lane.getLength(f"{start.edge}_0")) / 2


def _attributes(given: dict[str, str]) -> str:
    return "".join(f" {name}={quoted(value)}" for name, value in given.items() if value)
