"""Looking at the roads every few minutes: for gridlock, and for the speeds that the report shows."""

import math
from typing import Any

import numpy as np

from bridge.errors import BridgeError
from bridge.simulation.gridlock import LOOK_S, Gridlock
from bridge.simulation.part import Part
from bridge.simulation.record import RoadSpeeds
from bridge.simulation.state import RunState
from bridge.units import clock

_FRAMES_IN_THE_PERIOD = 48
_MOST_FRAMES = 96


class RoadWatch(Part):
    """Watches for gridlock and keeps snapshots of the speeds, where there is other traffic than the fleet."""

    def __init__(self, state: RunState) -> None:
        setup = state.setup
        period = state.period
        self._state = state
        self._begin_s = period.begin_s
        self._free_s = setup.network.free_flow_s
        self._is_used = setup.has_other_traffic
        self._frame_s = LOOK_S * math.ceil((period.end_s - period.begin_s) / LOOK_S / _FRAMES_IN_THE_PERIOD)
        self._frames: list[np.ndarray] = []
        self._gridlock = Gridlock(setup.network)

    def begin_second(self, now_s: int) -> None:
        elapsed_s = now_s - self._begin_s
        if elapsed_s % LOOK_S or not self._is_used or (edge_s := self._state.backend.edge_times_s()) is None:
            return
        if elapsed_s % self._frame_s == 0 and len(self._frames) < _MOST_FRAMES:
            self._frames.append(np.rint(100 * self._free_s / np.maximum(edge_s, self._free_s)).astype(np.uint8))
        if self._gridlock.read(now_s, edge_s, self._state.backend.progress()):
            self._state.progress(f"A gridlock is growing at {clock(now_s)}", None)
        if cause := self._gridlock.why_it_cannot_clear(now_s):
            raise BridgeError(cause)

    def recorded(self, now_s: int) -> dict[str, Any]:
        percent = np.array(self._frames, np.uint8).reshape(-1, len(self._free_s))
        return {"road_speeds": RoadSpeeds(self._frame_s, percent)}

    def warnings(self) -> list[str]:
        return self._gridlock.warnings()
