"""What a policy can ask for. The simulation checks each order and applies it before it takes the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Assign(NamedTuple):
    """Give a waiting request to a vehicle. A relocation that is not locked is given up for it.

    Args:
        vehicle: An index into the arrays of `view.fleet`.
        request: An index into the arrays of `view.requests`, as in `view.waiting`.
        pickup_at: The pickup goes before the vehicle's present stop with this number. By default it goes last.
        dropoff_at: The same for the drop-off, so that `pickup_at <= dropoff_at <= stop_count`.
    """

    vehicle: int
    request: int
    pickup_at: int | None = None
    dropoff_at: int | None = None


class Release(NamedTuple):
    """Take a request that has not been picked up away from its vehicle. It waits again.

    Args:
        request: An index into the arrays of `view.requests`.
    """

    request: int


class Reject(NamedTuple):
    """Refuse a waiting request.

    Args:
        request: An index into the arrays of `view.requests`, as in `view.waiting`.
    """

    request: int


class Move(NamedTuple):
    """Send a vehicle that has no stops to another place, empty.

    Args:
        vehicle: An index into the arrays of `view.fleet`.
        edge: The index of an edge for which `view.network.can_stop` is true, such as one of `view.zones.lot_edge`.
        locked: A locked move counts as a stop, so the vehicle finishes it before any ride. Any other move is given up
            when the vehicle is assigned a request.
    """

    vehicle: int
    edge: int
    locked: bool = False


class Charge(NamedTuple):
    """Send a vehicle to a charging site after its stops, to queue there and charge.

    An `Assign` or a `Move` ends the charge, and so does a new target that the battery has already reached. A vehicle
    that is ordered to its present site keeps its place there.

    Args:
        vehicle: An index into the arrays of `view.fleet`.
        site: An index into the arrays of `view.energy.sites`.
        to_share: The share of its battery at which it stops charging.
        enough_share: From this share on, the built-in dispatchers may take it. By default it is `charging.enough`.
    """

    vehicle: int
    site: int
    to_share: float
    enough_share: float | None = None


@dataclass(frozen=True, slots=True)
class Pickup:
    """A stop of a `SetPlan` at which a rider gets in.

    Args:
        request: An index into the arrays of `view.requests`.
        place: Where a waiting rider can walk to several stops, an index into the origins of `view.places_of(request)`.
    """

    request: int
    place: int | None = None


@dataclass(frozen=True, slots=True)
class Dropoff:
    """A stop of a `SetPlan` at which a rider gets out.

    Args:
        request: An index into the arrays of `view.requests`.
        place: Where a waiting rider has a choice of stops, an index into the destinations of `view.places_of(request)`.
    """

    request: int
    place: int | None = None


class SetPlan(NamedTuple):
    """Replace all of a vehicle's pickups and drop-offs, booked ones included. A locked move stays ahead of any change.

    The waiting requests that it names are assigned, and the vehicle's requests that it omits are released. Each rider
    needs a pickup and then a drop-off, and one who is aboard needs only the drop-off.

    Args:
        vehicle: An index into the arrays of `view.fleet`.
        stops: Its new `Pickup` and `Dropoff` stops, in order. `view.stops_of(vehicle)` gives the present ones.
    """

    vehicle: int
    stops: Sequence[Pickup | Dropoff]


Order = Assign | Release | Reject | Move | Charge | SetPlan
