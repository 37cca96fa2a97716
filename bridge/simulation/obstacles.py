"""How far a vehicle can get now, with the red lights and the closed roads."""

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.compiled import entry
from bridge.network.routing.paths import first_arc
from bridge.network.routing.queries import routes
from bridge.network.routing.times import slot_at
from bridge.schedule.fleet import Task
from bridge.schedule.timetable import NOWHERE, Schedules, next_door
from bridge.simulation.backend import TrafficBackend


class Obstacles:
    """Says whether a red light or a closed road keeps a vehicle from setting off, or from getting all the way."""

    def __init__(self, schedules: Schedules, backend: TrafficBackend, can_stop: Bools) -> None:
        self.closures = backend.closures
        self._schedules = schedules
        self._backend = backend
        self._can_stop = can_stop & (schedules.lots.following == np.arange(len(can_stop)))  # a busy lot picks a street
        self._turns: dict[int, tuple[int, int, int]] = {}
        """Of those that wait at a signal: the edge, the door, and the edge that they turn onto."""

    def departure(self, vehicle: int) -> int | None:
        """None if it cannot set off now. Else as `stop_short`."""
        schedules = self._schedules
        edge = schedules.stands_on.item(vehicle)
        door = next_door(schedules, vehicle)
        if (short := self.stop_short(vehicle, edge, door)) == edge:
            return None
        if edge in self._backend.signal_edges:
            door = door if short == NOWHERE else short
            turn = self._turns.pop(vehicle, None)
            onto = turn[2] if turn and turn[:2] == (edge, door) else _first_edge(schedules, edge, self._street(door))
            if not self._backend.may_leave(vehicle, edge, onto, schedules.now_s):
                self._turns[vehicle] = edge, door, onto
                return None
        return short

    def stop_short(self, vehicle: int, edge: int, door: int) -> int:
        """`NOWHERE` if a path from `edge` to `door` is open. Else where to stop: with riders, as far on as it can."""
        if not self.closures or not len(self.closures.closed_at(self._schedules.now_s)) or self._is_open(edge, door):
            return NOWHERE
        fleet = self._schedules.fleet
        route = self.route(edge, door)
        reached = np.append(edge, route[: self.is_closed(route).argmax()])
        may_stop = self._can_stop[reached]
        may_stop[0] |= fleet.task[vehicle] != Task.DRIVE
        places = reached[may_stop] if may_stop.any() else reached[-1:]
        return int(places[-1 if fleet.aboard[vehicle] else 0])

    def is_closed(self, edges: Ints) -> Bools:
        return np.isin(edges, self.closures.closed_at(self._schedules.now_s))

    def route(self, edge: int, door: int) -> Ints:
        """It holds a closed edge only if every route does."""
        roads = self._schedules.roads
        return routes(roads, slot_at(roads.times, self._schedules.now_s), np.array([edge]), np.array([door]))[0]

    def _is_open(self, edge: int, door: int) -> bool:
        """A busy lot passes over those of its streets that cannot be reached."""
        tried = set()
        while (street := self._street(door)) not in tried:
            if not self.is_closed(self.route(edge, street)).any():
                return True
            tried.add(street)
            self._schedules.lots.in_turn[door : door + 1] = street  # a wide door lies past the end
        return False

    def _street(self, door: int) -> int:
        """Where the next drive to `door` will end."""
        lots = self._schedules.lots
        return int(lots.following[lots.in_turn[door]]) if door < len(lots.in_turn) else door


@entry
def _first_edge(schedules: Schedules, edge: int, door: int) -> int:
    roads = schedules.roads
    in_time = schedules.in_time
    found = in_time.find(in_time.search, edge, door, schedules.now_s, 1)[2] if in_time.is_used else 0
    if found:
        return int(roads.forks.arc_edge[in_time.search.arcs[found - 1]])
    return int(roads.forks.arc_edge[first_arc(roads, slot_at(roads.times, schedules.now_s), edge, door)])
