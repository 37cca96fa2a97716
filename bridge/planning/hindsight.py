"""What a run's fleet could have earned had it known its requests: P1 without the cap, from the run's own start."""

import numpy as np

from bridge.arrays import Ints
from bridge.demand.trips import Period, Trips
from bridge.network.places import Skims
from bridge.planning.day_model import DayModel
from bridge.planning.grid import Grid
from bridge.planning.plan import Plan
from bridge.planning.stopping import Stop, gap_between
from bridge.scenario.plan_keys import PlanKeys
from bridge.scenario.schema import Scenario


def hindsight(scenario: Scenario, skims: Skims, trips: Trips, vehicles: Ints, period: Period) -> Plan:
    """`vehicles` is by zone. The profit and the details leave out a warm-up, as the summary does; the flows hold it."""
    step_s = scenario.plan.step_s
    warm_up_steps = -((period.begin_s - period.start_s) // step_s)
    grid = Grid.of(scenario, skims, period.start_s - warm_up_steps * step_s, period.end_s)
    stop = Stop.of(PlanKeys(gap=scenario.plan.gap), grid.zones * grid.steps)
    day = DayModel(grid, grid.rides(trips), stop).operate(vehicles)

    served = np.where(day.rides.step >= warm_up_steps, day.served, 0)
    step, origin, target = day.move_ends()
    relocated = np.where(step >= warm_up_steps, day.relocated, 0)
    details = {
        "served": int(served.sum()),
        "relocations": int(relocated.sum()),
        "loaded_km": float(served @ day.rides.distance_m) / 1000,
        "empty_km": float(relocated @ skims.distance_m[origin, target].astype(float)) / 1000,
        "ride_s": float(served @ day.rides.time_s / served.sum()) if served.any() else None,
    }
    fleet_cost = scenario.economics.vehicle_cost * vehicles.sum()
    gap = gap_between(day.value - fleet_cost, day.bound - fleet_cost)
    return Plan(vehicles, grid.begin_s, step_s, day.flows(), day.profit(warm_up_steps), gap, details)
