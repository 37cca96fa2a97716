"""Noticing a gridlock while it grows."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.network.graph import Network
from bridge.units import HOUR_S, clock

LOOK_S = 300
_STANDING_MPS = 0.5
_LEAST_STANDING_S = 120.0
_LASTING_S = 900
"""No signal holds a road for so long."""
_LEAST_ROADS = 4
_LEAST_SHARE_OF_ROADS = 0.005
_DEAD_AFTER_S = HOUR_S
_CURES = (
    "Try fewer private cars, higher capacities where it began, or rerouting: "
    'add "--device.rerouting.probability", "0.3", "--device.rerouting.period", "600" to sumo.options.'
)


class Gridlock:
    """A ring of roads that stand still, each waiting for the next, and the queues behind it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._standing_s = np.maximum(network.length_m / _STANDING_MPS, _LEAST_STANDING_S)
        self._since_s = np.full(len(network), np.inf)
        self._began = ""
        self._most = 0
        self._most_at_s = 0
        self._progress = -1
        self._progress_at_s = 0

    def read(self, now_s: int, edge_s: Floats, progress: int) -> bool:
        """`progress` counts the arrivals and teleports. Returns whether the gridlock is new."""
        self._since_s = np.where(edge_s >= self._standing_s, np.minimum(self._since_s, now_s), np.inf)
        if progress != self._progress:
            self._progress = progress
            self._progress_at_s = now_s
        stands = self._since_s <= now_s - _LASTING_S
        is_new = False
        if stands.sum() < max(_LEAST_ROADS, _LEAST_SHARE_OF_ROADS * len(stands), self._most + 1):
            return False
        if not self._began and len(ring := self._rings(stands)):
            first = ring[self._since_s[ring].argmin()]
            x, y = self._network.end_xy[first]
            place = f'the edge "{self._network.edge_ids[first]}" (x {x:.0f}, y {y:.0f})'
            self._began = f"A gridlock began at {clock(self._since_s[first])} on {place}"
            is_new = True
        if self._began:
            self._most = int(stands.sum())
            self._most_at_s = now_s
        return is_new

    def why_it_cannot_clear(self, now_s: int) -> str | None:
        is_dead = now_s - self._progress_at_s >= _DEAD_AFTER_S
        if not is_dead or not len(self._rings(self._since_s <= now_s - _DEAD_AFTER_S)):
            return None
        return (
            f"The network cannot clear. {self._began or 'There is a gridlock'}, and no vehicle has arrived since "
            f"{clock(self._progress_at_s)}. Let SUMO teleport jammed vehicles, as it does by default. {_CURES}"
        )

    def warnings(self) -> list[str]:
        extent = f"By {clock(self._most_at_s)}, {self._most:,} roads had stood still for a quarter of an hour"
        return [f"{self._began}. {extent}, so the figures are those of a locked city. {_CURES}"] * bool(self._began)

    def _rings(self, stands: Bools) -> Ints:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        network = self._network
        turns = stands[network.turn_from] & stands[network.turn_to]
        graph = csr_array((turns[turns], (network.turn_from[turns], network.turn_to[turns])), (len(stands),) * 2)
        part = connected_components(graph, connection="strong")[1]
        return np.flatnonzero(np.bincount(part)[part] > 1)
