"""Demand on a scenario's zones: the simulated day, days like it, and their mean."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Texts
from bridge.demand.groups import Groups
from bridge.demand.periods.demand_period import DemandPeriod, Rates, Rides
from bridge.demand.places.zone_mapping import ZoneMapping
from bridge.demand.private_cars.platoons import cars_of, platoon_sizes
from bridge.demand.rider_attributes import RiderAttributes
from bridge.demand.trips import Cars, Day, Period, Trips
from bridge.seeds import stream


@dataclass(frozen=True, eq=False)
class DemandByPeriod:
    """The demand of a run's warm-up and of each of its days, before it is laid on zones."""

    warm_up: list[DemandPeriod]
    days: list[DemandPeriod]
    left_out: dict[str, int]
    added: dict[str, int]
    """These two hold what is known before any zone is: the file's faults, the period and `demand.count`."""
    is_generated: bool = False
    """Whether the trips come from a model of people and jobs."""
    groups: Groups | None = None

    @property
    def periods(self) -> list[DemandPeriod]:
        return self.warm_up + self.days


@dataclass(frozen=True, eq=False)
class ZonalDemand:
    """The `Demand` of a file on a scenario's zones, at the scenario's fare and share."""

    period: Period
    by_period: DemandByPeriod
    mapping: ZoneMapping
    kept_share: float
    earlier: Callable[[], Iterator[DemandByPeriod]]
    share: float | None = None
    platoon: int = 1
    attributes: RiderAttributes = RiderAttributes()  # noqa: RUF009 - it is frozen

    def simulated_day(self, seed: int) -> Day:
        return self._day(self.by_period, "simulated day", (seed,), self.kept_share, is_drawn=False)

    def drawn_day(self, purpose: str, *seeds: int, thinned: bool = True) -> Trips:
        kept_share = self.kept_share if thinned else 1
        return self._day(self.by_period, f"drawn {purpose}", seeds, kept_share, is_drawn=True).trips

    def drawn_cars(self, purpose: str, *seeds: int) -> Cars | None:
        return self._day(self.by_period, f"drawn {purpose}", seeds, self.kept_share, is_drawn=True).cars

    def earlier_days(self, count: int) -> list[Trips]:
        recorded = [
            self._day(by_period, "recorded earlier day", (index,), self.kept_share, is_drawn=False).trips
            for index, by_period in enumerate(itertools.islice(self.earlier(), count))
        ]
        return recorded or [self.drawn_day("earlier day", index) for index in range(count)]

    def departure_draws(self, trips: Trips, draws: int, *seeds: int) -> Floats:
        rng = stream("departures", *seeds)
        time_s = np.tile(trips.time_s.astype(float), (draws, 1))
        for part in self.by_period.periods:
            if (inside := (trips.time_s >= part.from_s) & (trips.time_s < part.to_s)).any():
                time_s[:, inside] = part.departures(trips[inside], draws, self.mapping, rng)
        return time_s

    def expected(self, from_s: float, to_s: float) -> sparse.csr_array:
        parts = [rates(from_s, to_s) for part, rates in self._rates if max(from_s, part.from_s) < min(to_s, part.to_s)]
        total = sum(parts[1:], parts[0]) if parts else sparse.csr_array((len(self.mapping.zones),) * 2)
        total.data *= self.kept_share * (1 if self.share is None else self.share)
        return total

    @cached_property
    def _rates(self) -> list[tuple[DemandPeriod, Rates]]:
        return [(part, part.rates(self.mapping)) for part in self.by_period.periods]

    def _day(
        self, by_period: DemandByPeriod, purpose: str, seeds: tuple[int, ...], kept_share: float, is_drawn: bool
    ) -> Day:
        """Each period has a stream of its own, so that a warm-up or a further day changes no other request."""
        drawn: list[tuple[Rides, np.random.Generator]] = []
        for index, part in enumerate(by_period.periods, -len(by_period.warm_up)):
            rng = stream(f"{purpose}, stretch {index}", *seeds)
            drawn.append((part.drawn(part.count, rng) if is_drawn else part.simulated(rng), rng))
        has_sources = any(rides.source_ids is not None for rides, _ in drawn)
        all_ids = _ids([rides for rides, _ in drawn], len(by_period.warm_up))
        drawn = [(_labelled(rides, by_period.groups, has_sources, is_drawn), rng) for rides, rng in drawn]
        parts = [self._part(rides, ids, kept_share, rng) for (rides, rng), ids in zip(drawn, all_ids, strict=True)]
        lost = sum((Counter(part.left_out) for part in parts[len(by_period.warm_up) :]), Counter[str]())
        trips = Trips.joined([part.trips for part in parts])
        cars = None if self.share is None else Cars.joined([part.cars for part in parts if part.cars is not None])
        return Day(trips, dict(Counter(by_period.left_out) + lost), dict(+Counter(by_period.added)), cars)

    def _part(self, rides: Rides, ids: Texts, kept_share: float, rng: np.random.Generator) -> Day:
        mapping = self.mapping
        is_priced_out = rng.random(len(rides)) >= kept_share  # one draw a rider, whatever the fare
        from_edge, to_edge = doors = mapping.doors.draw(rides.from_place, rides.to_place, rng)
        from_zone, to_zone = mapping.zone(rides.from_place, from_edge), mapping.zone(rides.to_place, to_edge)
        if mapping.at_lots:
            from_edge, to_edge = mapping.zones.lot_edge[from_zone], mapping.zones.lot_edge[to_zone]
        # By rank, so that whoever asks at one share also asks at a larger one, and the platoons stay the same.
        drivers = 0 if self.share is None else len(rides) - round(self.share * len(rides))
        rank = np.arange(len(rides)) if self.share is None else rng.permutation(len(rides))
        faults = {
            "own_car": rank < drivers,
            "outside_area": mapping.doors.is_outside(*doors),
            "same_zone" if mapping.at_lots else "same_edge": from_edge == to_edge,
            "party_too_large": rides.passengers > mapping.seats,
            "priced_out": is_priced_out,
        }
        if mapping.has_other_modes:  # which may carry those whom the fleet cannot
            del faults["outside_area"], faults["party_too_large"]
        if mapping.counts_every_walk:
            del faults["same_edge"]
        elif rides.beyond_xy is not None:
            faults["same_zone" if mapping.at_lots else "same_edge"] &= np.isnan(rides.beyond_xy).all(axis=(1, 2))
        is_kept = np.ones(len(rides), dtype=bool)
        reasons = {}
        for reason, has_fault in faults.items():
            reasons[reason] = int((has_fault & is_kept).sum())
            is_kept &= ~has_fault
        names_edge = np.zeros((len(rides), 2), dtype=bool) if rides.names_edge is None else rides.names_edge
        trips = Trips(ids, rides.time_s, from_edge, to_edge, from_zone, to_zone, rides.passengers, names_edge)
        arrive_by_s = None if rides.allowed_s is None else rides.time_s + rides.allowed_s
        trips = replace(
            trips, lead_s=rides.lead_s, arrive_by_s=arrive_by_s, groups=rides.groups, source_ids=rides.source_ids
        )
        trips = self.attributes.given_to(replace(trips, beyond_xy=rides.beyond_xy), rng.spawn(1)[0])
        cars = (
            None if self.share is None else cars_of(rides, doors, platoon_sizes(rank, drivers, self.platoon), is_kept)
        )
        return Day(trips[is_kept], reasons, cars=cars)


def _labelled(rides: Rides, groups: Groups | None, has_sources: bool, is_drawn: bool) -> Rides:
    """With all their groups and their ids in the file. A day that is drawn for a plan or a forecast needs neither."""
    if is_drawn:
        return replace(rides, groups=None, source_ids=None)
    if has_sources and rides.source_ids is None:
        rides = replace(rides, source_ids=rides.ids)
    return replace(rides, groups=groups.of_rides(rides.from_place, rides.groups) if groups else None)


def _ids(parts: list[Rides], warm_up_parts: int) -> Iterator[Texts]:
    """Drawn rides are numbered, from 0 at the period's start, behind a prefix that no recorded id has."""
    recorded = [rides.ids for rides in parts if rides.ids is not None]
    prefix = ""
    if 0 < len(recorded) < len(parts):
        prefix = "drawn-"
        while any(name.startswith(prefix) for ids in recorded for name in ids):
            prefix += "-"
    done = 0
    for index, rides in enumerate(parts):
        done = 0 if index == warm_up_parts else done
        stem = prefix + "warm-up-" * (index < warm_up_parts)
        numbers = range(done, done := done + len(rides))
        yield np.array([f"{stem}{number}" for number in numbers], dtype=object) if rides.ids is None else rides.ids
