"""The fleet: it takes checked orders, serves its stops, and drives from each to the next."""

from collections import defaultdict

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.compiled import Shortcut
from bridge.network.routing import Router
from bridge.scenario.schema import Scenario
from bridge.simulation.courses import reckon
from bridge.simulation.drives import Drives
from bridge.simulation.leg_log import make_room
from bridge.simulation.link import Link
from bridge.simulation.riders import Riders
from bridge.simulation.seconds import HALTS, LEAVES, OUTCOME_COLUMNS, TURNS, act_on_orders, take_in
from bridge.simulation.stops import BOARDS, add_ride, insert_stop, new_fleet, note_change, remove_stop

_reckon, _take_in, _act_on_orders = map(Shortcut, (reckon, take_in, act_on_orders))
_add_ride, _insert_stop, _remove_stop, _note_change = map(Shortcut, (add_ride, insert_stop, remove_stop, note_change))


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
        self._riders, self._trees, self._link = riders, router.trees, link
        self.fleet = new_fleet(start_edge, self.seats, now_s)
        self.drives = Drives(self.fleet, router, link, self._boarding_s, now_s)
        self._boarding_ends: defaultdict[int, list[int]] = defaultdict(list)
        self._to_move: dict[int, None] = {}
        self._outcomes = np.zeros((len(start_edge), OUTCOME_COLUMNS), dtype=np.int64)
        self._now_s = now_s

    def begin_second(self, now_s: int, arrived: list[int]) -> None:
        """Take in the vehicles that arrived in the second before, and those that have finished boarding."""
        self._now_s, courses, log = now_s, self.drives.courses, self.drives.log
        make_room(log, courses)
        _reckon.call(courses, self.fleet, now_s)
        if not (standing := arrived + self._boarding_ends.pop(now_s, [])):
            return
        targets = np.array(standing)
        _take_in.call(self._trees, courses, self.fleet, self._riders.state, log, targets, now_s, self._boarding_s)
        for vehicle, target in zip(standing, targets.tolist(), strict=True):
            if target >= 0:
                self._to_move[vehicle] = None
            elif target == BOARDS:
                self._boarding_ends[now_s + self._boarding_s].append(vehicle)

    def end_second(self) -> None:
        """Act on this second's orders. However many a vehicle got, it changes course once."""
        if not self._to_move:
            return
        drives, now_s, vehicles = self.drives, self._now_s, list(self._to_move)
        self._to_move.clear()
        for vehicle, (outcome, purpose, target, drive, length) in zip(vehicles, self._decided(vehicles), strict=True):
            if outcome == LEAVES:
                self._link.set_off(vehicle, drive, purpose, drives.courses.edge[vehicle, :length])
            elif outcome == TURNS:
                drives.steer(vehicle, target, purpose, now_s)
            elif outcome == HALTS:
                drives.halt(vehicle, self.can_stop, now_s)
            elif outcome == BOARDS:
                self._boarding_ends[now_s + self._boarding_s].append(vehicle)

    def _decided(self, vehicles: list[int]) -> list[list[int]]:
        """The rows of `act_on_orders`."""
        done = _act_on_orders.call(
            self._trees, self.drives.courses, self.fleet, self._riders.state, self.drives.log,
            np.array(vehicles), self._outcomes, self._now_s, self._boarding_s,
        )  # fmt: skip
        rows: list[list[int]] = self._outcomes[:done].tolist()
        if done == len(vehicles):
            return rows
        self.drives.widen()
        return rows + self._decided(vehicles[done:])

    @property
    def at_rest(self) -> bool:
        return not self._boarding_ends and not self.drives.courses.length.any()

    def assign(self, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> int:
        """Returns the most passengers aboard during the ride. If the seats do not hold them, nothing is done."""
        most: int = _add_ride.call(
            self._trees, self.drives.courses, self.fleet, self._riders.state,
            vehicle, request, pickup_at, dropoff_at, self.seats, self._now_s, self._boarding_s,
        )  # fmt: skip
        if most <= self.seats:
            del self._riders.waiting[request]
            self._to_move[vehicle] = None
        return most

    def release(self, request: int) -> None:
        fleet, vehicle = self.fleet, self._riders.state.vehicle.item(request)
        for stop in reversed(range(fleet.stop_count[vehicle])):
            if fleet.stop_request[vehicle, stop] == request:
                _remove_stop.call(fleet, vehicle, stop)
        self._riders.release(request)
        self._changed(vehicle)

    def move(self, vehicle: int, edge: int, locked: bool) -> None:
        stays = not self.drives.courses.length.item(vehicle) and edge == self.fleet.edge.item(vehicle)
        self.drives.courses.heading[vehicle] = -1 if locked or stays else edge
        if locked and not stays:
            _insert_stop.call(self.fleet, vehicle, 0, edge, -1, 0)
        self._changed(vehicle)

    def _changed(self, vehicle: int) -> None:
        _note_change.call(self._trees, self.drives.courses, self.fleet, vehicle, self._now_s, self._boarding_s)
        self._to_move[vehicle] = None
