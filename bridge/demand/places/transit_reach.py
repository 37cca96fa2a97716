"""The ground from which a transit stop can be reached on foot."""

from dataclasses import dataclass

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.network.graph import Network
from bridge.scenario.files import locate
from bridge.scenario.transit_keys import TransitKeys


@dataclass(frozen=True, eq=False)
class TransitReach:
    """A circle round each stop, for trip ends that lie beyond the roads."""

    stop_xy: Floats
    walk_m: float

    @classmethod
    def of(cls, keys: TransitKeys, network: Network) -> "TransitReach | None":
        if not keys.files:
            return None
        from bridge.network.transit.feeds import Feeds

        return cls(Feeds.read([locate(name) for name in keys.files]).stop_xy(network), keys.max_walk_m)

    def covers(self, xy: Floats) -> Bools:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(self.stop_xy).query(xy)[0] <= self.walk_m)
