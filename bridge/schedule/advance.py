"""A vehicle takes up its next task."""

from bridge.compiled import entry, inner
from bridge.network.routing.forks import is_at
from bridge.schedule.fleet import Fleet, Task
from bridge.schedule.lifecycle import alight, board
from bridge.schedule.stops import DROPOFF, PICKUP, planned_stop
from bridge.schedule.timetable import NOWHERE, Schedules, all_stops, next_door, retime


@entry
def next_task(schedules: Schedules, vehicle: int) -> int:
    """For one that is not driving: make the stops that are where it stands, and return the `Task` to begin.

    `STAND` means that there is none, as for one that goes on dwelling, or waits for a rider or for its hours.
    """
    fleet = schedules.fleet
    forks = schedules.roads.forks
    edge = fleet.edge[vehicle]
    dwell_s = 0
    is_early = schedules.now_s < fleet.start_s[vehicle]
    while not is_early and fleet.stop_count[vehicle] and is_at(forks, edge, fleet.stop_door[vehicle, 0]):
        stop = planned_stop(schedules, vehicle, 0)
        is_early = stop.earliest_s > schedules.now_s
        if not is_early:
            dwell_s = max(dwell_s, stop.dwell_s)
            _make_first_stop(schedules, vehicle)
    has_site = fleet.site[vehicle] >= 0
    heading = schedules.heading[vehicle]
    street = schedules.stands_on[vehicle] if has_site else edge  # a site is on one street of a busy lot
    if heading != NOWHERE and not fleet.stop_count[vehicle] and is_at(forks, street, heading):
        schedules.heading[vehicle] = NOWHERE
    if dwell_s:
        fleet.ready_s[vehicle] = schedules.now_s + dwell_s
    is_dwelling = fleet.ready_s[vehicle] > schedules.now_s
    charges = has_site and not is_dwelling and next_door(schedules, vehicle) == NOWHERE
    fleet.task[vehicle] = Task.HALT.value if is_dwelling else Task.CHARGE.value if charges else Task.STAND.value
    retime(schedules, vehicle)
    if dwell_s or charges:
        return int(fleet.task[vehicle])
    stays = is_dwelling or is_early or next_door(schedules, vehicle) == NOWHERE
    return Task.STAND.value if stays else Task.DRIVE.value


@inner
def _make_first_stop(schedules: Schedules, vehicle: int) -> None:
    fleet = schedules.fleet
    request = fleet.stop_request[vehicle, 0]
    fleet.aboard[vehicle] += fleet.stop_boarders[vehicle, 0]
    if fleet.stop_kind[vehicle, 0] == PICKUP:
        board(schedules.requests, request, schedules.stands_on[vehicle], float(schedules.now_s))
    elif fleet.stop_kind[vehicle, 0] == DROPOFF:
        alight(schedules.requests, request, schedules.stands_on[vehicle], schedules.drive_end_s[vehicle], True)
    _drop_first_stop(fleet, vehicle)


@inner
def _drop_first_stop(fleet: Fleet, vehicle: int) -> None:
    fleet.stop_count[vehicle] -= 1
    for index in range(all_stops(fleet, vehicle)):
        for whole in (fleet.stop_kind, fleet.stop_request, fleet.stop_door, fleet.stop_boarders, fleet.stop_edge):
            whole[vehicle, index] = whole[vehicle, index + 1]
        for times in (fleet.stop_s, fleet.stop_until_s, fleet.stop_earliest_s, fleet.stop_latest_s, fleet.stop_work_s):
            times[vehicle, index] = times[vehicle, index + 1]
