"""A period of recorded trips, and the days that can be drawn from it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.demand.periods.demand_period import Rates, Rides
from bridge.demand.places.zone_mapping import ZoneMapping
from bridge.demand.trips import Trips

MAX_MOVE_S = 900


@dataclass(frozen=True, eq=False)
class RecordedPeriod:
    """A `DemandPeriod` that takes its trips from a trip file, as they are or drawn anew."""

    from_s: int
    to_s: int
    count: int
    pool: Rides
    """The file's trips, on the clock of the period that they were taken from."""
    shift_s: int = 0
    is_drawn: bool = False
    """Whether the simulated day is a drawn day too."""

    def simulated(self, rng: np.random.Generator) -> Rides:
        if self.is_drawn or self.count > len(self.pool):
            return self.drawn(self.count, rng)
        rides = self.pool
        if self.count < len(rides):
            rides = rides[np.sort(rng.permutation(len(rides))[: self.count])]
        if self.shift_s:
            return replace(rides, time_s=rides.time_s + self.shift_s, ids=None, source_ids=rides.ids)
        return rides

    def drawn(self, count: int, rng: np.random.Generator) -> Rides:
        pool = replace(self.pool, ids=None, source_ids=self.pool.ids)
        rides = pool[rng.integers(max(len(self.pool), 1), size=count * bool(len(self.pool)))]
        return replace(rides, time_s=self._moved(rides.time_s + self.shift_s, rng).astype(np.int64)).in_order()

    def flows(self) -> tuple[Ints, Ints, Floats]:
        return self.pool.from_place, self.pool.to_place, np.full(len(self.pool), self.count / max(len(self.pool), 1))

    def rates(self, mapping: ZoneMapping) -> Rates:
        pool = self.pool
        reach_s = self._reach_s
        if pool not in mapping.weights:
            fits = pool.passengers <= mapping.seats
            mapping.weights[pool] = fits * mapping.moving_share(pool.from_place, pool.to_place) / max(len(pool), 1)
        weights = mapping.weights[pool]

        def between(from_s: float, to_s: float) -> sparse.csr_array:
            from_s, to_s = max(from_s, self.from_s), min(to_s, self.to_s)
            bounds = np.array([from_s - reach_s - 1, to_s + reach_s]) - self.shift_s
            near = slice(*np.searchsorted(pool.time_s, bounds.astype(np.int64)))
            centre_s = pool.time_s[near] + (self.shift_s + 0.5)
            overlap_s = sum(
                np.clip(np.minimum(to_s, image_s + reach_s) - np.maximum(from_s, image_s - reach_s), 0, None)
                for image_s in (centre_s, 2 * self.from_s - centre_s, 2 * self.to_s - centre_s)
            )
            trips = weights[near] * overlap_s * (self.count / (2 * reach_s))
            return mapping.by_zone(pool.from_place[near], pool.to_place[near], trips)

        return between

    def departures(self, trips: Trips, draws: int, mapping: ZoneMapping, rng: np.random.Generator) -> Floats:
        return self._moved(np.broadcast_to(trips.time_s, (draws, len(trips))), rng)

    @property
    def _reach_s(self) -> int:
        return min(MAX_MOVE_S, self.to_s - self.from_s)

    def _moved(self, time_s: Ints, rng: np.random.Generator) -> Floats:
        """Whole seconds. A time that would leave the period is mirrored at its end, which keeps the total."""
        moved_s = time_s + 0.5 + rng.uniform(-self._reach_s, self._reach_s, time_s.shape)
        moved_s = self.to_s - np.abs(self.to_s - (self.from_s + np.abs(moved_s - self.from_s)))
        return np.asarray(np.clip(np.floor(moved_s), self.from_s, self.to_s - 1))
