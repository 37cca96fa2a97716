"""A run's demand is drawn period by period: its warm-up, and the hours of service on each day."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.demand.places.zone_mapping import ZoneMapping
from bridge.demand.trips import Trips

Rates = Callable[[float, float], sparse.csr_array]
"""The mean number of requests between two times, as [from zone, to zone], before elasticity."""


@dataclass(frozen=True, eq=False)
class Rides:
    """Trips between places, sorted by time, before zones and doors are known."""

    time_s: Ints
    from_place: Ints
    to_place: Ints
    passengers: Ints
    ids: Texts | None = None
    """Only recorded rides have them."""
    names_edge: Bools | None = None
    lead_s: Ints | None = None
    allowed_s: Floats | None = None
    """From each ride's time to its latest drop-off, so that the two move together. Infinite where it has none."""
    groups: Texts | None = None
    """Those that the file gives, as [ride, name]."""
    source_ids: Texts | None = None
    """For drawn rides, the id of the recorded one that each was drawn from."""
    beyond_xy: Floats | None = None

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: Ints | slice) -> "Rides":
        columns: list[Any] = [getattr(self, column.name) for column in fields(self)]
        picked: list[Any] = [None if column is None else column[rows] for column in columns]
        return Rides(*picked)

    def in_order(self) -> "Rides":
        return self[np.argsort(self.time_s, kind="stable")]


class DemandPeriod(Protocol):
    """The demand of one stretch of time, from which the simulated day's trips and other days' are drawn."""

    @property
    def from_s(self) -> int: ...

    @property
    def to_s(self) -> int: ...

    @property
    def count(self) -> int:
        """How many rides each day has in it."""

    def simulated(self, rng: np.random.Generator) -> Rides: ...

    def drawn(self, count: int, rng: np.random.Generator) -> Rides: ...

    def flows(self) -> tuple[Ints, Ints, Floats]:
        """The places and the mean trips of every pair."""

    def rates(self, mapping: ZoneMapping) -> Rates: ...

    def departures(self, trips: Trips, draws: int, mapping: ZoneMapping, rng: np.random.Generator) -> Floats:
        """Other times within the period for each of these trips, as [draw, trip]."""
