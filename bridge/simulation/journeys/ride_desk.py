"""A traveller's requests to the fleet: making, moving and cancelling them."""

import math

from bridge.network.transit.journeys import JourneyLeg, LegMode
from bridge.schedule.requests import Status
from bridge.simulation.journeys.traveller import Traveller
from bridge.simulation.meeting_places import Walk
from bridge.simulation.riders import NewRequest
from bridge.simulation.state import RunState

REFUSED = (Status.REJECTED, Status.WALKED_AWAY, Status.DECLINED)
ENDED = (Status.SERVED, Status.STRANDED)


class RideDesk:
    """Makes, moves and cancels the travellers' requests. Each has its traveller's id, with `:1` or `:2` added."""

    def __init__(self, state: RunState) -> None:
        self._state = state
        self.traveller_of: list[int] = []
        """By request."""

    def status(self, request: int) -> Status:
        return Status(self._state.riders.state.status.item(request))

    def ask(
        self, traveller: Traveller, time_s: int, ends: tuple[list[Walk], list[Walk]], arrive_by_s: int | None = None
    ) -> int:
        """A request that was set aside is moved, before a new one is made."""
        state = self._state
        trips = state.day_trips
        new = NewRequest(
            id=f"{trips.ids[traveller.trip]}:{traveller.requests_made + 1}",
            time_s=max(time_s, state.schedules.now_s),
            origins=ends[0],
            destinations=ends[1],
            passengers=trips.passengers.item(traveller.trip),
            arrive_by_s=arrive_by_s,
        )
        state.last_due_s = max(state.last_due_s, new.time_s)
        if traveller.set_aside:
            state.riders.rebook(request := traveller.set_aside.pop(0), new)
            traveller.moved += 1
            return request
        traveller.requests_made += 1
        self.traveller_of.append(traveller.trip)
        return state.riders.create(new)

    def set_aside(self, traveller: Traveller, request: int) -> None:
        """No vehicle comes for it until it is moved. One that has been refused stays so."""
        if self.status(request) == Status.ASSIGNED:
            self._state.vehicles.release(request)
        if self.status(request) == Status.WAITING:
            self._state.riders.suspend(request)
            traveller.set_aside.append(request)

    def cancel_unused(self, traveller: Traveller) -> None:
        while traveller.set_aside:
            self._state.riders.lose(traveller.set_aside.pop(), Status.WALKED_AWAY)
            traveller.cancelled += 1

    def legs_of(self, request: int, planned: JourneyLeg) -> list[JourneyLeg]:
        """A ride that has ended, with the walks to and from the service's stops."""
        made = self._state.riders.state
        time_s = made.time_s.item(request)
        dropoff_s = math.ceil(made.dropoff_s[request])
        legs = [planned._replace(depart_s=math.ceil(made.pickup_s[request]), arrive_s=dropoff_s, request=request)]
        if access_s := made.access_s.item(request):
            legs.insert(0, JourneyLeg(LegMode.WALK, time_s, time_s + access_s))
        if self.status(request) == Status.STRANDED:
            legs[-1] = legs[-1]._replace(to_stop=-1)
        elif egress_s := made.egress_s.item(request):
            legs.append(JourneyLeg(LegMode.WALK, dropoff_s, dropoff_s + egress_s))
        return legs
