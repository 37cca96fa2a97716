"""What the orders do to a schedule."""

import numpy as np

from bridge.compiled import entry, inner
from bridge.network.routing.forks import is_at
from bridge.schedule.fleet import Fleet, Task
from bridge.schedule.requests import Status
from bridge.schedule.timetable import NOWHERE, Schedules, all_stops, retime


@inner
def most_aboard(schedules: Schedules, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> int:
    """The most passengers during the ride, if it were added."""
    fleet, party = schedules.fleet, schedules.requests.passengers[request]
    load, most = fleet.aboard[vehicle], 0
    for stop in range(dropoff_at + 1):
        load += fleet.stop_boarders[vehicle, stop - 1] if stop else 0
        if stop >= pickup_at:
            most = max(most, load + party)
    return most


@entry
def add_ride(schedules: Schedules, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> int:
    """Returns `most_aboard`. If the seats do not hold them, nothing is added."""
    fleet, requests = schedules.fleet, schedules.requests
    party, most = requests.passengers[request], most_aboard(schedules, vehicle, request, pickup_at, dropoff_at)
    if most > fleet.seats[vehicle]:
        return most
    schedules.heading[vehicle] = NOWHERE
    _insert_stop(fleet, vehicle, dropoff_at, (requests.to_door[request], request, -party))
    _insert_stop(fleet, vehicle, pickup_at, (requests.from_door[request], request, party))
    requests.status[request], requests.vehicle[request] = Status.ASSIGNED.value, vehicle
    retime(schedules, vehicle)
    if np.isnan(requests.promised_pickup_s[request]) and fleet.stop_s[vehicle, dropoff_at + 1] < np.inf:
        requests.promised_pickup_s[request] = fleet.stop_s[vehicle, pickup_at]
        requests.promised_dropoff_s[request] = fleet.stop_s[vehicle, dropoff_at + 1]
    return most


@entry
def remove_ride(schedules: Schedules, vehicle: int, request: int) -> None:
    for stop in range(all_stops(schedules.fleet, vehicle) - 1, -1, -1):
        if schedules.fleet.stop_request[vehicle, stop] == request:
            remove_stop(schedules.fleet, vehicle, stop)
    retime(schedules, vehicle)


@entry
def add_move(schedules: Schedules, vehicle: int, door: int, locked: int) -> None:
    fleet, door = schedules.fleet, schedules.lots.lot_of[door]
    stays = fleet.task[vehicle] != Task.DRIVE and is_at(schedules.roads.forks, fleet.edge[vehicle], door)
    schedules.heading[vehicle] = NOWHERE if locked or stays else door
    if locked and not stays:
        _insert_stop(fleet, vehicle, 0, (door, -1, 0))
    retime(schedules, vehicle)


@entry
def send_to_site(schedules: Schedules, vehicle: int, site: int, edge: int) -> None:
    schedules.fleet.site[vehicle], schedules.heading[vehicle] = site, edge
    retime(schedules, vehicle)


@entry
def time_again(schedules: Schedules, vehicle: int) -> None:
    retime(schedules, vehicle)


@inner
def _insert_stop(fleet: Fleet, vehicle: int, at: int, new: tuple[int, int, int]) -> None:
    """`new` is its door, request and boarders. Like `remove_stop`, it leaves the times to `retime`."""
    if all_stops(fleet, vehicle) >= fleet.stop_door.shape[1]:
        raise IndexError("the vehicle has no room for another stop")
    for stop in range(all_stops(fleet, vehicle), at, -1):
        _copy_stop(fleet, vehicle, stop - 1, stop)
    fleet.stop_door[vehicle, at], fleet.stop_request[vehicle, at], fleet.stop_boarders[vehicle, at] = new
    fleet.stop_count[vehicle] += 1


@inner
def remove_stop(fleet: Fleet, vehicle: int, at: int) -> None:
    if at < fleet.stop_count[vehicle]:
        fleet.stop_count[vehicle] -= 1
    else:
        fleet.later_count[vehicle] -= 1
    for stop in range(at, all_stops(fleet, vehicle)):
        _copy_stop(fleet, vehicle, stop + 1, stop)


@inner
def _copy_stop(fleet: Fleet, vehicle: int, source: int, target: int) -> None:
    fleet.stop_door[vehicle, target] = fleet.stop_door[vehicle, source]
    fleet.stop_request[vehicle, target] = fleet.stop_request[vehicle, source]
    fleet.stop_boarders[vehicle, target] = fleet.stop_boarders[vehicle, source]
