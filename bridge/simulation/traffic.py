"""The speeds that the controller routes, promises and repositions by."""

import numpy as np

from bridge.arrays import Floats
from bridge.network.graph import Network
from bridge.network.routing import Router
from bridge.simulation.backend import NoTraffic, TrafficBackend
from bridge.simulation.prediction import SLOT_S, LearntTimes, Prediction, RoadTimes
from bridge.units import QUARTER_HOUR_S

_CRAWL_MPS = 0.5
_LONGEST_HALT_S = 120.0


def pace_at(pace: Floats | None, time_s: int) -> float:
    """The calibrated factor on travel times; `pace` has one for each quarter hour of the day."""
    return 1.0 if pace is None else float(pace[time_s // QUARTER_HOUR_S % len(pace)])


def plausible_s(measured_s: Floats, length_m: Floats, free_s: Floats, pace: float) -> Floats:
    """SUMO's travel times, without the calibrated pace. The fleet keeps to the speed limit, whatever others do."""
    # SUMO divides an edge's length by the speed of the moment, which makes days of a queue that stands still.
    return np.maximum(np.minimum(measured_s, length_m / _CRAWL_MPS + _LONGEST_HALT_S) / pace, free_s)


class KnownSpeeds:
    """Follows the calibrated pace by the quarter hour, and SUMO's travel times every `update_s`."""

    def __init__(
        self,
        network: Network,
        router: Router,
        backend: TrafficBackend,
        pace: Floats | None,
        update_s: int,
        begin_s: int,
        learnt: LearntTimes | None = None,
    ) -> None:
        self._network = network
        self._router = router
        self._backend = backend
        self._pace = pace
        self._update_s = update_s
        self._begin_s = begin_s
        self.changed_s = begin_s
        """When any speed last changed."""
        self._empty_s = network.empty_road_s(pace_at(pace, begin_s)).astype(float)
        """The least that each edge takes, without the calibrated pace."""
        self._edge_s = self._empty_s
        self._prediction = learnt and Prediction(learnt, self._empty_s)
        if self._prediction or backend.closures or network.signal_delay:
            self._tell_the_router(begin_s)
        router.set_pace(pace_at(pace, begin_s))

    @property
    def are_steady(self) -> bool:
        """Whether the router keeps its times for the whole run."""
        is_measured = self._update_s and not isinstance(self._backend, NoTraffic)
        return not (is_measured or self._prediction or self._backend.closures or self._pace is not None)

    def update(self, now_s: int) -> bool:
        """Whether any speed has changed."""
        elapsed_s = now_s - self._begin_s
        changed = bool(self._update_s and elapsed_s and elapsed_s % self._update_s == 0 and self._read(now_s))
        if self._prediction and elapsed_s and elapsed_s % (self._update_s or SLOT_S) == 0:
            changed = True
        has_new_pace = self._pace is not None and now_s % QUARTER_HOUR_S == 0
        if has_new_pace and self._network.signal_delay:
            self._keep_signal_waits(pace_at(self._pace, now_s))
            changed = True
        if changed := changed or self._backend.closures.change_at(now_s):
            self._tell_the_router(now_s)
        if has_new_pace:
            self._router.set_pace(pace_at(self._pace, now_s))
        if changed or has_new_pace:
            self.changed_s = now_s
        return changed or has_new_pace

    def _keep_signal_waits(self, pace: float) -> None:
        """The router scales every time by the pace, but a wait at a signal does not change with it."""
        empty_s = self._network.empty_road_s(pace)
        self._edge_s = self._edge_s + empty_s - self._empty_s
        self._empty_s = empty_s
        if self._prediction:
            self._prediction.least_s = empty_s

    def _read(self, now_s: int) -> bool:
        if (measured_s := self._backend.recent_edge_times_s()) is None:
            return False
        edge_s = plausible_s(measured_s, self._router.roads.forks.edge_m, self._empty_s, pace_at(self._pace, now_s - 1))
        if self._prediction:
            self._prediction.correct(now_s - self._update_s / 2, RoadTimes(edge_s, self._backend.entry_waits_s()))
        else:
            self._edge_s = (self._edge_s + edge_s) / 2  # a reading is a snapshot, so it is blended
        return True

    def _tell_the_router(self, now_s: int) -> None:
        edge_s, entry_s = self._prediction.ahead(now_s) if self._prediction else (self._edge_s, None)
        self._router.set_edge_times(edge_s, now_s, SLOT_S, entry_s, self._backend.closures.closed_at(now_s))
