"""Fastest routes between the ends of edges, at the speeds that the controller knows."""

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from bridge.arrays import Floats, Ints, read_only
from bridge.concurrency import aside
from bridge.network.graph import Network
from bridge.network.places import Skims
from bridge.network.trees import Trees, WaysTo, gather_ways, grow_until, measure_all, measure_pairs, route_arcs

TREE_MEMORY_BYTES = 1_000_000_000
_BYTES_A_FORK = 9  # a time, a distance and an exit


class Router:
    """From an edge to itself takes no time. A router belongs to one thread."""

    def __init__(self, network: Network, memory_bytes: int = TREE_MEMORY_BYTES) -> None:
        self.trees = _plant(network, memory_bytes)
        """For compiled code: `trees.travel_s(router.trees, source, target)`."""
        self._skims: dict[bytes, Skims] = {}
        self._ways_to: dict[bytes, WaysTo] = {}

    def pairs(self, sources: ArrayLike, targets: ArrayLike) -> tuple[Floats, Floats]:
        """Seconds and metres from each source to the target beside it. Either side may be one edge."""
        paired = np.broadcast_arrays(self._edges(sources), self._edges(targets))
        time_s, distance_m = np.zeros((2, len(paired[0])))
        measure_pairs(self.trees, paired[0].copy(), paired[1].copy(), time_s, distance_m)
        return time_s, distance_m

    def matrix(self, sources: ArrayLike, targets: ArrayLike) -> tuple[Floats, Floats]:
        """Seconds and metres as [source, target]. Each new target costs a search; sources cost nothing."""
        time_s, distance_m = measure_all(self.trees, self._edges(sources), self._edges(targets))
        return time_s.T, distance_m.T

    def route(self, source: int, target: int) -> Ints:
        """The edges after `source`, up to and including `target`."""
        return self.trees.arc_edge[route_arcs(self.trees, *self._edges([source, target]))]

    def skims(self, lot_edges: Ints) -> Skims:
        """The same object is returned until the speeds change."""
        key = lot_edges.tobytes()
        if key not in self._skims:
            time_s, distance_m = self.matrix(lot_edges, lot_edges)
            self._skims[key] = Skims(read_only(time_s.copy()), read_only(distance_m.copy()))
        return self._skims[key]

    def ways_to(self, lot_edges: Ints) -> WaysTo:
        """For asking again and again from many sources. The same object is returned until the trees change."""
        key = lot_edges.tobytes()
        if key not in self._ways_to:
            self._ways_to[key] = gather_ways(self.trees, self._edges(lot_edges))
        return self._ways_to[key]

    @contextlib.contextmanager
    def preparing(self, targets: ArrayLike) -> Iterator[None]:
        """Search towards `targets` on another core while the block runs. The block must not use the router."""
        edges, halt = self._edges(targets), np.zeros(1, dtype=bool)
        grow_until(self.trees, edges[:0], halt)  # loading compiled code takes the lock that the block may hold
        growing = aside(lambda: grow_until(self.trees, edges, halt))
        try:
            yield
        finally:
            halt[0] = True
            growing.result()

    def set_pace(self, pace: float) -> None:
        """Make every drive take `pace` times as long as the edge times say."""
        self.trees.pace[0] = pace
        self._skims.clear()

    def set_edge_times(self, edge_s: Floats) -> None:
        self.trees.edge_s[:] = edge_s
        self.trees.slot_of_edge[:] = self.trees.edge_of_slot[:] = -1
        self.trees.next_slot[0] = 0
        self._ways_to.clear()
        self._skims.clear()

    def _edges(self, edges: ArrayLike) -> Ints:
        """Compiled code does not check its indices, so they are checked here."""
        checked = np.array(edges, dtype=np.int64, ndmin=1)
        if checked.size and not 0 <= checked.min() <= checked.max() < len(self.trees.edge_s):
            raise IndexError(f"edges are numbered from 0 to {len(self.trees.edge_s) - 1}")
        return checked


def _plant(network: Network, memory_bytes: int) -> Trees:
    turn_start = np.searchsorted(network.turn_from, np.arange(len(network) + 1))
    turns = np.column_stack([network.turn_to, network.turn_s, network.turn_m])
    fork_of_turns: dict[bytes, int] = {}
    bounds = zip(turn_start[:-1].tolist(), turn_start[1:].tolist(), strict=True)
    fork_of_edge = np.array([fork_of_turns.setdefault(turns[a:b].tobytes(), len(fork_of_turns)) for a, b in bounds])
    fork_count = len(fork_of_turns)

    is_first_of_fork = np.zeros(len(network), dtype=bool)
    is_first_of_fork[np.unique(fork_of_edge, return_index=True)[1]] = True
    arcs = is_first_of_fork[network.turn_from]
    arc_fork, arc_edge = fork_of_edge[network.turn_from[arcs]], network.turn_to[arcs].astype(np.int64)
    entering_arc = np.argsort(fork_of_edge[arc_edge], kind="stable")
    slots = int(np.clip(memory_bytes // (_BYTES_A_FORK * fork_count), 2, max(len(network), 2)))
    return Trees(
        fork_of_edge=fork_of_edge.astype(np.int32),
        arc_start=np.searchsorted(arc_fork, np.arange(fork_count + 1)).astype(np.int32),
        arc_fork=arc_fork.astype(np.int32),
        arc_edge=arc_edge,
        arc_turn_s=network.turn_s[arcs].astype(float),
        arc_turn_m=network.turn_m[arcs].astype(float),
        entering_start=np.searchsorted(fork_of_edge[arc_edge][entering_arc], np.arange(fork_count + 1)).astype(
            np.int32
        ),
        entering_arc=entering_arc.astype(np.int32),
        edge_s=network.free_flow_s.astype(float),
        edge_m=network.length_m.astype(float),
        pace=np.ones(1),
        slot_of_edge=np.full(len(network), -1, dtype=np.int64),
        edge_of_slot=np.full(slots, -1, dtype=np.int64),
        next_slot=np.zeros(1, dtype=np.int64),
        time_s=np.empty((slots, fork_count), dtype=np.float32),  # the system lends the pages only when they are written
        distance_m=np.empty((slots, fork_count), dtype=np.float32),
        exit_taken=np.empty((slots, fork_count), dtype=np.uint8),
    )
