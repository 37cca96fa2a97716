"""What it takes to find a scenario's travellers in its files again, and to put them back on the road."""

from typing import NamedTuple

from bridge.arrays import Floats
from bridge.formats.demand.sumo.definitions import End, NamedRoute


class Rider(NamedTuple):
    """One person on one ride."""

    person: str
    stage: int
    """The ride's place among the person's rides, trips, walks and stops, from 0."""
    end: End
    arrive_s: float
    """Where the ride ends, and about when."""


class Members(NamedTuple):
    """What the reader drew for an entry of a route file. SUMO would draw others, so they are written out for it."""

    ids: list[str]
    time_s: Floats
    types: list[str]
    routes: list[NamedRoute | None]
    """None keeps what the entry states."""


class OwnVehicle(NamedTuple):
    """The vehicle of a traveller who has no car, such as a bicycle."""

    type: str
    edges: tuple[str, ...]
    """Its route, or only the edges that it must pass. Empty where the file names no edges."""


class OwnRide(NamedTuple):
    """The ride or trip of persons who do not drive, such as one by bus."""

    persons: tuple[str, ...]
    """Ids that nobody else in the scenario has."""
    type: str
    start: End
    end: End
    lines: str
    """Empty for a `personTrip`, which has `modes` instead."""
    modes: str


OwnMode = OwnVehicle | OwnRide


class TravellerIndex(NamedTuple):
    """A scenario's travellers, by the ids of their requests and of their entries in the route files."""

    riders: dict[str, list[Rider]] = {}  # noqa: RUF012 - it is never changed
    """The persons behind a request's id. Any other id is that of a vehicle, a trip or a flow's member."""
    members: dict[tuple[str, str], Members] = {}  # noqa: RUF012
    """By an entry's tag and id, for random flows, distributions, and types that have a `scale`."""
    own_modes: dict[str, OwnMode] = {}  # noqa: RUF012
    """By a request's id, for those who do not drive a car when there is no fleet."""
