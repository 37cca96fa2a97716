"""Dead reckoning: where each vehicle should be by now, and when it should reach its stops.

Asking SUMO for every position in every second would cost more than SUMO itself. So positions are reckoned from each
drive's route, and put right now and then, and at each diversion.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, lean
from bridge.control.view import Fleet
from bridge.network.trees import Trees, next_arc, slot_towards, travel_s


class Courses(NamedTuple):
    """The route of each vehicle's drive, from its very start, as [vehicle, place]."""

    length: Ints
    """0 for a vehicle that stands."""
    place: Ints
    heading: Ints
    """Where a vehicle without stops is going, or -1."""
    arrived_s: Ints
    """When its last drive ended."""
    edge: Ints
    arc: Ints
    leave_s: Floats
    driven_m: Floats
    """The time and the drive's distance at the end of each edge."""


def new_courses(vehicles: int, now_s: int, width: int = 72) -> Courses:
    length, place, heading, arrived_s = (np.full(vehicles, value) for value in (0, 0, -1, now_s))
    edge, leave_s = np.zeros((vehicles, width), np.int32), np.zeros((vehicles, width))
    return Courses(length, place, heading, arrived_s, edge, np.zeros_like(edge), leave_s, np.zeros_like(leave_s))


def widened(courses: Courses) -> Courses:
    """Rows whose bytes are a power of two would crowd the same lines of the processor's cache."""
    more = ((0, 0), (0, courses.edge.shape[1] + 8))
    tables = {name: np.pad(getattr(courses, name), more) for name in ("edge", "arc", "leave_s", "driven_m")}
    return courses._replace(**tables)


@inlined
def _time_onwards(trees: Trees, courses: Courses, vehicle: int, first: int, time_s: float) -> None:
    """Time the edges from `first` on, for a vehicle that comes to the turn before it at `time_s`."""
    arcs, leave_s, pace = courses.arc[vehicle], courses.leave_s[vehicle], trees.pace[0]
    for place in range(first, courses.length[vehicle]):
        arc = arcs[place]
        time_s += pace * (trees.edge_s[trees.arc_edge[arc]] + (trees.arc_turn_s[arc] if place else 0.0))
        leave_s[place] = time_s


@lean
def time_stops(trees: Trees, courses: Courses, fleet: Fleet, vehicle: int, boarding_s: int) -> None:
    """Work out `stop_s`, `free_edge` and `free_s` anew."""
    edge, time_s, last = fleet.edge[vehicle], fleet.ready_s[vehicle], courses.length[vehicle] - 1
    count, heading = fleet.stop_count[vehicle], courses.heading[vehicle]
    if last >= 0 and courses.edge[vehicle, last] == (fleet.stop_edge[vehicle, 0] if count else heading):
        edge, time_s = courses.edge[vehicle, last], max(time_s, courses.leave_s[vehicle, last])
    halt_s = 0
    for stop in range(count):
        if fleet.stop_edge[vehicle, stop] != edge:  # else it shares the halt of the stop before
            time_s += halt_s + travel_s(trees, edge, fleet.stop_edge[vehicle, stop])
            edge, halt_s = fleet.stop_edge[vehicle, stop], 0
        fleet.stop_s[vehicle, stop] = time_s
        if fleet.stop_request[vehicle, stop] >= 0:
            halt_s = boarding_s
    time_s += halt_s
    if heading >= 0:
        edge, time_s = heading, time_s + travel_s(trees, edge, heading)
    fleet.free_edge[vehicle], fleet.free_s[vehicle] = edge, time_s


