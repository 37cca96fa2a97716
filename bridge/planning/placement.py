"""Where a fleet starts, and the days that this was chosen for."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bridge.arrays import Ints
from bridge.planning.day_model import DayModel
from bridge.planning.schedule import Schedule
from bridge.planning.stopping import gap_between


@dataclass(frozen=True, eq=False)
class Placement:
    """How many vehicles start in each zone, and what they do on each of the model's days."""

    vehicles: Ints
    days: list[Schedule]
    gap: float

    @property
    def size(self) -> int:
        return int(self.vehicles.sum())

    @property
    def profit(self) -> float:
        return float(np.mean([day.profit() for day in self.days]))

    @property
    def served(self) -> float:
        return float(np.mean([day.served.sum() for day in self.days]))


class Placer(Protocol):
    """A model that chooses where a fleet starts."""

    def place(self, size: int | None) -> Placement:
        """The best start for a fleet of this size, or of any."""


@dataclass(frozen=True)
class OneDay:
    """A `Placer` that chooses the start for a single day, which is Huang's model P1."""

    model: DayModel

    def place(self, size: int | None) -> Placement:
        day = self.model.place(size)
        fleet_cost = day.grid.scenario.economics.vehicle_cost * day.vehicles.sum()
        return Placement(day.vehicles, [day], gap_between(day.value - fleet_cost, day.bound - fleet_cost))
