"""The edges' travel times: one set for each slot of departure time."""

from bridge.arrays import Floats
from bridge.compiled import inlined
from bridge.records import Record
from bridge.units import DAY_S

CLOSED_WEIGHT_S = float(DAY_S)
"""What a closed edge weighs in a search, beyond its time. A path then crosses one only where every path does."""


class EdgeTimes(Record):
    """How long each edge takes, as far as the controller knows."""

    edge_s: Floats
    """As [slot, edge], whether or not the edge is closed. The first and the last slot in use reach on without end."""
    weight_s: Floats
    """What the searches add up: `edge_s`, and `CLOSED_WEIGHT_S` for a closed edge."""
    has_closed: int
    first_s: float
    slot_s: float
    last_slot: int
    floor_slot: int
    """It holds each edge's least time over the slots, and so gives bounds that hold whenever a drive leaves."""
    pace: float
    """The travel-time factor. It is one factor on all times, so that scaling every speed keeps the searches."""

    @staticmethod
    def steady(edge_s: Floats) -> "EdgeTimes":
        return EdgeTimes(
            edge_s=edge_s, weight_s=edge_s, has_closed=0, first_s=0.0, slot_s=1.0, last_slot=0, floor_slot=0, pace=1.0
        )


@inlined
def slot_at(times: EdgeTimes, time_s: float) -> int:
    if not times.last_slot:
        return 0
    return int(min(max((time_s - times.first_s) / times.slot_s, 0.0), times.last_slot))


@inlined
def is_unreachable(times: EdgeTimes, found_s: float) -> bool:
    """Whether a search that found this time could not get round a closed edge."""
    return bool(times.has_closed and found_s >= CLOSED_WEIGHT_S * times.pace)
