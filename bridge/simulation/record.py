"""What happened in a run: the legs that were driven and the fate of each request. Every figure comes from this."""

from array import array
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints, gather
from bridge.control.view import Requests


class Purpose(IntEnum):
    TRIP = 0
    PICKUP = 1
    REPOSITION = 2


class OpenLeg(NamedTuple):
    """A leg that is being driven. A drive is one SUMO vehicle, and has several legs if it is diverted."""

    drive: int
    vehicle: int
    purpose: int
    passengers: int
    from_edge: int
    depart_s: int


@dataclass(frozen=True, eq=False)
class Legs:
    """In order of departure. A leg that was cut short has its intended route, and NaN for its arrival and distance."""

    drive: Ints
    vehicle: Ints
    purpose: Ints
    passengers: Ints
    from_edge: Ints
    depart_s: Ints
    to_edge: Ints
    arrive_s: Floats
    distance_m: Floats
    route_edges: Ints
    route_start: Ints
    """Leg k drove `route_edges[route_start[k] : route_start[k + 1]]`."""


class LegLog:
    """Legs as they end, packed so that a week of them stays small."""

    _WIDTH = len(OpenLeg._fields) + 4

    def __init__(self) -> None:
        self._rows = array("d")
        self._edges = bytearray()

    def add(self, leg: OpenLeg, edges: Ints, arrive_s: float, distance_m: float) -> None:
        first = len(self._edges) // 4
        self._edges += edges.data
        self._rows.extend((*leg, arrive_s, distance_m, first, len(edges)))

    def legs(self) -> Legs:
        rows = np.frombuffer(self._rows).reshape(-1, self._WIDTH)
        order = np.lexsort((rows[:, 0], rows[:, 5]))
        drive, vehicle, purpose, passengers, from_edge, depart_s, first, count = (
            rows[order, column].astype(np.int64) for column in (0, 1, 2, 3, 4, 5, 8, 9)
        )
        edges, start = gather(np.frombuffer(self._edges, dtype=np.int32), first, count)
        to_edge = from_edge.copy()
        to_edge[count > 0] = edges[start[1:][count > 0] - 1]
        arrive_s, distance_m = rows[order, 6], rows[order, 7]
        return Legs(
            drive, vehicle, purpose, passengers, from_edge, depart_s, to_edge, arrive_s, distance_m, edges, start
        )


@dataclass(frozen=True, eq=False)
class Record:
    requests: Requests
    """Those that had been made when the run ended."""
    legs: Legs
    start_edge: Ints
    ended_s: int
    forecast_error: dict[str, float | None]
    solver_failures: int
    warnings: list[str]
    failure: BaseException | None
    """Why the run was cut short, if it was."""
