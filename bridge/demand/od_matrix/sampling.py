"""A period of an OD table's rates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.demand.periods.demand_period import Rates, Rides
from bridge.demand.places.zone_mapping import ZoneMapping
from bridge.demand.trips import Trips


@dataclass(frozen=True, eq=False)
class Cells:
    """An OD table on places. The cells of time slice s are those from `slice_start[s]` up to `slice_start[s + 1]`."""

    from_place: Ints
    to_place: Ints
    trips: Floats
    slice_start: Ints

    @cached_property
    def slice_of_cell(self) -> Ints:
        return np.repeat(np.arange(len(self.slice_start) - 1), np.diff(self.slice_start))

    @cached_property
    def slice_trips(self) -> Floats:
        return np.bincount(self.slice_of_cell, self.trips, len(self.slice_start) - 1).astype(float)

    def by_zone(self, index: int, mapping: ZoneMapping) -> sparse.csr_array:
        if (self, index) not in mapping.matrices:
            cells = slice(self.slice_start[index], self.slice_start[index + 1])
            ends = self.from_place[cells], self.to_place[cells]
            mapping.matrices[self, index] = mapping.by_zone(*ends, self.trips[cells] * mapping.moving_share(*ends))
        return mapping.matrices[self, index]


@dataclass(frozen=True, eq=False)
class MatrixPeriod:
    """A `DemandPeriod` that draws its trips from the cells of an OD table."""

    from_s: int
    to_s: int
    count: int
    cells: Cells
    knots_s: Floats
    """The times, from 0 at `from_s`, between which every rate is steady."""
    begun: Floats
    """The share of each slice's trips that has begun by each knot, as [slice, knot]."""
    keeps_cells: bool
    """Whether each cell gives its own number of trips, to the nearest whole, and not a random one."""

    def simulated(self, rng: np.random.Generator) -> Rides:
        return self.drawn(self.count, rng)

    def drawn(self, count: int, rng: np.random.Generator) -> Rides:
        weights = self._weights()
        if not count or not weights.any():
            cell = np.zeros(0, dtype=np.int64)
        elif self.keeps_cells:
            cell = np.repeat(np.arange(len(weights)), _round_at_random(weights * (count / weights.sum()), count, rng))
        else:
            cell = np.sort(rng.choice(len(weights), count, p=weights / weights.sum()))
        time_s = self._times(self.cells.slice_of_cell[cell], rng).astype(np.int64)
        rides = Rides(time_s, self.cells.from_place[cell], self.cells.to_place[cell], np.ones(len(cell), dtype=int))
        return rides[rng.permutation(len(rides))].in_order()  # so that no zone is always first within a second

    def flows(self) -> tuple[Ints, Ints, Floats]:
        return self.cells.from_place, self.cells.to_place, self._weights() * self._scale

    def rates(self, mapping: ZoneMapping) -> Rates:
        def between(from_s: float, to_s: float) -> sparse.csr_array:
            shares = (self._begun_by(to_s) - self._begun_by(from_s)) * self._scale
            parts = [
                self.cells.by_zone(index, mapping) * shares[index] for index in np.flatnonzero(shares > 0).tolist()
            ]
            return sum(parts[1:], parts[0]) if parts else sparse.csr_array((len(mapping.zones),) * 2)

        return between

    def departures(self, trips: Trips, draws: int, mapping: ZoneMapping, rng: np.random.Generator) -> Floats:
        """Each pair keeps its own spread over the slices."""
        slices = np.zeros((draws, len(trips)), dtype=np.int64)
        total = np.zeros(len(trips))
        for index in np.flatnonzero(self.begun[:, -1]).tolist():
            weight = self.cells.by_zone(index, mapping)[trips.from_zone, trips.to_zone] + 1e-12
            total += weight * self.begun[index, -1]
            slices[rng.random(slices.shape) * total <= weight * self.begun[index, -1]] = index
        return self._times(slices.ravel(), rng).reshape(slices.shape)

    @cached_property
    def _scale(self) -> float:
        held = float(self.cells.slice_trips @ self.begun[:, -1])
        return self.count / held if held else 0.0

    def _weights(self) -> Floats:
        return self.cells.trips * self.begun[self.cells.slice_of_cell, -1]

    def _begun_by(self, time_s: float) -> Floats:
        position = float(np.interp(time_s - self.from_s, self.knots_s, np.arange(len(self.knots_s))))
        knot = min(int(position), len(self.knots_s) - 2)
        return np.asarray(self.begun[:, knot] + (position - knot) * (self.begun[:, knot + 1] - self.begun[:, knot]))

    def _times(self, slices: Ints, rng: np.random.Generator) -> Floats:
        time_s = rng.random(len(slices))
        order = np.argsort(slices, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(slices[order])) + 1) if len(order) else []:
            begun = self.begun[slices[rows[0]]]
            time_s[rows] = np.interp(time_s[rows] * begun[-1], begun, self.knots_s)
        return np.asarray(np.minimum(self.from_s + np.floor(time_s), self.to_s - 1))


def _round_at_random(exact: Floats, total: int, rng: np.random.Generator) -> Ints:
    """Each value up or down, with the mean kept and the total exact: systematic sampling in a random order."""
    counts = np.floor(exact + 1e-9).astype(np.int64)
    order = rng.permutation(np.flatnonzero(exact > counts))
    if (missing := total - counts.sum()) > 0:
        reach = np.cumsum((exact - counts)[order])
        points = (rng.random() + np.arange(missing)) * (reach[-1] / missing)
        np.add.at(counts, order[np.minimum(np.searchsorted(reach, points), len(order) - 1)], 1)
    return counts
