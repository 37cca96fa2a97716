"""The stops that riders walk to, and which of them are within a walk of each junction."""

from dataclasses import dataclass, field

import numpy as np

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.network.graph import Network
from bridge.network.walking import walkable_streets, walking_time_s, within_walk


@dataclass(frozen=True, eq=False, kw_only=True)
class ServiceStops:
    """A stop is an index into these arrays. It lies at the end of its edge."""

    ids: Texts
    names: Texts
    edge: Ints
    names_edge: Bools
    """Whether the file gave that very edge. At any other stop, every street that ends at its junction serves."""
    has_bay: Bools
    """Whether a vehicle stands beside the lane there."""
    left_out_xy: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """Where the file's other stops are, which lie off the network or outside the service area."""

    def __len__(self) -> int:
        return len(self.edge)


@dataclass(frozen=True, eq=False, kw_only=True)
class StopsInReach:
    """A row for each walk between a junction and a stop, by junction and then by length. A walk may go either way."""

    stops: ServiceStops
    first_row: Ints
    count: Ints
    """By edge, the rows of the junction that it ends at."""
    stop: Ints
    walk_m: Floats
    walk_s: Ints

    @classmethod
    def of(cls, stops: ServiceStops, whole_city: Network, max_walk_m: float, walk_kmh: float) -> "StopsInReach":
        """Of several stops at which a vehicle would stand in the same way, only the first is used."""
        junction = whole_city.to_junction[stops.edge]
        used = np.sort(np.unique(np.where(stops.names_edge, stops.edge, -1 - junction), return_index=True)[1])
        index, reached, walk_m = within_walk(walkable_streets(whole_city), junction[used], max_walk_m)
        order = np.lexsort((index, walk_m.round(3), reached))
        first_row = reached[order].searchsorted(whole_city.to_junction)
        return cls(
            stops=stops,
            first_row=first_row,
            count=reached[order].searchsorted(whole_city.to_junction, "right") - first_row,
            stop=used[index[order]],
            walk_m=walk_m[order],
            walk_s=walking_time_s(walk_m[order], walk_kmh),
        )

    def nearest(self, edges: Ints) -> Ints:
        """The nearest stop to the end of each edge, or -1 if none is in reach."""
        return np.where(self.count[edges] > 0, self.stop.take(self.first_row[edges], mode="clip"), -1)
