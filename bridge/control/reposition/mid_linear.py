"""Even out the imbalance of the next hours: Dandl et al. 2019, (8)-(11). With `joint` it is their ST-MTL.

    max Σ (γ (ξ + P) F_o F_d − c d_od) n_od   subject to   Σ_d n_od ≤ C_o,   Σ_o n_od ≤ B − I_d

The imbalance I is a zone's forecast arrivals less its departures. The moves are locked.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.horizon import coming
from bridge.control.imbalance import empty_cost_per_m, future_request_worth, surplus_and_deficit
from bridge.control.moves import Flows, idle_by_zone, positive_flows, random_streets, send, whole
from bridge.control.orders import Order
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS
from bridge.solver import Model


class MidTerm(NamedTuple):
    """The data of one mid-term decision, by zone."""

    spare: Floats
    """C_o; 0 in zones with no surplus."""
    deficit: Floats
    """B − I_d; 0 in zones with no deficit."""
    cost: Floats
    """c d_od; infinite where (11d) forbids the move."""
    reward: float
    """γ (ξ + P)."""

    def pairs(self) -> tuple[Ints, ...]:
        return np.nonzero(np.outer(self.spare > 0, self.deficit > 0) & np.isfinite(self.cost))

    def best_flows(self, o: Ints, d: Ints, gain: Floats, upper: float) -> Flows:
        """The constraints (11b) and (11c). They form a network flow, so the LP's optimum is whole."""
        zones = len(self.spare)
        pays = gain > 0
        o = o[pays]
        d = d[pays]
        model = Model(maximise=True)
        n = model.variables(cost=gain[pays], upper=upper)
        model.at_most(n.sum_by(o, zones), whole(self.spare))
        model.at_most(n.sum_by(d, zones), whole(self.deficit))
        return positive_flows(o, d, model.solve().whole(n))


class MidLinear:
    """Moves vehicles from zones with a forecast surplus to zones with a deficit."""

    reposition_traits = REPOSITIONERS["mid-linear"].traits

    def flows(self, view: View, problem: MidTerm) -> Flows:
        return linear_flows(problem)

    def reposition(self, view: View) -> Iterator[Order]:
        keys = view.scenario.reposition.mid
        skims = view.skims
        idle = idle_by_zone(view)
        if not idle.any():
            return
        horizon = coming(view, keys.horizon_s)
        arrivals = view.forecast.arrivals(*horizon)
        departures = view.forecast.departures(*horizon)
        spare, deficit = spare_and_deficit(arrivals, departures, idle, len(view.fleet.idle), keys.buffer_share)
        cost = np.where(skims.time_s <= keys.horizon_s, empty_cost_per_m(view) * skims.distance_m, np.inf)
        flows = self.flows(view, MidTerm(spare, deficit, cost, keys.discount * future_request_worth(view)))
        shuffled = view.rng.permutation(np.repeat(np.arange(len(flows.vehicles)), flows.vehicles))
        singles = Flows(flows.from_zone[shuffled], flows.to_zone[shuffled], np.ones_like(shuffled))
        yield from send(view, singles, random_streets, locked=True)


def spare_and_deficit(
    arrivals: Floats, departures: Floats, idle: Ints, fleet_size: int, buffer_share: float
) -> tuple[Floats, Floats]:
    buffer = buffer_share * (arrivals + departures).mean() / 2 * fleet_size / idle.sum()  # (8)
    surplus, deficit = surplus_and_deficit(arrivals - departures, buffer)
    return np.minimum(idle, surplus), deficit  # (9)


def share_factor(amounts: Floats, zones: Ints) -> Floats:
    """(10)."""
    return 1 + amounts[zones] / amounts.sum()


def linear_flows(problem: MidTerm) -> Flows:
    o, d = problem.pairs()
    reward = problem.reward * share_factor(problem.spare, o) * share_factor(problem.deficit, d)
    return problem.best_flows(o, d, reward - problem.cost[o, d], np.inf)  # (11a)
