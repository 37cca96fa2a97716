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
    """What a run or a plan gives. Each table is a pandas DataFrame of the CSV file of its name.

    A table that this run did not make has no rows and no columns, so its `empty` is true.

    Attributes:
        folder: The run folder, which also holds the report. It is None for a fork.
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
        stops: A row for each stop, with its boardings and alightings, if riders walked to stops.
        kerbs: A row for each street on which riders got in or out, or vehicles stood.
        parking: A row for each parking place, with its spaces and their use.
        groups: The service that each group of `demand.groups` got.
        travellers: A row for each traveller, with their mode, if there was transit or a choice of mode.
        journeys: A row for each leg of a traveller's journey, if there was transit and no choice of mode.
        days: The modes' shares on each day on which travellers chose their mode.
        benefits: What each group of travellers gained from the fleet, if they chose their mode.
        roads: Each road's traffic with the fleet and without it, if `traffic.baseline` was set.
        counts: The observed counts of `traffic.counts`, beside the simulated ones.
        ride_times: The recorded and the simulated times of rides by quarter hour, if `traffic.calibrate` was set.
        prices: The fares that the plan tried, if `plan.fares` gave several.
        fleet_sizes: The sizes that were tried, if the fleet was sized by simulation.
        plan_days: The days that a stochastic plan was fitted to and tested on.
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
    stops: pd.DataFrame = field(default_factory=pd.DataFrame)
    kerbs: pd.DataFrame = field(default_factory=pd.DataFrame)
    parking: pd.DataFrame = field(default_factory=pd.DataFrame)
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    travellers: pd.DataFrame = field(default_factory=pd.DataFrame)
    journeys: pd.DataFrame = field(default_factory=pd.DataFrame)
    days: pd.DataFrame = field(default_factory=pd.DataFrame)
    benefits: pd.DataFrame = field(default_factory=pd.DataFrame)
    roads: pd.DataFrame = field(default_factory=pd.DataFrame)
    counts: pd.DataFrame = field(default_factory=pd.DataFrame)
    ride_times: pd.DataFrame = field(default_factory=pd.DataFrame)
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    fleet_sizes: pd.DataFrame = field(default_factory=pd.DataFrame)
    plan_days: pd.DataFrame = field(default_factory=pd.DataFrame)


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
