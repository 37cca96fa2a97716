"""A plan that is only proposed. A dispatcher drafts the plans that it tries, and the engine those of each order."""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.records import Record
from bridge.schedule.limits import Limits
from bridge.schedule.stops import Stop, planned_stop
from bridge.schedule.timetable import Position, Schedules, all_stops, position_at

NEW = -1
NO_ERRAND = -1


class Draft(Record):
    """Room for the stops of one plan. The first nine arrays are the fields of `Stop`."""

    kind: Ints
    request: Ints
    door: Ints
    boarders: Ints
    dwell_s: Ints
    earliest_s: Floats
    latest_s: Floats
    max_ride_s: Floats
    alone_s: Floats
    planned_at: Ints
    """The stop's index in the vehicle's present plan, or `NEW`."""
    edge: Ints
    reached_s: Floats
    leave_s: Floats
    work_s: Floats
    """The evaluator writes these four."""
    schedules: Schedules
    limits: Limits


class Outline(NamedTuple):
    """Whose plan a draft holds, and how its stops are divided."""

    vehicle: int
    length: int
    unchanged: int
    """So many stops at its start are those of the present plan, and keep their times."""
    present: int
    """So many stops are to be made straight away. The rest are left for later."""
    errand_at: int
    """The stop before which the vehicle finishes its errand, such as a charge, or `NO_ERRAND`."""


def new_draft(limits: Limits) -> Draft:
    room = limits.schedules.fleet.stop_s.shape[1] + 2  # a full plan and one more ride, which can then be refused
    whole = ("kind", "request", "door", "boarders", "dwell_s", "planned_at", "edge")
    times = ("earliest_s", "latest_s", "max_ride_s", "alone_s", "reached_s", "leave_s", "work_s")
    return Draft(
        **{name: np.zeros(room, np.int64) for name in whole},
        **{name: np.zeros(room) for name in times},
        schedules=limits.schedules,
        limits=limits,
    )


@inlined
def drafted_stop(draft: Draft, index: int) -> Stop:
    return Stop(
        draft.kind[index],
        draft.request[index],
        draft.door[index],
        draft.boarders[index],
        draft.dwell_s[index],
        draft.earliest_s[index],
        draft.latest_s[index],
        draft.max_ride_s[index],
        draft.alone_s[index],
    )


@inlined
def drafted_position(draft: Draft, index: int) -> Position:
    return Position(draft.edge[index], draft.reached_s[index], draft.leave_s[index])


@inner
def put_new(draft: Draft, index: int, stop: Stop) -> None:
    draft.kind[index] = stop.kind
    draft.request[index] = stop.request
    draft.door[index] = stop.door
    draft.boarders[index] = stop.boarders
    draft.dwell_s[index] = stop.dwell_s
    draft.earliest_s[index] = stop.earliest_s
    draft.latest_s[index] = stop.latest_s
    draft.max_ride_s[index] = stop.max_ride_s
    draft.alone_s[index] = stop.alone_s
    draft.planned_at[index] = NEW


@inner
def put_planned(draft: Draft, index: int, vehicle: int, planned_at: int) -> None:
    put_new(draft, index, planned_stop(draft.schedules, vehicle, planned_at))
    draft.planned_at[index] = planned_at
    at = position_at(draft.schedules.fleet, vehicle, planned_at)
    draft.edge[index], draft.reached_s[index], draft.leave_s[index] = at


@inner
def put_with_ride(draft: Draft, vehicle: int, pickup: Stop, pickup_at: int, dropoff: Stop, dropoff_at: int) -> int:
    """The vehicle's plan with a ride whose two stops go before these of its present ones. Returns its length."""
    count = all_stops(draft.schedules.fleet, vehicle)
    for index in range(count):
        put_planned(draft, index + (index >= pickup_at) + (index >= dropoff_at), vehicle, index)
    put_new(draft, pickup_at, pickup)
    put_new(draft, dropoff_at + 1, dropoff)
    return count + 2
