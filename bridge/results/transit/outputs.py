"""Everything that transit adds to a run's result."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bridge.demand.trips import Period, Trips
from bridge.network.transit.system import Transit
from bridge.results.groups import traveller_groups, with_groups
from bridge.results.transit.figures import before_and_after, by_group, journey_figures, removed_figures
from bridge.results.transit.tables import journeys_table, travellers_table
from bridge.results.transit.transit_map import TransitMap
from bridge.simulation.journeys.record import JourneyRecord
from bridge.simulation.journeys.traveller import trip_end
from bridge.units import clock_shift_s


@dataclass(frozen=True, eq=False)
class TransitOutputs:
    """The journeys of one run, with what they are made from."""

    transit: Transit
    trips: Trips
    record: JourneyRecord
    period: Period

    def requested_trips(self) -> Trips:
        """For each request its traveller's trip under the request's id, so that a ride has its traveller's groups."""
        trips = self.trips[np.array(self.record.traveller_of_request, np.int64)]
        return replace(trips, ids=np.array(self.record.request_ids, dtype=object))

    def tables_and_figures(self, group_names: list[str]) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
        """The tables by the names of their files, and the summary's `transit`."""
        transit = self.transit
        shift_s = clock_shift_s(self.period.begin_s)
        travellers = travellers_table(self.record, self.trips, transit, shift_s)
        groups = traveller_groups(self.trips, len(travellers), group_names)
        first = int(np.searchsorted(self.trips.time_s, self.period.start_s))
        counted = travellers.iloc[first:]
        figures = journey_figures(counted, self.record.outcomes[first:])
        if transit.keys.remove_routes:
            figures["removed"] = removed_figures(transit, self.period)
        if transit.keys.baseline:
            figures["baseline"] = before_and_after(counted) | {"groups": by_group(counted, groups.iloc[first:])}
        journeys = journeys_table(self.record, self.trips, transit, shift_s)
        return {"travellers": with_groups(travellers, groups), "journeys": journeys}, figures

    def map(self, until_s: int) -> TransitMap:
        trips = range(len(self.record.outcomes))
        origins = np.array([trip_end(self.trips, trip, 0, self.transit.footways)[1:] for trip in trips]).reshape(-1, 2)
        return TransitMap.of(self.transit, until_s, clock_shift_s(self.period.begin_s), origins)
