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
    """What a run or a plan gives. Each table is the CSV file of its name, and one that was not made is empty.

    Attributes:
        folder: The run folder, which also holds the report and any further tables. It is None for a fork.
        summary: The figures of `summary.json`, such as `served_share`, `mean_wait_s`, `profit` and `warnings`.
        requests: A row for each request, with its status, times and fare. It includes any warm-up.
        legs: A row for each drive of a vehicle, with its purpose, times and distance. It includes any warm-up.
        zones: A row for each zone, with its lot and the vehicles that started in it.
        skims: The time and the distance between each pair of lots, if there was a plan.
        plan: The planned rides and relocations between zones in each step.
        vehicles: A row for each vehicle, with its seats, hours, distance and rides.
        sites: A row for each charging site, if there were batteries.
        charges: A row for each time that a vehicle plugged in.
        energy: The state of the fleet's batteries in each minute.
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
