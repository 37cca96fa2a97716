"""Setting vehicles off, diverting them and taking them in, leg by leg."""

import math

from bridge.compiled import Shortcut
from bridge.control.view import Fleet
from bridge.network.routing import Router
from bridge.simulation.courses import lay_course, new_courses, put_right, widened
from bridge.simulation.link import Link
from bridge.simulation.record import LegLog, Legs, OpenLeg

_lay_course = Shortcut(lay_course)


class Drives:
    def __init__(self, fleet: Fleet, router: Router, link: Link, boarding_s: int) -> None:
        self._fleet, self._trees, self._link, self._boarding_s = fleet, router.trees, link, boarding_s
        self.courses = new_courses(len(fleet.edge))
        self.under_way: dict[int, tuple[OpenLeg, int]] = {}
        """For each moving vehicle: its leg, and the place on the drive's route at which that leg began."""
        self._log = LegLog()
        self._drive_count = 0

    def set_off(self, vehicle: int, target: int, purpose: int, now_s: int) -> None:
        fleet = self._fleet
        leg = OpenLeg(self._drive_count, vehicle, purpose, fleet.aboard.item(vehicle), fleet.edge.item(vehicle), now_s)
        length = self._lay(vehicle, 0, target, now_s)
        self.under_way[vehicle] = leg, 0
        self._drive_count += 1
        self._link.set_off(vehicle, leg.drive, purpose, self.courses.edge[vehicle, :length])

    def steer(self, vehicle: int, target: int, purpose: int, now_s: int) -> None:
        """Divert a moving vehicle from the end of the edge that it is on, unless it is doing just this already."""
        leg, _ = self.under_way[vehicle]
        if target == self.destination(vehicle) and purpose == leg.purpose:
            return
        kept = self._diversion_place(vehicle) + 1
        self._end_leg(vehicle, kept, now_s)
        turning_edge = self.courses.edge.item(vehicle, kept - 1)
        self.under_way[vehicle] = OpenLeg(leg.drive, vehicle, purpose, leg.passengers, turning_edge, now_s), kept
        self._lay(vehicle, kept, target, now_s)
        self._link.divert(vehicle, purpose, self.courses)

    def halt(self, vehicle: int, can_stop: list[bool], now_s: int) -> None:
        """End the present leg at the first edge ahead where a vehicle can stop."""
        place, courses = self._diversion_place(vehicle), self.courses
        ahead = courses.edge[vehicle, place : courses.length[vehicle]].tolist()
        courses.heading[vehicle] = target = next((edge for edge in ahead if can_stop[edge]), ahead[-1])
        self._lay(vehicle, place + 1, target, now_s)
        self._link.divert(vehicle, self.under_way[vehicle][0].purpose, self.courses)

    def take_in(self, vehicle: int, arrive_s: int) -> None:
        self._fleet.edge[vehicle] = self.destination(vehicle)
        self._end_leg(vehicle, self.courses.length.item(vehicle), arrive_s)
        self.courses.length[vehicle] = 0

    def destination(self, vehicle: int) -> int:
        return self.courses.edge.item(vehicle, self.courses.length.item(vehicle) - 1)

    def check_positions(self, now_s: int) -> None:
        moving = self.courses.length.nonzero()[0]
        places = self._link.places(moving, self.courses).clip(0, self.courses.length[moving] - 1)
        put_right(self._trees, self.courses, self._fleet, moving, places, now_s, self._boarding_s)

    def close(self) -> Legs:
        for vehicle, (leg, first) in self.under_way.items():
            self._log.add(leg, self.courses.edge[vehicle, first : self.courses.length[vehicle]], math.nan, math.nan)
        return self._log.legs()

    def _diversion_place(self, vehicle: int) -> int:
        # A leg's route is not taken back, so a second diversion comes no earlier than the first.
        return max(self._link.diversion_place(vehicle, self.courses), self.under_way[vehicle][1] - 1)

    def _lay(self, vehicle: int, kept: int, target: int, now_s: int) -> int:
        length = _lay_course.call(
            self._trees, self.courses, self._fleet, vehicle, kept, target, now_s, self._boarding_s
        )
        if length <= self.courses.edge.shape[1]:
            return length
        self.courses = widened(self.courses, length + length // 2)
        return self._lay(vehicle, kept, target, now_s)

    def _end_leg(self, vehicle: int, end: int, arrive_s: int) -> None:
        (leg, first), driven_m = self.under_way.pop(vehicle), self.courses.driven_m
        distance_m = driven_m.item(vehicle, end - 1) - (driven_m.item(vehicle, first - 1) if first else 0.0)
        self._log.add(leg, self.courses.edge[vehicle, first:end], arrive_s, distance_m)
