"""When a vehicle will be at each of its stops. Every plan, present or drafted, is timed by `visit`."""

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
from bridge.scenario.service_keys import ServiceKeys
from bridge.schedule.fleet import Fleet, Task
from bridge.schedule.lot_streets import LotStreets, new_lot_streets
from bridge.schedule.requests import MeetingPlaces, Requests, no_places
from bridge.schedule.stops import DROPOFF, MOVE, Stop, planned_stop

NOWHERE = -1
UNREACHABLE = np.inf
"""The time of a stop that closed roads leave no path to, and of every stop after it."""


class Schedules(Record):
    """The vehicles, their plans and the requests, with the roads that the plans are timed on."""

    roads: RoadGraph
    in_time: InTime
    lots: LotStreets
    fleet: Fleet
    requests: Requests
    """With room for those still to come, which is blank."""
    places: MeetingPlaces
    heading: Ints
    """Where a vehicle is going after its stops, or `NOWHERE`."""
    park_edge: Ints
    """Where it was last sent to park, or to look for a space."""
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
    detour_includes_wait: int
    margin_share: float
    overrun: float
    """The latest drives took this many times as long as expected, in all. Jams that nobody foresaw put it above 1."""


def new_schedules(
    router: Router, fleet: Fleet, requests: Requests, now_s: int, service: ServiceKeys, lot_of: Ints | None = None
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
        places=no_places(),
        heading=np.full(len(fleet.edge), NOWHERE),
        park_edge=np.full(len(fleet.edge), NOWHERE),
        drive_door=np.full(len(fleet.edge), NOWHERE),
        drive_end_edge=fleet.edge.copy(),
        drive_end_s=fleet.ready_s.copy(),
        stands_on=stands_on,
        is_retired=np.zeros(len(fleet.edge), dtype=bool),
        is_held=np.zeros(len(fleet.edge), dtype=bool),
        errand_end_s=np.full(len(fleet.edge), -np.inf),
        now_s=now_s,
        boarding_s=service.boarding_s,
        detour_includes_wait=int(service.detour_includes_wait),
        margin_share=0.0,
        overrun=1.0,
    )


class Position(NamedTuple):
    """Where a vehicle is at some point of its plan, since when, and when it can go on."""

    edge: int
    reached_s: float
    leave_s: float


@inlined
def present_position(schedules: Schedules, vehicle: int) -> Position:
    """A rider who comes while it dwells can board at once. Before its hours it can do nothing."""
    fleet = schedules.fleet
    ready_s = max(fleet.ready_s[vehicle], fleet.start_s[vehicle])
    return Position(fleet.edge[vehicle], schedules.now_s if fleet.task[vehicle] == Task.HALT else ready_s, ready_s)


@inlined
def position_after_errand(fleet: Fleet, vehicle: int) -> Position:
    return Position(fleet.free_edge[vehicle], fleet.free_s[vehicle], fleet.free_s[vehicle])


@inlined
def position_at(fleet: Fleet, vehicle: int, stop: int) -> Position:
    return Position(fleet.stop_edge[vehicle, stop], fleet.stop_s[vehicle, stop], fleet.stop_until_s[vehicle, stop])


@inner
def go_to(schedules: Schedules, at: Position, door: int, dwell_s: int) -> Position:
    """One that is at the door already shares the dwell that it is in."""
    if is_at(schedules.roads.forks, at.edge, door):
        return Position(at.edge, at.reached_s, max(at.leave_s, at.reached_s + dwell_s))
    if at.leave_s == UNREACHABLE:
        return at
    if schedules.in_time.is_used:
        path = ShortestPath(*schedules.in_time.estimate(schedules.in_time.search, at.edge, door, int(at.leave_s)))
    else:
        path = fastest(schedules.roads, slot_at(schedules.roads.times, at.leave_s), at.edge, door)
    reached_s = UNREACHABLE if is_unreachable(schedules.roads.times, path.time_s) else at.leave_s + path.time_s
    return Position(path.end_edge, reached_s, reached_s + dwell_s)


@inlined
def visit(schedules: Schedules, at: Position, stop: Stop) -> tuple[Position, float]:
    """Make a stop. Also returns the seconds of work: the drive and the dwell, without any waiting for the rider."""
    there = go_to(schedules, at, stop.door, stop.dwell_s)
    work_s = there.leave_s - at.leave_s if there.leave_s < UNREACHABLE else UNREACHABLE
    if there.reached_s < stop.earliest_s:
        there = Position(there.edge, stop.earliest_s, max(there.leave_s, stop.earliest_s + stop.dwell_s))
    return there, work_s


@inlined
def position_before(schedules: Schedules, vehicle: int, index: int) -> Position:
    """Where the vehicle would leave from for a stop at this index. A move that is not locked would be given up."""
    fleet = schedules.fleet
    if index == fleet.stop_count[vehicle] and not fleet.dispatchable[vehicle]:
        return position_after_errand(fleet, vehicle)
    return position_at(fleet, vehicle, index - 1) if index else present_position(schedules, vehicle)


@inner
def boarding_time_s(schedules: Schedules, vehicle: int, dropoff_at: int) -> float:
    """When the rider of a drop-off boarded, or is planned to."""
    fleet = schedules.fleet
    request = fleet.stop_request[vehicle, dropoff_at]
    for index in range(dropoff_at - 1, -1, -1):
        if fleet.stop_request[vehicle, index] == request:
            return float(fleet.stop_s[vehicle, index])
    return float(schedules.requests.pickup_s[request])


