"""Gradient ascent on the moves: each round shifts shares of every stock to where a vehicle is worth most."""

import numpy as np

from bridge.arrays import Floats
from bridge.compiled import compiled, inner
from bridge.control.reposition.rolling.door_to_door.marginal_values import value_step
from bridge.control.reposition.rolling.door_to_door.model import FluidModel, FluidSolution, flow_forward, move_end, read
from bridge.records import Record

_FIRST_STEP_SIZE = 0.03
_LEAST_STEP_SIZE = 0.001
_MOST_STEP_SIZE = 20.0
_GROWTH = 1.2
_CUT = 0.5


class Ascent(Record):
    """What one round leaves for the next.

    Each stock has a step size of its own. One size for all would overshoot where vehicles are scarce, and elsewhere
    take hours to end a move that no longer pays.
    """

    step_size: Floats
    """As [step, area]: the share of the stock that a round shifts for a gain of one mean ride's margin."""
    last_shift: Floats
    """The last round's change of x."""


def new_ascent(steps: int, areas: int) -> Ascent:
    return Ascent(step_size=np.full((steps, areas), _FIRST_STEP_SIZE), last_shift=np.zeros((steps, areas, areas)))


@compiled
def improve(model: FluidModel, solution: FluidSolution, ascent: Ascent, rounds: int, mean_margin: float) -> float:
    """Returns the profit before the last round."""
    steps, areas = model.requests.shape
    stock_value = np.empty(areas)
    move_value = np.empty(areas)
    profit = 0.0
    for _ in range(rounds):
        profit = flow_forward(model, solution)
        for step in range(steps - 1, -1, -1):
            for area in range(areas):
                _value_moves(model, solution.vehicle_value, step, area, move_value)
                last_shift = ascent.last_shift[step, area]
                ascent.step_size[step, area] = _adapted(ascent.step_size[step, area], last_shift, move_value)
                share_per_gain = ascent.step_size[step, area] / mean_margin
                stock_value[area] = _shift(solution.moving[step, area], move_value, share_per_gain, last_shift)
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
def _adapted(step_size: float, last_shift: Floats, move_value: Floats) -> float:
    """Larger if more of the last shift would still pay, and smaller if it went too far."""
    gain = 0.0
    for target in range(len(move_value)):
        gain += last_shift[target] * move_value[target]
    if gain > 0:
        return min(step_size * _GROWTH, _MOST_STEP_SIZE)
    return max(step_size * _CUT, _LEAST_STEP_SIZE) if gain < 0 else step_size


@inner
def _shift(shares: Floats, move_value: Floats, share_per_gain: float, change: Floats) -> float:
    """Each target loses to the best one in proportion to the gain, which keeps (4). Returns the stock's mean value."""
    best = move_value.argmax()
    shifted = value = 0.0
    for target in range(len(shares)):
        shift = min(shares[target], share_per_gain * (move_value[best] - move_value[target]))
        shares[target] -= shift
        change[target] = -shift
        shifted += shift
        value += shares[target] * move_value[target]
    shares[best] += shifted
    change[best] = shifted
    return float(value + shifted * move_value[best])
