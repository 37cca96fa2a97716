"""Who books ahead, and what each rider thinks of the fleet. No draw depends on the fleet, the fare or the policies."""

from dataclasses import dataclass, replace

import numpy as np

from bridge.demand.trips import Trips


@dataclass(frozen=True)
class RiderAttributes:
    """Draws whether each rider books ahead, and their liking for the fleet."""

    booked_share: float = 0.0
    booked_lead_s: int = 0
    riders_choose: bool = False

    def given_to(self, trips: Trips, rng: np.random.Generator) -> Trips:
        """Whoever books at one share also books at a larger one."""
        if not (self.booked_share or self.riders_choose):
            return trips
        booking, liking = rng.random((len(trips), 2)).clip(min=1e-300).T
        if self.booked_share:
            own_s = np.zeros(len(trips), np.int64) if trips.lead_s is None else trips.lead_s
            trips = replace(trips, lead_s=np.where(own_s, own_s, self.booked_lead_s * (booking < self.booked_share)))
        return replace(trips, taste=np.log(liking / (1 - liking))) if self.riders_choose else trips
