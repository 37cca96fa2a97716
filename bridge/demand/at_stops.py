"""The demand of a service with stops: only the trips that have a stop in reach of each end."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from bridge.arrays import Bools, Floats, Ints
from bridge.demand.trips import Cars, Day, Demand, Period, Trips
from bridge.network.service_stops import StopsInReach


@dataclass(frozen=True, eq=False)
class DemandAtStops:
    """Stands in for the demand at doors. A trip keeps its own ends, from which its rider then walks."""

    at_doors: Demand
    reach: StopsInReach
    junction_of_edge: Ints
    keeps_all: bool = False
    """Where travellers have other ways to go than the fleet, none is left out for want of a stop."""

    @property
    def period(self) -> Period:
        return self.at_doors.period

    def simulated_day(self, seed: int) -> Day:
        day = self.at_doors.simulated_day(seed)
        if self.keeps_all:
            return day
        faults = self._faults(day.trips.from_edge, day.trips.to_edge)
        is_counted = day.trips.time_s >= self.period.start_s
        left_out = Counter(day.left_out)
        left_out["same_stop"] += left_out.pop("same_edge", 0)
        left_out.update({reason: int((has_fault & is_counted).sum()) for reason, has_fault in faults.items()})
        return replace(day, trips=self._kept(day.trips), left_out=dict(+left_out), cars=self._cars(day.cars, day.trips))

    def drawn_day(self, purpose: str, *seeds: int, thinned: bool = True) -> Trips:
        return self._kept(self.at_doors.drawn_day(purpose, *seeds, thinned=thinned))

    def drawn_cars(self, purpose: str, *seeds: int) -> Cars | None:
        cars = self.at_doors.drawn_cars(purpose, *seeds)
        return None if cars is None else self._cars(cars, self.at_doors.drawn_day(purpose, *seeds))

    def departure_draws(self, trips: Trips, draws: int, *seeds: int) -> Floats:
        return self.at_doors.departure_draws(trips, draws, *seeds)

    def expected(self, from_s: float, to_s: float) -> sparse.csr_array:
        """The trips from each zone are thinned by the share of them that is kept on a drawn day."""
        flows = self.at_doors.expected(from_s, to_s)
        zones, is_kept = self._drawn
        usual_share = is_kept.mean() if len(zones) else 1.0  # as one more trip in each zone, for those that drew none
        kept = np.bincount(zones, is_kept, flows.shape[0]) + usual_share
        shares = kept / (np.bincount(zones, minlength=flows.shape[0]) + 1)
        return sparse.csr_array(sparse.diags_array(shares) @ flows)

    def earlier_days(self, count: int) -> list[Trips]:
        return list(map(self._kept, self.at_doors.earlier_days(count)))

    @cached_property
    def _drawn(self) -> tuple[Ints, Bools]:
        trips = self.at_doors.drawn_day("share at stops", thinned=False)
        return trips.from_zone, self._is_kept(trips)

    def _faults(self, from_edge: Ints, to_edge: Ints) -> dict[str, Bools]:
        """Two stops at one junction count as the same."""
        start = self.reach.nearest(from_edge)
        end = self.reach.nearest(to_edge)
        junction = self.junction_of_edge[self.reach.stops.edge]
        is_far = (start < 0) | (end < 0)
        return {"no_stop_in_reach": is_far, "same_stop": ~is_far & (junction[start] == junction[end])}

    def has_stops(self, trips: Trips) -> Bools:
        return np.asarray(~np.any(list(self._faults(trips.from_edge, trips.to_edge).values()), axis=0))

    def _is_kept(self, trips: Trips) -> Bools:
        return self.has_stops(trips) | self.keeps_all

    def _kept(self, trips: Trips) -> Trips:
        return trips[self._is_kept(trips)]

    def _cars(self, cars: Cars | None, trips: Trips) -> Cars | None:
        """Whoever cannot use the stops drives."""
        if cars is None:
            return None
        asks = cars.asks.copy()
        asks[cars.asks] = self._is_kept(trips)
        return replace(cars, asks=asks)


def reach_of(demand: Demand) -> StopsInReach | None:
    """The stops and the walks to them, or None where riders do not walk to stops."""
    return demand.reach if isinstance(demand, DemandAtStops) else None
