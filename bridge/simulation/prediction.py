"""The times that the roads will take: those of another day, corrected by today's readings."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats
from bridge.units import DAY_S

SLOT_S = 600
_SLOTS_AHEAD = 10
_FADES_IN_S = 1800.0
"""What today differs by is expected to shrink to a third in this time."""
_NEW_SHARE = 0.7
_LEAST_ENTRY_S = 5.0


class RoadTimes(NamedTuple):
    """How long the roads take. The arrays are by edge, or [slot, edge]."""

    edge_s: Floats
    entry_s: Floats
    """How long a vehicle that sets off there waits to get onto it."""


@dataclass(frozen=True, eq=False)
class LearntTimes:
    """The times that the roads took on another day, by slot."""

    first_s: int
    slot_s: int
    by_slot: RoadTimes
    """The last slot holds until the same time of day comes round again."""

    def at(self, times_s: Floats) -> RoadTimes:
        last = len(self.by_slot.edge_s) - 1
        place = np.clip((times_s - self.first_s) % DAY_S / self.slot_s - 0.5, 0, last)
        before = place.astype(int)
        late = (place % 1)[:, None]
        return RoadTimes(
            *((1 - late) * part[before] + late * part[np.minimum(before + 1, last)] for part in self.by_slot)
        )


class Prediction:
    """The learnt times, plus what today's readings differ from them by, which fades with time."""

    def __init__(self, learnt: LearntTimes, least_s: Floats) -> None:
        self._learnt = learnt
        self.least_s = least_s
        self._surprise = np.zeros((2, len(least_s)))
        self._read_s = 0.0

    def correct(self, time_s: float, reading: RoadTimes) -> None:
        expected = np.array(self._learnt.at(np.array([time_s])))[:, 0]
        self._surprise += _NEW_SHARE * (np.array(reading) - expected - self._surprise)
        self._read_s = time_s

    def ahead(self, now_s: int) -> RoadTimes:
        """For the slots from now on."""
        middles_s = now_s + SLOT_S * (np.arange(_SLOTS_AHEAD) + 0.5)
        learnt = self._learnt.at(middles_s)
        lasting = np.exp((self._read_s - middles_s) / _FADES_IN_S).clip(max=1)
        edge_s, entry_s = np.array(learnt) + lasting[:, None] * self._surprise[:, None]
        return RoadTimes(np.maximum(edge_s, self.least_s), np.where(entry_s < _LEAST_ENTRY_S, 0.0, entry_s))
