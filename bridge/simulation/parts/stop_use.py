"""Telling sumo-gui how much each stop has been used."""

import numpy as np

from bridge.arrays import Ints
from bridge.simulation.part import Part
from bridge.simulation.state import RunState

_SHOW_S = 20


class StopUse(Part):
    """Counts the parties that have got in or out at each of the service's stops."""

    def __init__(self, state: RunState, stop_count: int) -> None:
        self._state = state
        self._stop_count = stop_count

    def end_second(self, now_s: int) -> None:
        if now_s % _SHOW_S == 0:
            self._state.backend.show_stops(self._uses)

    def _uses(self) -> Ints:
        requests = self._state.riders.made
        boarded = requests.from_place[np.isfinite(requests.pickup_s)]
        alighted = requests.to_place[np.isfinite(requests.dropoff_s)]
        places = np.append(boarded, alighted)
        stops = self._state.schedules.places.stop[places[places >= 0]]
        return np.bincount(stops[stops >= 0], minlength=self._stop_count)
