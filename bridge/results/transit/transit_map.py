"""`transit.npz`: the lines and the travellers' origins, with which a folder can be drawn without its inputs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bridge.arrays import Bools, Floats, Ints, gather
from bridge.network.transit.system import Transit
from bridge.results.folder import reading

TRANSIT_MAP = "transit.npz"


@dataclass(frozen=True, eq=False)
class TransitMap:
    """Run r has the calls from `call_start[r]` up to `call_start[r + 1]`. Times are on the clock of the tables."""

    stop_xy: Floats
    hubs: Ints
    call_start: Ints
    stop: Ints
    arrive_s: Ints
    depart_s: Ints
    is_rail: Bools
    is_removed: Bools
    """These two are by run."""
    origin_xy: Floats
    """By row of `travellers.csv`."""

    @classmethod
    def of(cls, transit: Transit, until_s: int, shift_s: int, origin_xy: Floats) -> "TransitMap":
        """With the runs that begin by `until_s`."""
        calls = transit.runs.calls
        runs = np.flatnonzero(transit.runs.first_s <= until_s)
        rows, start = gather(np.arange(len(calls.stop)), calls.start[runs], np.diff(calls.start)[runs])
        route = transit.runs.route[runs]
        return cls(
            stop_xy=transit.stop_xy,
            hubs=transit.hub_stops,
            call_start=start,
            stop=calls.stop[rows].astype(np.int32),
            arrive_s=(calls.arrive_s[rows] + shift_s).astype(np.int32),
            depart_s=(calls.depart_s[rows] + shift_s).astype(np.int32),
            is_rail=transit.feeds.is_rail[route],
            is_removed=transit.is_removed[route],
            origin_xy=origin_xy,
        )

    def write(self, path: Path) -> None:
        np.savez_compressed(path, **vars(self))

    @classmethod
    def read(cls, path: Path) -> "TransitMap":
        with reading(path), np.load(path) as file:
            return cls(**file)
