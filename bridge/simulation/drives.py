"""The drives under way: their courses and their legs, and diverting them."""

import math

from bridge.compiled import Shortcut
from bridge.control.view import Fleet
from bridge.network.routing import Router
from bridge.simulation.courses import lay_course, new_courses, put_right, widened
from bridge.simulation.leg_log import FIRST_PLACE, PURPOSE, end_leg, ended_legs, make_room, new_log
from bridge.simulation.link import Link
from bridge.simulation.record import Legs
from bridge.simulation.seconds import divert

_divert, _lay_course = Shortcut(divert), Shortcut(lay_course)


class Drives:
    def __init__(self, fleet: Fleet, router: Router, link: Link, boarding_s: int, now_s: int) -> None:
        self._fleet, self._trees, self._link, self._boarding_s = fleet, router.trees, link, boarding_s
        self.courses, self.log = new_courses(len(fleet.edge), now_s), new_log(len(fleet.edge))

    def steer(self, vehicle: int, target: int, purpose: int, now_s: int) -> None:
        """Divert a moving vehicle from the end of the edge that it is on."""
        change = vehicle, self._diversion_place(vehicle) + 1, target, purpose, now_s, self._boarding_s
        while not _divert.call(self._trees, self.courses, self._fleet, self.log, *change):
            self.widen()
        self._link.divert(vehicle, purpose, self.courses)

    def halt(self, vehicle: int, can_stop: list[bool], now_s: int) -> None:
        """End the present leg at the first edge ahead where a vehicle can stop."""
        place, courses = self._diversion_place(vehicle), self.courses
        ahead = courses.edge[vehicle, place : courses.length[vehicle]].tolist()
        courses.heading[vehicle] = target = next((edge for edge in ahead if can_stop[edge]), ahead[-1])
        change = vehicle, place + 1, target, now_s, self._boarding_s
        while _lay_course.call(self._trees, self.courses, self._fleet, *change) < 0:
            self.widen()
        self._link.divert(vehicle, self.log.present.item(vehicle, PURPOSE), self.courses)

    def widen(self) -> None:
        self.courses = widened(self.courses)
        make_room(self.log, self.courses)

    def check_positions(self, now_s: int) -> None:
        moving = self.courses.length.nonzero()[0]
        places = self._link.places(moving, self.courses).clip(0, self.courses.length[moving] - 1)
        put_right(self._trees, self.courses, self._fleet, moving, places, now_s, self._boarding_s)

    def close(self) -> Legs:
        make_room(self.log, self.courses)
        for vehicle in self.courses.length.nonzero()[0].tolist():
            end_leg(self.log, self.courses, vehicle, self.courses.length.item(vehicle), math.nan)
        return ended_legs(self.log)

    def _diversion_place(self, vehicle: int) -> int:
        # A leg's route is not taken back, so a second diversion comes no earlier than the first.
        return max(self._link.diversion_place(vehicle, self.courses), self.log.present.item(vehicle, FIRST_PLACE) - 1)
