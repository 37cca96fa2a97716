"""Lots that expect more vehicles than their own street can take."""

import numpy as np

from bridge.arrays import Ints
from bridge.demand.trips import Demand
from bridge.findings import Findings
from bridge.network.graph import Network
from bridge.network.lots import lot_of_streets
from bridge.network.places import Zones
from bridge.units import HOUR_S

_SHORTEST_PEAK_S = 900


def busy_lots(network: Network, zones: Zones, demand: Demand, findings: Findings) -> Ints | None:
    """By edge, the lot that it is a street of, or None where no lot is busy.

    As many vehicles come and go as riders leave or arrive, at the most.
    """
    period = demand.period
    per_hour = np.zeros(len(zones))
    span_s = min(HOUR_S, max(period.end_s - period.begin_s, _SHORTEST_PEAK_S))
    for time_s in range(period.begin_s, period.end_s, span_s):
        rides = demand.expected(time_s, time_s + span_s) * (HOUR_S / span_s)
        per_hour = np.max([per_hour, rides.sum(axis=0), rides.sum(axis=1)], axis=0)
    lot_of = lot_of_streets(network, zones, per_hour)
    if not len(more := lot_of[lot_of != np.arange(len(lot_of))]):
        return None
    findings.notes.append(
        f"Lots too busy for one street: {len(np.unique(more)):,}. They also use {len(more):,} streets near them, "
        "so rides differ from the skims and there is no hindsight."
    )
    return lot_of
