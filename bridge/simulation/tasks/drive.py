"""Driving: setting off, being diverted, and arriving."""

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.compiled import compiled, entry, inner
from bridge.network.routing.times import slot_at
from bridge.schedule.stops import MOVE
from bridge.schedule.timetable import NOWHERE, Schedules, heads_for_parking, is_on_its_way, next_door, retime
from bridge.simulation.backend import TrafficBackend
from bridge.simulation.drive_errors import DriveErrors
from bridge.simulation.drive_routes import DriveRoutes, lay_route, new_drive_routes, put_right, reckon
from bridge.simulation.leg_log import LegLog, begin_leg, end_leg, new_log
from bridge.simulation.obstacles import Obstacles
from bridge.simulation.record import Legs, Purpose

_LEAST_GAIN_S = 45.0
_LEAST_GAIN_SHARE = 0.05


class Driving:
    """Lays each drive's route, hands it to the traffic backend, and logs its legs."""

    def __init__(self, schedules: Schedules, backend: TrafficBackend, can_stop: Bools) -> None:
        self._schedules = schedules
        self._backend = backend
        self._can_stop = can_stop
        self.routes = new_drive_routes(schedules)
        self.log = new_log(self.routes)
        self._arrived: list[int] = []
        self.errors = DriveErrors(schedules)
        self.obstacles = Obstacles(schedules, backend, can_stop)
        self._has_closures = bool(backend.closures)
        self._has_obstacles = bool(backend.closures or backend.signal_edges)
        self.held: list[int] = []
        """Those that a red light or a closed road kept from setting off. They try again in the next second."""
        self._timed_s = self._edge_times_s()

    def begin(self, vehicle: int) -> None:
        if (short := self.obstacles.departure(vehicle) if self._has_obstacles else NOWHERE) is None:
            self.held.append(vehicle)
            return
        while not (drive := _set_off(self.log, vehicle, short))[0]:
            self._widen()
        length, number, purpose = drive
        self._backend.set_off(vehicle, number, purpose, self.routes.edge[vehicle, :length])
        self.errors.expect(vehicle)

    def follow_orders(self, vehicle: int) -> bool:
        """It turns off at the end of the edge that it is on. With nothing left to do, it stops where it can."""
        if not _is_on_route(self.log, vehicle):
            self._change_route(vehicle)
        return False

    def avoid_closures(self) -> None:
        """Divert those with a closed edge ahead. Their places must have just been put right."""
        routes = self.routes
        places = np.arange(routes.edge.shape[1])
        is_ahead = (places > routes.place[:, None]) & (places < routes.length[:, None])
        for vehicle in np.flatnonzero((self.obstacles.is_closed(routes.edge) & is_ahead).any(axis=1)).tolist():
            self._change_route(vehicle)
        self.log.make_room()

    def _change_route(self, vehicle: int) -> None:
        # A leg's route is not taken back, so a second diversion comes no earlier than the first.
        place = max(self._backend.diversion_place(vehicle, self.routes), self.log.first_place.item(vehicle) - 1)
        pull_over = NOWHERE
        if self._schedules.fleet.stop_count[vehicle] == 0 and self._schedules.heading[vehicle] == NOWHERE:
            ahead = self.routes.edge[vehicle, place : self.routes.length[vehicle]]
            pull_over = int(ahead[self._can_stop[ahead].argmax()] if self._can_stop[ahead].any() else ahead[-1])
        if self._has_closures:
            door = next_door(self._schedules, vehicle) if pull_over == NOWHERE else pull_over
            short = self.obstacles.stop_short(vehicle, self.routes.edge.item(vehicle, place), door)
            pull_over = pull_over if short == NOWHERE else short
        while not _divert(self.log, vehicle, place + 1, pull_over):
            self._widen()
        self._backend.divert(vehicle, self.log.purpose.item(vehicle), self.routes)
        self.errors.expect(vehicle)

    def take_faster_routes(self) -> None:
        """Reroute the drives that have become much slower than another route, or cannot get onto their first road."""
        for vehicle in _are_too_slow(self.routes).nonzero()[0].tolist():
            place = max(self._backend.diversion_place(vehicle, self.routes), self.log.first_place.item(vehicle) - 1)
            if place + 1 < self.routes.length[vehicle]:
                self._reroute(vehicle, self.routes.edge.item(vehicle, place), place + 1)
        for vehicle in self._backend.waiting_to_enter():
            if not self.log.first_place[vehicle] and self._schedules.drive_door[vehicle] != NOWHERE:
                self._reroute(vehicle, self._schedules.stands_on.item(vehicle), 0)

    def _reroute(self, vehicle: int, from_edge: int, kept: int) -> None:
        """Its leg goes on."""
        door = self._schedules.drive_door.item(vehicle)
        if self.obstacles.stop_short(vehicle, from_edge, door) == NOWHERE:
            while not _divert(self.log, vehicle, kept, door):
                self._widen()
            self._backend.divert(vehicle, self.log.purpose.item(vehicle), self.routes)

    def ended(self, now_s: int) -> list[int]:
        """The controller hears of an arrival in the second after it."""
        self.log.make_room()
        for vehicle in self._arrived:
            _arrive(self.log, vehicle)
        self.errors.arrived(self._arrived)
        reckon(self.routes)
        held = self.held
        self.held = []
        return self._arrived + held

    def drive_on(self, now_s: int) -> None:
        self._arrived = self._backend.step(now_s, self.routes)

    def check_positions(self) -> None:
        moving = self.routes.length.nonzero()[0]
        places = self.routes.place.copy()
        places[moving] = self._backend.places(moving, self.routes).clip(0, self.routes.length[moving] - 1)
        before_s = self._timed_s
        self._timed_s = self._edge_times_s()
        put_right(self.routes, places, self._timed_s / before_s)

    def _edge_times_s(self) -> Floats:
        """Now, without the calibrated pace."""
        times = self._schedules.roads.times
        return np.maximum(times.edge_s[slot_at(times, self._schedules.now_s)], 1e-3)

    def close(self) -> Legs:
        self.log.make_room()
        for vehicle in self.routes.length.nonzero()[0].tolist():
            end_leg(self.log, vehicle, self.routes.length.item(vehicle), np.nan)
        return self.log.legs()

    def _widen(self) -> None:
        self.routes.widen()
        self.log.make_room()


