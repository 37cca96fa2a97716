"""The program's nodes: every lot at a few times ahead."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class NodeGrid:
    """Node `lot * len(times_s) + step` is a lot at one of `times_s`, which count from now."""

    lot_count: int
    times_s: Floats

    @staticmethod
    def growing(lot_count: int, steps: int, first_step_s: float, horizon_s: float) -> "NodeGrid":
        """Each time is a fixed multiple of the one before, so the near future is fine and the far future coarse."""
        first_step_s = min(first_step_s, horizon_s / steps)
        return NodeGrid(lot_count, np.append(0.0, np.geomspace(first_step_s, horizon_s, steps)))

    @property
    def shape(self) -> tuple[int, int]:
        return self.lot_count, len(self.times_s)

    def __len__(self) -> int:
        return self.lot_count * len(self.times_s)

    @cached_property
    def windows_s(self) -> Floats:
        """The bounds of the time that each step stands for. The last step only ends the horizon, and has none."""
        return np.append(0.0, (self.times_s[:-1] + self.times_s[1:]) / 2)

    def node(self, lot: Ints, step: Ints | int) -> Ints:
        return lot * len(self.times_s) + step

    def nodes_around(self, lot: Ints, time_s: Floats) -> tuple[Ints, Floats]:
        """The node before each arrival, and how far the arrival lies towards the next node, from 0 to 1."""
        place = np.interp(time_s, self.times_s, np.arange(len(self.times_s)))
        step = np.minimum(place.astype(np.int64), len(self.times_s) - 2)
        return self.node(lot, step), place - step

    def arrivals(self, lot: Ints, time_s: Floats) -> sparse.coo_array:
        """As [node, arrival]: each is shared between the two nodes around it, by how near it is to each."""
        before, late = self.nodes_around(lot, time_s)
        cells = np.append(before, before + 1), np.tile(np.arange(len(lot)), 2)
        return sparse.coo_array((np.append(1 - late, late), cells), shape=(len(self), len(lot)))

    def count(self, lot: Ints, time_s: Floats) -> Floats:
        """By node, the number of these arrivals."""
        return np.asarray(self.arrivals(lot, time_s) @ np.ones(len(lot))).reshape(len(self))

    def value_at(self, by_node: Floats, lot: Ints, time_s: Floats) -> Floats:
        before, late = self.nodes_around(lot, time_s)
        return (1 - late) * by_node[before] + late * by_node[before + 1]

    @cached_property
    def lot_of_node(self) -> Ints:
        return np.arange(self.lot_count).repeat(len(self.times_s))

    @cached_property
    def time_of_node_s(self) -> Floats:
        return np.tile(self.times_s, self.lot_count)
