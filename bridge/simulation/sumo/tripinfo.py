"""SUMO's own record of the drives, which has the last word on their lengths."""

import dataclasses
import re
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
_ANY_REMOVED = re.compile(rb'vaporized="(?!teleport)(\w+)')  # a teleport past the last edge is an arrival
_REMOVED = re.compile(rf'<tripinfo id="({DRIVE_PREFIX}\d+)".*'.encode() + _ANY_REMOVED.pattern)
_CHUNK_BYTES = 1 << 24


def read_tripinfo(path: Path) -> tuple[pd.DataFrame, list[str]]:
    """A row for each vehicle that arrived, and our drives that SUMO removed instead. A cut-off file is fine.

    `drive` is -1 for vehicles that are not ours.
    """
    rows, removed = [np.zeros(0)], []
    # An XML parser takes five times as long, and SUMO writes one element a line.
    with path.open("rb") as file:
        while text := file.read(_CHUNK_BYTES) + file.readline():
            rows.append(np.array([float(cell or -1) for trip in _TRIP.findall(text) for cell in trip]))
            if _ANY_REMOVED.search(text):
                removed += [f"{name.decode()}, by {cause.decode()}" for name, cause in _REMOVED.findall(text)]
    table = pd.DataFrame(np.concatenate(rows).reshape(-1, 1 + len(_FIELDS)), columns=["drive", *_FIELDS.values()])
    return table.astype({"drive": int}), removed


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
