"""The parking places, as policies see them."""

from dataclasses import dataclass
from typing import NamedTuple

from bridge.arrays import Ints, Texts

NO_PLACE = -1


@dataclass(frozen=True, eq=False)
class ParkingPlaces:
    """A place is an index into these arrays."""

    names: Texts
    edge: Ints
    spaces: Ints

    def __len__(self) -> int:
        return len(self.edge)


class Spaces(NamedTuple):
    """Who holds the spaces now."""

    places: ParkingPlaces
    free: Ints
    """By place: the spaces that are neither in use nor reserved."""
    place_of: Ints
    """By vehicle: where it is parked or has reserved a space, or `NO_PLACE`."""
