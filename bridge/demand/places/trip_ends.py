"""Where a file puts its trips' ends, and how far each was moved to reach a stop."""

from dataclasses import dataclass, field, fields

import numpy as np

from bridge.arrays import Bools, Floats

MOST_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class TripEnds:
    """Distinct places, of a sample where there are many."""

    asked_xy: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    stop_xy: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """The nearest stop. For a zone that has streets of its own, the same as `asked_xy`."""
    moved_m: Floats = field(default_factory=lambda: np.zeros(0))
    is_left_out: Bools = field(default_factory=lambda: np.zeros(0, dtype=bool))
    count: Floats = field(default_factory=lambda: np.zeros(0))
    """How many trip ends the place stands for."""

    def __add__(self, other: "TripEnds") -> "TripEnds":
        return TripEnds(*(np.concatenate([getattr(self, x.name), getattr(other, x.name)]) for x in fields(self)))

    def thinned(self) -> "TripEnds":
        """The farthest place always stays."""
        _, rows, place = np.unique(self.asked_xy.round() @ [1, 1j], return_index=True, return_inverse=True)
        count = np.bincount(place, self.count, len(rows)).astype(float)
        if len(rows) > MOST_POINTS:
            kept = np.union1d(np.linspace(0, len(rows) - 1, MOST_POINTS).astype(int), self.moved_m[rows].argmax())
            rows = rows[kept]
            count = count[kept] * count.sum() / count[kept].sum()
        return TripEnds(self.asked_xy[rows], self.stop_xy[rows], self.moved_m[rows], self.is_left_out[rows], count)

    def moved_over(self, least_m: float) -> tuple[float, str]:
        """The share of the ends that were moved farther than this to a stop, and how far they were, in words."""
        is_moved = ~self.is_left_out & (self.moved_m > least_m) & (self.count > 0)
        if not is_moved.any():
            return 0.0, ""
        moved_m = self.moved_m[is_moved]
        count = self.count[is_moved]
        how_far = f"by {np.average(moved_m, weights=count):,.0f} m on average and {moved_m.max():,.0f} m at most"
        return float(count.sum() / self.count.sum()), how_far
