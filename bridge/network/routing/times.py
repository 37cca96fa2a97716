"""The edges' travel times: one set for each slot of departure time."""

from bridge.arrays import Floats
from bridge.compiled import inlined
from bridge.records import Record
from bridge.units import DAY_S

CLOSED_S = float(DAY_S)
"""Added to a closed edge's time, so that a route takes any way round."""


class Times(Record):
    edge_s: Floats
    """As [slot, edge]. The first and the last slot in use reach on without end."""
    first_s: float
    slot_s: float
    last_slot: int
    floor_slot: int
    """It holds each edge's least time over the slots, and so gives bounds that hold whenever a drive leaves."""
    pace: float
    """One factor on all times, so that scaling every speed keeps the searches."""

    @staticmethod
    def steady(edge_s: Floats) -> "Times":
        return Times(edge_s=edge_s, first_s=0.0, slot_s=1.0, last_slot=0, floor_slot=0, pace=1.0)


@inlined
def slot_at(times: Times, time_s: float) -> int:
    if not times.last_slot:
        return 0
    return int(min(max((time_s - times.first_s) / times.slot_s, 0.0), times.last_slot))


@inlined
def no_way_s(times: Times) -> float:
    """A drive that takes this long runs over a closed edge."""
    return CLOSED_S * times.pace
