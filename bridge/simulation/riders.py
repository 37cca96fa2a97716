"""The requests of a run: when each becomes known, and who is still waiting."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from bridge.arrays import Floats, Ints, read_only
from bridge.compiled import entry, inner
from bridge.demand.trips import Trips
from bridge.records import Record
from bridge.schedule import lifecycle
from bridge.schedule.places import choose_places, direct_ride
from bridge.schedule.requests import Requests, Status, blank_requests
from bridge.schedule.timetable import Schedules
from bridge.simulation.choice import RiderChoice
from bridge.simulation.meeting_places import PlaceTable, Walk
from bridge.simulation.setup import Setup

_KNOWN_TO_FORECASTS = ("time_s", "from_edge", "to_edge", "from_zone", "to_zone", "passengers")
_NONE = np.zeros(0, np.int64)
_NO_TRIPS = Trips(_NONE.astype(object), _NONE, _NONE, _NONE, _NONE, _NONE, _NONE, np.zeros((0, 2), dtype=bool))


@dataclass(frozen=True, kw_only=True)
class NewRequest:
    """A request that a part creates during the run. A limit that is None is the scenario's."""

    id: str
    time_s: int
    origins: Sequence[Walk]
    destinations: Sequence[Walk]
    """A dispatcher that does not choose takes the first of each."""
    passengers: int = 1
    arrive_by_s: float | None = None
    max_wait_s: int | None = None
    max_detour: float | None = None
    max_detour_s: float | None = None


class _Coming(Record):
    """The day's trips in the order in which they are shown, with the rates of the fare."""

    schedules: Schedules
    time_s: Ints
    booked_s: Ints
    from_edge: Ints
    to_edge: Ints
    from_door: Ints
    to_door: Ints
    from_zone: Ints
    to_zone: Ints
    passengers: Ints
    arrive_by_s: Floats
    """Empty where no trip has a deadline."""
    base_fare: float
    fare: float
    fare_per_minute: float
    min_fare: float
    unit_m: float


@entry
def _reveal(coming: _Coming, first_row: int, last_row: int, first_request: int) -> None:
    requests = coming.schedules.requests
    for row in range(first_row, last_row):
        request = first_request + row - first_row
        requests.time_s[request] = coming.time_s[row]
        requests.booked_s[request] = coming.booked_s[row]
        requests.from_edge[request] = requests.pickup_edge[request] = coming.from_edge[row]
        requests.to_edge[request] = requests.dropoff_edge[request] = coming.to_edge[row]
        requests.from_door[request] = coming.from_door[row]
        requests.to_door[request] = coming.to_door[row]
        requests.from_zone[request] = coming.from_zone[row]
        requests.to_zone[request] = coming.to_zone[row]
        requests.passengers[request] = coming.passengers[row]
        if len(coming.arrive_by_s):
            requests.arrive_by_s[request] = coming.arrive_by_s[row]
        requests.direct_s[request], requests.direct_m[request] = _direct(coming.schedules, request)
        charged_m = np.rint(10 * requests.direct_m[request]) / 10  # as requests.csv gives it
        charged_s = np.rint(10 * requests.direct_s[request]) / 10
        fare = coming.base_fare + coming.fare * charged_m / coming.unit_m + coming.fare_per_minute * charged_s / 60
        requests.fare[request] = max(fare, coming.min_fare)


@entry
def _time_again(schedules: Schedules, request: int) -> None:
    """At a booking's own time. Its distance stays, and so does its fare."""
    schedules.requests.direct_s[request] = _direct(schedules, request)[0]


@inner
def _direct(schedules: Schedules, request: int) -> tuple[float, float]:
    requests = schedules.requests
    return direct_ride(schedules, requests.from_door[request], requests.to_door[request], requests.time_s[request])


