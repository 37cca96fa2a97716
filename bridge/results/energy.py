"""`sites.csv`, `charges.csv`, `energy.csv` and the summary's `energy`, for a fleet with batteries."""

from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Texts
from bridge.simulation.record import Charged, EnergyRecord, Reading
from bridge.units import HOUR_S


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


def energy_figures(energy: EnergyRecord, battery_kwh: float, start_s: int) -> tuple[dict[str, Any], float]:
    """The summary's `energy`, and its cost, from `start_s` on. What the batteries lost costs the mean price."""
    last = energy.readings[-1]
    first = next((reading for reading in energy.readings if reading.time_s >= start_s), last)
    charged_kwh = last.charged_kwh - first.charged_kwh
    fall_kwh = first.stored_kwh - last.stored_kwh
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
