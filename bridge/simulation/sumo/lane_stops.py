"""Boarding as a real stop on the lane, which holds up the traffic behind it. It needs the microscopic model.

A drive to a rider or with one ends in a stop at the end of its last edge. It counts as arrived once it stands, and its
SUMO vehicle stays there until the dwell is over. A vehicle that was standing already is put on the lane for its dwell.
"""

import contextlib
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bridge.demand.at_stops import reach_of
from bridge.network.graph import Network
from bridge.schedule.fleet import Task
from bridge.schedule.timetable import Schedules
from bridge.simulation.record import Purpose
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.connection import SumoConnection
from bridge.simulation.sumo.fleet_types import KERB_TYPE, FleetTypes, as_attributes

_SHORT_OF_END_M = 0.5
_UNTIL_RELEASED_S = 1e6
_WITH_RIDERS = (Purpose.TRIP, Purpose.PICKUP)


class Berth(NamedTuple):
    """Where on an edge a vehicle stands."""

    edge: int
    lane: int
    position_m: float


class _Standing(NamedTuple):
    """A SUMO vehicle that stands for a dwell."""

    sumo_id: str
    berth: Berth
    since_s: int
    own_type: str
    """Empty for a drive that has ended here."""


@dataclass
class LaneStopLog:
    """What the replay needs in order to make the same stops."""

    of_drive: dict[str, str] = field(default_factory=dict)
    """A `<stop>` by SUMO's id of the drive."""
    vehicles: list[tuple[int, str]] = field(default_factory=list)
    """The time and the `<vehicle>` of each that was put on the lane."""
    missed: int = 0
    """Dwells for which the lane had no gap."""


def bay_edges(setup: Setup) -> list[int]:
    """The edges that serve a stop with a bay."""
    if not (reach := reach_of(setup.demand)):
        return []
    stops = reach.stops
    junction = setup.network.to_junction
    from_any_side = np.isin(junction, junction[stops.edge[stops.has_bay & ~stops.names_edge]])
    return [*stops.edge[stops.has_bay].tolist(), *np.flatnonzero(from_any_side).tolist()]


