"""The vehicles and their chains of tasks, as arrays."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints


class Task(IntEnum):
    """What a vehicle is doing. Each kind but the first is carried out by a `TaskRunner` of the simulation."""

    STAND = 0
    DRIVE = 1
    HALT = 2
    CHARGE = 3
    """In a site's queue, or on a plug."""


class StopKind(IntEnum):
    """What a vehicle stops for."""

    PICKUP = 0
    DROPOFF = 1
    MOVE = 2
    """The end of a locked move."""


class PlannedTask(NamedTuple):
    """A task in a vehicle's chain. The edge of a drive is where it ends."""

    task: Task
    edge: int
    begin_s: float
    end_s: float


class Fleet(NamedTuple):
    """A vehicle is an index into these arrays. A drive is implied between two stops that lie apart."""

    edge: Ints
    ready_s: Floats
    """Where and when it can next change its route: where it stands, or the end of the edge that it is driving on.
    `ready_s` is never before now, and includes boarding that has begun."""
    free_edge: Ints
    free_s: Floats
    """Where and when it will have done all that it was told, relocation and charging included. `free_s` is never
    before now. Out of service, it is when its hours begin, or else infinite."""
    idle: Bools
    """It is in service with nothing to do. It stands, unless it is on its way to a parking space."""
    relocating: Bools
    """It is on its way to `free_edge` by a `Move`."""
    aboard: Ints
    stop_count: Ints
    """Its pickups, drop-offs and locked move still to come. The stop arrays are [vehicle, stop]."""
    stop_edge: Ints
    """The edge of `stop_door` that it should arrive on."""
    stop_request: Ints
    """-1 for a locked move."""
    stop_boarders: Ints
    """Passengers who get in, or minus those who get out."""
    stop_s: Floats
    """When it should get there. Stops in a row at one door share one dwell of `service.boarding_s`."""
    stop_until_s: Floats
    stop_door: Ints
    task: Ints
    """The `Task` that it is doing now."""
    seats: Ints
    start_s: Floats
    end_s: Floats
    """Its hours of service."""
    in_service: Bools
    """It is within them, and its battery has not run flat."""
    site: Ints
    """Where it is charging, or is to charge after its stops, or -1."""
    on_call: Bools
    """It is in service, and if it has a site it has enough to give that up for a request."""
    driven_s: Floats
    back_s: Floats
    """`free_s` is the later of these: the end of its stops and drives, and its return from a charge or to service."""
    later_count: Ints
    """Booked stops that it need not yet leave for. They follow its `stop_count` in the stop arrays.
    All else, `idle` and `free_s` too, is as if it did not have them."""
    stop_kind: Ints
    """A `StopKind`."""
    stop_earliest_s: Floats
    stop_latest_s: Floats
    """The window that the rider's limits leave. That of a drop-off counts from the pickup as it is planned."""
    stop_work_s: Floats
    """The drive from the stop before, and the dwell. Waiting for a rider is not work."""
    dispatchable: Bools
    """A dispatcher may plan on it: it is on call, or only waits for its hours to begin."""

    def available(self) -> tuple[Ints, Floats]:
        """Where and when each vehicle could set off for a request that goes after all its stops."""
        has_stops = self.stop_count > 0
        ready_s = np.maximum(self.ready_s, self.start_s)
        return np.where(has_stops, self.free_edge, self.edge), np.where(has_stops, self.free_s, ready_s)

    def tasks(self, vehicle: int, now_s: int) -> list[PlannedTask]:
        """Its future as an unbroken chain, from now to the end of its service."""
        chain = [PlannedTask(Task(self.task[vehicle]), int(self.edge[vehicle]), now_s, float(self.ready_s[vehicle]))]

        def follow_with(task: Task, edge: int, end_s: float) -> None:
            if task == chain[-1].task:
                chain[-1] = chain[-1]._replace(edge=int(edge), end_s=max(float(end_s), chain[-1].end_s))
            elif end_s > chain[-1].end_s or task == Task.HALT:
                chain.append(PlannedTask(task, int(edge), chain[-1].end_s, max(float(end_s), chain[-1].end_s)))

        if self.stop_count[vehicle] and self.start_s[vehicle] > now_s:
            follow_with(Task.STAND, self.edge[vehicle], self.start_s[vehicle])
        for stop in range(self.stop_count[vehicle]):
            follow_with(Task.DRIVE, self.stop_edge[vehicle, stop], self.stop_s[vehicle, stop])
            if self.stop_kind[vehicle, stop] != StopKind.MOVE:
                follow_with(Task.HALT, self.stop_edge[vehicle, stop], self.stop_until_s[vehicle, stop])
        follow_with(Task.DRIVE, self.free_edge[vehicle], self.driven_s[vehicle])
        if self.site[vehicle] >= 0:
            follow_with(Task.CHARGE, self.free_edge[vehicle], self.free_s[vehicle])
        follow_with(Task.STAND, self.free_edge[vehicle], self.end_s[vehicle])
        return [planned for planned in chain if planned.end_s > planned.begin_s or planned.task == Task.HALT]


def new_fleet(start_edge: Ints, seats: Ints, now_s: int, booked_stops: int = 0) -> Fleet:
    count = len(start_edge)
    shape = count, 12 + 4 * int(seats.max(initial=1)) + booked_stops + 1  # the last is for a locked move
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
        stop_until_s=np.zeros(shape),
        stop_door=np.zeros(shape, dtype=np.int64),
        task=np.full(count, Task.STAND, dtype=np.int64),
        seats=seats.astype(np.int64),
        start_s=np.full(count, float(now_s)),
        end_s=np.full(count, np.inf),
        in_service=np.ones(count, dtype=bool),
        site=np.full(count, -1),
        on_call=np.ones(count, dtype=bool),
        driven_s=np.full(count, float(now_s)),
        back_s=np.full(count, -np.inf),
        later_count=np.zeros(count, dtype=np.int64),
        stop_kind=np.zeros(shape, dtype=np.int64),
        stop_earliest_s=np.zeros(shape),
        stop_latest_s=np.zeros(shape),
        stop_work_s=np.zeros(shape),
        dispatchable=np.ones(count, dtype=bool),
    )
