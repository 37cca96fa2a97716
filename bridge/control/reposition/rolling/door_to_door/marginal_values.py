"""What one more vehicle adds to the profit: the derivatives of `flow_forward`, from the last step back."""

import numpy as np

from bridge.arrays import Floats
from bridge.compiled import inner
from bridge.control.reposition.rolling.door_to_door.model import PASSES, FluidModel, FluidSolution, fall_of_chance, read


@inner
def value_step(model: FluidModel, solution: FluidSolution, step: int, stock_value: Floats) -> None:
    """Fill in a step's values from those of later steps, and from what a vehicle is worth if no rider takes it.

    One more in stock takes some riders who had no vehicle. Others it takes from farther vehicles, which saves a part
    of the pickup and leaves those vehicles free.
    """
    pickups = model.pickups
    value = solution.vehicle_value[step]
    areas = len(value)
    _value_boardings(model, solution, step)
    slope = np.empty(len(pickups.area))
    earned = np.empty(len(pickups.area))
    for area in range(areas):
        nearer = 0.0
        for entry in range(pickups.first[area], pickups.first[area + 1]):
            nearer += pickups.share[entry] * solution.stock[step, pickups.area[entry]]
            slope[entry] = model.requests[step, area] * fall_of_chance(nearer)
            earned[entry] = read(solution.boarding_value, step + pickups.steps[entry], area) - pickups.cost[entry]
    for _ in range(PASSES):
        gain = stock_value.copy()
        weight = np.ones(areas)
        for area in range(areas):
            farther_net = saved = 0.0
            for entry in range(pickups.first[area + 1] - 1, pickups.first[area] - 1, -1):
                own = pickups.area[entry]
                net = earned[entry] - value[own]
                saved += slope[entry] * (net - farther_net)
                farther_net = net
                # Its own value is moved to the equation's left side, without which the passes would diverge.
                gain[own] += pickups.share[entry] * (saved + slope[entry] * value[own])
                weight[own] += pickups.share[entry] * slope[entry]
        for area in range(areas):
            value[area] = gain[area] / weight[area]


@inner
def _value_boardings(model: FluidModel, solution: FluidSolution, step: int) -> None:
    steps, areas = model.requests.shape
    vehicle_value = solution.vehicle_value
    for area in range(areas):
        total = model.margin[area]
        if step == steps - 1:
            solution.boarding_value[steps, area] = total
        destinations = model.destinations[area]
        ride_steps = model.ride_steps[area]
        for end in range(areas):
            total += destinations[end] * read(vehicle_value, step + ride_steps[end], end)
        solution.boarding_value[step, area] = total
