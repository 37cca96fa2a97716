"""What a policy can ask for. The simulation checks each order and applies it before it takes the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Assign(NamedTuple):
    """Give a waiting request to a vehicle. A relocation that is not locked is given up for it.

    The pickup goes before the vehicle's present stop `pickup_at`, and the drop-off before its present stop
    `dropoff_at`, so `pickup_at <= dropoff_at <= stop_count`. By default both go last.
    """

    vehicle: int
    request: int
    pickup_at: int | None = None
    dropoff_at: int | None = None


class Release(NamedTuple):
    """Take a request that has not been picked up away from its vehicle. It waits again."""

    request: int


class Reject(NamedTuple):
    """Refuse a waiting request."""

    request: int


class Move(NamedTuple):
    """Send a vehicle that has no stops to an edge where it can stop. A locked move counts as one of its stops."""

    vehicle: int
    edge: int
    locked: bool = False


class Charge(NamedTuple):
    """Send a vehicle to a site after its stops, to queue there and charge to `to_share` of its battery.

    From `enough_share` on (by default `charging.enough`), built-in dispatchers may take it. An `Assign` or a `Move`
    ends the charge, and so does a target that it has reached. At its present site, it keeps its place.
    """

    vehicle: int
    site: int
    to_share: float
    enough_share: float | None = None


@dataclass(frozen=True, slots=True)
class Pickup:
    """A stop of a `SetPlan`. Where a waiting rider can walk to several places, `place` chooses one by its number."""

    request: int
    place: int | None = None


@dataclass(frozen=True, slots=True)
class Dropoff:
    """A stop of a `SetPlan`, like `Pickup`."""

    request: int
    place: int | None = None


class SetPlan(NamedTuple):
    """Replace all of a vehicle's pickups and drop-offs, booked ones included. A locked move stays ahead of any change.

    The waiting requests that it names are assigned, and the vehicle's requests that it omits are released. Each rider
    needs a pickup and then a drop-off, and one who is aboard needs only the drop-off.
    """

    vehicle: int
    stops: Sequence[Pickup | Dropoff]


Order = Assign | Release | Reject | Move | Charge | SetPlan
