"""Passes over every relocation arc of the time-expanded network, none of which stores the arcs.

`marginal_value` is [zone, step]: what one more vehicle there would earn. It is 0 at the end of the period.
"""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import compiled

TOLERANCE = 1e-6


@compiled
def paying_moves(marginal_value: Floats, node: Ints, may_leave: Bools, move_steps: Ints, move_cost: Floats) -> Ints:
    """Relocations that gain more than they cost, as keys into [step, from zone, to zone], with repeats.

    For each node, these are the best arc out and the best arc in. Gain is ranked against the length of the drive,
    because by gain alone every node would choose the same few far ends.
    """
    zones, steps = may_leave.shape
    nodes = node.max() + 1
    chosen = np.full(2 * nodes, -1)
    score = np.zeros(2 * nodes)
    floor = 0.01 * move_cost.mean() + TOLERANCE
    for origin in range(zones):
        for step in range(steps):
            if not may_leave[origin, step]:
                continue
            here = marginal_value[origin, step]
            tail = node[origin, step]
            for target in range(zones):
                arrival = min(step + move_steps[origin, target], steps)
                gain = marginal_value[target, arrival] - move_cost[origin, target] - here
                if gain > TOLERANCE and target != origin:
                    rank = gain / (move_cost[origin, target] + floor)
                    key = (step * zones + origin) * zones + target
                    head = node[target, arrival]
                    if rank > score[tail]:
                        score[tail] = rank
                        chosen[tail] = key
                    if head >= 0 and rank > score[nodes + head]:
                        score[nodes + head] = rank
                        chosen[nodes + head] = key
    return chosen[chosen >= 0]


@compiled
def raised(marginal_value: Floats, kept: Bools, move_steps: Ints, move_cost: Floats, free_parking: bool) -> Floats:
    """The least values, at or above those of the kept nodes, at which no relocation pays: a longest path."""
    zones, steps = kept.shape
    lifted = np.zeros_like(marginal_value)
    for step in range(steps - 1, -1, -1):
        for origin in range(zones):
            best = marginal_value[origin, step] if kept[origin, step] else 0.0
            if free_parking:
                best = max(best, lifted[origin, step + 1])
            for target in range(zones):
                there = lifted[target, min(step + move_steps[origin, target], steps)] - move_cost[origin, target]
                if there > best and target != origin:
                    best = there
            lifted[origin, step] = best
    return lifted
