"""The tables of the vehicles and their charging, and the figures that come from them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Texts
from bridge.demand.trips import Period
from bridge.simulation.record import Charged, EnergyRecord, Reading, RunRecord
from bridge.units import HOUR_S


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
    return Usage(service_s, *_energy_figures(record.energy, record.roster.battery_kwh.sum(), period.start_s), shifts_s)


def vehicles_table(
    record: RunRecord, requests: pd.DataFrame, legs: pd.DataFrame, edge_ids: Texts, shift_s: int
) -> pd.DataFrame:
    roster, count = record.roster, len(record.roster)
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


def charging_tables(energy: EnergyRecord, edge_ids: Texts, shift_s: int) -> dict[str, pd.DataFrame]:
    sites = energy.sites
    charges = pd.DataFrame(energy.charges, columns=list(Charged._fields)).astype(Charged.__annotations__)
    charges = charges.sort_values(["plug_s", "vehicle"], kind="stable", ignore_index=True)
    charges[["arrive_s", "plug_s", "unplug_s"]] += shift_s
    totals = {"charges": None, "kwh": charges.kwh, "plugged_h": (charges.unplug_s - charges.plug_s) / HOUR_S}
    by_site = pd.DataFrame(
        {
            "site": pd.Series(sites.names, dtype="str"),
            "edge": pd.Series(edge_ids[sites.edge], dtype="str"),
            "plugs": sites.plugs,
            "kw": sites.kw,
            **{name: np.bincount(charges.site, values, len(sites)) for name, values in totals.items()},
            "queue_h": energy.queued_s / HOUR_S,
            "longest_queue": energy.longest_queue,
        }
    )
    charges["site"] = pd.Series(sites.names[charges.site], dtype="str")
    readings = pd.DataFrame(energy.readings, columns=list(Reading._fields))
    readings["time_s"] += shift_s
    return {"sites": by_site.round(4), "charges": charges.round(4), "energy": readings.round(4)}


def _energy_figures(energy: EnergyRecord, battery_kwh: float, start_s: int) -> tuple[dict[str, Any], float]:
    """The summary's `energy`, and its cost, from `start_s` on. What the batteries lost costs the mean price."""
    last = energy.readings[-1]
    first = next((reading for reading in energy.readings if reading.time_s >= start_s), last)
    charged_kwh, fall_kwh = last.charged_kwh - first.charged_kwh, first.stored_kwh - last.stored_kwh
    figures = {
        "used_kwh": charged_kwh + fall_kwh,
        "charged_kwh": charged_kwh,
        "start_kwh": first.stored_kwh,
        "end_kwh": last.stored_kwh,
        "peak_kw": energy.peak_kw,
        "queue_h": last.queue_h - first.queue_h,
        "start_share": first.stored_kwh / battery_kwh,
        "end_share": last.stored_kwh / battery_kwh,
    }
    counts = {"charges": sum(charge.unplug_s >= start_s for charge in energy.charges), "flat": energy.flat}
    cost = last.paid - first.paid + fall_kwh * float(energy.sites.price.mean())
    return {name: round(float(value), 4) for name, value in figures.items()} | counts, cost
