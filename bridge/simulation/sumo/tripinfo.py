"""SUMO's own record of the drives, which has the last word on their lengths."""

import dataclasses
import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bridge.arrays import Floats, Texts
from bridge.demand.private_cars.sumo_routes import ASKER, CAR, PLATOON
from bridge.errors import BridgeError
from bridge.simulation.record import Legs
from bridge.simulation.sumo.fleet_types import DRIVE_PREFIX

_FIELDS = {"depart": "depart_s", "departDelay": "entry_delay_s", "routeLength": "length_m", "timeLoss": "time_loss_s"}
_FIELDS["duration"] = "duration_s"
_NUMBERED = {"drive": DRIVE_PREFIX, "platoon": PLATOON, "asker": ASKER, "car": CAR}
_ANY_REMOVED = re.compile(rb'vaporized="(?!teleport)(\w+)')  # a teleport past the last edge is an arrival
_REMOVED = re.compile(rf'<tripinfo id="({DRIVE_PREFIX}\d+)".*'.encode() + _ANY_REMOVED.pattern)
_ARRIVED = re.compile(rf'<tripinfo id="{DRIVE_PREFIX}(\d+)".*? arrival="\d[^"]*" arrivalLane="([^"]*)_\d+"'.encode())
_ENDED_IN_TELEPORT = re.compile(rf'<tripinfo id="{DRIVE_PREFIX}(\d+)".*? arrival="-1'.encode())
_CHUNK_BYTES = 1 << 22


def read_tripinfo(path: Path) -> tuple[pd.DataFrame, dict[str, str]]:
    """A row for each vehicle that arrived, and by id, what removed any of our drives instead. A cut-off file is fine.

    `drive`, `platoon`, `asker` and `car` are the numbers in the ids of those kinds of vehicle, and -1 for any other.
    `type` is the id of its type of vehicle.
    A drive that was teleported past its last edge has no `length_m`.
    """
    type_numbers: dict[str, int] = {}
    rows = [_trips_in(b"", type_numbers)]
    removed: dict[str, str] = {}
    cut_short: list[int] = []
    with path.open("rb") as file:
        while text := file.read(_CHUNK_BYTES) + file.readline():
            rows.append(_trips_in(text, type_numbers))
            if _ANY_REMOVED.search(text):
                removed |= {name.decode(): f"by {cause.decode()}" for name, cause in _REMOVED.findall(text)}
            cut_short += map(int, _ENDED_IN_TELEPORT.findall(text) if b'arrival="-1' in text else ())
    trips = pd.DataFrame(np.concatenate(rows), columns=[*_NUMBERED, *_FIELDS.values(), "type"])
    trips["type"] = pd.Categorical.from_codes(trips.type.astype(int), pd.Index(list(type_numbers), dtype=object))
    trips["length_m"] = trips.length_m.mask(trips.drive.isin(cut_short))
    return trips.astype(dict.fromkeys(_NUMBERED, int)), removed


def ended_elsewhere(path: Path, legs: Legs, edge_ids: Texts) -> dict[str, str]:
    """By id, where a drive arrived, if that is another edge than its last leg says."""
    end_of = dict(zip(legs.drive.tolist(), edge_ids[legs.to_edge].tolist(), strict=True))
    with path.open("rb") as file:
        ends = [(int(found[1]), html.unescape(found[2].decode())) for found in map(_ARRIVED.search, file) if found]
    return {f"{DRIVE_PREFIX}{drive}": f"on {edge}" for drive, edge in ends if end_of.get(drive, edge) != edge}


def _trips_in(text: bytes, type_numbers: dict[str, int]) -> Floats:
    """SUMO writes one element a line, with its attributes in one order. An XML parser is far slower."""
    lines = pc.split_pattern(pa.array([text]), "\n").flatten()[:-1]  # the last is empty, or was cut off
    lines = lines.filter(pc.starts_with(lines, "    <tripinfo "))
    if not len(lines):
        return np.zeros((0, len(_NUMBERED) + len(_FIELDS) + 1))
    names = re.findall(r'(\w+)="[^"]*"', lines[0].as_py().decode(errors="replace"))
    places = [2 * names.index(name) + 1 for name in ("id", "vType", *_FIELDS)]
    cells = pc.split_pattern(lines, '"', max_splits=max(places) + 1)
    ids, types, *numbers = (pc.list_element(cells, place).cast(pa.string()) for place in places)
    kinds = [
        pc.if_else(pc.match_substring_regex(ids, rf"^{prefix}\d+$"), pc.utf8_slice_codeunits(ids, len(prefix)), "-1")
        for prefix in _NUMBERED.values()
    ]
    encoded = types.dictionary_encode()
    known = [type_numbers.setdefault(html.unescape(name), len(type_numbers)) for name in encoded.dictionary.to_pylist()]
    columns = *kinds, *numbers, pa.array(known).take(encoded.indices)
    return np.column_stack([column.cast(pa.float64()).to_numpy() for column in columns])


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


def with_lengths(trips: pd.DataFrame, legs: Legs) -> pd.DataFrame:
    """A drive whose length SUMO cut short takes that of its legs."""
    if not trips.length_m.isna().any():
        return trips
    routed_m = pd.Series(np.bincount(legs.drive, legs.distance_m))
    return trips.assign(length_m=trips.length_m.fillna(trips.drive.map(routed_m)))
