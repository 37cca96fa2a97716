"""The checks that all kinds of order share."""

import operator
from typing import Any

import numpy as np

from bridge.schedule.fleet import Fleet
from bridge.schedule.requests import Status
from bridge.simulation.riders import Riders


class ImpossibleOrder(Exception):
    """Why an order cannot be carried out."""


class BeyondLimits(ImpossibleOrder):
    """The order misses a vehicle's hours or a rider's deadline. From a policy that is held to them, it is left out."""


def checked_index(value: Any, count: int, kind: str) -> int:
    try:
        index = operator.index(value)
    except TypeError:
        raise ImpossibleOrder(f"a {kind} is a whole number, not {value!r}") from None
    if not 0 <= index < count:
        raise ImpossibleOrder(f"there is no {kind} {index}; there are {count}, numbered from 0")
    return index


def checked_vehicle(value: Any, fleet: Fleet, may_be_early: bool = False) -> int:
    """It must be in service. One that `may_be_early` need not have begun its hours."""
    vehicle = checked_index(value, len(fleet.edge), "vehicle")
    if not (fleet.in_service.item(vehicle) or (may_be_early and fleet.back_s.item(vehicle) < np.inf)):
        raise ImpossibleOrder("the vehicle is outside its hours, or its battery is flat (see view.fleet.in_service)")
    return vehicle


def checked_request(value: Any, riders: Riders, wanted: Status) -> int:
    request = checked_index(value, riders.count, "request")
    if (status := riders.state.status.item(request)) != wanted:
        raise ImpossibleOrder(f"the request is {Status(status).name.lower()}, not {wanted.name.lower()}")
    if wanted == Status.WAITING and request not in riders.waiting:
        raise ImpossibleOrder("the request is suspended (see view.waiting)")
    return request
