"""What each vehicle is, as opposed to what it is doing."""

from dataclasses import dataclass

import numpy as np

from bridge.arrays import Floats, Ints, Texts
from bridge.scenario.service_keys import FleetKeys


@dataclass(frozen=True, eq=False, kw_only=True)
class Roster:
    """The vehicles of a run, as arrays: where they start, and their seats, hours and batteries."""

    names: Texts
    start_edge: Ints
    seats: Ints
    start_s: Floats
    end_s: Floats
    """Its hours of service. Without an end, `end_s` is infinite."""
    battery_kwh: Floats
    """0 for a vehicle without a battery."""
    kwh_per_km: Floats
    start_kwh: Floats

    def __len__(self) -> int:
        return len(self.names)

    @property
    def is_electric(self) -> bool:
        return bool(self.battery_kwh.any())

    def has_shifts(self, begin_s: int) -> bool:
        return bool((self.start_s > begin_s).any() or np.isfinite(self.end_s).any())

    def has_limits(self, begin_s: int) -> bool:
        """Whether some vehicle cannot take some request."""
        return self.is_electric or self.has_shifts(begin_s) or len(np.unique(self.seats)) > 1


def like_vehicles(keys: FleetKeys, start_edge: Ints, begin_s: int) -> Roster:
    count = len(start_edge)
    battery_kwh = keys.battery_kwh or 0.0
    return Roster(
        names=np.arange(count).astype(str).astype(object),
        start_edge=start_edge,
        seats=np.full(count, keys.seats),
        start_s=np.full(count, float(begin_s)),
        end_s=np.full(count, np.inf),
        battery_kwh=np.full(count, battery_kwh),
        kwh_per_km=np.full(count, keys.kwh_per_km if battery_kwh else 0.0),
        start_kwh=np.full(count, battery_kwh * keys.start_charge),
    )
