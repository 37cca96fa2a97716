"""What a policy sees. The arrays cannot be changed, and they follow each order that the policy yields."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.control.orders import Dropoff, Order, Pickup
from bridge.demand.trips import Period
from bridge.network.graph import Network
from bridge.network.places import Skims, Zones
from bridge.network.routing import Router
from bridge.planning.plan import Plan
from bridge.scenario.schema import Scenario
from bridge.schedule.energy import Energy
from bridge.schedule.fleet import Fleet
from bridge.schedule.limits import Limits
from bridge.schedule.margin import margin_s
from bridge.schedule.parking import Spaces
from bridge.schedule.requests import MeetingPlaces, Requests
from bridge.schedule.stops import MOVE, PICKUP
from bridge.schedule.timetable import Schedules

_NO_DEADLINE_S = 1e12
"""Stands for infinity, of which no margin can be taken."""


class Forecast(Protocol):
    """Requests expected from `from_s` up to `to_s`, as judged now. There are none after the period's end."""

    def departures(self, from_s: float, to_s: float) -> Floats:
        """By zone of origin."""

    def arrivals(self, from_s: float, to_s: float) -> Floats:
        """By zone of destination, at the time that the ride ends."""

    def flows(self, from_s: float, to_s: float) -> sparse.csr_array:
        """Departures as [from zone, to zone]."""


class View(NamedTuple):
    """All that a policy knows of the run at one second. The simulation makes it, and passes it to each policy.

    Vehicles, requests, edges and zones are indices into read-only NumPy arrays. The arrays change as orders are carried
    out, so copy what you want to keep. Times are seconds after the first day's midnight.

    Attributes:
        now_s: The present time.
        fleet: Arrays by vehicle, such as `idle`, `edge` and `free_s`, and each vehicle's coming stops.
        requests: Arrays by request, such as `time_s`, `from_edge` and `status`, for the requests shown so far.
        waiting: The requests that had no vehicle when the policy was called, oldest first.
        lost: The requests that were rejected or walked away since the repositioning policy was last called.
        forecast: The requests to expect, by `departures(from_s, to_s)`, `arrivals` and `flows`.
        router: Seconds and metres between edges, by `matrix(sources, targets)` and `pairs`.
        network: Arrays by edge, such as `edge_ids`, `can_stop`, `end_xy` and `length_m`.
        zones: The zone of each edge (`of_edge`), and each zone's `lot_edge`, `xy`, `ids` and `neighbours`.
        period: When the warm-up begins (`begin_s`), and when the counted requests start and end (`start_s`, `end_s`).
        plan: The plan that was made before the run, or None.
        scenario: The settings, as in `scenario.service.max_wait_s`.
        rng: A random generator. Draw from it, so that runs repeat.
        schedules: The same fleet and requests for the built-in policies' compiled code, which changes nothing in them.
        energy: The batteries and the charging sites, or None if there are no batteries.
        limits: For the built-in policies, where vehicles differ in their seats or have hours or batteries.
        parking: The parking places and who holds their spaces, or None if vehicles need not park.
    """

    now_s: int
    fleet: Fleet
    requests: Requests
    waiting: Ints
    lost: Ints
    forecast: Forecast
    router: Router
    network: Network
    zones: Zones
    period: Period
    plan: Plan | None
    scenario: Scenario
    rng: np.random.Generator
    schedules: Schedules
    energy: Energy | None = None
    limits: Limits | None = None
    parking: Spaces | None = None

    @property
    def skims(self) -> Skims:
        """The `time_s` and `distance_m` between the lots as [from zone, to zone], at the present speeds."""
        return self.router.skims(self.zones.lot_edge)

    def patience_s(self, requests: Ints) -> Floats:
        """The seconds within which a vehicle must be expected to reach each of the `requests`, an array of indices.

        That is what is left of the longest wait, less a margin for traffic. It is shorter where even a direct ride must
        begin sooner than that to arrive in time.
        """
        made = self.requests
        ready_s = made.time_s[requests] + made.access_s[requests]
        patience_s = self._without_margin_s(ready_s + made.max_wait_s[requests])
        arrive_by_s = made.arrive_by_s[requests]
        includes_wait = self.scenario.service.detour_includes_wait
        if not includes_wait and arrive_by_s.min(initial=np.inf) == np.inf:
            return patience_s
        direct_s = made.direct_s[requests]
        latest_s = np.minimum(arrive_by_s - made.egress_s[requests], _NO_DEADLINE_S)
        if includes_wait:
            allowed_s = (1 + made.max_detour[requests]) * direct_s + made.max_detour_s[requests]
            latest_s = np.minimum(latest_s, ready_s + allowed_s)
        return np.minimum(patience_s, self._without_margin_s(latest_s) - direct_s - self.scenario.service.boarding_s)

    def _without_margin_s(self, until_s: Floats | Ints) -> Floats:
        """What may be planned of the time from now until then."""
        left_s: Floats = until_s - np.float64(self.now_s)
        return left_s - margin_s(share, left_s) if (share := self.schedules.margin_share) else left_s

    def places_of(self, request: int) -> tuple[MeetingPlaces, MeetingPlaces]:
        """The origins and the destinations that the rider of `request` can walk to, nearest first.

        Both are empty where nobody walks. A `Pickup` or a `Dropoff` chooses one by its index.
        """
        made = self.requests

        def rows(first: int, count: int) -> MeetingPlaces:
            return MeetingPlaces._make(part[first : first + count * (first >= 0)] for part in self.schedules.places)

        origins = rows(made.first_origin.item(request), made.origin_count.item(request))
        return origins, rows(made.first_destination.item(request), made.destination_count.item(request))

    def stops_of(self, vehicle: int) -> list[Pickup | Dropoff]:
        """All the coming pickups and drop-offs of `vehicle`, booked ones included, as a `SetPlan` takes them."""
        fleet = self.fleet
        count = fleet.stop_count[vehicle] + fleet.later_count[vehicle]
        stops = zip(
            fleet.stop_kind[vehicle, :count].tolist(), fleet.stop_request[vehicle, :count].tolist(), strict=True
        )
        return [Pickup(request) if kind == PICKUP else Dropoff(request) for kind, request in stops if kind != MOVE]


class Dispatcher(Protocol):
    """A policy that gives waiting requests a vehicle, or rejects them."""

    def dispatch(self, view: View) -> Iterable[Order]:
        """Called every `dispatch.period_s`; with a period of 1, only when someone waits.

        A request that is left waiting walks away once it has waited `service.max_wait_s`.
        """


class Repositioner(Protocol):
    """A policy that moves empty vehicles. It may have `follow_up(view)`, which is called in the other seconds."""

    def reposition(self, view: View) -> Iterable[Order]:
        """Called every `reposition.period_s` until requests stop, after the dispatcher."""


class ChargingPolicy(Protocol):
    """A policy that sends vehicles to charge."""

    def charging(self, view: View) -> Iterable[Order]:
        """Called every `charging.period_s` until requests stop, between the dispatcher and the repositioning policy."""


class PricingPolicy(Protocol):
    """A policy that sets fares."""

    def price(self, view: View, request: int) -> float:
        """The fare to offer. It is called once for each new request, whose `fare` is the tariff until then."""