class LaneStops:
    """Sets, holds and ends the stops. Its times are on SUMO's clock, and its calls may raise SUMO's errors."""

    def __init__(self, connection: SumoConnection, network: Network, types: FleetTypes, bays: Collection[int]) -> None:
        """On the edges of `bays`, boarding blocks nothing."""
        self._api = connection.api
        self._refusal = connection.errors[0]
        self._network = network
        self._types = types
        self._bays = frozenset(bays)
        self._berths: dict[int, Berth] = {}
        self._ahead: dict[str, Berth] = {}
        """By SUMO's id, the stop that a drive is heading for."""
        self._standing: dict[int, _Standing] = {}
        self._put_on_lane = 0
        self.in_sumo: set[str] = set()
        """The ids of the vehicles that stand for a dwell, or are leaving after it."""
        self.log = LaneStopLog()

    def plan(self, sumo_id: str, purpose: int, edge: int) -> None:
        """For a drive that has just got a route which ends on `edge`."""
        if purpose in _WITH_RIDERS and edge not in self._bays:
            with contextlib.suppress(self._refusal):  # it is too near to brake, so it is put on the lane afterwards
                self._set_stop(sumo_id, berth := self._berth(edge))
                self._ahead[sumo_id] = berth

    def cancel(self, sumo_id: str) -> None:
        """Before a drive gets another route."""
        if self._ahead.pop(sumo_id, None) and self._api.vehicle.getStops(sumo_id):
            self._api.vehicle.replaceStop(sumo_id, 0, "")

    def before_step(self, time_s: int, schedules: Schedules) -> None:
        """End the stops of those who no longer dwell, and begin those of vehicles that were standing already."""
        dwelling = np.flatnonzero(schedules.fleet.task == Task.HALT).tolist()
        for vehicle in sorted(self._standing.keys() - dwelling):
            self._release(self._standing.pop(vehicle), time_s)
        for vehicle in dwelling:
            if vehicle not in self._standing and (edge := schedules.stands_on.item(vehicle)) not in self._bays:
                self._standing[vehicle] = self._put_on(edge, self._types.at_kerb(vehicle), time_s)

    def after_step(self, time_s: int, arrived: Collection[str], vehicle_of_id: dict[str, int]) -> list[str]:
        """Returns the drives that have come to stand at their stops."""
        self.in_sumo.difference_update(arrived)
        for sumo_id in arrived:
            self._ahead.pop(sumo_id, None)  # it was teleported past its stop
        starting = self._api.simulation.getStopStartingVehiclesIDList()
        stopped = [sumo_id for sumo_id in starting if sumo_id in self._ahead]
        for sumo_id in stopped:
            self._standing[vehicle_of_id[sumo_id]] = _Standing(sumo_id, self._ahead.pop(sumo_id), time_s, "")
        self.in_sumo.update(stopped)
        return stopped

    def release_all(self, time_s: int) -> None:
        while self._standing:
            self._release(self._standing.popitem()[1], time_s)

    def _put_on(self, edge: int, type_id: str, time_s: int) -> _Standing:
        """Behind any others that stand there. SUMO lets it in at the first safe gap."""
        api = self._api
        berth = self._berth(edge)
        space_m = api.vehicletype.getLength(type_id) + api.vehicletype.getMinGap(type_id)
        taken = Counter(own.berth.position_m for own in self._standing.values() if own.berth.edge == edge)
        while berth.position_m in taken and berth.position_m > space_m + 2 * _SHORT_OF_END_M:
            berth = berth._replace(position_m=round(berth.position_m - space_m - _SHORT_OF_END_M, 2))
        sumo_id = f"{KERB_TYPE}{self._put_on_lane}"
        self._put_on_lane += 1
        api.route.add(sumo_id, [self._network.edge_ids[edge]])
        place = str(berth.position_m)
        api.vehicle.add(sumo_id, sumo_id, type_id, "now", str(berth.lane), place, "0", arrivalPos=_beyond(berth))
        self._set_stop(sumo_id, berth)
        self.in_sumo.add(sumo_id)
        return _Standing(sumo_id, berth, time_s, type_id)

    def _release(self, standing: _Standing, time_s: int) -> None:
        sumo_id, berth, since_s, own_type = standing
        if sumo_id not in self.in_sumo:  # a collision has taken it off the lane
            return
        vehicles = self._api.vehicle
        if vehicles.getDeparture(sumo_id) < 0:
            vehicles.remove(sumo_id)
            self.in_sumo.remove(sumo_id)
            self.log.missed += 1
            return
        if vehicles.isStopped(sumo_id):
            vehicles.resume(sumo_id)
        elif vehicles.getStops(sumo_id):
            vehicles.replaceStop(sumo_id, 0, "")
        edge_id = self._network.edge_ids[berth.edge]
        place = {"lane": f"{edge_id}_{berth.lane}", "endPos": str(berth.position_m), "until": str(time_s)}
        stop = f"<stop {as_attributes(place)}/>"
        if not own_type:
            self.log.of_drive[sumo_id] = stop
            return
        given = {"id": sumo_id, "type": own_type, "depart": str(since_s), "departLane": str(berth.lane)}
        given |= {"departPos": str(berth.position_m), "arrivalPos": _beyond(berth)}
        route = f"<route {as_attributes({'edges': edge_id})}/>"
        self.log.vehicles.append((since_s, f"<vehicle {as_attributes(given)}>{route}{stop}</vehicle>"))

    def _set_stop(self, sumo_id: str, berth: Berth) -> None:
        edge_id = self._network.edge_ids[berth.edge]
        start_m = max(berth.position_m - _SHORT_OF_END_M, 0.0)
        self._api.vehicle.setStop(sumo_id, edge_id, berth.position_m, berth.lane, _UNTIL_RELEASED_S, 0, start_m)

    def _berth(self, edge: int) -> Berth:
        """At the end of the outermost lane that the fleet may use."""
        if edge not in self._berths:
            network = self._network
            lanes = (f"{network.edge_ids[edge]}_{lane}" for lane in range(network.lane_count[edge]))
            is_open = [network.vehicle_class not in self._api.lane.getDisallowed(lane) for lane in lanes]
            length_m = network.length_m.item(edge)
            self._berths[edge] = Berth(edge, is_open.index(True), round(max(length_m - _SHORT_OF_END_M, 0.1), 2))
        return self._berths[edge]


def _beyond(berth: Berth) -> str:
    return f"{berth.position_m + _SHORT_OF_END_M:.2f}"
