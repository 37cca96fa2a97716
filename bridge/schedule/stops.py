"""A stop of a vehicle's plan, and how a request's limits become the windows of its two stops."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bridge.compiled import inlined
from bridge.schedule.fleet import StopKind
from bridge.schedule.requests import Requests

if TYPE_CHECKING:
    from bridge.schedule.timetable import Schedules

PICKUP = StopKind.PICKUP.value
DROPOFF = StopKind.DROPOFF.value
MOVE = StopKind.MOVE.value


class Stop(NamedTuple):
    """Something that a vehicle is to do at one place, within a window of time."""

    kind: int
    request: int
    """-1 for a move."""
    door: int
    boarders: int
    """Passengers who get in, or minus those who get out."""
    dwell_s: int
    earliest_s: float
    latest_s: float
    max_ride_s: float
    alone_s: float
    """For a drop-off: the most that may pass from the pickup, and what the ride would take alone."""


class RideEnds(NamedTuple):
    """One choice of a request's two places."""

    from_door: int
    to_door: int
    access_s: int
    egress_s: int
    direct_s: float


@inlined
def ends_of(requests: Requests, request: int) -> RideEnds:
    """Those that were chosen, or until then the first of each end."""
    return RideEnds(
        requests.from_door[request],
        requests.to_door[request],
        requests.access_s[request],
        requests.egress_s[request],
        requests.direct_s[request],
    )


@inlined
def pickup_stop(schedules: "Schedules", request: int, ends: RideEnds) -> Stop:
    requests = schedules.requests
    earliest_s = float(requests.time_s[request] + ends.access_s)
    latest_s = earliest_s + requests.max_wait_s[request]
    party = requests.passengers[request]
    return Stop(PICKUP + 0, request, ends.from_door, party, schedules.boarding_s, earliest_s, latest_s, np.inf, 0.0)


@inlined
def dropoff_stop(schedules: "Schedules", request: int, ends: RideEnds) -> Stop:
    """The detour is limited from the pickup on, or under MATSim's rule from when the rider is ready."""
    requests = schedules.requests
    dwell_s = schedules.boarding_s
    earliest_s = float(requests.time_s[request] + ends.access_s)
    latest_s = requests.arrive_by_s[request] - ends.egress_s
    alone_s = ends.direct_s + dwell_s
    factor = 1 + requests.max_detour[request]
    max_ride_s = factor * alone_s + requests.max_detour_s[request]
    if schedules.detour_includes_wait:
        latest_s = min(latest_s, earliest_s + factor * ends.direct_s + requests.max_detour_s[request])
        max_ride_s = np.inf
    party = requests.passengers[request]
    return Stop(DROPOFF + 0, request, ends.to_door, -party, dwell_s, earliest_s, latest_s, max_ride_s, alone_s)


@inlined
def move_stop(door: int) -> Stop:
    return Stop(MOVE + 0, -1, door, 0, 0, -np.inf, np.inf, np.inf, 0.0)


@inlined
def stop_for(schedules: "Schedules", kind: int, request: int) -> Stop:
    """The pickup or the drop-off of a request, at its present places."""
    ends = ends_of(schedules.requests, request)
    return pickup_stop(schedules, request, ends) if kind == PICKUP else dropoff_stop(schedules, request, ends)


@inlined
def planned_stop(schedules: "Schedules", vehicle: int, index: int) -> Stop:
    fleet = schedules.fleet
    if fleet.stop_kind[vehicle, index] == MOVE:
        return move_stop(fleet.stop_door[vehicle, index])
    return stop_for(schedules, fleet.stop_kind[vehicle, index], fleet.stop_request[vehicle, index])
