"""What signals cost a drive, measured in SUMO, so that the programs, their offsets and actuation all count."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints, gather
from bridge.formats.networks.sumo_network import read_sumo_network
from bridge.network.graph import Network
from bridge.network.routing import Router
from bridge.preparation.probes import ProbeDrives, SignalFiles, exit_times_s, speed_factor
from bridge.schedule.margin import BASE_S
from bridge.seeds import stream
from bridge.simulation.sumo.options import is_true
from bridge.units import clock_shift_s

_DRIVES_A_SIGNAL = 20
FEWEST_DRIVES = 1500
_MOST_DRIVES = 8000
_DESTINATIONS = 300
"""Each costs a search of the whole network."""
_HEADWAY_S = 30
"""On the busiest edge, on average. So the probes hardly queue behind one another."""
_PRIOR_PASSES = 5
"""An edge's mean is drawn towards the estimate so far, which counts as this many passes."""
_ROUNDING_S = 1.0
"""SUMO gives times to the second, so a smaller mean is no delay."""


class Passes(NamedTuple):
    """Each pass of a probe over an edge, drive after drive. A drive's last edge is left out: it waits for nothing."""

    edge: Ints
    free_s: Floats
    lost_s: Floats


class SignalSurvey:
    """Sends probes through SUMO on the routes that the estimates so far recommend, and improves the estimates."""

    def __init__(self, network: Network, router: Router, files: SignalFiles, begin_s: int) -> None:
        self._network = network
        self._router = router
        self._files = files
        self._begin_s = begin_s + clock_shift_s(begin_s)
        self._rng = stream("signal probes")
        self.edge_s: Floats = np.zeros(len(network))
        """The mean wait at the end of each edge."""

    def learn(self, pace: float) -> None:
        """Speeds matter, since they decide at which moment of its cycle a vehicle meets the next signal."""
        passes = self.drive(self.random_probes(pace))
        counted = self._may_delay[passes.edge]
        count = np.bincount(passes.edge[counted], minlength=len(self._network))
        lost_s = np.bincount(passes.edge[counted], passes.lost_s[counted], len(count))
        prior_s = self.edge_s
        if not prior_s.any():
            slower_s = self._slower_s(pace)
            prior_s = slower_s + self._may_delay * (lost_s.sum() - count @ slower_s) / max(count.sum(), 1)
        mean_s = (lost_s + _PRIOR_PASSES * prior_s) / (count + _PRIOR_PASSES)
        self.edge_s = np.where(mean_s < _ROUNDING_S, 0.0, mean_s)

    def scale_for(self, passes: Passes) -> float:
        """The factor on the estimates that gives these passes their true total.

        Routes seek out the edges whose estimates are too low by chance, so fresh probes lose more than was expected.
        """
        expected_s = self.edge_s[passes.edge]
        return max(passes.lost_s[self._may_delay[passes.edge]].sum(), 0) / expected_s.sum() if expected_s.any() else 1.0

    def random_probes(self, pace: float) -> ProbeDrives:
        """Between random stops, so that they depend on no demand."""
        network = self._network
        rng = self._rng
        count = int(np.clip(_DRIVES_A_SIGNAL * self._ends_at_signal.sum(), FEWEST_DRIVES, _MOST_DRIVES))
        stops = np.flatnonzero(network.can_stop) if network.can_stop.sum() > 1 else np.arange(len(network))
        targets = rng.choice(rng.permutation(len(stops))[:_DESTINATIONS], count)
        sources = (targets + rng.integers(1, len(stops), count)) % len(stops)
        return self.probes(stops[sources], stops[targets], pace)

    def probes(self, from_edge: Ints, to_door: Ints, pace: float) -> ProbeDrives:
        """Each begins with its `from_edge`, since a ride waits for the signal at the end of that edge too."""
        self._router.set_edge_times(self._network.free_flow_s + self.edge_s / pace)
        by_door = np.argsort(to_door, kind="stable")  # so that each tree is grown once
        edges, start = self._router.routes(from_edge[by_door], to_door[by_door])
        edges = np.insert(edges.astype(np.int64), start[:-1], from_edge[by_door])
        start = start + np.arange(len(start))
        order = self._rng.permutation(len(by_door))
        edges, start = gather(edges, start[order], np.diff(start)[order])
        depart_s = np.sort(self._rng.integers(_HEADWAY_S * np.bincount(edges).max(), size=len(order)))
        return ProbeDrives(edges, start, self._begin_s + depart_s, pace)

    def drive(self, drives: ProbeDrives) -> Passes:
        network = self._network
        exits_s = exit_times_s(network, self._files, drives)
        entries_s = np.roll(exits_s, 1)
        entries_s[drives.start[:-1]] = drives.depart_s
        pairs = network.turn_from * len(network) + network.turn_to
        turns = np.searchsorted(pairs, drives.edges * len(network) + np.roll(drives.edges, -1)).clip(max=len(pairs) - 1)
        free_s = drives.pace * (network.free_flow_s[drives.edges] + network.turn_s[turns])
        lost_s = exits_s - entries_s - free_s
        lost_s[drives.start[1:] - 1] = np.nan
        known = ~np.isnan(lost_s)
        return Passes(drives.edges[known], free_s[known], lost_s[known])

    def _slower_s(self, pace: float) -> Floats:
        """By edge, what the fleet's own top speed and speed factor cost."""
        own = self._files.vehicle_type
        top_mps = min(float(own.get(name, np.inf)) for name in ("maxSpeed", "desiredMaxSpeed"))
        free_s = pace * self._network.free_flow_s
        return np.asarray((np.maximum(free_s / speed_factor(own), self._network.length_m / top_mps) - free_s).clip(0))

    @cached_property
    def _may_delay(self) -> Bools:
        """By edge. In micro, a vehicle also brakes for turns and for right of way."""
        is_micro = not is_true(self._files.options["mesosim"])
        return self._ends_at_signal | (self._slower_s(1.0) > 0) | is_micro

    @cached_property
    def _ends_at_signal(self) -> Bools:
        sumo = read_sumo_network(self._network.sumo_file, self._network.vehicle_class)
        return np.array([sumo.edges[edge_id].to_junction in sumo.signals for edge_id in self._network.edge_ids])


def margin_share(passes: Passes, edge_s: Floats, horizon_s: float, certainty: float) -> float:
    """The overrun that `certainty` of the probes' driving kept within, in stretches as long as a promise."""
    if not edge_s.any() or not certainty:
        return 0.0
    delay_s = edge_s[passes.edge]
    expected_s = passes.free_s + delay_s
    stretch = (np.cumsum(expected_s) // horizon_s).astype(np.int64)
    overrun_s = np.bincount(stretch, passes.lost_s - delay_s)
    return max(float(np.quantile(overrun_s / (np.bincount(stretch, expected_s) + BASE_S), certainty)), 0.0)
