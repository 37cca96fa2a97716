"""SUMO's own record of the drives, which has the last word on their lengths."""

import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.errors import BridgeError
from bridge.simulation.record import Legs
from bridge.simulation.sumo.files import DRIVE_PREFIX

_FIELDS = {"depart": "depart_s", "departDelay": "entry_delay_s", "routeLength": "length_m", "timeLoss": "time_loss_s"}
_TRIP = re.compile(
    rf'<tripinfo id="(?:{DRIVE_PREFIX}(\d+)|[^"]*)" depart="([^"]*)" (?:\w+="[^"]*" ){{3}}departDelay="([^"]*)" '
    r'(?:\w+="[^"]*" ){5}routeLength="([^"]*)" (?:\w+="[^"]*" ){3}timeLoss="([^"]*)"'.encode()
)
_CHUNK_BYTES = 1 << 24


def read_tripinfo(path: Path) -> pd.DataFrame:
    """A row for each vehicle that arrived. `drive` is -1 for those that are not ours. A cut-off file is fine."""
    rows = np.concatenate([np.zeros((0, 1 + len(_FIELDS))), *_chunks(path)])
    return pd.DataFrame(rows, columns=["drive", *_FIELDS.values()]).astype({"drive": int})


def _chunks(path: Path) -> Iterator[np.ndarray]:
    # An XML parser takes five times as long, and SUMO writes one element a line.
    with path.open("rb") as file:
        while text := file.read(_CHUNK_BYTES) + file.readline():
            cells = [float(cell or -1) for trip in _TRIP.findall(text) for cell in trip]
            yield np.array(cells).reshape(-1, 1 + len(_FIELDS))


def check_whole(path: Path, legs: Legs, trips: pd.DataFrame) -> None:
    """SUMO carries on in silence when its output cannot be written."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 100, 0))
        is_closed = b"</tripinfos>" in file.read()
    if not is_closed or not np.isin(legs.drive, trips.drive).all():
        raise BridgeError(f"{path} could not be written in full. The run is not finished. Is the disk full?")


def as_driven(legs: Legs, trips: pd.DataFrame) -> Legs:
    """Scale the legs of each drive to add up to the length that SUMO recorded for it."""
    ours = trips[(trips.drive >= 0) & (trips.drive <= legs.drive.max(initial=-1))]
    routed_m = np.bincount(legs.drive, legs.distance_m)
    scale = np.ones(len(routed_m))
    scale[ours.drive] = ours.length_m / routed_m[ours.drive]
    return dataclasses.replace(legs, distance_m=legs.distance_m * np.nan_to_num(scale, nan=1, posinf=1)[legs.drive])
