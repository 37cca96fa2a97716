"""The compiled part of each second: all vehicles that arrive are taken in by one call, and all leave by another."""

from bridge.arrays import Ints
from bridge.compiled import lean
from bridge.control.view import Fleet, Requests
from bridge.network.trees import Trees
from bridge.simulation.courses import Courses, lay_course
from bridge.simulation.leg_log import DEPART_S, DRIVE, FIRST_PLACE, FROM_EDGE, PURPOSE, LegLog, begin_drive, end_leg
from bridge.simulation.record import Purpose
from bridge.simulation.stops import RESTS, next_edge, serve_stops

LEAVES, TURNS, HALTS = -3, -4, -5
"""What a vehicle does about its orders, beside `RESTS` and `BOARDS`. One that drives on as it was counts as resting."""
OUTCOME_COLUMNS = 5


@lean
def take_in(
    trees: Trees, courses: Courses, fleet: Fleet, requests: Requests, log: LegLog,
    vehicles: Ints, now_s: int, boarding_s: int,
) -> None:  # fmt: skip
    """Each of `vehicles` has just arrived or finished boarding. It is replaced by what `serve_stops` says of it."""
    for row, vehicle in enumerate(vehicles):
        if courses.length[vehicle]:
            end_leg(log, courses, vehicle, courses.length[vehicle], now_s - 1.0)
            fleet.edge[vehicle] = courses.edge[vehicle, courses.length[vehicle] - 1]
            fleet.ready_s[vehicle], fleet.relocating[vehicle] = now_s, False
            courses.length[vehicle], courses.heading[vehicle], courses.arrived_s[vehicle] = 0, -1, now_s - 1
        vehicles[row] = serve_stops(trees, courses, fleet, requests, vehicle, now_s, boarding_s)


@lean
def act_on_orders(
    trees: Trees, courses: Courses, fleet: Fleet, requests: Requests, log: LegLog,
    vehicles: Ints, outcomes: Ints, now_s: int, boarding_s: int,
) -> int:  # fmt: skip
    """Lay the courses of those that leave, and find those that must be diverted.

    Each row of `outcomes` gets: what the vehicle does, its purpose, its target, its drive and the length of its course.
    Returns how many vehicles are done. If not all are, the next one needs wider `courses`.
    """
    for row, vehicle in enumerate(vehicles):
        edge, length, is_moving = fleet.edge[vehicle], courses.length[vehicle], courses.length[vehicle] > 0
        if is_moving:
            target = next_edge(courses, fleet, vehicle)
        else:
            target = serve_stops(trees, courses, fleet, requests, vehicle, now_s, boarding_s)
        purpose = _purpose(fleet, vehicle)
        if not is_moving and target < 0:
            outcome = target
        elif not is_moving:
            length = lay_course(trees, courses, fleet, vehicle, length, target, now_s, boarding_s)
            if length < 0:
                return row
            begin_drive(log, vehicle, purpose, fleet.aboard[vehicle], edge, now_s)
            outcome = LEAVES
        elif not (fleet.stop_count[vehicle] or fleet.relocating[vehicle]):
            outcome = HALTS
        elif target == courses.edge[vehicle, length - 1] and purpose == log.present[vehicle, PURPOSE]:
            outcome = RESTS
        else:
            outcome = TURNS
        for column, value in enumerate((outcome, purpose, target, log.present[vehicle, DRIVE], length)):
            outcomes[row, column] = value
    return len(vehicles)


@lean
def divert(
    trees: Trees, courses: Courses, fleet: Fleet, log: LegLog,
    vehicle: int, kept: int, target: int, purpose: int, now_s: int, boarding_s: int,
) -> bool:  # fmt: skip
    """End its leg after `kept` edges, and begin one to `target`. Returns False if that needs wider `courses`."""
    if lay_course(trees, courses, fleet, vehicle, kept, target, now_s, boarding_s) < 0:
        return False
    end_leg(log, courses, vehicle, kept, float(now_s))
    leg = log.present[vehicle]
    leg[PURPOSE], leg[DEPART_S] = purpose, now_s
    leg[FROM_EDGE], leg[FIRST_PLACE] = courses.edge[vehicle, kept - 1], kept
    return True


@lean
def _purpose(fleet: Fleet, vehicle: int) -> int:
    if fleet.aboard[vehicle]:
        return Purpose.TRIP.value
    fetches = fleet.stop_count[vehicle] > 0 and fleet.stop_request[vehicle, 0] >= 0
    return Purpose.PICKUP.value if fetches else Purpose.REPOSITION.value
