"""What each vehicle emitted, by SUMO's own models."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

POLLUTANTS = {"co2_kg": "CO2_abs", "nox_kg": "NOx_abs", "pm_kg": "PMx_abs"}
"""Our names, and those in SUMO's trip records, which are in milligrams."""
_AMOUNTS = [re.compile(rf' {name}="([^"]*)"'.encode()) for name in POLLUTANTS.values()]
_MG_A_KG = 1e6


def read_emissions(tripinfo: Path, trips: int) -> pd.DataFrame:
    """A row for each of the first `trips` records. It is NaN for a vehicle that had no emissions device."""
    amounts_mg = np.full((trips, len(POLLUTANTS)), np.nan)
    row = -1
    with tripinfo.open("rb") as file:
        for line in file:
            if line.startswith(b"    <tripinfo "):
                row += 1
            elif line.startswith(b"        <emissions ") and line.endswith(b"\n") and row < trips:
                amounts_mg[row] = [float(found[1]) if (found := own.search(line)) else np.nan for own in _AMOUNTS]
    return pd.DataFrame(amounts_mg / _MG_A_KG, columns=list(POLLUTANTS))
