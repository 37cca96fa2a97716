"""The roads that a fleet can circulate on, as arrays."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.findings import Findings
from bridge.network.projection import Projection


@dataclass(frozen=True, eq=False)
class Network:
    """The largest strongly connected set of edges open to cars.

    Everywhere in the package, an edge is an index into these arrays. A vehicle at an edge stands at that edge's end,
    and its next drive starts on a following edge. Coordinates are SUMO's: metres.
    """

    sumo_file: Path
    """The whole network as SUMO loads it; it may be gzipped."""
    sumo_additional: tuple[Path, ...]
    """Files that SUMO must load with it, such as the headways that give each road its stated capacity."""
    has_signals: bool
    projection: Projection

    edge_ids: Texts
    length_m: Floats
    speed_mps: Floats
    lane_count: Ints
    """All of SUMO's lanes, those closed to cars too."""
    capacity_per_hour: Floats
    """As stated, or else what meso lets through by default."""
    can_stop: Bools
    """False on motorways and ramps: no lot and no door is there."""
    from_junction: Ints
    to_junction: Ints
    shape_xy: Floats
    shape_start: Ints
    """The points of edge e are `shape_xy[shape_start[e] : shape_start[e + 1]]`."""

    turn_from: Ints
    turn_to: Ints
    """SUMO's connections for cars: one for each pair of edges, sorted by `turn_from` and then `turn_to`."""
    turn_m: Floats
    turn_s: Floats
    """The length of the lanes inside the junction, and the time on them, as meso charges them."""

    road_count: int
    road_km: float
    """The directed roads open to cars, without zone connectors, before the cut to the connected part."""
    edges_left_out: int
    findings: Findings
    outside_xy: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Where each other edge of the SUMO file ends, by its id."""

    def __len__(self) -> int:
        return len(self.edge_ids)

    @cached_property
    def end_xy(self) -> Floats:
        """The junction that each edge ends at."""
        return self.shape_xy[self.shape_start[1:] - 1]

    @cached_property
    def free_flow_s(self) -> Floats:
        return np.asarray(self.length_m / self.speed_mps)

    @cached_property
    def edge_of_id(self) -> dict[str, int]:
        """By SUMO's ids, and by the ids of the user's tables where those had to be escaped for SUMO."""
        by_sumo_id = {edge_id: edge for edge, edge_id in enumerate(self.edge_ids)}
        return {unquote(edge_id): edge for edge_id, edge in by_sumo_id.items()} | by_sumo_id
