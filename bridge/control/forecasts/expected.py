"""The demand's own rates: what is known of the day before it is drawn."""

import numpy as np
from scipy import sparse

from bridge.arrays import Floats
from bridge.control.forecasts.tally import Forecaster, Geography
from bridge.demand.trips import Demand
from bridge.units import QUARTER_HOUR_S


class Expected(Forecaster):
    """Forecasts the demand's own rates."""

    def __init__(self, demand: Demand, geography: Geography) -> None:
        self._demand = demand
        self._geography = geography

    def departures(self, from_s: float, to_s: float) -> Floats:
        return np.asarray(self.flows(from_s, to_s).sum(axis=1), dtype=float)

    def arrivals(self, from_s: float, to_s: float) -> Floats:
        """Each quarter hour's requests are spread evenly over it, and end one ride later."""
        ride_s = self._geography.ride_s()
        period = self._demand.period
        arrivals = np.zeros(self._geography.zone_count)
        first_s = int((from_s - ride_s.max()) // QUARTER_HOUR_S) * QUARTER_HOUR_S
        for quarter_s in range(first_s, int(np.ceil(min(to_s, period.end_s))), QUARTER_HOUR_S):
            begin_s = max(quarter_s, period.begin_s)
            end_s = min(quarter_s + QUARTER_HOUR_S, period.end_s)
            if begin_s < end_s:
                flows = self.flows(begin_s, end_s).tocoo()
                pair_s = ride_s[flows.row, flows.col]
                overlap_s = (np.minimum(end_s + pair_s, to_s) - np.maximum(begin_s + pair_s, from_s)).clip(min=0)
                arrivals += np.bincount(flows.col, flows.data * overlap_s / (end_s - begin_s), len(arrivals))
        return arrivals

    def flows(self, from_s: float, to_s: float) -> sparse.csr_array:
        return self._demand.expected(from_s, to_s)
