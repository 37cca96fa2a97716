"""Gradient ascent on the moves: each round shifts shares of every stock to where a vehicle is worth most."""

import numpy as np

from bridge.arrays import Floats
from bridge.compiled import compiled, inner
from bridge.control.reposition.rolling.door_to_door.marginal_values import value_step
from bridge.control.reposition.rolling.door_to_door.model import FluidModel, FluidSolution, flow_forward, move_end, read


@compiled
def improve(model: FluidModel, solution: FluidSolution, rounds: int, share_per_gain: float) -> float:
    """Returns the profit before the last round. A gain of 1 in money shifts `share_per_gain` of a stock."""
    steps, areas = model.requests.shape
    stock_value = np.empty(areas)
    move_value = np.empty(areas)
    profit = 0.0
    for _ in range(rounds):
        profit = flow_forward(model, solution)
        for step in range(steps - 1, -1, -1):
            for area in range(areas):
                _value_moves(model, solution.vehicle_value, step, area, move_value)
                stock_value[area] = _shift(solution.moving[step, area], move_value, share_per_gain)
            value_step(model, solution, step, stock_value)
    return profit


@inner
def _value_moves(model: FluidModel, vehicle_value: Floats, step: int, area: int, move_value: Floats) -> None:
    """By target: a vehicle's value on arriving there, less the drive."""
    move_steps = model.move_steps[area]
    move_cost = model.move_cost[area]
    for target in range(len(move_value)):
        move_value[target] = read(vehicle_value, move_end(step, move_steps[target]), target) - move_cost[target]
    move_value[area] += model.parking_share[area] * (move_value[model.parks_in[area]] - move_value[area])


@inner
def _shift(shares: Floats, move_value: Floats, share_per_gain: float) -> float:
    """Each target loses to the best one in proportion to the gain, which keeps (4). Returns the stock's mean value."""
    best = move_value.argmax()
    shifted = value = 0.0
    for target in range(len(shares)):
        if shares[target]:
            shift = min(shares[target], share_per_gain * (move_value[best] - move_value[target]))
            shares[target] -= shift
            shifted += shift
            value += shares[target] * move_value[target]
    shares[best] += shifted
    return float(value + shifted * move_value[best])
