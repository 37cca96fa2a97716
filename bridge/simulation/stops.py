"""Each vehicle's list of stops. Compiled, because a pooled day changes it a million times."""

import numpy as np
from numba import njit

from bridge.arrays import Ints
from bridge.control.view import Fleet


def new_fleet(start_edge: Ints, seats: int, now_s: int) -> Fleet:
    count = len(start_edge)
    shape = (count, 12 + 4 * seats)
    return Fleet(
        edge=start_edge.astype(np.int64),
        ready_s=np.full(count, float(now_s)),
        free_edge=start_edge.astype(np.int64),
        free_s=np.full(count, float(now_s)),
        idle=np.ones(count, dtype=bool),
        relocating=np.zeros(count, dtype=bool),
        aboard=np.zeros(count, dtype=np.int64),
        stop_count=np.zeros(count, dtype=np.int64),
        stop_edge=np.zeros(shape, dtype=np.int64),
        stop_request=np.zeros(shape, dtype=np.int64),
        stop_boarders=np.zeros(shape, dtype=np.int64),
        stop_s=np.zeros(shape),
    )


@njit(cache=True)
def insert_stop(fleet: Fleet, vehicle: int, at: int, edge: int, request: int, boarders: int) -> None:
    """The new stop has no time yet."""
    for table, value in ((fleet.stop_edge, edge), (fleet.stop_request, request), (fleet.stop_boarders, boarders)):
        for stop in range(fleet.stop_count[vehicle], at, -1):
            table[vehicle, stop] = table[vehicle, stop - 1]
        table[vehicle, at] = value
    fleet.stop_count[vehicle] += 1


@njit(cache=True)
def remove_stop(fleet: Fleet, vehicle: int, at: int) -> None:
    fleet.stop_count[vehicle] -= 1
    for stop in range(at, fleet.stop_count[vehicle]):
        fleet.stop_s[vehicle, stop] = fleet.stop_s[vehicle, stop + 1]
        for table in (fleet.stop_edge, fleet.stop_request, fleet.stop_boarders):
            table[vehicle, stop] = table[vehicle, stop + 1]
