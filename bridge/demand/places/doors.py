"""Where riders can board. A place is an edge or a TAZ, numbered in one run: the edges first, then the TAZs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bridge.arrays import Bools, Floats, Ints
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.network.service_area import ServiceArea


@dataclass(frozen=True, eq=False)
class Doors:
    """The doors of place p are `edges[start[p] : start[p + 1]]`. An edge is its own only door."""

    edge_count: int
    start: Ints
    edges: Ints
    area: ServiceArea | None = None

    @classmethod
    def of(cls, network: Network, tazs: Tazs, area: ServiceArea | None = None) -> "Doors":
        counts = np.concatenate([np.ones(len(network), dtype=int), np.fromiter(map(len, tazs.edges), int)])
        edges = np.concatenate([np.arange(len(network)), *tazs.edges]).astype(np.int64)
        return cls(len(network), np.concatenate([[0], np.cumsum(counts)]), edges, area)

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def shares(self) -> sparse.csr_array:
        """The chance of each door, as [place, edge]."""
        chances = np.repeat(1 / np.maximum(self.counts, 1), self.counts)
        return sparse.csr_array((chances, self.edges.copy(), self.start.copy()), (len(self.counts), self.edge_count))

    @cached_property
    def served(self) -> "Doors":
        """Only the doors in the service area, so that a place outside has none."""
        if self.area is None:
            return self
        is_inside = self.area.has_edge[self.edges]
        return Doors(self.edge_count, np.concatenate([[0], np.cumsum(is_inside)])[self.start], self.edges[is_inside])

    def is_outside(self, from_edge: Ints, to_edge: Ints) -> Bools:
        if self.area is None:
            return np.zeros(len(from_edge), dtype=bool)
        return ~(self.area.has_edge[from_edge] & self.area.has_edge[to_edge])

    def inside_chance(self, from_place: Ints, to_place: Ints, must_move: bool) -> Floats:
        """That `draw` gives two doors in the service area, and with `must_move` that they differ."""
        counts = self.counts
        inside = self.served.counts
        is_other_door = (from_place == to_place) & (counts[to_place] > 1)
        to_chance = (inside[to_place] - is_other_door).clip(min=0) / np.maximum(counts[to_place] - is_other_door, 1)
        from_chance = inside[from_place] / np.maximum(counts[from_place], 1)
        return np.asarray(to_chance * (from_chance - (self.same_door_chance(from_place, to_place) if must_move else 0)))

    def draw(self, from_place: Ints, to_place: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """A door at each end. The two differ wherever the destination has a choice."""
        from_edge = self.edges[self.start[from_place] + rng.integers(self.counts[from_place])]
        first = self.start[to_place]
        count = self.counts[to_place]
        pick = rng.integers(count)
        another = (pick + rng.integers(1, np.maximum(count, 2))) % count
        return from_edge, self.edges[first + np.where(self.edges[first + pick] == from_edge, another, pick)]

    def same_door_chance(self, from_place: Ints, to_place: Ints) -> Floats:
        chance = np.zeros(len(from_place))
        if (no_choice := self.counts[to_place] == 1).any():
            chance[no_choice] = self.shares[from_place[no_choice], self.edges[self.start[to_place[no_choice]]]]
        return chance
