"""The legs as they begin and end, packed so that compiled code can write them and a week of them stays small."""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints, gather
from bridge.compiled import lean
from bridge.simulation.courses import Courses
from bridge.simulation.record import Legs

DRIVE, PURPOSE, PASSENGERS, FROM_EDGE, DEPART_S, FIRST_PLACE = range(6)
"""The columns of a leg that is being driven. A drive is one SUMO vehicle, and has several legs if it is diverted."""
_VEHICLE, _ARRIVE_S, _DISTANCE_M, _EDGE_COUNT = range(FIRST_PLACE, FIRST_PLACE + 4)
"""One that has ended has these in place of the last."""
_LEGS, _EDGES, _DRIVES = range(3)
_GROWTH = 1.125


class LegLog(NamedTuple):
    present: Ints
    """As [vehicle, column]."""
    ended: Floats
    edges: Ints
    """The routes of those that have ended, end to end."""
    counts: Ints


def new_log(vehicles: int) -> LegLog:
    present, ended = np.zeros((vehicles, FIRST_PLACE + 1), np.int64), np.zeros((0, _EDGE_COUNT + 1))
    return LegLog(present, ended, np.zeros(0, np.int32), np.zeros(_DRIVES + 1, np.int64))


def make_room(log: LegLog, courses: Courses) -> None:
    """For one more leg of every vehicle, which is the most that end in a second."""
    legs, edges, _ = log.counts.tolist()
    if (needed := legs + len(log.present)) > len(log.ended):
        log.ended.resize((int(_GROWTH * needed), _EDGE_COUNT + 1), refcheck=False)
    if (needed := edges + courses.edge.size) > len(log.edges):
        log.edges.resize(int(_GROWTH * needed), refcheck=False)


@lean
def begin_drive(log: LegLog, vehicle: int, purpose: int, passengers: int, from_edge: int, now_s: int) -> None:
    leg = log.present[vehicle]
    leg[DRIVE], leg[PURPOSE], leg[PASSENGERS] = log.counts[_DRIVES], purpose, passengers
    leg[FROM_EDGE], leg[DEPART_S], leg[FIRST_PLACE] = from_edge, now_s, 0
    log.counts[_DRIVES] += 1


@lean
def end_leg(log: LegLog, courses: Courses, vehicle: int, end: int, arrive_s: float) -> None:
    """Before the place `end` of its course. A leg that never arrived has NaN for `arrive_s`."""
    leg, row, driven_m = log.present[vehicle], log.ended[log.counts[_LEGS]], courses.driven_m[vehicle]
    first = leg[FIRST_PLACE]
    for column in range(FIRST_PLACE):
        row[column] = leg[column]
    row[_VEHICLE], row[_ARRIVE_S], row[_EDGE_COUNT] = vehicle, arrive_s, end - first
    row[_DISTANCE_M] = np.nan if np.isnan(arrive_s) else driven_m[end - 1] - (driven_m[first - 1] if first else 0.0)
    for place in range(first, end):
        log.edges[log.counts[_EDGES] + place - first] = courses.edge[vehicle, place]
    log.counts[_LEGS] += 1
    log.counts[_EDGES] += end - first


def ended_legs(log: LegLog) -> Legs:
    rows = log.ended[: log.counts[_LEGS]]
    order = np.lexsort((rows[:, DRIVE], rows[:, DEPART_S]))
    drive, vehicle, purpose, passengers, from_edge, depart_s, count = (
        rows[order, column].astype(np.int64)
        for column in (DRIVE, _VEHICLE, PURPOSE, PASSENGERS, FROM_EDGE, DEPART_S, _EDGE_COUNT)
    )
    last = rows[:, _EDGE_COUNT].cumsum().astype(np.int64)[order]
    edges, start = gather(log.edges, last - count, count)
    to_edge = from_edge.copy()
    to_edge[count > 0] = edges[start[1:][count > 0] - 1]
    arrive_s, distance_m = rows[order, _ARRIVE_S], rows[order, _DISTANCE_M]
    return Legs(drive, vehicle, purpose, passengers, from_edge, depart_s, to_edge, arrive_s, distance_m, edges, start)