class Riders:
    """Shows each request at its time, and keeps the lists of those who wait and those who were lost.

    A request is copied into `state` only when it is shown, so that nothing a policy can reach holds the future. A
    dispatcher that plans bookings is shown one when it is made. Any other is shown it a longest wait before its time.
    """

    def __init__(self, setup: Setup, by_time: Trips, schedules: Schedules) -> None:
        scenario = setup.scenario
        self._setup = setup
        self._schedules = schedules
        self._plans_bookings = scenario.dispatch.traits.plans_bookings
        self.places = PlaceTable(setup, schedules)
        self._expect(by_time, 0)
        self.trip_of = np.zeros(len(by_time), np.int64)
        """By request, its place among the day's trips. Those that were created are numbered on from the last trip."""
        self.created_ids: list[str] = []
        self.count = 0
        self._use(schedules.requests)
        self.waiting: dict[int, None] = {}
        self.lost: list[int] = []
        """Those rejected or walked away, in that order. A booking joins them at its time."""
        self.unserved: list[int] = []
        """The same riders and those who declined, by their numbers among the day's trips."""
        self._has_own_cars = True
        """The cars' routes are those of the true day, so they do not fit a replaced future."""
        self._now_s = -np.inf
        self._booked_for = defaultdict[int, list[int]](list)
        self._suspended: set[int] = set()
        self._created_so_far = _NO_TRIPS
        self._walking_until = defaultdict[int, list[int]](list)

    def _expect(self, by_time: Trips, shown: int) -> None:
        """The first `shown` of these trips, in the order of showing, have been shown already."""
        self.trips = by_time
        self._has_bookings = by_time.lead_s is not None and bool(by_time.lead_s.any())
        self.choice = None if by_time.taste is None else RiderChoice(self._setup.scenario, by_time.taste)
        shown_s = self._times_of_showing_s(by_time)
        self._trip_of_row = np.argsort(shown_s, kind="stable")
        self._shown_s = shown_s[self._trip_of_row]
        self._coming = _coming(self._setup, by_time, self._trip_of_row, self._schedules)
        self._rows_shown = shown

    def _times_of_showing_s(self, trips: Trips) -> Ints:
        notice_s = np.zeros(len(trips), np.int64) if trips.lead_s is None else trips.lead_s
        if not self._plans_bookings:
            notice_s = np.minimum(notice_s, self._setup.scenario.service.max_wait_s)
        return (trips.time_s - notice_s).astype(np.int64)

    def still_to_come(self, trips: Trips) -> Trips:
        """Those of a day's trips that would not have been shown by now."""
        return trips[self._times_of_showing_s(trips) > self._now_s]

    def replace_future(self, future: Trips) -> None:
        """Keep the requests that have been shown, and let these come instead of the others."""
        past = np.sort(self._trip_of_row[: self._rows_shown])
        day = Trips.joined([self.trips[past], future])
        order = np.argsort(day.time_s, kind="stable")
        renumbered = np.zeros(len(self.trips) + len(self.created_ids), np.int64)
        renumbered[past] = np.argsort(order)[: len(past)]
        renumbered[len(self.trips) :] = len(day) + np.arange(len(self.created_ids))
        self.trip_of[: self.count] = renumbered[self.trip_of[: self.count]]
        self._make_room(max(self.count + len(future) - len(self.trip_of), 0))
        self._has_own_cars = False
        self._expect(day[order], len(past))

    def _use(self, requests: Requests) -> None:
        self.state = self._schedules.requests = requests
        self._windows: list[np.ndarray] = [read_only(column) for column in requests]
        self._show(self.count)

    def _show(self, count: int) -> None:
        self.count = count
        self.made = Requests._make(map(itemgetter(slice(count)), self._windows))
        """Read-only: the requests made so far."""

    def reveal(self, now_s: int) -> list[int]:
        """Show this second's requests. Returns those made earlier whose riders are ready to board from now on."""
        self._now_s = now_s
        first_row = self._rows_shown
        if first_row < len(self._shown_s) and self._shown_s.item(first_row) <= now_s:
            self._rows_shown = bisect_right(self._shown_s.data, now_s, first_row)
            _reveal(self._coming, first_row, self._rows_shown, self.count)
            count = self.count + self._rows_shown - first_row
            self.trip_of[self.count : count] = self._trip_of_row[first_row : self._rows_shown]
            for request in range(self.count, count):
                if self.places.reach:
                    ends = self.state.from_edge.item(request), self.state.to_edge.item(request)
                    self._give_places(request, *map(self.places.stops_near, ends))
                self._let_wait(request)
            self._show(count)
        for request in (due := self._booked_for.pop(now_s, [])):
            _time_again(self._schedules, request)
            self._note_due(request)
            if self.state.status[request] in (Status.REJECTED, Status.DECLINED):
                self._go_without(request)
        return due + self._walking_until.pop(now_s, [])

    def _let_wait(self, request: int) -> None:
        self.waiting[request] = None
        if (time_s := self.state.time_s.item(request)) > self._now_s:
            self._booked_for[time_s].append(request)

    def create(self, new: NewRequest) -> int:
        """Add a request that the day's trips do not hold, and return its number. The dispatcher sees it at once."""
        self._check(new)
        if len(self.state.time_s) == len(self.trips) + len(self.created_ids):
            self._make_room(len(self.created_ids) + len(self.trips) // 8 + 1)
        request = self.count
        self.trip_of[request] = len(self.trips) + len(self.created_ids)
        self.created_ids.append(new.id)
        self._show(request + 1)
        self._fill(request, new)
        return request

    def suspend(self, request: int) -> None:
        """Hide a waiting request that was created from the dispatcher, until it is booked again or lost."""
        del self.waiting[request]
        self._suspended.add(request)
        if request in (booked := self._booked_for.get(self.state.time_s.item(request), [])):
            booked.remove(request)

    def rebook(self, request: int, new: NewRequest) -> None:
        """A suspended request waits again, with another time and other places and limits. Its number and id stay."""
        self._check(new)
        self._suspended.remove(request)
        lifecycle.withdraw_offer(self.state, request)
        self._fill(request, new)

    def _check(self, new: NewRequest) -> None:
        edges = np.array([walk.edge for walk in (*new.origins, *new.destinations)], np.int64)
        if not (new.origins and new.destinations and edges.min() >= 0 and self._setup.network.can_stop[edges].all()):
            raise ValueError(f"Each end of the request {new.id} needs edges on which a vehicle can stop.")
        if new.time_s < self._now_s or new.passengers < 1:
            raise ValueError(f"The request {new.id} needs a passenger, and a time that has not passed.")

    def _fill(self, request: int, new: NewRequest) -> None:
        state = self.state
        scenario = self._setup.scenario
        state.time_s[request] = new.time_s
        state.booked_s[request] = self._schedules.now_s
        state.passengers[request] = new.passengers
        state.from_zone[request] = self._setup.zones.of_edge[new.origins[0].edge]
        state.to_zone[request] = self._setup.zones.of_edge[new.destinations[0].edge]
        state.arrive_by_s[request] = np.inf if new.arrive_by_s is None else new.arrive_by_s
        for limit in ("max_wait_s", "max_detour", "max_detour_s"):
            own = getattr(new, limit)
            getattr(state, limit)[request] = getattr(scenario.service, limit) if own is None else own
        self._give_places(request, self.places.add(new.origins), self.places.add(new.destinations))
        state.fare[request] = self._full_fare(request)
        self._let_wait(request)
        if new.time_s <= self._now_s:
            self._note_due(request)

    def _give_places(self, request: int, origins: tuple[int, int], destinations: tuple[int, int]) -> None:
        """Each is the first row and the count."""
        self.state.first_origin[request], self.state.origin_count[request] = origins
        self.state.first_destination[request], self.state.destination_count[request] = destinations
        self.choose_places(request, 0, 0)

    def _full_fare(self, request: int) -> float:
        direct = self.state.direct_m[request].round(1), self.state.direct_s[request].round(1)
        return float(self._setup.scenario.economics.full_fare(*direct))

    def _note_due(self, request: int) -> None:
        """Where all the requests are created, the forecast learns from these."""
        if not len(self.trips):
            columns = {name: getattr(self.state, name)[request : request + 1] for name in _KNOWN_TO_FORECASTS}
            one = Trips(ids=np.array([""], dtype=object), names_edge=np.zeros((1, 2), dtype=bool), **columns)
            self._created_so_far = Trips.joined([self._created_so_far, one])

    def _make_room(self, more: int) -> None:
        self.trip_of = np.pad(self.trip_of, (0, more))
        self._use(Requests._make(map(np.append, self.state, blank_requests(more, self._setup.scenario.service))))

    def choose_places(self, request: int, origin: int, destination: int) -> None:
        """Of a waiting request that has had no offer. Its fare changes in proportion to the tariff."""
        fare_before = self._full_fare(request)
        choose_places(self._schedules, request, origin, destination)
        factor = self.state.fare.item(request) / fare_before if fare_before else 1.0
        self.state.fare[request] += factor * (self._full_fare(request) - fare_before)
        if access_s := self.state.access_s.item(request):
            self._walking_until[self.state.time_s.item(request) + access_s].append(request)

    def so_far(self) -> Requests | Trips:
        """The day's trips whose time has come, in order of time, or the created requests if there are no others."""
        if not len(self.trips):
            return self._created_so_far
        if not (self._has_bookings or self.created_ids):
            return self.made
        times_s = self.trips.time_s
        return self.trips[: times_s.searchsorted(times_s.dtype.type(self._now_s), "right")]

    def in_order_of_time(self) -> Ints:
        """The numbers of the requests whose time has come, and of all that were created, in order of that time."""
        trip_of = self.trip_of[: self.count]
        order = np.lexsort((trip_of, self.made.time_s))
        return order[(self.made.time_s[order] <= self._now_s) | (trip_of[order] >= len(self.trips))]

    def recorded(self) -> Requests:
        rows = self.in_order_of_time()
        if np.array_equal(rows, np.arange(len(rows))):  # a copy of a million requests would double their memory
            return Requests._make(column[: len(rows)] for column in self.state)
        return Requests._make(column[rows] for column in self.state)

    def answer(self, request: int, pickup_s: float, dropoff_s: float, is_shared: bool) -> bool:
        """Where riders choose: store a request's first offer, and return whether its rider accepts it."""
        assert self.choice
        lifecycle.offer(self.state, request, pickup_s, dropoff_s)
        self.state.offered_sharing[request] = is_shared
        accepts = self.choice.accepts(self.state, request, self.trip_of.item(request))
        if not accepts:
            self.lose(request, Status.DECLINED)
        return accepts

    def release(self, request: int) -> None:
        lifecycle.release(self.state, request)
        self.waiting[request] = None

    def reject(self, request: int) -> None:
        """A dispatcher that cannot plan ahead has until a booking's time to find it a vehicle."""
        if self._plans_bookings or self.state.time_s.item(request) <= self._now_s:
            self.lose(request, Status.REJECTED)

    def lose(self, request: int, status: Status) -> None:
        lifecycle.lose(self.state, request, int(status))
        self.waiting.pop(request, None)
        if request in self._suspended or self.state.time_s.item(request) <= self._now_s:
            self._suspended.discard(request)
            self._go_without(request)

    def _go_without(self, request: int) -> None:
        if self._has_own_cars and (trip := self.trip_of.item(request)) < len(self.trips):
            self.unserved.append(trip)
        if self.state.status.item(request) != Status.DECLINED:
            self.lost.append(request)

    def walk_away(self, now_s: int) -> None:
        """Those who have waited long enough leave. For one who does not wait at all, that is a rejection."""
        if not self.waiting:
            return
        state = self.state
        waiting = np.fromiter(self.waiting, np.int64, len(self.waiting))
        has_left = state.time_s[waiting] + state.access_s[waiting] + state.max_wait_s[waiting] <= now_s
        for request in sorted(waiting[has_left].tolist()):
            self.lose(request, Status.WALKED_AWAY if state.max_wait_s[request] else Status.REJECTED)


def _coming(setup: Setup, trips: Trips, order: Ints, schedules: Schedules) -> _Coming:
    money = setup.scenario.economics
    copied = ("time_s", "from_edge", "to_edge", "from_zone", "to_zone", "passengers")
    columns = {name: getattr(trips, name) for name in copied}
    columns["from_door"], columns["to_door"] = setup.router.doors_of(trips.from_edge, trips.to_edge, trips.names_edge)
    columns["booked_s"] = trips.time_s if trips.lead_s is None else trips.time_s - trips.lead_s
    return _Coming(
        schedules=schedules,
        **{name: column[order].astype(np.int32) for name, column in columns.items()},
        arrive_by_s=np.zeros(0) if trips.arrive_by_s is None else trips.arrive_by_s[order].astype(float),
        base_fare=float(money.base_fare),
        fare=float(money.fare),
        fare_per_minute=float(money.fare_per_minute),
        min_fare=float(money.min_fare),
        unit_m=float(money.unit_m),
    )
