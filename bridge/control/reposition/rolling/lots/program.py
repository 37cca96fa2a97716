"""The linear program of docs/rolling.md, for the fleet as it stands now."""

from dataclasses import dataclass

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.moves import count_by_zone, standing_idle
from bridge.control.reposition.rolling.lots.grid import NodeGrid
from bridge.control.reposition.rolling.lots.horizon import Horizon
from bridge.control.reposition.rolling.lots.relocations import Relocations, paying_keys, relocations_of
from bridge.control.reposition.rolling.lots.turns import Turns, paying_turns
from bridge.control.view import View
from bridge.solver import Basis, Model, Sums, Variables, WarmModel

_TIERS = 4
"""With these, 1% of the riders are lost. A further tier would seldom pay for bringing its vehicles."""
_SAVED_BY_A_TIER = 2 / 3
"""The share of the riders, of those whom the tiers below it would lose, that a full tier serves."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """What one solve hands to the next. Flat arrays are by node."""

    made_s: int
    grid: NodeGrid
    price: Floats
    """What one more vehicle would earn."""
    served_share: Floats
    relocation_keys: Ints
    basis: Basis | None

    @staticmethod
    def first(now_s: int, grid: NodeGrid) -> "Estimates":
        return Estimates(now_s, grid, np.zeros(len(grid)), np.ones(len(grid)), np.zeros(0, np.int64), None)


@dataclass(frozen=True, eq=False)
class Decision:
    """A solution, in fractions of vehicles."""

    relocations: Relocations
    relocated: Floats
    turns: Turns
    turned: Floats
    objective: float
    estimates: Estimates


def solve_program(view: View, horizon: Horizon, last: Estimates) -> Decision:
    """Solve with the relocations that paid last time. Add those and the turns that pay now, and solve again."""
    grid = horizon.grid
    last_price = last.grid.value_at(last.price, grid.lot_of_node, grid.time_of_node_s + view.now_s - last.made_s)
    requests = horizon.requests + _queued(view, grid)
    ride_value = horizon.ride_margin + horizon.ride_ends @ last_price
    returns = horizon.ride_ends.T @ (requests * last.served_share)

    model = Model(maximise=True)
    stock = _Stock(model, horizon, requests, ride_value, view.scenario.plan.spaces)
    first_relocation = model.variable_count
    known = relocations_of(horizon, last.relocation_keys)
    x = model.variables(cost=-known.cost)
    balance = model.equal(stock.outflow + x.times(known.outflow), _coming_free(view, grid) + returns)
    only_idle_leave = model.at_most(
        x.times(known.leaving_now), count_by_zone(view, view.fleet.edge[standing_idle(view)])
    )
    warm = WarmModel(model, basis=last.basis)
    solution = warm.solve()

    price = solution.prices(balance)
    price_to_leave = price + (grid.time_of_node_s == 0) * solution.prices(only_idle_leave)[grid.lot_of_node]
    is_stale = known.outflow.T @ price_to_leave > 1e-6  # it would lose more than it costs
    warm.drop(x.columns[is_stale])
    new = relocations_of(horizon, np.setdiff1d(paying_keys(horizon, price_to_leave), known.keys))
    warm.variables(-new.cost, lambda x: [(balance, x.times(new.outflow)), (only_idle_leave, x.times(new.leaving_now))])
    relocations = relocations_of(horizon, np.append(known.keys[~is_stale], new.keys))
    x = Variables(first_relocation + np.arange(len(relocations.keys)))
    basis = warm.basis()  # before the turns, which the next program will not have

    turns = paying_turns(view, horizon, price)
    z = warm.variables(-turns.cost, lambda z: [(balance, z.times(turns.outflow))])
    warm.bound(z, 0, 1)
    solution = warm.solve()

    served_share = stock.served_share(solution[stock.tiers])
    estimates = Estimates(view.now_s, grid, solution.prices(balance), served_share, relocations.keys, basis)
    return Decision(relocations, solution[x], turns, solution[z], solution.objective, estimates)


class _Stock:
    """The vehicles that stand at each node. The more there are, the fewer riders find none."""

    def __init__(
        self, model: Model, horizon: Horizon, requests: Floats, ride_value: Floats, spaces: int | None
    ) -> None:
        grid = horizon.grid
        node = np.arange(len(grid))
        room = np.inf if spaces is None else spaces
        tier = np.arange(_TIERS)
        width = horizon.tier_width[:, None]
        self._share_a_vehicle = _SAVED_BY_A_TIER * (1 - _SAVED_BY_A_TIER) ** tier / width
        served = requests[:, None] * self._share_a_vehicle
        upper = (room - tier * width).clip(0, width)

        self.tiers = model.variables(cost=(ride_value[:, None] * served).ravel(), upper=upper.ravel())
        spare = model.variables(cost=np.zeros(len(grid)), upper=(room - upper.sum(axis=1)).clip(min=0))
        self.outflow = self.tiers.sum_by(node.repeat(_TIERS), len(grid), served.ravel())
        self.outflow += _standing(self.tiers, node.repeat(_TIERS), grid) + _standing(spare, node, grid)
        if spaces is not None:  # dearer than any way out, so that a lot is overfull only where nothing helps
            overflow = model.variables(cost=np.full(len(grid), -2 * horizon.drive_cost.max()))
            self.outflow += _standing(overflow, node, grid)

    def served_share(self, in_tiers: Floats) -> Floats:
        return np.asarray((in_tiers.reshape(-1, _TIERS) * self._share_a_vehicle).sum(axis=1))


def _standing(vehicles: Variables, node: Ints, grid: NodeGrid) -> Sums:
    """They leave their node, and arrive at the same lot's next."""
    is_last = (node + 1) % len(grid.times_s) == 0
    return vehicles.sum_by(node, len(grid)) - vehicles.sum_by(np.where(is_last, -1, node + 1), len(grid))


def _coming_free(view: View, grid: NodeGrid) -> Floats:
    fleet = view.fleet
    free_in_s = np.where(standing_idle(view), 0, view.schedules.overrun * (fleet.free_s - view.now_s))
    return grid.count(view.zones.of_edge[fleet.free_edge], free_in_s)


def _queued(view: View, grid: NodeGrid) -> Floats:
    """A rider who waits is a request at the end of their patience."""
    patience_s = view.requests.time_s[view.waiting] + view.scenario.service.max_wait_s - view.now_s
    return grid.count(view.requests.from_zone[view.waiting], patience_s.astype(float))