@inlined
def all_stops(fleet: Fleet, vehicle: int) -> int:
    return int(fleet.stop_count[vehicle] + fleet.later_count[vehicle])


@inlined
def next_door(schedules: Schedules, vehicle: int) -> int:
    """Of its first stop or its heading, or `NOWHERE`."""
    fleet = schedules.fleet
    return int(fleet.stop_door[vehicle, 0] if fleet.stop_count[vehicle] else schedules.heading[vehicle])


@inner
def heads_for_parking(schedules: Schedules, vehicle: int) -> bool:
    """Such a vehicle counts as idle, so that every policy may take it on the way."""
    heading = schedules.heading[vehicle]
    has_work = schedules.fleet.stop_count[vehicle] > 0 or schedules.fleet.site[vehicle] >= 0
    return bool(heading != NOWHERE and heading == schedules.park_edge[vehicle] and not has_work)


@inner
def drive_ends_at(schedules: Schedules, vehicle: int, door: int) -> bool:
    """Whether the vehicle is driving, and need not change its route to get to the door.

    A drive that was laid to another place may happen to end on one of the door's edges, but by a longer path.
    """
    roads = schedules.roads
    if schedules.fleet.task[vehicle] != Task.DRIVE:
        return False
    if door == schedules.drive_door[vehicle]:
        return True
    if not is_at(roads.forks, schedules.drive_end_edge[vehicle], door):
        return False
    soonest_s = go_to(schedules, present_position(schedules, vehicle), door, 0).reached_s
    return bool(schedules.drive_end_s[vehicle] <= soonest_s + roads.times.pace * roads.forks.longest_turn_s + 1)


@inlined
def is_on_its_way(schedules: Schedules, vehicle: int) -> bool:
    """Whether it is driving, and that drive ends where its schedule has it go next."""
    return drive_ends_at(schedules, vehicle, next_door(schedules, vehicle))


@inlined
def start_towards(schedules: Schedules, vehicle: int, door: int) -> Position:
    """Where a plan whose first stop is at this door is timed from."""
    at = present_position(schedules, vehicle)
    if not drive_ends_at(schedules, vehicle, door):
        return at
    end_s = max(at.leave_s, schedules.drive_end_s[vehicle])
    return Position(schedules.drive_end_edge[vehicle], end_s, end_s)


@inner
def retime(schedules: Schedules, vehicle: int) -> None:
    """Bring all that policies see of a vehicle into line with its task, its stops and its heading."""
    fleet = schedules.fleet
    count = fleet.stop_count[vehicle]
    heading = schedules.heading[vehicle]
    door = next_door(schedules, vehicle)
    at = start_towards(schedules, vehicle, door)
    if not count and schedules.now_s < fleet.start_s[vehicle]:  # it may charge where it stands
        at = Position(at.edge, fleet.ready_s[vehicle], fleet.ready_s[vehicle])
    for index in range(count):
        at = _time_stop(schedules, vehicle, index, at)
    if heading != NOWHERE:
        at = go_to(schedules, at, heading, 0)
    fleet.free_edge[vehicle] = at.edge
    fleet.driven_s[vehicle] = at.leave_s
    fleet.free_s[vehicle] = max(at.leave_s, fleet.back_s[vehicle])
    is_at_work = fleet.in_service[vehicle] and fleet.site[vehicle] < 0
    parks = heads_for_parking(schedules, vehicle)
    is_moving = heading != NOWHERE or (count == 1 and fleet.stop_kind[vehicle, 0] == MOVE)
    fleet.relocating[vehicle] = is_at_work and is_moving and not parks
    fleet.idle[vehicle] = is_at_work and (parks or (fleet.task[vehicle] == Task.STAND and door == NOWHERE))
    if fleet.later_count[vehicle]:
        _time_later_stops(schedules, vehicle)


@inner
def _time_later_stops(schedules: Schedules, vehicle: int) -> None:
    """Once the vehicle is empty at the same time as before, the rest has not changed either."""
    fleet = schedules.fleet
    at = position_before(schedules, vehicle, fleet.stop_count[vehicle])
    load = 0
    for index in range(fleet.stop_count[vehicle], all_stops(fleet, vehicle)):
        before = position_at(fleet, vehicle, index)
        at = _time_stop(schedules, vehicle, index, at)
        load += fleet.stop_boarders[vehicle, index]
        if not load and at.edge == before.edge and at.reached_s == before.reached_s:
            return


@inner
def _time_stop(schedules: Schedules, vehicle: int, index: int, start: Position) -> Position:
    fleet = schedules.fleet
    stop = planned_stop(schedules, vehicle, index)
    at, fleet.stop_work_s[vehicle, index] = visit(schedules, start, stop)
    fleet.stop_edge[vehicle, index], fleet.stop_s[vehicle, index], fleet.stop_until_s[vehicle, index] = at
    latest_s = stop.latest_s
    if stop.kind == DROPOFF:
        latest_s = min(latest_s, boarding_time_s(schedules, vehicle, index) + stop.max_ride_s)
    fleet.stop_earliest_s[vehicle, index] = stop.earliest_s
    fleet.stop_latest_s[vehicle, index] = latest_s
    return at


@inner
def time_afresh(schedules: Schedules, vehicle: int) -> None:
    """`retime` for all the later stops too, after a change of the stops or of the speeds."""
    for index in range(all_stops(schedules.fleet, vehicle)):
        schedules.fleet.stop_s[vehicle, index] = np.nan
    retime(schedules, vehicle)
