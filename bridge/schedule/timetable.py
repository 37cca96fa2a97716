"""When a vehicle will be at each of its stops. The fleet and the insertion search both time a tour by `go_to`."""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import inlined, inner
from bridge.network.routing import Router
from bridge.network.routing.forks import is_at
from bridge.network.routing.in_time import InTime
from bridge.network.routing.paths import RoadGraph, ShortestPath, fastest
from bridge.network.routing.times import is_unreachable, slot_at
from bridge.records import Record
from bridge.schedule.fleet import Fleet, Task
from bridge.schedule.lot_streets import LotStreets, new_lot_streets
from bridge.schedule.requests import Requests

NOWHERE = -1
UNREACHABLE = np.inf
"""The time of a stop that closed roads leave no path to, and of every stop after it."""


class Schedules(Record):
    roads: RoadGraph
    in_time: InTime
    lots: LotStreets
    fleet: Fleet
    requests: Requests
    """With room for those still to come, which is blank."""
    heading: Ints
    """Where a vehicle is going after its stops, or `NOWHERE`."""
    drive_door: Ints
    drive_end_edge: Ints
    drive_end_s: Floats
    """Of its present drive, or else its last. One that only pulls over has `NOWHERE` for its door."""
    stands_on: Ints
    """The street where it last stopped. At a busy lot, that need not be its `edge`."""
    is_retired: Bools
    is_held: Bools
    errand_end_s: Floats
    """What `availability.py` has been told of each vehicle."""
    now_s: int
    boarding_s: int
    margin_share: float
    overrun: float
    """The latest drives took this many times as long as expected, in all. Jams that nobody foresaw put it above 1."""


def new_schedules(
    router: Router, fleet: Fleet, requests: Requests, now_s: int, boarding_s: int, lot_of: Ints | None = None
) -> Schedules:
    lots = new_lot_streets(np.arange(len(router.roads.forks.of_edge)) if lot_of is None else lot_of)
    stands_on = fleet.edge.copy()
    fleet.edge[:] = fleet.free_edge[:] = lots.lot_of[stands_on]
    return Schedules(
        roads=router.roads,
        in_time=router.in_time,
        lots=lots,
        fleet=fleet,
        requests=requests,
        heading=np.full(len(fleet.edge), NOWHERE),
        drive_door=np.full(len(fleet.edge), NOWHERE),
        drive_end_edge=fleet.edge.copy(),
        drive_end_s=fleet.ready_s.copy(),
        stands_on=stands_on,
        is_retired=np.zeros(len(fleet.edge), dtype=bool),
        is_held=np.zeros(len(fleet.edge), dtype=bool),
        errand_end_s=np.full(len(fleet.edge), -np.inf),
        now_s=now_s,
        boarding_s=boarding_s,
        margin_share=0.0,
        overrun=1.0,
    )


class Position(NamedTuple):
    edge: int
    reached_s: float
    leave_s: float


@inlined
def present_position(schedules: Schedules, vehicle: int) -> Position:
    """A rider who comes while it halts can board at once."""
    fleet = schedules.fleet
    ready_s = fleet.ready_s[vehicle]
    return Position(fleet.edge[vehicle], schedules.now_s if fleet.task[vehicle] == Task.HALT else ready_s, ready_s)


@inlined
def position_at(fleet: Fleet, vehicle: int, stop: int) -> Position:
    return Position(fleet.stop_edge[vehicle, stop], fleet.stop_s[vehicle, stop], fleet.stop_until_s[vehicle, stop])


@inner
def go_to(schedules: Schedules, at: Position, door: int, halt_s: int) -> Position:
    """One that is at the door already shares the halt that it is making."""
    if is_at(schedules.roads.forks, at.edge, door):
        return Position(at.edge, at.reached_s, max(at.leave_s, at.reached_s + halt_s))
    if at.leave_s == UNREACHABLE:
        return at
    if schedules.in_time.is_used:
        path = ShortestPath(*schedules.in_time.estimate(schedules.in_time.search, at.edge, door, int(at.leave_s)))
    else:
        path = fastest(schedules.roads, slot_at(schedules.roads.times, at.leave_s), at.edge, door)
    reached_s = UNREACHABLE if is_unreachable(schedules.roads.times, path.time_s) else at.leave_s + path.time_s
    return Position(path.end_edge, reached_s, reached_s + halt_s)


@inlined
def not_before(at: Position, earliest_s: float, halt_s: int) -> Position:
    """One that is early for a booking waits at the door, and boarding begins at its time."""
    if at.reached_s >= earliest_s:
        return at
    return Position(at.edge, float(earliest_s), max(at.leave_s, float(earliest_s + halt_s)))


@inlined
def all_stops(fleet: Fleet, vehicle: int) -> int:
    return int(fleet.stop_count[vehicle] + fleet.later_count[vehicle])


@inlined
def next_door(schedules: Schedules, vehicle: int) -> int:
    """Of its first stop or its heading, or `NOWHERE`."""
    fleet = schedules.fleet
    return int(fleet.stop_door[vehicle, 0] if fleet.stop_count[vehicle] else schedules.heading[vehicle])


@inlined
def is_on_its_way(schedules: Schedules, vehicle: int) -> bool:
    """Whether it is driving, and that drive ends where its schedule has it go next."""
    door, end_edge = next_door(schedules, vehicle), schedules.drive_end_edge[vehicle]
    ends_there = door == schedules.drive_door[vehicle] or is_at(schedules.roads.forks, end_edge, door)
    return bool(ends_there and schedules.fleet.task[vehicle] == Task.DRIVE)


@inner
def retime(schedules: Schedules, vehicle: int) -> None:
    """Bring all that policies see of a vehicle into line with its task, its stops and its heading."""
    fleet, at, heading = schedules.fleet, present_position(schedules, vehicle), schedules.heading[vehicle]
    count, door = fleet.stop_count[vehicle], next_door(schedules, vehicle)
    if is_on_its_way(schedules, vehicle):
        end_s = max(at.leave_s, schedules.drive_end_s[vehicle])
        at = Position(schedules.drive_end_edge[vehicle], end_s, end_s)
    for stop in range(count):
        halt_s = schedules.boarding_s if fleet.stop_request[vehicle, stop] >= 0 else 0
        at = go_to(schedules, at, fleet.stop_door[vehicle, stop], halt_s)
        if fleet.stop_boarders[vehicle, stop] > 0:
            at = not_before(at, schedules.requests.time_s[fleet.stop_request[vehicle, stop]], halt_s)
        fleet.stop_edge[vehicle, stop], fleet.stop_s[vehicle, stop], fleet.stop_until_s[vehicle, stop] = at
    if heading != NOWHERE:
        at = go_to(schedules, at, heading, 0)
    fleet.free_edge[vehicle], fleet.driven_s[vehicle] = at.edge, at.leave_s
    fleet.free_s[vehicle] = max(at.leave_s, fleet.back_s[vehicle])
    is_at_work = fleet.in_service[vehicle] and fleet.site[vehicle] < 0
    is_moving = heading != NOWHERE or (count == 1 and fleet.stop_request[vehicle, 0] < 0)
    fleet.relocating[vehicle] = is_at_work and is_moving
    fleet.idle[vehicle] = is_at_work and fleet.task[vehicle] == Task.STAND and door == NOWHERE
