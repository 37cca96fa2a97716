"""The requests, as the clock reveals them."""

from bisect import bisect_right
from collections import defaultdict
from operator import itemgetter

import numpy as np

from bridge.arrays import Ints, read_only
from bridge.compiled import entry, inner
from bridge.demand.trips import Trips
from bridge.network.routing import Router
from bridge.network.routing.in_time import InTime, find_between
from bridge.network.routing.paths import RoadGraph, fastest_between, time_if_open_s
from bridge.network.routing.times import is_unreachable, slot_at
from bridge.records import Record
from bridge.scenario.schema import Scenario
from bridge.schedule.requests import Requests, Status
from bridge.simulation.choice import RiderChoice


class _Arrivals(Record):
    roads: RoadGraph
    in_time: InTime
    coming: Ints
    given: Ints
    """As [column, request], the columns of `requests` that come from the demand."""
    requests: Requests


@entry
def _reveal(arrivals: _Arrivals, first: int, last: int) -> None:
    requests = arrivals.requests
    for request in range(first, last):
        for column in range(len(arrivals.given)):
            arrivals.given[column, request] = arrivals.coming[column, request]
        requests.direct_s[request], requests.direct_m[request] = _direct(arrivals, request)


@entry
def _time_again(arrivals: _Arrivals, request: int) -> None:
    """At a booking's own time. Its distance stays, and so its fare."""
    arrivals.requests.direct_s[request] = _direct(arrivals, request)[0]


@inner
def _direct(arrivals: _Arrivals, request: int) -> tuple[float, float]:
    roads, requests = arrivals.roads, arrivals.requests
    origin, target, time_s = requests.from_door[request], requests.to_door[request], requests.time_s[request]
    if arrivals.in_time.is_used:
        direct_s, direct_m = find_between(arrivals.in_time, origin, target, time_s)
    else:
        direct_s, direct_m, _ = fastest_between(roads, slot_at(roads.times, time_s), origin, target)
    if is_unreachable(roads.times, direct_s):
        direct_s = time_if_open_s(roads, slot_at(roads.times, time_s), origin, target)
    return direct_s, direct_m


class Riders:
    """A request is copied into `state` when it is shown, so that nothing a policy can reach holds the future.

    A dispatcher that plans bookings is shown one when it is made. Any other is shown it a longest wait before its time.
    """

    def __init__(self, by_time: Trips, router: Router, scenario: Scenario) -> None:
        self._max_wait_s, self._plans_bookings = scenario.service.max_wait_s, scenario.dispatch.plans_bookings
        count = len(by_time)
        lead_s = np.zeros(count, np.int64) if by_time.lead_s is None else by_time.lead_s
        shown_s = by_time.time_s - (lead_s if self._plans_bookings else np.minimum(lead_s, self._max_wait_s))
        self.trip_of = np.argsort(shown_s, kind="stable")
        """By request, its place among the day's trips, which are in order of time."""
        self.booking_count, self._by_time = int(np.count_nonzero(lead_s)), by_time
        trips, self._shown_s = by_time[self.trip_of], shown_s[self.trip_of].astype(np.int64).data
        self.choice = None if trips.taste is None else RiderChoice(scenario, trips.taste)
        columns = {name: getattr(trips, name) for name in Requests._fields if hasattr(trips, name)}
        columns["from_door"], columns["to_door"] = router.doors_of(trips.from_edge, trips.to_edge, trips.names_edge)
        columns |= {"pickup_edge": trips.from_edge, "dropoff_edge": trips.to_edge}
        columns["booked_s"] = trips.time_s - lead_s[self.trip_of]
        coming = np.array(list(columns.values()), dtype=np.int64)
        given, self._times_s = np.zeros_like(coming), coming[0].data
        times = ("pickup_s", "dropoff_s", "promised_pickup_s", "promised_dropoff_s")
        self.state = Requests(
            **dict(zip(columns, given, strict=True)),
            **{name: np.full(count, np.nan) for name in times},
            direct_s=np.zeros(count),
            direct_m=np.zeros(count),
            status=np.full(count, Status.WAITING, dtype=np.int64),
            vehicle=np.full(count, -1),
        )
        self._arrivals = _Arrivals(
            roads=router.roads, in_time=router.in_time, coming=coming, given=given, requests=self.state
        )
        self._windows: list[np.ndarray] = [read_only(column) for column in self.state]
        self.count = 0
        self.made = Requests(*(window[:0] for window in self._windows))
        """Read-only: the requests made so far."""
        self.waiting: dict[int, None] = {}
        self.lost: list[int] = []
        """Those rejected or walked away, in that order. A booking joins them at its time."""
        self.unserved: list[int] = []
        """The same with those who declined, and as trips."""
        self._now_s, self._ahead = -np.inf, defaultdict[int, list[int]](list)

    def reveal(self, now_s: int) -> list[int]:
        """Returns the bookings whose time has come."""
        self._now_s, first, last = now_s, self.count, bisect_right(self._shown_s, now_s, self.count)
        if last > first:
            _reveal(self._arrivals, first, last)
            for request in range(first, last):
                self.waiting[request] = None
                if self._times_s[request] > now_s:
                    self._ahead[self._times_s[request]].append(request)
            self.made = Requests._make(map(itemgetter(slice(last)), self._windows))
            self.count = last
        for request in (due := self._ahead.pop(now_s, [])):
            _time_again(self._arrivals, request)
            if self.state.status[request] in (Status.REJECTED, Status.DECLINED):
                self._go_without(request)
        return due

    def so_far(self) -> Requests | Trips:
        """Those whose time has come, in order of time."""
        if not self.booking_count:
            return self.made
        return self._by_time[: self._by_time.time_s.searchsorted(self._by_time.time_s.dtype.type(self._now_s), "right")]

    def in_order_of_time(self) -> Ints:
        """The same as requests."""
        return np.argsort(self.trip_of)[: len(self.so_far().time_s)]

    def recorded(self) -> Requests:
        rows = self.in_order_of_time()
        return Requests._make(column[rows] for column in self.state)

    def release(self, request: int) -> None:
        self.waiting[request] = None
        self.state.status[request], self.state.vehicle[request] = Status.WAITING, -1

    def reject(self, request: int) -> None:
        """A dispatcher that cannot plan ahead has until a booking's time to find it a vehicle."""
        if self._plans_bookings or self._times_s[request] <= self._now_s:
            self.lose(request, Status.REJECTED)

    def lose(self, request: int, status: Status) -> None:
        del self.waiting[request]
        self.state.status[request] = status
        if self._times_s[request] <= self._now_s:
            self._go_without(request)

    def _go_without(self, request: int) -> None:
        self.unserved.append(self.trip_of.item(request))
        if self.state.status.item(request) != Status.DECLINED:
            self.lost.append(request)

    def walk_away(self, now_s: int) -> None:
        """Those who have waited long enough leave. Where nobody waits at all, that is a rejection."""
        if not self.waiting:
            return
        patient = bisect_right(self._shown_s, asked_s := now_s - self._max_wait_s, 0, self.count)
        if min(self.waiting) < patient:
            for request in sorted(request for request in self.waiting if self._times_s[request] <= asked_s):
                self.lose(request, Status.WALKED_AWAY if self._max_wait_s else Status.REJECTED)
