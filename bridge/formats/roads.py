"""A network as tables of nodes and links: what is read from TNTP or GMNS, or generated, before SUMO builds it."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Roads:
    """Nodes and one-way links in metres and seconds, from which netconvert builds a SUMO network."""

    nodes: pd.DataFrame
    """`id` (text), `x` and `y` in metres; optionally `signal`."""
    links: pd.DataFrame
    """One row a direction: `id`, `from_node`, `to_node`, `length_m`, `speed_mps`, `lanes`, `can_stop`; optionally
    `capacity_per_hour` (of all lanes together), `name`, `shape` (an array of points), and `only_for` (a class of
    vehicle)."""
    crs: str | None = None
    """The projected system that `x` and `y` are in, where it is known."""
    banned_turns: frozenset[tuple[str, str]] = frozenset()
    """Pairs of link ids."""
