"""Everybody who makes a trip, and the modes that each of them has."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from bridge.arrays import Bools, Floats, Ints


class Mode(IntEnum):
    """The columns of every array by mode. `NONE` has no column: it is for a traveller who has no way."""

    CAR = 0
    FLEET = 1
    TRANSIT = 2
    WALK = 3
    NONE = 4


MODE_NAMES = np.array([mode.name.lower() for mode in Mode], dtype=object)


@dataclass(frozen=True, eq=False, kw_only=True)
class ModeOptions:
    """What does not change from day to day. The arrays are by traveller."""

    has_mode: Bools
    taste: Floats
    """These two are [traveller, mode]."""
    is_counted: Bools
    """False in the warm-up."""
    zone: Ints
    hour: Ints
    """Where and when the trip begins. The hours count from that of the first trip."""
    direct_m: Floats
    direct_s: Floats
    """On empty roads."""
    tariff: Floats
    transit_aboard_s: Floats
    """With the penalties for changes."""
    transit_outside_s: Floats
    """Walking and waiting."""
    walk_s: Floats

    def shares(self, modes: Ints) -> Floats:
        """Of the counted travellers, by `Mode`."""
        return np.bincount(modes[self.is_counted], minlength=len(Mode)) / max(self.is_counted.sum(), 1)
