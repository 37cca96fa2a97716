"""The booked stops that a vehicle need not yet leave for. They wait behind its present ones."""

import numpy as np

from bridge.compiled import compiled, entry, inner
from bridge.schedule.fleet import Fleet
from bridge.schedule.margin import BASE_S
from bridge.schedule.timetable import UNREACHABLE, Position, Schedules, go_to, retime, time_afresh

EARLY_S = 20.0
"""A vehicle aims to be this early for a booking, since turning round and rounding cost a little."""


@inner
def _spare_s(schedules: Schedules, vehicle: int) -> float:
    fleet = schedules.fleet
    if not fleet.later_count[vehicle]:
        return np.inf
    first = fleet.stop_count[vehicle]
    free_s = max(fleet.driven_s[vehicle], float(schedules.now_s))
    at = go_to(schedules, Position(fleet.free_edge[vehicle], free_s, free_s), fleet.stop_door[vehicle, first], 0)
    time_s = fleet.stop_earliest_s[vehicle, first]
    if at.reached_s == UNREACHABLE:  # the road may open in time
        return float(time_s - schedules.now_s)
    margin_s = schedules.margin_share * (at.reached_s - free_s + BASE_S) + EARLY_S
    is_walking = schedules.requests.time_s[fleet.stop_request[vehicle, first]] <= schedules.now_s
    spare_s = 0.0 if is_walking else time_s - at.reached_s - margin_s
    return float(max(spare_s, fleet.start_s[vehicle] - schedules.now_s) if not fleet.in_service[vehicle] else spare_s)


@entry
def spare_s(schedules: Schedules, vehicle: int) -> float:
    """How long it can stay where its stops and any move end, before it must leave for its later stops."""
    return _spare_s(schedules, vehicle)


@entry
def take_up_due(schedules: Schedules, vehicle: int) -> None:
    while _spare_s(schedules, vehicle) <= 0:
        _take_up(schedules.fleet, vehicle)
        retime(schedules, vehicle)


@inner
def _take_up(fleet: Fleet, vehicle: int) -> None:
    """The next later stops become present ones, up to where nobody is left aboard."""
    load = 0
    while fleet.later_count[vehicle]:
        load += fleet.stop_boarders[vehicle, fleet.stop_count[vehicle]]
        fleet.stop_count[vehicle] += 1
        fleet.later_count[vehicle] -= 1
        if not load:
            return


@compiled
def time_later_stops_afresh(schedules: Schedules) -> None:
    """Of all the vehicles, after the speeds have changed."""
    for vehicle, count in enumerate(schedules.fleet.later_count):
        if count:
            time_afresh(schedules, vehicle)
