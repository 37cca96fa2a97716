"""A run or a plan as its folder holds it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.network.graph import Network
from bridge.network.places import Zones
from bridge.network.projection import Projection
from bridge.simulation.record import RunRecord

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Result:
    """`summary` is `summary.json`, and each table is the CSV file of its name. A table that was not made is empty.

    A fork has no folder, and its `folder` is None.
    """

    folder: Path
    summary: dict[str, Any]
    requests: pd.DataFrame
    legs: pd.DataFrame
    zones: pd.DataFrame
    skims: pd.DataFrame
    plan: pd.DataFrame
    vehicles: pd.DataFrame = field(default_factory=pd.DataFrame)
    sites: pd.DataFrame = field(default_factory=pd.DataFrame)
    charges: pd.DataFrame = field(default_factory=pd.DataFrame)
    energy: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True, eq=False)
class RunMap:
    """Where the run took place: `map.npz`. With it, a folder can be drawn without its inputs."""

    projection: Projection
    edge_ids: Texts
    speed_mps: Floats
    length_m: Floats
    can_stop: Bools
    zone_of_edge: Ints
    """A row of `zones.csv`."""
    shape_xy: Floats
    shape_start: Ints
    route_edges: Ints
    route_start: Ints
    """Row r of `legs.csv` drove `route_edges[route_start[r] : route_start[r + 1]]`, after its `from_edge`."""
    start_edge: Ints
    """Where each vehicle began. The `vehicle` of the tables is an index into it."""
    speed_percent: Ints = field(default_factory=lambda: np.zeros((0, 0), np.uint8))
    speed_every_s: int = 0
    """With other traffic, the share of the speed limit as [frame, edge], from the run's first second on."""

    @staticmethod
    def of(network: Network, zones: Zones, record: RunRecord) -> "RunMap":
        return RunMap(
            projection=network.projection,
            edge_ids=network.edge_ids,
            speed_mps=network.speed_mps,
            length_m=network.length_m,
            can_stop=network.can_stop,
            zone_of_edge=zones.of_edge,
            shape_xy=network.shape_xy,
            shape_start=network.shape_start,
            route_edges=record.legs.route_edges,
            route_start=record.legs.route_start,
            start_edge=record.start_edge,
            speed_percent=record.road_speeds.percent,
            speed_every_s=record.road_speeds.every_s,
        )
