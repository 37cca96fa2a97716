"""What became of the travellers."""

from dataclasses import dataclass

from bridge.network.transit.journeys import JourneyLeg


@dataclass(frozen=True)
class JourneyOutcome:
    """One traveller's journey, as it was made."""

    legs: list[JourneyLeg]
    arrive_s: int | None
    """None for one who found no way, and for one who is still under way."""
    is_over: bool
    connections: int
    """How many rides brought them to a hub for a departure."""
    missed: int
    moved: int
    """How often a ride that they had asked for was given another time or place."""
    cancelled: int


@dataclass(frozen=True, eq=False)
class JourneyRecord:
    """The journeys of a run. Its travellers are the first of the day's trips: those who had set out when it ended."""

    outcomes: list[JourneyOutcome]
    request_ids: list[str]
    traveller_of_request: list[int]
    """These two are by the number that a leg gives."""
