"""Routing for Python."""

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from bridge.arrays import Bools, Floats, Ints, read_only
from bridge.concurrency import aside
from bridge.network.graph import Network
from bridge.network.places import Skims
from bridge.network.routing import queries
from bridge.network.routing.forks import forks_of
from bridge.network.routing.hierarchy import hierarchy_of, no_hierarchy
from bridge.network.routing.in_time import measure_in_time, new_in_time, set_entry_times
from bridge.network.routing.labels import forget_labels, new_labels
from bridge.network.routing.paths import new_roads
from bridge.network.routing.times import CLOSED_WEIGHT_S, EdgeTimes, slot_at
from bridge.network.routing.trees import BYTES_A_FORK, forget_trees, new_trees

MEMORY_BYTES = 1_000_000_000
_MOST_TREE_BYTES = {False: 400_000_000, True: 2_000_000}
"""By whether the times change, which throws the trees away. Where they would take more, labels are faster."""
_CACHED_TREE_BYTES = 20_000_000
"""Beyond the processor's cache, a bound from landmarks is quicker than a read from another door's tree."""


class Router:
    """Sources and targets are doors, of which every edge is one. A router belongs to one thread.

    `door_group` is that of `forks_of`. `targets` is how many doors a run drives to, at most one a fork. One that
    `foresees` takes each road at the slot in which it is reached, and any other takes a path at that of its start.
    """

    def __init__(
        self,
        network: Network,
        memory_bytes: int = MEMORY_BYTES,
        *,
        door_group: Ints | None = None,
        targets: int = 0,
        times_change: bool = False,
        foresees: bool = False,
    ) -> None:
        forks = forks_of(network, door_group)
        count = len(forks.arc_start) - 1
        tree_bytes = BYTES_A_FORK * count * min(targets, count)
        uses_labels = tree_bytes > _MOST_TREE_BYTES[times_change]
        self._memory_bytes = memory_bytes
        self._hierarchy = hierarchy_of(forks, network.end_xy) if uses_labels else no_hierarchy()
        times = EdgeTimes.steady(network.free_flow_s[None].astype(float))
        trees = new_trees(forks, times, 0)
        labels = new_labels(forks, times, self._hierarchy, 0)
        self.roads = new_roads(trees, labels, uses_labels, uses_labels or tree_bytes > _CACHED_TREE_BYTES)
        self.in_time = new_in_time(self.roads, foresees)
        """These two are for compiled code, which asks through `paths.py` and `in_time.py`."""
        self._foresees = foresees
        self._door_count = len(forks.door_start) - 1
        self._make_room()
        self._skims: dict[tuple[bytes, int], Skims] = {}

    def pairs(self, sources: ArrayLike, targets: ArrayLike, at_s: float | Ints | None = None) -> tuple[Floats, Floats]:
        """Seconds and metres from each source to the target beside it, leaving now or at `at_s`. Either may be one."""
        sources, targets = (side.copy() for side in np.broadcast_arrays(self._doors(sources), self._doors(targets)))
        time_s, distance_m = self._measure(sources[:, None].copy(), targets, at_s)
        return time_s[:, 0], distance_m[:, 0]

    def matrix(self, sources: ArrayLike, targets: ArrayLike, at_s: float | None = None) -> tuple[Floats, Floats]:
        """Seconds and metres as [source, target]."""
        time_s, distance_m = self._measure(self._doors(sources)[None], self._doors(targets), at_s)
        return time_s.T, distance_m.T

    def _measure(self, sources: Ints, targets: Ints, at_s: float | Ints | None) -> tuple[Floats, Floats]:
        """Only a router that foresees takes a time for each target."""
        time_s, distance_m = np.zeros((2, len(targets), sources.shape[1]))
        if self._foresees:
            leave_s = np.full(len(targets), self.roads.times.first_s if at_s is None else at_s).astype(np.int64)
            measure_in_time(self.in_time, leave_s, sources, targets, time_s, distance_m)
        else:
            slot = 0 if isinstance(at_s, np.ndarray) else self._slot(at_s)
            queries.measure(self.roads, slot, sources, targets, time_s, distance_m)
        return time_s, distance_m

    def is_unreachable(self, time_s: Floats) -> Bools:
        """Which times of `pairs` or `matrix` are of drives that closed roads leave no path for. They exceed a day."""
        times = self.roads.times
        return np.asarray(bool(times.has_closed) & (time_s >= CLOSED_WEIGHT_S * times.pace))

    def route(self, source: int, target: int, at_s: float | None = None) -> Ints:
        """The edges after the edge `source`, up to and including one of `target`."""
        return self.routes([source], [target], at_s)[0]

    def routes(self, sources: ArrayLike, targets: ArrayLike, at_s: float | None = None) -> tuple[Ints, Ints]:
        """Laid end to end, and where each starts."""
        edges = self._numbers(sources, len(self.roads.forks.of_edge))
        return queries.routes(self.roads, self._slot(at_s), edges, self._doors(targets))

    def doors_of(self, from_edge: Ints, to_edge: Ints, names_edge: Bools) -> tuple[Ints, Ints]:
        """The doors of trips. One whose edge was named keeps it, and so does one that would have nowhere to go."""
        ends = np.column_stack([from_edge, to_edge])
        wide = self.roads.forks.widest_door[ends]
        doors = np.where(names_edge | (wide[:, :1] == wide[:, 1:]), ends, wide).astype(np.int64)
        return doors[:, 0], doors[:, 1]

    def skims(self, lot_edges: Ints, at_s: float | None = None) -> Skims:
        """The same object is returned until the speeds change."""
        key = lot_edges.tobytes(), self._slot(at_s)
        if key not in self._skims:
            time_s, distance_m = self.matrix(lot_edges, lot_edges, at_s)
            self._skims[key] = Skims(read_only(time_s.copy()), read_only(distance_m.copy()))
        return self._skims[key]

    @contextlib.contextmanager
    def preparing(self, targets: ArrayLike) -> Iterator[None]:
        """Search towards `targets` on another core while the block runs. The block must not use the router."""
        roads = self.roads
        halt = np.zeros(1, dtype=bool)
        doors = self._doors([] if self.roads.uses_labels else targets)
        queries.grow_until(roads, doors[:0], halt)  # loading compiled code takes the lock that the block may hold
        growing = aside(lambda: queries.grow_until(roads, doors, halt))
        try:
            yield
        finally:
            halt[0] = True
            growing.result()

    def set_pace(self, pace: float) -> None:
        """Make every drive take `pace` times as long as the edge times say."""
        self.roads.times.pace = float(pace)
        self._skims.clear()

    def set_edge_times(
        self,
        edge_s: Floats,
        first_s: float = 0.0,
        slot_s: float = 1.0,
        entry_s: Floats | None = None,
        closed: ArrayLike = (),
    ) -> None:
        """By edge; or as [slot, edge], for each `slot_s` from `first_s` on, which is now. So are the waits to enter.

        Paths keep off the `closed` edges.
        """
        times = self.roads.times
        by_slot = np.array(edge_s, dtype=float, ndmin=2, order="C")
        times.first_s = float(first_s)
        times.slot_s = float(slot_s)
        times.last_slot = len(by_slot) - 1
        if self._foresees:
            set_entry_times(self.in_time.search, np.zeros_like(by_slot) if entry_s is None else entry_s)
        by_slot = np.vstack([by_slot, by_slot.min(axis=0)]) if len(by_slot) > 1 else by_slot
        has_room = len(by_slot) == len(times.edge_s)
        is_closed = np.isin(np.arange(by_slot.shape[1]), closed)
        times.edge_s = by_slot
        times.weight_s = by_slot + CLOSED_WEIGHT_S * is_closed
        times.has_closed = int(is_closed.any())
        times.floor_slot = len(by_slot) - 1
        self.roads.landmarks.scale = float(min((by_slot[-1] / self.roads.landmarks.base_s).min(), 1.0))
        if has_room:
            forget_trees(self.roads.trees)
            forget_labels(self.roads.labels)
        else:
            self._make_room()
        self._skims.clear()

    def _make_room(self) -> None:
        roads = self.roads
        if roads.uses_labels:
            roads.labels = new_labels(roads.forks, roads.times, self._hierarchy, self._memory_bytes)
        else:
            roads.trees = new_trees(roads.forks, roads.times, self._memory_bytes)

    def _slot(self, at_s: float | None) -> int:
        return 0 if at_s is None else slot_at(self.roads.times, at_s)

    def _doors(self, doors: ArrayLike) -> Ints:
        return self._numbers(doors, self._door_count)

    def _numbers(self, numbers: ArrayLike, count: int) -> Ints:
        """Compiled code does not check its indices, so they are checked here."""
        checked = np.array(numbers, dtype=np.int64, ndmin=1)
        if checked.size and not 0 <= checked.min() <= checked.max() < count:
            raise IndexError(f"edges are numbered from 0 to {len(self.roads.forks.of_edge) - 1}")
        return checked
