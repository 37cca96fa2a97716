"""The graph that is searched, and the doors that routes end at.

Edges with the same turns ahead of them share one *fork*. Where every turn is allowed, the forks are the junctions,
which makes the graph two to three times smaller than one of edges. An *arc* is a turn and the edge after it.

A *door* is a set of edges on which a vehicle may stop for one place. Door e is edge e alone, and wider doors follow.
"""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined
from bridge.network.graph import Network
from bridge.records import Record


class Forks(Record):
    """The graph of forks and arcs, and the doors."""

    of_edge: Ints
    arc_start: Ints
    """The arcs that leave fork f are `arc_start[f] : arc_start[f + 1]`."""
    arc_fork: Ints
    arc_edge: Ints
    arc_turn_s: Floats
    arc_turn_m: Floats
    onto_start: Ints
    onto_arc: Ints
    """The arcs by their edge."""
    entering_start: Ints
    entering_arc: Ints
    """The arcs by the fork that they lead to."""
    edge_m: Floats
    longest_turn_s: float
    """A drive from rest skips its first turn, so a stop on the way can save this much, and no more."""

    widest_door: Ints
    """By edge. An edge is in one wide door at most."""
    door_start: Ints
    door_edge: Ints


def forks_of(network: Network, door_group: Ints | None = None) -> Forks:
    """The edges with one number in `door_group` make a wide door. -1 is in none."""
    turn_start = np.searchsorted(network.turn_from, np.arange(len(network) + 1))
    turns = np.column_stack([network.turn_to, network.turn_s, network.turn_m])
    fork_of_turns: dict[bytes, int] = {}
    bounds = zip(turn_start[:-1].tolist(), turn_start[1:].tolist(), strict=True)
    of_edge = np.array([fork_of_turns.setdefault(turns[a:b].tobytes(), len(fork_of_turns)) for a, b in bounds])
    count = len(fork_of_turns)
    edges = np.arange(len(network))

    arcs = np.isin(network.turn_from, np.unique(of_edge, return_index=True)[1])
    arc_fork = of_edge[network.turn_from[arcs]]
    arc_edge = network.turn_to[arcs]
    onto_start, onto_arc = _grouped(arc_edge, len(network))
    entering_start, entering_arc = _grouped(of_edge[arc_edge], count)
    widest_door = _widest_doors(np.full(len(network), -1) if door_group is None else door_group)
    is_wide = widest_door != edges
    door_start, members = _grouped(np.append(edges, widest_door[is_wide]), max(len(network), widest_door.max() + 1))
    return Forks(
        of_edge=of_edge.astype(np.int32),
        arc_start=_grouped(arc_fork, count)[0],
        arc_fork=arc_fork.astype(np.int32),
        arc_edge=arc_edge.astype(np.int64),
        arc_turn_s=network.turn_s[arcs].astype(float),
        arc_turn_m=network.turn_m[arcs].astype(float),
        onto_start=onto_start,
        onto_arc=onto_arc,
        entering_start=entering_start,
        entering_arc=entering_arc,
        edge_m=network.length_m.astype(float),
        longest_turn_s=float(network.turn_s.max(initial=0)),
        widest_door=widest_door.astype(np.int32),
        door_start=door_start,
        door_edge=np.append(edges, edges[is_wide])[members],
    )


def junction_groups(network: Network) -> Ints:
    """The streets that end at one junction serve one place."""
    return np.where(network.can_stop, network.to_junction, -1)


def _grouped(group: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each group starts, and the members in order of group."""
    members = np.argsort(group, kind="stable")
    return np.searchsorted(group[members], np.arange(count + 1)).astype(np.int32), members.astype(np.int32)


def _widest_doors(group: Ints) -> Ints:
    groups, index, size = np.unique(group, return_inverse=True, return_counts=True)
    is_wide = (groups >= 0) & (size > 1)
    return np.where(is_wide[index], len(group) + np.cumsum(is_wide)[index] - 1, np.arange(len(group)))


@inlined
def is_at(forks: Forks, edge: int, door: int) -> bool:
    return bool((edge == door) | (forks.widest_door[edge] == door))


@inlined
def edges_of(forks: Forks, door: int) -> Ints:
    return forks.door_edge[forks.door_start[door] : forks.door_start[door + 1]]
