"""Mid-term repositioning with falling rewards: Dandl et al. 2019, (12). With `joint` it is their ST-MTQ.

    max Σ (γ (ξ + P) F_o β (B − I_d − n_od) − c d_od) n_od   under the constraints of `mid-linear`

Each term is concave in its n_od. So each vehicle on a pair is a variable of its own, worth what it adds to the term,
and the linear model takes them in order and reaches the exact optimum.
"""

import numpy as np

from bridge.control.moves import Flows, whole
from bridge.control.reposition.mid_linear import MidLinear, MidTerm, share_factor
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS


class MidQuadratic(MidLinear):
    """Like `MidLinear`, but each further vehicle on a pair of zones earns less."""

    reposition_traits = REPOSITIONERS["mid-quadratic"].traits

    def flows(self, view: View, problem: MidTerm) -> Flows:
        return quadratic_flows(problem, view.scenario.reposition.mid.slope)


def quadratic_flows(problem: MidTerm, slope: float | None = None) -> Flows:
    """A pair comes once for each of its vehicles."""
    o, d = problem.pairs()
    if slope is None:
        slope = 1 / float(problem.deficit[problem.deficit > 0].mean()) if len(d) else 0.0
    steps = whole(np.minimum(problem.spare[o], (problem.deficit[d] + 1) / 2))  # later ones lower the reward
    o = np.repeat(o, steps)
    d = np.repeat(d, steps)
    n = 1 + np.arange(len(o)) - np.repeat(np.cumsum(steps) - steps, steps)
    added = problem.deficit[d] - (2 * n - 1)  # (D − n) n less (D − (n − 1)) (n − 1)
    reward = max(problem.reward, 0) * share_factor(problem.spare, o) * slope * added
    return problem.best_flows(o, d, reward - problem.cost[o, d], 1)
