"""A demand file on the network, before there are zones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.demand.periods.service_hours import ServiceHours
from bridge.demand.places.doors import Doors
from bridge.demand.places.trip_ends import TripEnds
from bridge.demand.places.zone_mapping import ZoneMapping
from bridge.demand.private_cars.platoons import cars_of, platoon_sizes
from bridge.demand.rider_attributes import RiderAttributes
from bridge.demand.trips import Cars, Demand
from bridge.demand.zonal_demand import DemandByPeriod, ZonalDemand
from bridge.findings import Findings
from bridge.network.places import Zones
from bridge.network.routing import Router
from bridge.scenario.schema import Scenario
from bridge.seeds import stream


@dataclass(frozen=True, eq=False)
class Recorded:
    """The trips whose recorded duration is believable."""

    time_s: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    from_place: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    to_place: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    duration_s: Floats = field(default_factory=lambda: np.zeros(0))
    names_edge: Bools = field(default_factory=lambda: np.zeros((0, 2), dtype=bool))
    ids: Texts = field(default_factory=lambda: np.zeros(0, dtype=object))


@dataclass(frozen=True, eq=False)
class NetworkDemand:
    """The trips or the OD table of a file, with their ends on the network and their hours settled."""

    is_od_table: bool
    trips_read: float
    """The file's rows, or the table's total. An `int` wherever it is whole."""
    hours: ServiceHours
    doors: Doors
    by_period: DemandByPeriod
    findings: Findings
    date: str | None = None
    recorded: Recorded = field(default_factory=Recorded)
    like_dates: tuple[str, ...] = ()
    """The file's earlier days that resemble this one, the most alike first."""
    on_date: Callable[[str], "NetworkDemand"] | None = None
    trip_ends: TripEnds = field(default_factory=TripEnds)

    @property
    def start_s(self) -> int:
        return self.hours.start_s

    @property
    def end_s(self) -> int:
        """When requests stop on the first day."""
        return self.hours.end_s

    @cached_property
    def ends_by_edge(self) -> Floats:
        """The mean number of trips that start or end at each edge, whatever the seed and the fare."""
        ends = np.zeros(len(self.doors.counts))
        for part in self.by_period.days:
            from_place, to_place, trips = part.flows()
            ends += np.bincount(from_place, trips, len(ends)) + np.bincount(to_place, trips, len(ends))
        return np.asarray(ends @ self.doors.shares)

    def on_zones(self, scenario: Scenario, zones: Zones) -> Demand:
        mapping = ZoneMapping(scenario, zones, self.doors)
        kept_share = scenario.economics.kept_share
        sharing = (scenario.demand.share, scenario.traffic.platoon)
        attributes = RiderAttributes(
            scenario.demand.booked_share, scenario.demand.booked_lead_s, scenario.choice.model == "logit"
        )
        return ZonalDemand(self.hours.period, self.by_period, mapping, kept_share, self._earlier, *sharing, attributes)

    def private_cars(self, count: int, platoon: int, rng: np.random.Generator) -> Cars:
        """`count` in the first day's hours, and in the other periods at that rate."""
        scale = count / max(self.by_period.days[0].count, 1)
        parts = []
        for part in self.by_period.periods:
            rides = part.drawn(count if part is self.by_period.days[0] else round(scale * part.count), rng)
            edges = self.doors.draw(rides.from_place, rides.to_place, rng)
            parts.append(cars_of(rides, edges, platoon_sizes(rng.permutation(len(rides)), len(rides), platoon)))
        return Cars.joined(parts)

    def recorded_rides(self, router: Router) -> tuple[Ints, Ints, Ints, Floats]:
        """The time, the router's doors and the duration of the trips, where the file has a believable duration."""
        recorded = self.recorded
        from_edge, to_edge = self.doors.draw(recorded.from_place, recorded.to_place, stream("recorded doors"))
        from_door, to_door = router.doors_of(from_edge, to_edge, recorded.names_edge)
        moves = from_edge != to_edge
        return recorded.time_s[moves], from_door[moves], to_door[moves], recorded.duration_s[moves]

    def _earlier(self) -> Iterator[DemandByPeriod]:
        for date in self.like_dates:
            assert self.on_date is not None
            yield self.on_date(date).by_period
