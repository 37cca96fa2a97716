"""Who holds which parking space."""

import numpy as np

from bridge.arrays import Ints
from bridge.schedule.parking import NO_PLACE, ParkingPlaces, Spaces


class SpaceLedger:
    """Records who holds each space, and every stay.

    A vehicle holds a space from its reservation until it drives off, or gives up the drive there.
    """

    def __init__(self, places: ParkingPlaces, vehicles: int) -> None:
        self.spaces = Spaces(places, places.spaces.copy(), np.full(vehicles, NO_PLACE))
        self.is_parked = np.zeros(vehicles, dtype=bool)
        self._parked_s = np.zeros(vehicles, np.int64)
        self._stays: list[tuple[int, int, int, int]] = []

    def reserve(self, vehicle: int, place: int) -> None:
        self.spaces.free[place] -= 1
        self.spaces.place_of[vehicle] = place

    def occupy(self, vehicle: int, now_s: int) -> None:
        self.is_parked[vehicle] = True
        self._parked_s[vehicle] = now_s

    def release(self, vehicle: int, now_s: int) -> None:
        place = self.spaces.place_of.item(vehicle)
        if place == NO_PLACE:
            return
        if self.is_parked[vehicle]:
            self._stays.append((vehicle, place, self._parked_s.item(vehicle), now_s))
        self.is_parked[vehicle] = False
        self.spaces.free[place] += 1
        self.spaces.place_of[vehicle] = NO_PLACE

    def close(self, now_s: int) -> Ints:
        """All the stays, as rows of the vehicle, the place, and the times from and to."""
        for vehicle in np.flatnonzero(self.is_parked).tolist():
            self.release(vehicle, now_s)
        return np.array(self._stays, np.int64).reshape(-1, 4)
