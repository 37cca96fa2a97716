"""The demand as forecasts and plans see it where travellers choose: only the share that will ask the fleet."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bridge.arrays import Bools, Floats, Ints
from bridge.demand.trips import Cars, Day, Demand, Period, Trips
from bridge.seeds import stream
from bridge.units import HOUR_S

_LEAST_CHANCE = 1e-9
"""A fleet that nobody wants still has to stand somewhere."""


class AskingShares(NamedTuple):
    """The share that asks, of the trips that the fleet could carry. It knows nobody's tastes."""

    by_pair: Floats
    """As [from zone, to zone]."""
    hour_factor: Floats
    first_hour: int

    @staticmethod
    def of(trips: Trips, chance: Floats, zones: int, period: Period) -> "AskingShares":
        """A pair or an hour that has no trips gets the mean."""
        chance = chance.clip(min=_LEAST_CHANCE)
        usual = float(chance.mean()) if len(chance) else _LEAST_CHANCE
        by_pair = _means(trips.from_zone * zones + trips.to_zone, chance, zones**2, usual).reshape(zones, zones)
        first_hour = period.begin_s // HOUR_S
        hour = trips.time_s // HOUR_S - first_hour
        hours = period.end_s // HOUR_S - first_hour + 1
        of_pairs = _means(hour, by_pair[trips.from_zone, trips.to_zone], hours, usual)
        return AskingShares(by_pair, _means(hour, chance, hours, usual) / of_pairs, first_hour)

    def at(self, from_zone: Ints, to_zone: Ints, time_s: Ints | int) -> Floats:
        hour = np.clip(time_s // HOUR_S - self.first_hour, 0, len(self.hour_factor) - 1)
        return np.asarray(np.minimum(self.by_pair[from_zone, to_zone] * self.hour_factor[hour], 1))


def _means(cell: Ints, values: Floats, cells: int, usual: float) -> Floats:
    counts = np.bincount(cell, minlength=cells)
    return np.where(counts, np.bincount(cell, values, cells) / counts.clip(min=1), usual)


@dataclass(frozen=True, eq=False)
class AskingDemand:
    """Thins every day of `everybody` by the shares. The day that is really simulated comes from the choices."""

    everybody: Demand
    shares: AskingShares

    @property
    def period(self) -> Period:
        return self.everybody.period

    def simulated_day(self, seed: int) -> Day:
        day = self.everybody.simulated_day(seed)
        return replace(day, trips=day.trips[self._asks(day.trips, "simulated day", seed)], cars=None)

    def drawn_day(self, purpose: str, *seeds: int, thinned: bool = True) -> Trips:
        trips = self.everybody.drawn_day(purpose, *seeds, thinned=thinned)
        return trips[self._asks(trips, purpose, *seeds)]

    def drawn_cars(self, purpose: str, *seeds: int) -> Cars | None:
        """Who drives is known only for the simulated day."""
        return None

    def departure_draws(self, trips: Trips, draws: int, *seeds: int) -> Floats:
        return self.everybody.departure_draws(trips, draws, *seeds)

    def expected(self, from_s: float, to_s: float) -> sparse.csr_array:
        total = sparse.csr_array(self.shares.by_pair.shape)
        from_s = max(from_s, self.period.begin_s)
        to_s = min(to_s, self.period.end_s)
        for hour_s in range(int(from_s // HOUR_S) * HOUR_S, int(np.ceil(to_s)), HOUR_S):
            flows = self.everybody.expected(max(from_s, hour_s), min(to_s, hour_s + HOUR_S)).tocoo()
            flows.data = flows.data * self.shares.at(flows.row, flows.col, hour_s)
            total = total + flows.tocsr()
        return total

    def earlier_days(self, count: int) -> list[Trips]:
        days = self.everybody.earlier_days(count)
        return [trips[self._asks(trips, "earlier day", index)] for index, trips in enumerate(days)]

    def _asks(self, trips: Trips, purpose: str, *seeds: int) -> Bools:
        draws = stream(f"asking on the {purpose}", *seeds).random(len(trips))
        return draws < self.shares.at(trips.from_zone, trips.to_zone, trips.time_s)
