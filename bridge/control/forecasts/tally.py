"""Known trips, counted by zone and time. The tally of the simulated day is the `perfect` forecast."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.demand.trips import Trips
from bridge.schedule.requests import Requests


class Geography(NamedTuple):
    """What a forecast knows of the zones: their number, and the drives between their lots."""

    zone_count: int
    ride_s: Callable[[], Floats]
    """[from zone, to zone], at the present speeds."""


class Forecaster(ABC):
    """A `view.Forecast` that is told of the requests as they come."""

    now_s = 0
    seen: Requests | Trips | None = None

    @property
    def warnings(self) -> list[str]:
        """For the run's summary."""
        return []

    def observe(self, now_s: int, requests: Requests | Trips) -> None:
        self.now_s = now_s
        self.seen = requests

    @abstractmethod
    def departures(self, from_s: float, to_s: float) -> Floats: ...

    @abstractmethod
    def arrivals(self, from_s: float, to_s: float) -> Floats: ...

    @abstractmethod
    def flows(self, from_s: float, to_s: float) -> sparse.csr_array: ...


class Tally(Forecaster):
    """Forecasts by counting a given list of trips."""

    def __init__(self, trips: Trips | Requests | None, geography: Geography) -> None:
        none: Ints = np.zeros(0, dtype=np.int64)
        self._time_s, self._from_zone, self._to_zone = (
            (none, none, none) if trips is None else (trips.time_s, trips.from_zone, trips.to_zone)
        )
        self._zone_count, self._ride_s = geography

    def departures(self, from_s: float, to_s: float) -> Floats:
        return np.bincount(self._from_zone[self._rows(from_s, to_s)], minlength=self._zone_count).astype(float)

    def arrivals(self, from_s: float, to_s: float) -> Floats:
        ride_s = self._ride_s()
        rows = self._rows(from_s - ride_s.max(), to_s)
        to_zone = self._to_zone[rows]
        end_s = self._time_s[rows] + ride_s[self._from_zone[rows], to_zone]
        return np.bincount(to_zone[(from_s <= end_s) & (end_s < to_s)], minlength=self._zone_count).astype(float)

    def flows(self, from_s: float, to_s: float) -> sparse.csr_array:
        rows = self._rows(from_s, to_s)
        pairs = self._from_zone[rows], self._to_zone[rows]
        return sparse.csr_array((np.ones(len(pairs[0])), pairs), shape=(self._zone_count, self._zone_count))

    def _rows(self, from_s: float, to_s: float) -> slice:
        # Bounds of another type would make numpy convert the whole column.
        return slice(*self._time_s.searchsorted(np.array([ceil(from_s), ceil(to_s)], dtype=self._time_s.dtype)))
