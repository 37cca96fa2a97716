"""Dead reckoning: the route of each drive, and where on it the vehicle should be by now.

Asking SUMO for every position in every second would cost more than SUMO itself. So positions are reckoned from each
drive's route, and put right now and then, and at each diversion.
"""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, entry, inner
from bridge.network.routing.forks import is_at
from bridge.network.routing.paths import first_arc
from bridge.network.routing.times import slot_at
from bridge.records import Record
from bridge.schedule.fleet import Task
from bridge.schedule.lot_streets import next_street
from bridge.schedule.timetable import Schedules, next_door, retime

_FIRST_WIDTH = 72


class DriveRoutes(Record):
    """The route of each vehicle's present drive. The tables are [vehicle, place], from the drive's first edge."""

    schedules: Schedules
    length: Ints
    """0 for a vehicle that stands."""
    place: Ints
    edge: Ints
    arc: Ints
    leave_s: Floats
    driven_m: Floats
    """The time and the drive's distance at the end of each edge."""

    def widen(self) -> None:
        """Rows whose bytes are a power of two would crowd the same lines of the processor's cache."""
        more = (0, 0), (0, self.edge.shape[1] + 8)
        for name in ("edge", "arc", "leave_s", "driven_m"):
            setattr(self, name, np.pad(getattr(self, name), more))


def new_drive_routes(schedules: Schedules) -> DriveRoutes:
    count = len(schedules.fleet.edge)
    length, place = np.zeros((2, count), np.int64)
    edge, arc = np.zeros((2, count, _FIRST_WIDTH), np.int32)
    leave_s, driven_m = np.zeros((2, count, _FIRST_WIDTH))
    return DriveRoutes(
        schedules=schedules, length=length, place=place, edge=edge, arc=arc, leave_s=leave_s, driven_m=driven_m
    )


@inner
def lay_route(routes: DriveRoutes, vehicle: int, kept: int, door: int) -> bool:
    """Keep the first `kept` edges and go on to `door`. Returns False if the tables are too narrow for that."""
    schedules = routes.schedules
    fleet = routes.schedules.fleet
    place = max(kept - 1, 0)
    if not kept:
        start_s = float(schedules.now_s)
    elif place == routes.place[vehicle]:
        start_s = fleet.ready_s[vehicle]
    else:
        start_s = schedules.now_s + _edge_s(schedules, routes.edge[vehicle, place], schedules.now_s) / 2
    is_to_site = fleet.site[vehicle] >= 0 and not fleet.stop_count[vehicle]
    length = _write_route(routes, vehicle, kept, door if is_to_site else next_street(schedules.lots, door), start_s)
    if length < 0:
        return False
    if schedules.in_time.is_used and not kept:
        start_s += schedules.in_time.search.entry_s[slot_at(schedules.roads.times, start_s), routes.edge[vehicle, 0]]
    routes.length[vehicle] = length
    routes.place[vehicle] = place
    routes.leave_s[vehicle, place] = start_s
    fleet.task[vehicle] = Task.DRIVE.value
    schedules.drive_door[vehicle] = next_door(schedules, vehicle)
    _time_onwards(routes, vehicle, kept, start_s)
    return True


@inner
def _write_route(routes: DriveRoutes, vehicle: int, kept: int, door: int, start_s: float) -> int:
    roads = routes.schedules.roads
    forks = routes.schedules.roads.forks
    in_time = routes.schedules.in_time
    edge = routes.edge[vehicle, kept - 1] if kept else routes.schedules.stands_on[vehicle]
    found = in_time.find(in_time.search, edge, door, int(start_s), int(not kept))[2] if in_time.is_used else 0
    driven_m = routes.driven_m[vehicle, kept - 1] if kept else 0.0
    length = kept
    while not is_at(forks, edge, door):
        if length == routes.edge.shape[1]:
            return -1
        if found:
            arc = in_time.search.arcs[found - 1 - (length - kept)]
        else:
            arc = first_arc(roads, slot_at(roads.times, start_s), edge, door)
        edge = forks.arc_edge[arc]
        driven_m += forks.edge_m[edge] + (forks.arc_turn_m[arc] if length else 0.0)
        routes.arc[vehicle, length] = arc
        routes.edge[vehicle, length] = edge
        routes.driven_m[vehicle, length] = driven_m
        length += 1
    return length


