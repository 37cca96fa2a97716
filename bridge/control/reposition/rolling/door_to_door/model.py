"""The fleet as a fluid, under a dispatcher that sends the nearest free vehicle: constraints (1) to (3) and the profit.

Step 0 is now, when vehicles only move. In each later step they arrive, riders take some, and shares of the rest move
on. Whatever ends between two steps is split between them, which keeps its mean time.
"""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.control.reposition.rolling.door_to_door.pickups import PickupOrder
from bridge.records import Record

PASSES = 2
"""A step's stocks depend on each other, and so do their values. Each pass starts from the last one's result."""
ROWS_BEYOND = 2
"""Rows after the last step, for what ends then."""


class FluidModel(Record):
    """The data of the model. Times are in steps."""

    requests: Floats
    """d, as [step, area]."""
    coming_free: Floats
    """f, as [step, area]. Step 0 has the vehicles that may move now."""
    margin: Floats
    """m, by area: the fare of a ride that begins there, less its cost."""
    destinations: Floats
    ride_steps: Floats
    """p and the time for which a ride holds its vehicle, as [from area, to area]."""
    move_steps: Floats
    move_cost: Floats
    """As [from area, to area]."""
    pickups: PickupOrder
    parks_in: Ints
    parking_share: Floats
    """q, by area: the share of the staying vehicles that must drive to the area `parks_in` in a step."""


class FluidSolution(Record):
    """The variables of the model, and their marginal values. Arrays are [step, area] unless they say otherwise."""

    moving: Floats
    """x, as [step, from area, to area]: the share of a stock that goes there. The diagonal stays."""
    stock: Floats
    """s: the vehicles that no rider has taken."""
    vehicle_value: Floats
    """What one more arriving vehicle adds to the profit."""
    boarding_value: Floats
    """The margin of a ride that begins there, and its vehicle's value where it ends."""


def staying(steps: int, areas: int) -> FluidSolution:
    """The solution in which no vehicle moves."""
    return FluidSolution(
        moving=np.tile(np.eye(areas), (steps, 1, 1)),
        stock=np.ones((steps, areas)),
        vehicle_value=np.zeros((steps + ROWS_BEYOND, areas)),
        boarding_value=np.zeros((steps + ROWS_BEYOND, areas)),
    )


@inner
def flow_forward(model: FluidModel, solution: FluidSolution) -> float:
    """Fill in the stocks that follow from the moves, and return the profit."""
    steps, areas = model.requests.shape
    pickups = model.pickups
    arriving = model.coming_free.copy()  # (1)
    boarding = np.zeros(arriving.shape)
    taken = np.zeros(len(pickups.area))
    profit = 0.0
    for step in range(steps):
        stock = solution.stock[step]
        for _ in range(PASSES):
            taken_by_area = _riders_a_vehicle(model, step, stock, taken)
            for area in range(areas):
                stock[area] = arriving[step, area] / (1 + taken_by_area[area])  # (3)
        for area in range(areas):
            for entry in range(pickups.first[area], pickups.first[area + 1]):
                riders = taken[entry] * stock[pickups.area[entry]]
                _add(boarding, step + pickups.steps[entry], area, riders)
                profit -= riders * pickups.cost[entry]
            riders = boarding[step, area]
            profit += riders * model.margin[area]
            for end in range(areas):
                _add(arriving, step + model.ride_steps[area, end], end, riders * model.destinations[area, end])  # (1)
            for target in range(areas):
                leaving = solution.moving[step, area, target] * stock[area]
                if leaving:
                    _add(arriving, move_end(step, model.move_steps[area, target]), target, leaving)  # (1)
                    profit -= leaving * model.move_cost[area, target]
            parking = model.parking_share[area] * solution.moving[step, area, area] * stock[area]
            if parking:
                target = model.parks_in[area]
                _add(arriving, move_end(step, 0.0), area, -parking)
                _add(arriving, move_end(step, model.move_steps[area, target]), target, parking)  # (1)
                profit -= parking * model.move_cost[area, target]
    for area in range(areas):
        profit += boarding[steps, area] * model.margin[area]
    return profit


@inner
def _riders_a_vehicle(model: FluidModel, step: int, stock: Floats, taken: Floats) -> Floats:
    """(2), for each vehicle in stock. Fills in `taken` by entry of the pickups, and returns the sums by its area."""
    pickups = model.pickups
    by_area = np.zeros(len(stock))
    for area in range(len(stock)):
        nearer = 0.0
        none_nearer = 1.0
        for entry in range(pickups.first[area], pickups.first[area + 1]):
            vehicles = stock[pickups.area[entry]] + 1e-6
            nearer += pickups.share[entry] * vehicles
            none_so_far = chance_of_none(nearer)
            taken[entry] = model.requests[step, area] * (none_nearer - none_so_far) / vehicles
            by_area[pickups.area[entry]] += taken[entry]
            none_nearer = none_so_far
    return by_area


@inlined
def chance_of_none(mean: float) -> float:
    """E: the chance that a stock with this mean is empty. It lies between a Poisson count's and a queue's."""
    return 1 / (1 + mean / 2) ** 2


@inlined
def fall_of_chance(mean: float) -> float:
    """Minus the derivative of `chance_of_none`."""
    return 1 / (1 + mean / 2) ** 3


@inlined
def move_end(step: int, move_steps: float) -> float:
    """In steps. Step 1 lies half a step from now, in the middle of its requests."""
    return max(max(step, 0.5) + move_steps, step + 1.0)


@inlined
def read(values: Floats, step: float, area: int) -> float:
    """The value at a time between two steps."""
    before, late = _place(values, step)
    return float((1 - late) * values[before, area] + late * values[before + 1, area])


@inlined
def _add(values: Floats, step: float, area: int, amount: float) -> None:
    before, late = _place(values, step)
    values[before, area] += (1 - late) * amount
    values[before + 1, area] += late * amount


@inlined
def _place(values: Floats, step: float) -> tuple[int, float]:
    step = min(step, len(values) - ROWS_BEYOND)
    return int(step), step - int(step)
