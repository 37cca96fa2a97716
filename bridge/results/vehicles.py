"""`vehicles.csv`, and the hours and the energy that the fleet used."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Texts
from bridge.demand.trips import Period
from bridge.results.energy import energy_figures
from bridge.simulation.record import RunRecord


class Usage(NamedTuple):
    """When the vehicles were in service, and the energy that they used."""

    service_s: float
    """Of all vehicles, within the counted period."""
    energy: dict[str, Any] | None
    energy_cost: float
    shifts_s: Floats
    """Each vehicle's start and end of service, as [vehicle, 2], in seconds after the counted period's start."""


def usage_of(record: RunRecord, period: Period) -> Usage:
    def open_s(times_s: Floats) -> float:
        distinct, counts = np.unique(times_s.clip(period.start_s, period.end_s), return_counts=True)
        return float(counts @ np.array([period.open_s(time_s) for time_s in distinct.tolist()]))

    service_s = open_s(record.roster.end_s) - open_s(record.roster.start_s)
    shifts_s = np.column_stack([record.roster.start_s, record.roster.end_s]).astype(float) - period.start_s
    if not record.energy:
        return Usage(service_s, None, 0.0, shifts_s)
    return Usage(service_s, *energy_figures(record.energy, record.roster.battery_kwh.sum(), period.start_s), shifts_s)


def vehicles_table(
    record: RunRecord, requests: pd.DataFrame, legs: pd.DataFrame, edge_ids: Texts, shift_s: int
) -> pd.DataFrame:
    roster = record.roster
    count = len(record.roster)
    batteries = {
        "battery_kwh": roster.battery_kwh,
        "kwh_per_km": roster.kwh_per_km,
        "start_kwh": roster.start_kwh.round(4),
        "end_kwh": (record.energy.end_kwh if record.energy else roster.start_kwh).round(4),
    }
    return pd.DataFrame(
        {
            "vehicle": np.arange(count),
            "name": pd.Series(roster.names, dtype="str"),
            "seats": roster.seats,
            "start_edge": pd.Series(edge_ids[roster.start_edge], dtype="str"),
            "start_s": roster.start_s.astype(np.int64) + shift_s,
            "end_s": np.where(np.isfinite(roster.end_s), roster.end_s + shift_s, np.nan),
            **{name: np.where(roster.battery_kwh > 0, values, np.nan) for name, values in batteries.items()},
            "km": (np.bincount(legs.vehicle, legs.distance_m.fillna(0), count) / 1000).round(3),
            "rides": np.bincount(requests.vehicle[requests.status == "served"].to_numpy(int), minlength=count),
        }
    )
