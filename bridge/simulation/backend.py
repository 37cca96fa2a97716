"""What moves the vehicles: SUMO, or for quick estimates a road without traffic."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.simulation.closures import Closures
from bridge.simulation.drive_routes import DriveRoutes


class TrafficBackend(Protocol):
    """The traffic model that the engine hands each drive to, and that says when the drive has ended."""

    closures: Closures
    signal_edges: frozenset[int]
    """Those that end at a signal."""

    def may_leave(self, vehicle: int, edge: int, onto: int, now_s: int) -> bool:
        """Whether no red light holds a vehicle that stands at the end of `edge`. It asks again every second."""

    def set_off(self, vehicle: int, drive: int, purpose: int, edges: Ints) -> None:
        """Start a drive at the beginning of `edges[0]`."""

    def diversion_place(self, vehicle: int, routes: DriveRoutes) -> int:
        """The first place on its route at whose end the vehicle can still take another route."""

    def divert(self, vehicle: int, purpose: int, routes: DriveRoutes) -> None:
        """Follow the route that has just been laid from the diversion place."""

    def places(self, vehicles: Ints, routes: DriveRoutes) -> Ints:
        """Where on their routes these moving vehicles are."""

    def step(self, now_s: int, routes: DriveRoutes) -> list[int]:
        """Simulate the second `now_s`, and return the vehicles that arrived in it."""

    def edge_times_s(self) -> Floats | None:
        """How long each edge takes in the present traffic, or None where there is no traffic."""

    def recent_edge_times_s(self) -> Floats | None:
        """The same as a mean since the last call, where the controller predicts and SUMO is ours to set up."""

    def entry_waits_s(self) -> Floats:
        """By edge, how long the first in line has been waiting to set off on it. Only where there is traffic."""

    def waiting_to_enter(self) -> list[int]:
        """The vehicles that have set off, but found their first road full. A diversion may still change it."""

    def progress(self) -> int:
        """A count that grows while any vehicle arrives or is teleported."""

    def send_own_car(self, request: int, edges: Ints) -> None:
        """Start the car of a rider who was not served."""

    def show(self, now_s: int, idle_edges: Ints) -> None:
        """Let a display know where vehicles are parked."""

    def show_sites(self, plugged: Ints, queued: Ints) -> None:
        """And how many are at each charging site."""

    def show_stops(self, count_uses: Callable[[], Ints]) -> None:
        """And how much each stop has been used, which is counted only if somebody watches."""


class NoTraffic:
    """Every drive takes just as long as the controller expects."""

    signal_edges = frozenset[int]()

    def __init__(self, closures: Closures | None = None) -> None:
        self.closures = closures or Closures()

    def may_leave(self, vehicle: int, edge: int, onto: int, now_s: int) -> bool:
        return True

    def set_off(self, vehicle: int, drive: int, purpose: int, edges: Ints) -> None:
        pass

    def diversion_place(self, vehicle: int, routes: DriveRoutes) -> int:
        return int(routes.place[vehicle])

    def divert(self, vehicle: int, purpose: int, routes: DriveRoutes) -> None:
        pass

    def places(self, vehicles: Ints, routes: DriveRoutes) -> Ints:
        return routes.place[vehicles]

    def step(self, now_s: int, routes: DriveRoutes) -> list[int]:
        moving = routes.length.nonzero()[0]
        due_s = routes.leave_s[moving, routes.length[moving] - 1]
        return list(np.compress(due_s <= now_s + 1e-6, moving).tolist())

    def edge_times_s(self) -> Floats | None:
        return None

    def recent_edge_times_s(self) -> Floats | None:
        return None

    def entry_waits_s(self) -> Floats:
        return np.zeros(0)

    def waiting_to_enter(self) -> list[int]:
        return []

    def progress(self) -> int:
        return 0

    def send_own_car(self, request: int, edges: Ints) -> None:
        pass

    def show(self, now_s: int, idle_edges: Ints) -> None:
        pass

    def show_sites(self, plugged: Ints, queued: Ints) -> None:
        pass

    def show_stops(self, count_uses: Callable[[], Ints]) -> None:
        pass
