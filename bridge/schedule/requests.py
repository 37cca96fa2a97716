"""The requests, as arrays."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.scenario.service_keys import ServiceKeys


class Status(IntEnum):
    """How far a request has come: the values of `view.requests.status`.

    Attributes:
        WAITING: It has no vehicle.
        ASSIGNED: It has a vehicle, which has not yet picked the rider up.
        RIDING: The rider is aboard.
        SERVED: The rider has been dropped off at the destination.
        REJECTED: The operator refused it.
        WALKED_AWAY: It still had no vehicle at the end of the longest wait.
        STRANDED: The rider was left elsewhere, because of a flat battery or a closed road.
        DECLINED: The rider turned the offer down.
    """

    WAITING = 0
    ASSIGNED = 1
    RIDING = 2
    SERVED = 3
    REJECTED = 4
    WALKED_AWAY = 5
    STRANDED = 6
    DECLINED = 7


class Requests(NamedTuple):
    """The requests so far, in the order in which they were shown. A request is an index into these arrays."""

    time_s: Ints
    """The earliest pickup. Only a booking is shown before it."""
    from_edge: Ints
    to_edge: Ints
    from_zone: Ints
    to_zone: Ints
    passengers: Ints
    direct_s: Floats
    direct_m: Floats
    status: Ints
    vehicle: Ints
    """-1 while it has none."""
    pickup_s: Floats
    """When boarding began; NaN before that."""
    dropoff_s: Floats
    promised_pickup_s: Floats
    promised_dropoff_s: Floats
    """The times of the offer that the rider got with the first vehicle; NaN before that."""
    from_door: Ints
    to_door: Ints
    """All the edges that serve each end, as a source or a target for the router."""
    pickup_edge: Ints
    dropoff_edge: Ints
    """`from_edge` and `to_edge`, until the vehicle has stopped on one of the door's edges."""
    booked_s: Ints
    """When it was made: `time_s`, unless it was booked ahead."""
    fare: Floats
    """The fare of that offer, before any pooled discount. Until then, the fare that would be offered."""
    offered_sharing: Bools
    """Whether the rider chose on an offer of a shared ride, and so has the discount whatever happens."""
    max_wait_s: Ints
    max_detour: Floats
    max_detour_s: Floats
    """The request's own limits. They are those of the scenario's `service`, unless it was created with others."""
    arrive_by_s: Floats
    """The latest arrival, or infinity."""
    access_s: Ints
    egress_s: Ints
    """The rider's walks to `from_door` and from `to_door`."""
    origin_count: Ints
    destination_count: Ints
    first_origin: Ints
    first_destination: Ints
    """The places that the rider can walk to are so many rows of the `MeetingPlaces`, from these rows on. These are -1
    where each end is just its door."""
    from_place: Ints
    to_place: Ints
    """The rows that have been chosen, or until then the first. They stay once the rider has had an offer."""


class MeetingPlaces(NamedTuple):
    """Where riders can be picked up or dropped off, with a row for each walk."""

    edge: Ints
    door: Ints
    walk_s: Ints
    walk_m: Floats
    stop: Ints
    """Which of the service's stops it is, or -1."""


def no_places() -> MeetingPlaces:
    return MeetingPlaces(*(np.zeros(0, float if name == "walk_m" else np.int64) for name in MeetingPlaces._fields))


def blank_requests(count: int, service: ServiceKeys) -> Requests:
    """Room for requests that are still to come."""
    unknown = ("pickup_s", "dropoff_s", "promised_pickup_s", "promised_dropoff_s")
    values: dict[str, float] = dict.fromkeys(Requests._fields, 0) | dict.fromkeys(unknown, np.nan)
    values |= {"direct_s": 0.0, "direct_m": 0.0, "fare": 0.0, "offered_sharing": False, "vehicle": -1}
    values |= {"origin_count": 1, "destination_count": 1, "arrive_by_s": np.inf}
    values |= dict.fromkeys(("first_origin", "first_destination", "from_place", "to_place"), -1)
    values |= {"max_wait_s": service.max_wait_s, "max_detour": float(service.max_detour)}
    values |= {"max_detour_s": float(service.max_detour_s)}
    columns: dict[str, Any] = {
        name: np.full(count, value) if value else np.zeros(count, type(value))  # zeros take no memory until written
        for name, value in values.items()
    }
    return Requests(**columns)
