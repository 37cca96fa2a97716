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
class SignalDelay:
    """The time that a lone vehicle loses at signals, as measured in SUMO on empty roads."""

    edge_s: Floats
    """By edge, the mean wait at its end. The calibrated pace does not scale it."""
    margin_share: float
    """The margin of a promise (`schedule/margin.py`) that covers bad luck at the signals."""


@dataclass(frozen=True, eq=False)
class Network:
    """The largest strongly connected set of edges open to the fleet's class of vehicle.

    Everywhere in the package, an edge is an index into these arrays. A vehicle at an edge stands at that edge's end,
    and its next drive starts on a following edge. Coordinates are SUMO's: metres.
    """

    sumo_file: Path
    """The whole network as SUMO loads it; it may be gzipped."""
    sumo_additional: tuple[Path, ...]
    """Files that SUMO must load with it, such as the headways that give each road its stated capacity."""
    has_signals: bool
    vehicle_class: str
    projection: Projection

    edge_ids: Texts
    length_m: Floats
    speed_mps: Floats
    lane_count: Ints
    """All of SUMO's lanes, those closed to the fleet too."""
    open_lanes: Ints
    closed_to_cars: Bools
    """Where the fleet may drive and a private car may not. The rest of the edges need not be strongly connected."""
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
    """SUMO's connections for the fleet: one for each pair of edges, sorted by `turn_from` and then `turn_to`."""
    turn_m: Floats
    turn_s: Floats
    """The length of the lanes inside the junction, and the time on them, as meso charges them."""
    turn_closed_to_cars: Bools
    """True for every turn into or out of a closed edge, too."""

    road_count: int
    road_km: float
    """The directed roads open to the fleet, without zone connectors, before the cut to the connected part."""
    edges_left_out: int
    findings: Findings
    outside_xy: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Where each other edge of the SUMO file ends, by its id."""
    left_out_shapes: tuple[Floats, ...] = ()
    """The points of each road that lies outside the connected part."""
    has_made_up_layout: bool = False
    """The file has no coordinates, so these show only what is near what."""
    has_made_up_junction_ids: bool = False
    signal_delay: SignalDelay | None = None
    """Only where the run allows for signals."""
    junction_km: float = 0.0
    """The parts of the roads that lie inside junctions, which `road_km` leaves out."""

    def __len__(self) -> int:
        return len(self.edge_ids)

    @cached_property
    def end_xy(self) -> Floats:
        """The junction that each edge ends at."""
        return self.shape_xy[self.shape_start[1:] - 1]

    @cached_property
    def lon_lat(self) -> tuple[float, float] | None:
        """Where on the earth the middle of the network is, if that is known."""
        return self.projection.middle(self.end_xy)

    @cached_property
    def free_flow_s(self) -> Floats:
        return np.asarray(self.length_m / self.speed_mps)

    def empty_road_s(self, pace: float = 1.0) -> Floats:
        """By edge, the time with no other traffic, signals included, for a router that multiplies it by `pace`."""
        return self.free_flow_s + self.signal_delay.edge_s / pace if self.signal_delay else self.free_flow_s

    @cached_property
    def edge_of_id(self) -> dict[str, int]:
        """By SUMO's ids, and by the ids of the user's tables where those had to be escaped for SUMO."""
        by_sumo_id = {edge_id: edge for edge, edge_id in enumerate(self.edge_ids)}
        return {unquote(edge_id): edge for edge_id, edge in by_sumo_id.items()} | by_sumo_id
