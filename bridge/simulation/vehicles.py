"""The fleet: it takes checked orders, serves its stops, and drives from each to the next."""

from collections import defaultdict

from bridge.arrays import Bools, Ints
from bridge.compiled import Shortcut
from bridge.control.view import Status
from bridge.network.routing import Router
from bridge.scenario.schema import Scenario
from bridge.simulation.courses import reckon, time_stops
from bridge.simulation.drives import Drives
from bridge.simulation.link import Link
from bridge.simulation.record import Purpose
from bridge.simulation.riders import Riders
from bridge.simulation.stops import insert_stop, new_fleet, remove_stop

_TRIP, _PICKUP, _REPOSITION = map(int, Purpose)
_reckon, _time_stops, _insert_stop, _remove_stop = map(Shortcut, (reckon, time_stops, insert_stop, remove_stop))


class Vehicles:
    def __init__(
        self,
        scenario: Scenario,
        start_edge: Ints,
        can_stop: Bools,
        riders: Riders,
        router: Router,
        link: Link,
        now_s: int,
    ) -> None:
        self.seats, self._boarding_s = scenario.fleet.seats, scenario.service.boarding_s
        self.can_stop: list[bool] = can_stop.tolist()
        self._riders, self._trees = riders, router.trees
        self.fleet = new_fleet(start_edge, self.seats, now_s)
        self.drives = Drives(self.fleet, router, link, self._boarding_s)
        self._arrived_s = [now_s] * len(start_edge)
        self._boarding_ends: defaultdict[int, list[int]] = defaultdict(list)
        self._to_move: dict[int, None] = {}
        self._now_s = now_s

    def begin_second(self, now_s: int, arrived: list[int]) -> None:
        """Take in the vehicles that arrived in the second before, and those that have finished boarding."""
        self._now_s, fleet = now_s, self.fleet
        _reckon.call(self.drives.courses, fleet, now_s)
        for vehicle in arrived:
            self.drives.take_in(vehicle, now_s - 1)
            self._arrived_s[vehicle] = now_s - 1
            fleet.ready_s[vehicle], fleet.relocating[vehicle], self.drives.courses.heading[vehicle] = now_s, False, -1
        for vehicle in arrived + self._boarding_ends.pop(now_s, []):
            if self._serve_stops(vehicle) >= 0:
                self._to_move[vehicle] = None

    def end_second(self) -> None:
        """Act on this second's orders. However many a vehicle got, it changes course once."""
        fleet, drives, now_s = self.fleet, self.drives, self._now_s
        for vehicle in self._to_move:
            if vehicle not in drives.under_way:
                if (target := self._serve_stops(vehicle)) >= 0:
                    drives.set_off(vehicle, target, self._purpose(vehicle), now_s)
            elif fleet.stop_count[vehicle] or fleet.relocating[vehicle]:
                drives.steer(vehicle, self._target(vehicle), self._purpose(vehicle), now_s)
            else:
                drives.halt(vehicle, self.can_stop, now_s)
        self._to_move.clear()

    @property
    def at_rest(self) -> bool:
        return not self.drives.under_way and not self._boarding_ends

    def assign(self, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> None:
        fleet, requests = self.fleet, self._riders.state
        party = requests.passengers.item(request)
        if not fleet.stop_count[vehicle]:
            self.drives.courses.heading[vehicle] = -1
        _insert_stop.call(fleet, vehicle, dropoff_at, requests.to_edge.item(request), request, -party)
        _insert_stop.call(fleet, vehicle, pickup_at, requests.from_edge.item(request), request, party)
        self._riders.assign(request, vehicle)
        self._changed(vehicle)

    def release(self, request: int) -> None:
        fleet, vehicle = self.fleet, self._riders.state.vehicle.item(request)
        for stop in reversed(range(fleet.stop_count[vehicle])):
            if fleet.stop_request[vehicle, stop] == request:
                _remove_stop.call(fleet, vehicle, stop)
        self._riders.release(request)
        self._changed(vehicle)

    def move(self, vehicle: int, edge: int, locked: bool) -> None:
        stays = vehicle not in self.drives.under_way and edge == self.fleet.edge[vehicle]
        self.drives.courses.heading[vehicle] = -1 if locked or stays else edge
        if locked and not stays:
            _insert_stop.call(self.fleet, vehicle, 0, edge, -1, 0)
        self._changed(vehicle)

    def _changed(self, vehicle: int) -> None:
        fleet, courses = self.fleet, self.drives.courses
        _time_stops.call(self._trees, courses, fleet, vehicle, self._boarding_s)
        count, has_heading = fleet.stop_count.item(vehicle), courses.heading.item(vehicle) >= 0
        fleet.relocating[vehicle] = has_heading or (count == 1 and fleet.stop_request.item(vehicle, 0) < 0)
        fleet.idle[vehicle] = not (
            count or has_heading or vehicle in self.drives.under_way or fleet.ready_s.item(vehicle) > self._now_s
        )
        self._to_move[vehicle] = None

    def _serve_stops(self, vehicle: int) -> int:
        """Let riders in and out where the vehicle stands. Returns the edge to leave for now, or -1."""
        fleet, now_s = self.fleet, self._now_s
        if fleet.ready_s.item(vehicle) > now_s:
            return -1
        edge, halts = fleet.edge.item(vehicle), False
        while (target := self._target(vehicle)) == edge:
            request, boarders = fleet.stop_request.item(vehicle, 0), fleet.stop_boarders.item(vehicle, 0)
            _remove_stop.call(fleet, vehicle, 0)
            if request >= 0:
                self._board(vehicle, request, boarders)
                halts = self._boarding_s > 0
        if halts:
            fleet.ready_s[vehicle] = now_s + self._boarding_s
            self._boarding_ends[now_s + self._boarding_s].append(vehicle)
            _time_stops.call(self._trees, self.drives.courses, fleet, vehicle, self._boarding_s)
            return -1
        if target < 0:
            fleet.idle[vehicle], fleet.free_edge[vehicle], fleet.free_s[vehicle] = True, edge, now_s
        return target

    def _board(self, vehicle: int, request: int, boarders: int) -> None:
        requests = self._riders.state
        self.fleet.aboard[vehicle] += boarders
        if boarders > 0:
            requests.status[request], requests.pickup_s[request] = Status.RIDING, self._now_s
        else:
            requests.dropoff_s[request], requests.status[request] = self._arrived_s[vehicle], Status.SERVED

    def _target(self, vehicle: int) -> int:
        if self.fleet.stop_count.item(vehicle):
            return self.fleet.stop_edge.item(vehicle, 0)
        return self.drives.courses.heading.item(vehicle)

    def _purpose(self, vehicle: int) -> int:
        fleet = self.fleet
        if fleet.aboard.item(vehicle):
            return _TRIP
        return _PICKUP if fleet.stop_count.item(vehicle) and fleet.stop_request.item(vehicle, 0) >= 0 else _REPOSITION