@lean
def lay_course(
    trees: Trees, courses: Courses, fleet: Fleet, vehicle: int, kept: int, target: int, now_s: int, boarding_s: int
) -> int:
    """Keep the first `kept` edges and go on to `target`. Returns the length, or -1 if `courses` are too narrow."""
    edge = courses.edge[vehicle, kept - 1] if kept else fleet.edge[vehicle]
    driven_m = courses.driven_m[vehicle, kept - 1] if kept else 0.0
    slot, length = slot_towards(trees, target), kept
    while edge != target:
        if length == courses.edge.shape[1]:
            return -1
        arc = next_arc(trees, slot, edge)
        edge = trees.arc_edge[arc]
        driven_m += trees.edge_m[edge] + (trees.arc_turn_m[arc] if length else 0.0)
        courses.arc[vehicle, length], courses.edge[vehicle, length] = arc, edge
        courses.driven_m[vehicle, length] = driven_m
        length += 1
    place = max(kept - 1, 0)
    if not kept:
        start_s = float(now_s)
    elif place == courses.place[vehicle]:
        start_s = fleet.ready_s[vehicle]
    else:
        start_s = now_s + trees.pace[0] * trees.edge_s[courses.edge[vehicle, place]] / 2
    courses.length[vehicle], courses.place[vehicle], courses.leave_s[vehicle, place] = length, place, start_s
    _time_onwards(trees, courses, vehicle, kept, start_s)
    fleet.edge[vehicle], fleet.ready_s[vehicle] = courses.edge[vehicle, place], courses.leave_s[vehicle, place]
    time_stops(trees, courses, fleet, vehicle, boarding_s)
    return length


@lean
def reckon(courses: Courses, fleet: Fleet, now_s: int) -> None:
    """Move every vehicle on to `now_s`. One that is overdue at the end of its route makes all its stops later."""
    length, places, leave_s, edges = courses.length, courses.place, courses.leave_s, courses.edge
    ready_s, free_s, edge, stop_s, stop_count = fleet.ready_s, fleet.free_s, fleet.edge, fleet.stop_s, fleet.stop_count
    for vehicle in range(len(ready_s)):  # those that stand have a loop without branches, which is far faster
        idle_s = max(now_s - ready_s[vehicle], 0.0) * (length[vehicle] == 0)
        free_s[vehicle] = max(free_s[vehicle] + idle_s, now_s) if idle_s else free_s[vehicle]
        ready_s[vehicle] = now_s if idle_s else ready_s[vehicle]
    for vehicle in range(len(ready_s)):
        if ready_s[vehicle] >= now_s:
            continue
        place = places[vehicle]
        while place + 1 < length[vehicle] and leave_s[vehicle, place] < now_s:
            place += 1
        places[vehicle], edge[vehicle] = place, edges[vehicle, place]
        due_s = max(ready_s[vehicle], leave_s[vehicle, place])
        late_s = max(now_s - due_s, 0.0)
        ready_s[vehicle] = max(due_s, now_s)
        free_s[vehicle] = max(free_s[vehicle] + late_s, now_s)
        for stop in range(stop_count[vehicle] if late_s else 0):
            stop_s[vehicle, stop] += late_s


@lean
def put_right(
    trees: Trees, courses: Courses, fleet: Fleet, vehicles: Ints, places: Ints, now_s: int, boarding_s: int
) -> None:
    """Take the true `places` of moving `vehicles`, and time everything again at the present speeds."""
    for index, vehicle in enumerate(vehicles):
        place = places[index]
        edge = courses.edge[vehicle, place]
        edge_s = trees.pace[0] * trees.edge_s[edge]
        if place == courses.place[vehicle]:
            fleet.ready_s[vehicle] = min(fleet.ready_s[vehicle], now_s + edge_s)
        else:
            fleet.ready_s[vehicle] = now_s + edge_s / 2
        fleet.edge[vehicle], courses.place[vehicle] = edge, place
        courses.leave_s[vehicle, place] = fleet.ready_s[vehicle]
        _time_onwards(trees, courses, vehicle, place + 1, fleet.ready_s[vehicle])
    for vehicle in range(len(fleet.edge)):
        if not fleet.idle[vehicle]:
            time_stops(trees, courses, fleet, vehicle, boarding_s)
