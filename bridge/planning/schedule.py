"""What a fleet does on one day of the model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Ints
from bridge.planning.grid import RideArcs, TimeSpaceGrid


@dataclass(frozen=True, eq=False)
class Schedule:
    """The rides and relocations of one day.

    `value` and `bound` hold fares, driving and any bonus, but not the cost of the vehicles.
    """

    grid: TimeSpaceGrid
    rides: RideArcs
    vehicles: Ints
    served: Ints
    moves: Ints
    """Keys into [step, from zone, to zone]."""
    relocated: Ints
    value: float
    bound: float
    """No plan under the same terms is better than one of this value with these vehicles."""
    marginal_start_value: Floats
    """If the start was given, no start `v` has a value above `bound + marginal_start_value @ (v - vehicles)`."""

    def move_ends(self) -> tuple[Ints, ...]:
        return np.unravel_index(self.moves, (self.grid.steps, self.grid.zones, self.grid.zones))

    def profit(self) -> float:
        """Like a run's, it leaves out the warm-up."""
        step, origin, target = self.move_ends()
        first_step = self.grid.warm_up_steps
        earned = (self.rides.margin * self.served)[self.rides.step >= first_step].sum()
        spent = (self.grid.move_cost[origin, target] * self.relocated)[step >= first_step].sum()
        return float(earned - spent - self.grid.scenario.economics.vehicle_cost * self.vehicles.sum())

    def flows(self) -> pd.DataFrame:
        keys = ["step", "from_zone", "to_zone"]
        rides = self.rides
        trips = dict(zip(keys, rides, strict=False), demand=rides.demand, served=self.served, relocated=0)
        moves = dict(zip(keys, self.move_ends(), strict=True), demand=0, served=0, relocated=self.relocated)
        both = pd.concat([pd.DataFrame(trips), pd.DataFrame(moves)]).astype(np.int64)
        return both.groupby(keys, as_index=False).sum()
