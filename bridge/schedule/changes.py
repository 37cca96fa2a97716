"""Changing a vehicle's schedule. Every change of its stops, other than making the first, is a `change_plan`."""

from bridge.compiled import entry, inner
from bridge.network.routing.forks import is_at
from bridge.schedule.draft import NEW, Draft, Outline
from bridge.schedule.evaluator import Rule, evaluate
from bridge.schedule.fleet import Task
from bridge.schedule.lifecycle import assign, offer
from bridge.schedule.stops import PICKUP
from bridge.schedule.timetable import NOWHERE, Schedules, retime, time_afresh

_ALWAYS = (Rule.ROOM | Rule.SEATS).value


@entry
def check_plan(
    draft: Draft, vehicle: int, length: int, unchanged: int, present: int, errand_at: int, rules: int
) -> int:
    """Time the draft that these fields outline. Returns a `Rule` that it breaks, or 0. Room and seats always count."""
    return evaluate(draft, Outline(vehicle, length, unchanged, present, errand_at), rules | _ALWAYS, False)


@entry
def change_plan(
    draft: Draft, vehicle: int, length: int, unchanged: int, present: int, errand_at: int, rules: int
) -> int:
    """Like `check_plan`, and if the draft breaks no rule it becomes the plan, and its new riders are assigned."""
    schedules = draft.schedules
    fleet = schedules.fleet
    broken = evaluate(draft, Outline(vehicle, length, unchanged, present, errand_at), rules | _ALWAYS, False)
    if broken:
        return broken
    for index in range(length):
        fleet.stop_kind[vehicle, index] = draft.kind[index]
        fleet.stop_request[vehicle, index] = draft.request[index]
        fleet.stop_door[vehicle, index] = draft.door[index]
        fleet.stop_boarders[vehicle, index] = draft.boarders[index]
        if draft.planned_at[index] == NEW and draft.kind[index] == PICKUP:
            _take_on(draft, vehicle, index, length)
    fleet.stop_count[vehicle] = present
    fleet.later_count[vehicle] = length - present
    if present and fleet.site[vehicle] < 0:  # a move that is not locked gives way to any stop
        schedules.heading[vehicle] = NOWHERE
    time_afresh(schedules, vehicle)
    return 0


@inner
def _take_on(draft: Draft, vehicle: int, pickup_at: int, length: int) -> None:
    request = draft.request[pickup_at]
    assign(draft.schedules.requests, request, vehicle)
    for index in range(pickup_at + 1, length):
        if draft.request[index] == request:
            offer(draft.schedules.requests, request, draft.reached_s[pickup_at], draft.reached_s[index])


@entry
def head_for(schedules: Schedules, vehicle: int, edge: int) -> int:
    """Start a move that is not locked. Returns the door that it heads for, or `NOWHERE` if it stands there already."""
    fleet = schedules.fleet
    door = schedules.lots.lot_of[edge]
    stays = fleet.task[vehicle] != Task.DRIVE and is_at(schedules.roads.forks, fleet.edge[vehicle], door)
    schedules.heading[vehicle] = NOWHERE if stays else door
    retime(schedules, vehicle)
    return int(schedules.heading[vehicle])


@entry
def send_to_site(schedules: Schedules, vehicle: int, site: int, edge: int) -> None:
    schedules.fleet.site[vehicle] = site
    schedules.heading[vehicle] = edge
    retime(schedules, vehicle)


@entry
def time_again(schedules: Schedules, vehicle: int) -> None:
    retime(schedules, vehicle)
