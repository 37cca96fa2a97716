"""How long each road took during one simulated day."""

from dataclasses import dataclass

import numpy as np

from bridge.arrays import Floats, Ints

SLOT_S = 300
MOST_DELAY_S = 900
"""SUMO divides an edge's length by its mean speed, which has no bound where traffic stands."""
_TICKS_A_SECOND = 20


@dataclass(frozen=True, eq=False)
class DayTimes:
    """Each edge's time beyond its least, by slots of `SLOT_S`. Whole numbers keep a long day small."""

    begin_s: int
    least_s: Floats
    """By edge."""
    delay_ticks: Ints
    """As [edge, slot]."""

    @staticmethod
    def of(begin_s: int, least_s: Floats, edge_s: Floats) -> "DayTimes":
        ticks = np.rint(_TICKS_A_SECOND * (edge_s - least_s[:, None]).clip(min=0))
        return DayTimes(begin_s, least_s, ticks.clip(max=np.iinfo(np.uint16).max).astype(np.uint16))

    def edge_s(self) -> Floats:
        """As [edge, slot]."""
        return self.least_s[:, None].astype(np.float32) + self.delay_ticks / np.float32(_TICKS_A_SECOND)
