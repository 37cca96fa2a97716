"""The plan that each kind of order asks for. Each function fills the draft, and returns the fields of its `Outline`."""

from bridge.compiled import entry, inner
from bridge.schedule.draft import NEW, NO_ERRAND, Draft, put_new, put_planned, put_with_ride
from bridge.schedule.fleet import Fleet
from bridge.schedule.stops import DROPOFF, MOVE, PICKUP, move_stop, stop_for
from bridge.schedule.timetable import all_stops

OutlineFields = tuple[int, int, int, int, int]


@entry
def with_ride(draft: Draft, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> OutlineFields:
    """The ride's two stops go before these of the vehicle's present stops."""
    schedules = draft.schedules
    pickup = stop_for(schedules, PICKUP, request)
    dropoff = stop_for(schedules, DROPOFF, request)
    length = put_with_ride(draft, vehicle, pickup, pickup_at, dropoff, dropoff_at)
    return vehicle, length, pickup_at, schedules.fleet.stop_count[vehicle] + 2, NO_ERRAND


@entry
def without(draft: Draft, vehicle: int, request: int) -> OutlineFields:
    """Without the stops of a request, or for -1 without its locked move."""
    fleet = draft.schedules.fleet
    length = present = 0
    for index in range(all_stops(fleet, vehicle)):
        if fleet.stop_request[vehicle, index] != request:
            put_planned(draft, length, vehicle, index)
            length += 1
            present += index < fleet.stop_count[vehicle]
    return vehicle, length, 0, present, NO_ERRAND


@entry
def with_locked_move(draft: Draft, vehicle: int, door: int) -> OutlineFields:
    """For a vehicle that has only later stops."""
    count = all_stops(draft.schedules.fleet, vehicle)
    put_new(draft, 0, move_stop(door))
    for index in range(count):
        put_planned(draft, index + 1, vehicle, index)
    return vehicle, count + 1, 0, 1, NO_ERRAND


@entry
def with_named_stops(draft: Draft, vehicle: int, count: int, defers_bookings: int) -> OutlineFields:
    """For the `count` stops that the caller has written into `draft.kind` and `draft.request`, from index 1 on.

    A locked move keeps its index, or comes sooner if the stops before it have changed. A charge is kept if the present
    stops stay as they are and only bookings follow them.
    """
    schedules = draft.schedules
    fleet = schedules.fleet
    unchanged = length = present = 0
    move_at = _planned_at(fleet, vehicle, MOVE, -1)
    for named in range(1, count + 2):
        is_last = named > count
        planned_at = NEW if is_last else _planned_at(fleet, vehicle, draft.kind[named], draft.request[named])
        stop = move_stop(0) if is_last else stop_for(schedules, draft.kind[named], draft.request[named])
        if move_at != NEW and not present and planned_at != length:
            put_planned(draft, length, vehicle, move_at)
            present = length = length + 1
        if not is_last:
            if planned_at == NEW:
                put_new(draft, length, stop)
            else:
                put_planned(draft, length, vehicle, planned_at)
            length += 1
    while unchanged < length and draft.planned_at[unchanged] == unchanged:
        unchanged += 1

    kept = fleet.stop_count[vehicle]
    errand_at = NO_ERRAND
    if not fleet.dispatchable[vehicle]:
        can_wait = length <= kept or (
            defers_bookings != 0 and schedules.requests.time_s[draft.request[kept]] > schedules.now_s
        )
        if unchanged >= kept and can_wait:
            present = errand_at = kept
        else:
            unchanged = min(unchanged, kept)
    present = _until_empty(draft, vehicle, present, length) if defers_bookings else length
    return vehicle, length, unchanged, present, errand_at


@inner
def _planned_at(fleet: Fleet, vehicle: int, kind: int, request: int) -> int:
    for index in range(all_stops(fleet, vehicle)):
        if fleet.stop_request[vehicle, index] == request and fleet.stop_kind[vehicle, index] == kind:
            return index
    return NEW


@inner
def _until_empty(draft: Draft, vehicle: int, least: int, length: int) -> int:
    """The fewest stops, from `least` on, after which nobody is aboard."""
    load = draft.schedules.fleet.aboard[vehicle]
    for index in range(length):
        if index >= least and not load:
            return index
        load += draft.boarders[index]
    return length
