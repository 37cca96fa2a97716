"""Seeing each traveller from door to door.

Transit keeps to its timetable, so only the fleet's rides are simulated. A traveller is under way here only while a ride
is still to come, and they plan again whenever one is refused or ends.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from bridge.network.transit.journeys import Journey, LegMode, Whereabouts
from bridge.network.transit.system import Transit
from bridge.schedule.requests import Status
from bridge.simulation.journeys.expectations import FleetExpectations
from bridge.simulation.journeys.record import JourneyOutcome, JourneyRecord
from bridge.simulation.journeys.ride_desk import ENDED, REFUSED, RideDesk
from bridge.simulation.journeys.traveller import Traveller, trip_end
from bridge.simulation.meeting_places import Walk
from bridge.simulation.part import Part
from bridge.simulation.state import RunState

_WARN_SHARE = 0.1


class Journeys(Part):
    """Turns the day's trips into journeys, and makes all the fleet's requests."""

    def __init__(self, state: RunState, transit: Transit) -> None:
        self._state = state
        self._transit = transit
        self._fleet = FleetExpectations(state, transit)
        self._desk = RideDesk(state)
        self._begun = 0
        self._under_way: dict[int, Traveller] = {}
        self._outcomes: dict[int, JourneyOutcome] = {}
        self._due = defaultdict[int, list[int]](list)
        """By second, the travellers to look after then."""
        self._seen_status = np.zeros(0, np.int64)

    def before_dispatch(self, now_s: int) -> None:
        self._review(self._due.pop(now_s, []))
        trips = self._state.day_trips
        footways = self._transit.footways
        while (trip := self._begun) < len(trips) and trips.time_s.item(trip) <= now_s:
            self._begun += 1
            traveller = self._under_way[trip] = Traveller(
                trip=trip,
                at=Whereabouts(now_s, trip_end(trips, trip, 0, footways)),
                to=trip_end(trips, trip, 1, footways),
                latest_s=now_s + self._transit.keys.max_journey_s,
            )
            self._set_out(traveller)

    def after_dispatch(self, now_s: int) -> None:
        self._review([])

    def is_busy(self) -> bool:
        return bool(self._under_way)

    def recorded(self, now_s: int) -> dict[str, Any]:
        outcomes = self._outcomes | {trip: own.outcome(None, is_over=False) for trip, own in self._under_way.items()}
        in_order = [outcomes[trip] for trip in range(self._begun)]
        return {"journeys": JourneyRecord(in_order, self._state.riders.created_ids, self._desk.traveller_of)}

    def warnings(self) -> list[str]:
        made = self._state.riders.made
        period = self._state.period
        time_s = made.time_s[(made.status == Status.SERVED) & (made.time_s >= period.start_s)]
        if (after := int((time_s >= period.end_s).sum())) <= _WARN_SHARE * len(time_s):
            return []
        return [
            f"Rides that were due after time.end, for travellers who had set out before it: {after:,} of "
            f"{len(time_s):,}. The vehicles' hours and their cost count only up to time.end, so a ride looks cheaper "
            "than it is. Use a longer period."
        ]

    @property
    def _now_s(self) -> int:
        return self._state.schedules.now_s

    def _review(self, due: list[int]) -> None:
        """Look after those who are due, and those whose request has another status than when it was last seen."""
        if not self._under_way:
            return
        status = self._state.riders.made.status
        if (new := len(status) - len(self._seen_status)) > 0:
            self._seen_status = np.append(self._seen_status, np.full(new, Status.WAITING))
        changed = np.flatnonzero(status != self._seen_status)
        self._seen_status[changed] = status[changed]
        for trip in dict.fromkeys([*due, *(self._desk.traveller_of[request] for request in changed.tolist())]):
            if traveller := self._under_way.get(trip):
                self._look_after(traveller)

    def _look_after(self, traveller: Traveller) -> None:
        first = None if traveller.first_ride is None else self._desk.status(traveller.first_ride)
        onward = None if traveller.onward_ride is None else self._desk.status(traveller.onward_ride)
        if onward in REFUSED:
            self._onward_ride_refused(traveller, first)
        elif onward in ENDED:
            self._onward_ride_ended(traveller)
        elif first in REFUSED:
            self._first_ride_refused(traveller)
        elif first in ENDED:
            self._first_ride_ended(traveller)
        elif traveller.last_moment_s is not None and self._now_s > traveller.last_moment_s:
            self._set_onward_ride_aside(traveller)  # or its vehicle would leave the hub with a rider who is not there
        elif onward is None and traveller.plans_onward_ride:
            self._book_onward_ride(traveller)

    def _best(self, traveller: Traveller) -> Journey | None:
        """Where the fleet may not carry whole trips, a ride and a walk are only the last resort."""
        rides = self._fleet.rides_for(traveller)
        question = traveller.at, traveller.to, traveller.latest_s, rides
        planner = self._transit.planner
        has_only_ridden = traveller.has_used(LegMode.FLEET) and not traveller.has_used(LegMode.TRANSIT)
        if has_only_ridden and not self._transit.keys.fleet_alone:
            return planner.best(*question, needs_transit=True) or planner.best(*question)
        return planner.best(*question)

    def _set_out(self, traveller: Traveller) -> None:
        """Plan the rest of the journey from `traveller.at`, and ask for its rides."""
        journey = self._best(traveller)
        traveller.plan = journey.legs if journey else []
        if journey and journey.legs and journey.legs[0].mode == LegMode.FLEET:
            self._ask_for_first_ride(traveller)
        if traveller.plans_onward_ride:
            self._book_onward_ride(traveller)
            return
        self._desk.cancel_unused(traveller)
        if traveller.first_ride is None:
            traveller.done += traveller.plan
            self._finish(traveller, has_arrived=journey is not None)

    def _finish(self, traveller: Traveller, has_arrived: bool = True) -> None:
        self._desk.cancel_unused(traveller)
        self._outcomes[traveller.trip] = traveller.outcome(traveller.done[-1].arrive_s if has_arrived else None)
        del self._under_way[traveller.trip]

    def _ask_for_first_ride(self, traveller: Traveller) -> None:
        keys = self._transit.keys
        hubs = self._transit.hubs
        arrive_by_s = None
        if (hub := traveller.plan[0].to_stop) < 0:
            destinations = self._fleet.at_destination(traveller)
        else:
            destinations = self._fleet.at_edge(hubs.edge.item(hub))
            depart_s = next(leg.depart_s for leg in traveller.plan if leg.mode == LegMode.TRANSIT)
            traveller.last_moment_s = depart_s - keys.change_s - hubs.walk_s.item(hub)
            arrive_by_s = traveller.last_moment_s - keys.slack_s
            self._due[traveller.last_moment_s + 1].append(traveller.trip)
        ends = self._fleet.apart(self._fleet.at_origin(traveller), destinations)
        traveller.first_ride = self._ask(traveller, traveller.at.time_s, ends, arrive_by_s)

    def _book_onward_ride(self, traveller: Traveller) -> None:
        """A dispatcher that cannot plan ahead hears of it a longest wait before its time, as of any booking."""
        ride = traveller.plan[-1]
        shown_s = ride.depart_s - self._state.setup.scenario.service.max_wait_s
        if not self._state.plans_bookings and shown_s > self._now_s:
            self._due[shown_s].append(traveller.trip)
            self._state.last_due_s = max(self._state.last_due_s, ride.depart_s)
            return
        origins = self._fleet.at_edge(self._transit.hubs.edge.item(ride.from_stop))
        ends = self._fleet.apart(origins, self._fleet.at_destination(traveller))
        traveller.onward_ride = self._ask(traveller, ride.depart_s, ends, None)

    def _ask(
        self, traveller: Traveller, time_s: int, ends: tuple[list[Walk], list[Walk]], arrive_by_s: int | None
    ) -> int:
        request = self._desk.ask(traveller, time_s, ends, arrive_by_s)
        self._seen_status[request : request + 1] = Status.WAITING  # one that is moved may be assigned again unseen
        return request

    def _set_onward_ride_aside(self, traveller: Traveller) -> None:
        if traveller.onward_ride is not None:
            self._desk.set_aside(traveller, traveller.onward_ride)
            traveller.onward_ride = None

    def _first_ride_refused(self, traveller: Traveller) -> None:
        if traveller.last_moment_s is None:
            traveller.asks_alone = False
        else:
            traveller.asks_to_hub = not (traveller.allows_longest_ride or self._had_time_enough(traveller))
            traveller.allows_longest_ride = True
        traveller.wait_until(self._now_s)
        self._start_again(traveller)

    def _had_time_enough(self, traveller: Traveller) -> bool:
        """Whether the deadline of the refused ride lay beyond its other limits, so that a later one would not help."""
        made = self._state.riders.state
        request = traveller.first_ride
        ride_s = made.direct_s[request] + self._state.setup.scenario.service.boarding_s
        longest_s = made.max_wait_s[request] + (1 + made.max_detour[request]) * ride_s + made.max_detour_s[request]
        return bool(made.time_s[request] + made.access_s[request] + longest_s <= made.arrive_by_s[request])

    def _start_again(self, traveller: Traveller) -> None:
        self._set_onward_ride_aside(traveller)
        traveller.first_ride = traveller.last_moment_s = None
        self._set_out(traveller)

    def _first_ride_ended(self, traveller: Traveller) -> None:
        request = traveller.first_ride
        assert request is not None
        has_arrived = self._alight(traveller, request, 0)
        if traveller.last_moment_s is None:
            self._finish_or_go_on(traveller, has_arrived)
            return
        is_in_time = has_arrived and traveller.at.time_s <= traveller.last_moment_s
        traveller.connections += 1
        traveller.missed += not is_in_time
        if has_arrived:
            traveller.asks_alone = traveller.asks_to_hub = False
        if not is_in_time or traveller.onward_ride is None:  # with nothing booked, an earlier departure may do too
            self._start_again(traveller)
            return
        traveller.first_ride = traveller.last_moment_s = None
        traveller.plan = traveller.plan[1:]
        if (walk := traveller.plan[0]).mode == LegMode.WALK:
            time_s = traveller.at.time_s
            traveller.plan[0] = walk._replace(depart_s=time_s, arrive_s=time_s + walk.arrive_s - walk.depart_s)

    def _alight(self, traveller: Traveller, request: int, index: int) -> bool:
        """The ride at this index of the plan has ended. Returns whether it got to where it was going."""
        traveller.done += self._desk.legs_of(request, traveller.plan[index])
        time_s = traveller.done[-1].arrive_s
        spot = self._transit.footways.spot_at(self._state.riders.state.dropoff_edge.item(request))
        traveller.at = Whereabouts(time_s, spot, alighted_s=time_s)
        return self._desk.status(request) == Status.SERVED

    def _onward_ride_ended(self, traveller: Traveller) -> None:
        request = traveller.onward_ride
        assert request is not None
        traveller.onward_ride = None
        traveller.done += traveller.plan[:-1]
        self._finish_or_go_on(traveller, self._alight(traveller, request, -1))

    def _finish_or_go_on(self, traveller: Traveller, has_arrived: bool) -> None:
        """A flat battery leaves a rider short of the destination."""
        if has_arrived:
            self._finish(traveller)
        else:
            self._start_again(traveller)

    def _onward_ride_refused(self, traveller: Traveller, first: Status | None) -> None:
        traveller.onward_ride = None
        traveller.asks_from_hub = False
        if traveller.first_ride is None:
            self._travel_on(traveller)
            traveller.wait_until(self._now_s)
            self._set_out(traveller)
        elif first in (Status.WAITING, Status.ASSIGNED):
            self._desk.set_aside(traveller, traveller.first_ride)
            traveller.wait_until(self._now_s)
            self._start_again(traveller)
        else:  # they plan again when the first ride is over
            traveller.plan = traveller.plan[:-1]
            self._look_after(traveller)

    def _travel_on(self, traveller: Traveller) -> None:
        """Follow the plan up to the first place from which it can still be changed.

        A traveller waits for the answer about their ride until they must leave for their first departure.
        """
        legs = traveller.plan[:-1]
        rides = [index for index, leg in enumerate(legs) if leg.mode == LegMode.TRANSIT]
        walk_s = sum(leg.arrive_s - leg.depart_s for leg in legs[: rides[0]])
        if self._now_s <= legs[rides[0]].depart_s - walk_s:
            return
        ahead = next((index for index in rides if legs[index].arrive_s >= self._now_s), None)
        ride = legs[rides[-1] if ahead is None else ahead]
        traveller.done += legs if ahead is None else legs[: ahead + 1]
        kerb = self._transit.footways.spot_at(self._transit.hubs.edge.item(traveller.plan[-1].from_stop))
        traveller.at = Whereabouts(
            traveller.done[-1].arrive_s, kerb, ride.arrive_s, -1 if ahead is None else ride.to_stop
        )
