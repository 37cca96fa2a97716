"""A traveller under way."""

from dataclasses import dataclass, field

import numpy as np

from bridge.demand.trips import Trips
from bridge.network.transit.footways import Footways, Spot
from bridge.network.transit.journeys import JourneyLeg, LegMode, Whereabouts
from bridge.simulation.journeys.record import JourneyOutcome

MOST_REQUESTS = 2
"""The most requests that one traveller makes, whether they are served or not."""


def trip_end(trips: Trips, trip: int, end: int, footways: Footways) -> Spot:
    """`end` is 0 for the origin, and 1 for the destination."""
    if trips.beyond_xy is not None and not np.isnan(trips.beyond_xy[trip, end, 0]):
        return Spot(-1, *trips.beyond_xy[trip, end].tolist())
    return footways.spot_at((trips.to_edge if end else trips.from_edge).item(trip))


@dataclass(eq=False, kw_only=True)
class Traveller:
    """A traveller under way: the legs that they have done, those that they plan, and the requests that they hold."""

    trip: int
    at: Whereabouts
    """Where `plan` begins."""
    to: Spot
    latest_s: int
    done: list[JourneyLeg] = field(default_factory=list)
    plan: list[JourneyLeg] = field(default_factory=list)
    first_ride: int | None = None
    """The request for the ride with which the plan begins."""
    onward_ride: int | None = None
    """The request for the ride from a hub, with which it ends."""
    last_moment_s: int | None = None
    """Until when the first ride can end without missing the connection."""
    set_aside: list[int] = field(default_factory=list)
    """Requests that no longer fit the plan. The next plan moves them, or else cancels them."""
    requests_made: int = 0
    asks_alone: bool = True
    asks_to_hub: bool = True
    asks_from_hub: bool = True
    allows_longest_ride: bool = False
    """After a refused ride to a hub, they reckon with the longest wait and detour."""
    connections: int = 0
    missed: int = 0
    moved: int = 0
    cancelled: int = 0

    @property
    def requests_left(self) -> int:
        return MOST_REQUESTS - self.requests_made + len(self.set_aside)

    @property
    def plans_onward_ride(self) -> bool:
        return len(self.plan) > 1 and self.plan[-1].mode == LegMode.FLEET

    def wait_until(self, time_s: int) -> None:
        self.at = self.at._replace(time_s=max(self.at.time_s, time_s))

    def has_used(self, mode: LegMode) -> bool:
        return any(leg.mode == mode for leg in self.done)

    def outcome(self, arrive_s: int | None, is_over: bool = True) -> JourneyOutcome:
        return JourneyOutcome(self.done, arrive_s, is_over, self.connections, self.missed, self.moved, self.cancelled)
