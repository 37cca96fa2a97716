"""The best journey from door to door: on foot, by transit, by the fleet alone, or by the fleet and transit."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from bridge.arrays import Ints
from bridge.network.transit.footways import Footways, Spot
from bridge.network.transit.patterns import Patterns
from bridge.network.transit.raptor import EFFORT, NEVER, SECONDS, STOP, VEHICLES, Changes, Itinerary, TimetableRouter
from bridge.scenario.transit_keys import TransitKeys


class LegMode(IntEnum):
    """How a leg of a journey is travelled."""

    WALK = 0
    TRANSIT = 1
    FLEET = 2


class JourneyLeg(NamedTuple):
    """A walk or a ride. A planned ride of the fleet has its hub as its `to_stop` or its `from_stop`."""

    mode: LegMode
    depart_s: int
    arrive_s: int
    from_stop: int = -1
    to_stop: int = -1
    run: int = -1
    request: int = -1


class Journey(NamedTuple):
    """A plan. Its cost is the time of arrival, with the penalties for changes."""

    legs: list[JourneyLeg]
    arrive_s: int
    cost_s: int


class Whereabouts(NamedTuple):
    """Where a traveller is, and from when they are free to go on."""

    time_s: int
    spot: Spot
    alighted_s: int | None = None
    """When they left a vehicle, if they have."""
    stop: int = -1
    """The stop at which they left it, if they are still there. It replaces `spot`."""


class Hubs(NamedTuple):
    """Where the fleet meets transit. The arrays are by stop."""

    edge: Ints
    """Where the fleet stops for it, or -1 if it is no hub."""
    walk_s: Ints


class HubRides(NamedTuple):
    """Rides between one end of a trip and some hubs."""

    stop: Ints
    time_s: Ints
    """With the wait for the vehicle, and without the walk at the hub."""


NO_RIDES = HubRides(np.zeros(0, np.int64), np.zeros(0, np.int64))


@dataclass(frozen=True)
class ExpectedRides:
    """What a traveller expects of the fleet."""

    alone_s: int | None = None
    to_hubs: HubRides = field(default=NO_RIDES)
    from_hubs: HubRides = field(default=NO_RIDES)
    at_both_ends: bool = True


NO_FLEET = ExpectedRides()


class JourneyPlanner:
    """Plans on one timetable."""

    def __init__(self, patterns: Patterns, changes: Changes, footways: Footways, hubs: Hubs, keys: TransitKeys) -> None:
        self._router = TimetableRouter(patterns, changes, keys.change_penalty_s)
        self._changes = changes
        self._footways = footways
        self._hubs = hubs
        self._change_s = keys.change_s
        self._penalty_s = keys.change_penalty_s

    def best(
        self, at: Whereabouts, to: Spot, latest_s: int, fleet: ExpectedRides = NO_FLEET, needs_transit: bool = False
    ) -> Journey | None:
        """None if nothing arrives by `latest_s`. A tie goes to walking, and then to the fleet alone."""
        stops, walks_s = self._footways.to_stops(to)
        boarding_s = 0 if at.alighted_s is None else self._penalty_s
        direct = [
            (LegMode.WALK, self._walk_s(at, to, stops, walks_s), 0),
            (LegMode.FLEET, fleet.alone_s, boarding_s),
        ]
        best = None
        for mode, time_s, penalty_s in [] if needs_transit else direct:
            if time_s is not None and (arrive_s := at.time_s + time_s) <= latest_s:
                legs = [JourneyLeg(mode, at.time_s, arrive_s, at.stop)] if time_s or at.alighted_s is None else []
                journey = Journey(legs, arrive_s, arrive_s + penalty_s)
                best = journey if best is None or journey.cost_s < best.cost_s else best
        walks_in = self._walks_in(at)
        walks_out = _ways(stops, walks_s, 0, walks_s)
        for to_hubs, from_hubs in _searches(fleet):
            ways_in = self._with_rides(walks_in, to_hubs, at.time_s)
            ways_out = self._with_rides(walks_out, from_hubs, 0)
            if found := self._router.best(ways_in, ways_out, latest_s, best.cost_s - boarding_s if best else NEVER):
                legs = self._legs(at, found, ways_in[found.way_in].tolist(), ways_out[found.way_out].tolist())
                best = Journey(legs, legs[-1].arrive_s, found.cost_s + boarding_s)
        return best

    def _walk_s(self, at: Whereabouts, to: Spot, stops: Ints, walks_s: Ints) -> int | None:
        if at.stop < 0:
            return self._footways.between_s(at.spot, to)
        return next(iter(walks_s[stops == at.stop].tolist()), None)

    def _walks_in(self, at: Whereabouts) -> Ints:
        if at.stop >= 0:
            changes = self._changes
            rows = slice(changes.start[at.stop], changes.start[at.stop + 1])
            stops = changes.to_stop[rows]
            walks_s = changes.walk_s[rows]
            change_s = changes.time_s[rows]
        else:
            stops, walks_s = self._footways.to_stops(at.spot)
            change_s = walks_s + self._change_s
        ready_s = at.time_s + walks_s
        return _ways(
            stops, ready_s if at.alighted_s is None else np.maximum(ready_s, at.alighted_s + change_s), 0, walks_s
        )

    def _with_rides(self, walks: Ints, rides: HubRides, from_s: int) -> Ints:
        if not len(rides.stop):
            return walks
        time_s = rides.time_s + self._hubs.walk_s[rides.stop]
        return np.vstack([walks, _ways(rides.stop, from_s + time_s + self._change_s, 1, time_s)])

    def _legs(self, at: Whereabouts, found: Itinerary, way_in: list[int], way_out: list[int]) -> list[JourneyLeg]:
        legs = []
        first_stop = way_in[STOP]
        reached_s = at.time_s + way_in[EFFORT]
        if way_in[VEHICLES]:
            kerb_s = reached_s - self._hubs.walk_s.item(first_stop)
            legs.append(JourneyLeg(LegMode.FLEET, at.time_s, kerb_s, to_stop=first_stop))
            legs.append(JourneyLeg(LegMode.WALK, kerb_s, reached_s, to_stop=first_stop))
        else:
            legs.append(JourneyLeg(LegMode.WALK, at.time_s, reached_s, at.stop, first_stop))
        for ride in found.rides:
            last = legs[-1]
            legs.append(
                JourneyLeg(LegMode.WALK, last.arrive_s, last.arrive_s + ride.walk_s, last.to_stop, ride.from_stop)
            )
            legs.append(
                JourneyLeg(LegMode.TRANSIT, ride.depart_s, ride.arrive_s, ride.from_stop, ride.to_stop, ride.run)
            )
        last_stop = way_out[STOP]
        alight_s = legs[-1].arrive_s
        walk_s = self._hubs.walk_s.item(last_stop) if way_out[VEHICLES] else way_out[SECONDS]
        legs.append(JourneyLeg(LegMode.WALK, alight_s, alight_s + walk_s, last_stop))
        if way_out[VEHICLES]:
            ready_s = alight_s + walk_s + self._change_s
            legs.append(JourneyLeg(LegMode.FLEET, ready_s, alight_s + way_out[SECONDS], last_stop))
        return [leg for leg in legs if leg.mode != LegMode.WALK or leg.arrive_s > leg.depart_s]


def _searches(fleet: ExpectedRides) -> list[tuple[HubRides, HubRides]]:
    if fleet.at_both_ends or not (len(fleet.to_hubs.stop) and len(fleet.from_hubs.stop)):
        return [(fleet.to_hubs, fleet.from_hubs)]
    return [(fleet.to_hubs, NO_RIDES), (NO_RIDES, fleet.from_hubs)]


def _ways(stops: Ints, time_s: Ints, vehicles: int, effort_s: Ints) -> Ints:
    ways = np.empty((len(stops), 4), np.int64)
    ways[:, STOP] = stops
    ways[:, SECONDS] = time_s
    ways[:, VEHICLES] = vehicles
    ways[:, EFFORT] = effort_s
    return ways