@inner
def _edge_s(schedules: Schedules, edge: int, time_s: float) -> float:
    times = schedules.roads.times
    return float(times.pace * (times.edge_s[slot_at(times, time_s), edge]))


@inner
def _time_onwards(routes: DriveRoutes, vehicle: int, first: int, time_s: float) -> None:
    """Time the edges from `first` on, for a vehicle that comes to the turn before it at `time_s`; then its stops."""
    schedules = routes.schedules
    times = routes.schedules.roads.times
    forks = routes.schedules.roads.forks
    last = routes.length[vehicle] - 1
    place = routes.place[vehicle]
    for ahead in range(first, last + 1):
        turn_s = forks.arc_turn_s[routes.arc[vehicle, ahead]] if ahead else 0.0
        time_s += times.pace * (times.edge_s[slot_at(times, time_s), routes.edge[vehicle, ahead]] + turn_s)
        routes.leave_s[vehicle, ahead] = time_s
    schedules.drive_end_edge[vehicle] = schedules.lots.lot_of[routes.edge[vehicle, last]]
    schedules.drive_end_s[vehicle] = time_s
    schedules.fleet.edge[vehicle] = routes.edge[vehicle, place]
    schedules.fleet.ready_s[vehicle] = routes.leave_s[vehicle, place]
    retime(schedules, vehicle)


@entry
def reckon(routes: DriveRoutes) -> None:
    """Move every vehicle on to now. One that is overdue at the end of its route makes all its stops later."""
    fleet = routes.schedules.fleet
    now_s = routes.schedules.now_s
    ready_s = fleet.ready_s
    free_s = fleet.free_s
    length = routes.length
    for vehicle in range(len(ready_s)):  # those that stand have a loop without branches, which is far faster
        ready_s[vehicle] = max(ready_s[vehicle], now_s) if length[vehicle] == 0 else ready_s[vehicle]
        free_s[vehicle] = max(free_s[vehicle], now_s)
    for vehicle in range(len(ready_s)):
        if ready_s[vehicle] >= now_s:
            continue
        place = routes.place[vehicle]
        while place + 1 < length[vehicle] and routes.leave_s[vehicle, place] < now_s:
            place += 1
        routes.place[vehicle] = place
        fleet.edge[vehicle] = routes.edge[vehicle, place]
        ready_s[vehicle] = max(routes.leave_s[vehicle, place], now_s)
        if routes.leave_s[vehicle, place] < now_s:
            retime(routes.schedules, vehicle)


@compiled
def put_right(routes: DriveRoutes, places: Ints, slowdown: Floats) -> None:
    """Take the true place of each vehicle that drives, and time everything again at the present speeds.

    `slowdown` is, by edge, how many times longer traffic has made it since the last call.
    """
    schedules = routes.schedules
    fleet = routes.schedules.fleet
    now_s = routes.schedules.now_s
    for vehicle, place in enumerate(places):
        if routes.length[vehicle]:
            edge_s = _edge_s(schedules, routes.edge[vehicle, place], now_s)
            leave_s = fleet.ready_s[vehicle]
            factor = slowdown[routes.edge[vehicle, place]]
            if place != routes.place[vehicle]:
                leave_s = now_s + edge_s / 2
            elif factor > 1 and leave_s > now_s:
                leave_s = now_s + (leave_s - now_s) * factor
            elif factor > 1:  # it is overdue, and gets half of the rise
                leave_s = now_s + edge_s * (1 - 1 / factor) / 2
            leave_s = min(leave_s, now_s + edge_s)
            routes.place[vehicle] = place
            routes.leave_s[vehicle, place] = leave_s
            _time_onwards(routes, vehicle, place + 1, leave_s)
        elif not fleet.idle[vehicle]:
            retime(schedules, vehicle)
