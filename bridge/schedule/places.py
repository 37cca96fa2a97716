"""The places that a rider can walk to, and the direct ride between two of them."""

import numpy as np

from bridge.compiled import entry, inlined, inner
from bridge.network.routing.forks import is_at
from bridge.network.routing.in_time import find_between
from bridge.network.routing.paths import fastest_between, time_if_open_s
from bridge.network.routing.times import is_unreachable, slot_at
from bridge.schedule.requests import Requests
from bridge.schedule.stops import RideEnds
from bridge.schedule.timetable import Schedules


@inner
def direct_ride(schedules: Schedules, from_door: int, to_door: int, time_s: int) -> tuple[float, float]:
    """Its seconds and metres. Where closed roads leave no path, they are those that it would have without them."""
    roads = schedules.roads
    if schedules.in_time.is_used:
        direct_s, direct_m = find_between(schedules.in_time, from_door, to_door, time_s)
    else:
        direct_s, direct_m, _ = fastest_between(roads, slot_at(roads.times, time_s), from_door, to_door)
    if is_unreachable(roads.times, direct_s):
        direct_s = time_if_open_s(roads, slot_at(roads.times, time_s), from_door, to_door)
    return direct_s, direct_m


@inlined
def has_choice(requests: Requests, request: int) -> bool:
    """Whether the request has several pairs of places, and its rider has not yet been told where to walk."""
    has_several = requests.origin_count[request] * requests.destination_count[request] > 1
    return bool(has_several and np.isnan(requests.promised_pickup_s[request]))


@inlined
def are_one_place(schedules: Schedules, request: int, origin: int, destination: int) -> bool:
    """Whether a vehicle could serve both without driving."""
    places = schedules.places
    start = schedules.requests.first_origin[request] + origin
    end = schedules.requests.first_destination[request] + destination
    forks = schedules.roads.forks
    return is_at(forks, places.edge[start], places.door[end]) or is_at(forks, places.edge[end], places.door[start])


@inner
def ends_between(schedules: Schedules, request: int, origin: int, destination: int) -> RideEnds:
    """The origins and the destinations of a request are each numbered from 0."""
    requests = schedules.requests
    places = schedules.places
    start = requests.first_origin[request] + origin
    end = requests.first_destination[request] + destination
    direct_s = direct_ride(schedules, places.door[start], places.door[end], requests.time_s[request])[0]
    return RideEnds(places.door[start], places.door[end], places.walk_s[start], places.walk_s[end], direct_s)


@entry
def choose_places(schedules: Schedules, request: int, origin: int, destination: int) -> None:
    """For a request that has places, and no offer yet. The caller sees to its fare."""
    requests = schedules.requests
    places = schedules.places
    start = requests.from_place[request] = requests.first_origin[request] + origin
    end = requests.to_place[request] = requests.first_destination[request] + destination
    requests.from_door[request] = places.door[start]
    requests.from_edge[request] = requests.pickup_edge[request] = places.edge[start]
    requests.access_s[request] = places.walk_s[start]
    requests.to_door[request] = places.door[end]
    requests.to_edge[request] = requests.dropoff_edge[request] = places.edge[end]
    requests.egress_s[request] = places.walk_s[end]
    direct = direct_ride(schedules, places.door[start], places.door[end], requests.time_s[request])
    requests.direct_s[request], requests.direct_m[request] = direct