@inner
def _lay(log: LegLog, vehicle: int, kept: int, pull_over: int) -> bool:
    """A route to its next door, or else only to the edge `pull_over`."""
    schedules = log.routes.schedules
    is_laid = lay_route(log.routes, vehicle, kept, next_door(schedules, vehicle) if pull_over == NOWHERE else pull_over)
    if is_laid and pull_over != NOWHERE and pull_over != next_door(schedules, vehicle):
        schedules.drive_door[vehicle] = NOWHERE
        retime(schedules, vehicle)
    return is_laid


@entry
def _set_off(log: LegLog, vehicle: int, pull_over: int) -> tuple[int, int, int]:
    """The length of its route, which is 0 if the tables are too narrow; the drive's number; and its purpose."""
    schedules = log.routes.schedules
    from_edge = log.routes.schedules.stands_on[vehicle]
    if _lay(log, vehicle, 0, pull_over):
        begin_leg(log, vehicle, _purpose(schedules, vehicle), from_edge, 0)
    return log.routes.length[vehicle], log.drive[vehicle], log.purpose[vehicle]


@compiled
def _are_too_slow(routes: DriveRoutes) -> Bools:
    schedules = routes.schedules
    fleet = routes.schedules.fleet
    in_time = routes.schedules.in_time
    is_slow = np.zeros(len(fleet.edge), dtype=np.bool_)
    for vehicle, door in enumerate(schedules.drive_door):
        if routes.length[vehicle] and door != NOWHERE and is_on_its_way(schedules, vehicle):
            left_s = schedules.drive_end_s[vehicle] - fleet.ready_s[vehicle]
            best_s = in_time.estimate(in_time.search, fleet.edge[vehicle], door, int(fleet.ready_s[vehicle]))[0]
            is_slow[vehicle] = left_s - best_s > max(_LEAST_GAIN_S, _LEAST_GAIN_SHARE * left_s)
    return is_slow


@entry
def _is_on_route(log: LegLog, vehicle: int) -> bool:
    schedules = log.routes.schedules
    return is_on_its_way(schedules, vehicle) and log.purpose[vehicle] == _purpose(schedules, vehicle)


@entry
def _divert(log: LegLog, vehicle: int, kept: int, pull_over: int) -> bool:
    """After `kept` edges. Pulling over only shortens its leg. Returns False if the tables are too narrow."""
    schedules = log.routes.schedules
    if not _lay(log, vehicle, kept, pull_over):
        return False
    if pull_over == NOWHERE:
        end_leg(log, vehicle, kept, float(schedules.now_s))
        begin_leg(log, vehicle, _purpose(schedules, vehicle), log.routes.edge[vehicle, kept - 1], kept)
    return True


@entry
def _arrive(log: LegLog, vehicle: int) -> None:
    routes = log.routes
    schedules = log.routes.schedules
    end_leg(log, vehicle, routes.length[vehicle], schedules.now_s - 1.0)
    schedules.stands_on[vehicle] = routes.edge[vehicle, routes.length[vehicle] - 1]
    routes.length[vehicle] = 0
    schedules.drive_end_s[vehicle] = schedules.now_s - 1
    schedules.fleet.edge[vehicle] = schedules.drive_end_edge[vehicle]
    schedules.fleet.ready_s[vehicle] = schedules.now_s


@inner
def _purpose(schedules: Schedules, vehicle: int) -> int:
    fleet = schedules.fleet
    if fleet.aboard[vehicle]:
        return Purpose.TRIP.value
    if fleet.site[vehicle] >= 0 and not fleet.stop_count[vehicle]:
        return Purpose.CHARGE.value
    if heads_for_parking(schedules, vehicle):
        return Purpose.PARK.value
    fetches = fleet.stop_count[vehicle] > 0 and fleet.stop_kind[vehicle, 0] != MOVE
    return Purpose.PICKUP.value if fetches else Purpose.REPOSITION.value
