"""Huang's P1: the most profitable use of a fleet on one known day, as a flow through zones and steps.

Relocation arcs are nearly all of the model and few are used, so they are added as their reduced costs call for them.
"""

import numpy as np

from bridge.arrays import Bools, Floats, Ints, apportion
from bridge.planning.grid import RideArcs, TimeSpaceGrid
from bridge.planning.pricing import paying_moves, raised
from bridge.planning.schedule import Schedule
from bridge.planning.stopping import GapOrDeadline, gap_between
from bridge.progress import Progress, silent
from bridge.scenario.plan_keys import SMALL_MODEL_NODES
from bridge.solver import Model, Solution, Sums, Variables, WarmModel

SPARE_REWARD = 1e-5
"""Makes a vehicle that has no work a spare one, which would otherwise stand in any zone at all."""
_FIRST_NEIGHBOURS = 3
_FEW_ARCS = 5000
_SCOUTING_ROUNDS = 20
_SCOUTING_ITERATIONS = 600
_LEAST_ROUGH_FLOW = 0.01
_STALE_LOSS = 1.0
"""An arc is stale once it would lose this share of its cost."""


class DayModel:
    """`most_served` is the cap (1). `bonus` is added to every fare, to put riders before profit."""

    def __init__(
        self,
        grid: TimeSpaceGrid,
        rides: RideArcs,
        stop: GapOrDeadline,
        *,
        spaces: int | None = None,
        most_served: int | None = None,
        bonus: float = 0.0,
        progress: Progress = silent,
    ) -> None:
        self.grid = grid
        self.rides = rides
        self._stop = stop
        self._progress = progress
        self._spaces = spaces
        self._most_served = most_served
        self._reward = rides.margin + bonus
        self._vehicle_cost = grid.scenario.economics.vehicle_cost
        self._kept, self._may_leave = self._choose_nodes()
        self._node = _next_kept_node(self._kept)
        self._tails = self._node[rides.from_zone, rides.step]
        self._heads = self._node[rides.to_zone, rides.free_step]
        self._nodes = int(self._kept.sum())
        self._unscouted = bool(stop.gap) and self._nodes > SMALL_MODEL_NODES
        zone, step = np.nonzero(self._kept)
        room = np.inf if spaces is None else spaces

        model = Model(maximise=True)
        self._start = model.variables(np.full(grid.zones, -self._vehicle_cost), room)
        self._spare = model.variables([SPARE_REWARD - self._vehicle_cost], 0)
        self._served = model.variables(self._reward, rides.demand)  # (4)
        parked = model.variables(np.zeros(self._nodes), room)
        self._balance = model.equal(  # (5) to (8)
            self._net_outflow(self._served, self._tails, self._heads)
            + self._net_outflow(parked, self._node[zone, step], self._node[zone, step + 1])
            - self._start.sum_by(self._node[:, 0], self._nodes),
            0,
        )
        self._fleet = model.at_least(self._start.total() + self._spare.total(), 0)
        self._cap = None if most_served is None else model.at_most(self._served.total(), most_served)  # (1)
        self._model = WarmModel(model)
        self._first_move = int(parked.columns[-1]) + 1
        self._moves = np.zeros(0, dtype=np.int64)
        self._add_moves(self._moves_to_neighbours())

    def place(self, size: int | None) -> Schedule:
        """The best start for a fleet of this size, or of any. Vehicles with no work stand as the origins lie."""
        self._model.bound(self._start, 0, np.inf if self._spaces is None else self._spaces)
        self._model.bound(self._spare, 0, size if size and self._spaces is None else 0)
        self._model.limit(self._fleet, *((-np.inf, np.inf) if size is None else (size, size)))
        return self._solve(size, None)

    def operate(self, vehicles: Ints) -> Schedule:
        """The best use of this start."""
        self._model.bound(self._start, vehicles, vehicles)
        self._model.bound(self._spare, 0, 0)
        self._model.limit(self._fleet, -np.inf, np.inf)
        return self._solve(None, vehicles)

    def _solve(self, size: int | None, given: Ints | None) -> Schedule:
        bound, marginal_start_value = (
            self._scout(size, given) if self._unscouted else (np.inf, np.zeros(self.grid.zones))
        )
        solution = self._model.solve()
        self._unscouted = False
        reached = -np.inf
        while True:
            marginal_value, new = self._price(solution)
            if self._stop.gap or not len(new) or self._stop.out_of_time:
                bound, marginal_start_value = min(
                    (bound, marginal_start_value),
                    self._bound(solution, marginal_value, size, given),
                    key=lambda pair: pair[0],
                )
                if not len(new) or self._stop.reached(solution.objective, bound):
                    break
            self._progress("Planning", None)
            if len(self._moves) > _FEW_ARCS and solution.objective > reached + 1e-6:
                self._drop_moves(self._stale(solution))  # only after a gain, so that arcs cannot come and go for ever
            reached = solution.objective
            self._add_moves(new)
            solution = self._model.solve()
        if np.abs(solution.values - np.rint(solution.values)).max() > 1e-5:
            solution, bound = self._made_whole(solution, bound)
        relocated = np.rint(solution.values[self._first_move :]).astype(np.int64)
        vehicles = solution.whole(self._start)
        used = relocated > 0
        spare = int(solution.whole(self._spare)[0])
        vehicles += apportion(spare, np.bincount(self.rides.from_zone, self.rides.demand, self.grid.zones))
        fleet_cost = self._vehicle_cost * vehicles.sum() - SPARE_REWARD * spare
        return Schedule(
            grid=self.grid,
            rides=self.rides,
            vehicles=vehicles,
            served=solution.whole(self._served),
            moves=self._moves[used],
            relocated=relocated[used],
            value=solution.objective + fleet_cost,
            bound=bound + fleet_cost,
            marginal_start_value=marginal_start_value,
        )

    def _scout(self, size: int | None, given: Ints | None) -> tuple[float, Floats]:
        """Find a large model's arcs from rough solutions, each a small part of the cost of an exact one.

        Rough prices give a true bound all the same. Returns the best, as `_bound` does.
        """
        best: tuple[float, Floats] = np.inf, np.zeros(self.grid.zones)
        for count in range(_SCOUTING_ROUNDS):
            self._progress("Planning", count / _SCOUTING_ROUNDS)
            rough = self._model.estimate(_SCOUTING_ITERATIONS + 100 * count)
            marginal_value, new = self._price(rough)
            best = min(best, self._bound(rough, marginal_value, size, given), key=lambda pair: pair[0])
            last = count == _SCOUTING_ROUNDS - 1 or self._stop.out_of_time
            if last or gap_between(rough.objective, best[0]) <= self._stop.gap / 2:
                self._drop_moves(rough.values[self._first_move :] < _LEAST_ROUGH_FLOW)
                break
            self._drop_moves(self._stale(rough))
            self._add_moves(new)
        return best

    def _price(self, solution: Solution) -> tuple[Floats, Ints]:
        """A vehicle's marginal value as [zone, step], and the relocations that would pay and are not in the model."""
        marginal_value = np.append(solution.prices(self._balance), 0.0)[self._node]
        paying = paying_moves(marginal_value, self._node, self._may_leave, self.grid.move_steps, self.grid.move_cost)
        return marginal_value, np.setdiff1d(paying, self._moves)

    def _bound(
        self, solution: Solution, marginal_value: Floats, size: int | None, given: Ints | None
    ) -> tuple[float, Floats]:
        """The Lagrangian bound on the full model, at the nearest prices at which no relocation pays."""
        grid = self.grid
        rides = self.rides
        fleet_price = 0.0 if size is None else float(solution.prices(self._fleet)[0])
        cap_price = 0.0 if self._cap is None else max(0.0, float(solution.prices(self._cap)[0]))
        marginal_value = raised(marginal_value, self._kept, grid.move_steps, grid.move_cost, self._spaces is None)
        if given is None and self._spaces is None:
            fleet_price = max(fleet_price, (SPARE_REWARD if size else 0.0) - self._vehicle_cost)
            marginal_value = np.minimum(marginal_value, self._vehicle_cost + fleet_price)
        ride_gain = (
            self._reward
            - cap_price
            + marginal_value[rides.to_zone, rides.free_step]
            - marginal_value[rides.from_zone, rides.step]
        )
        start_gain = marginal_value[:, 0] - self._vehicle_cost - fleet_price
        spaces = self._spaces or 0
        bound = rides.demand @ np.maximum(ride_gain, 0) + spaces * np.maximum(np.diff(marginal_value), 0).sum()
        bound += spaces * np.maximum(start_gain, 0).sum() if given is None else given @ start_gain
        return float(bound + fleet_price * (size or 0) + cap_price * (self._most_served or 0)), marginal_value[:, 0]

    def _made_whole(self, solution: Solution, bound: float) -> tuple[Solution, float]:
        """The cap leaves one cycle of fractions. Round it, or solve the whole integer model where that is small."""
        arcs = np.broadcast_to(~np.eye(self.grid.zones, dtype=bool), (self.grid.steps, *self.grid.move_cost.shape))
        if arcs.size > _FEW_ARCS:
            return self._model.solve_whole(np.floor(solution.values + 1e-6), np.ceil(solution.values - 1e-6)), bound
        self._add_moves(np.setdiff1d(np.flatnonzero(arcs), self._moves))
        whole = self._model.solve_whole(0, np.inf)
        return whole, bound if whole.gap > 1e-9 else whole.objective

    def _choose_nodes(self) -> tuple[Bools, Bools]:
        """The nodes that get a constraint, and those that relocations leave from, as [zone, step].

        In a large model most nodes see no ride. With room to park, a vehicle loses nothing by leaving as soon as it is
        free, so those nodes only serve to break a drive in two. The bound allows for that.
        """
        grid = self.grid
        rides = self.rides
        everywhere = self._spaces is not None or not self._stop.gap or grid.zones * grid.steps <= SMALL_MODEL_NODES
        freed = np.full((grid.zones, grid.steps + 1), everywhere)
        freed[:, 0] = freed[rides.to_zone, rides.free_step] = True
        kept = freed.copy()
        kept[rides.from_zone, rides.step] = True
        return kept[:, :-1].copy(), freed[:, :-1].copy()

    def _moves_to_neighbours(self) -> Ints:
        zones = self.grid.zones
        apart = np.where(np.eye(zones, dtype=bool), np.inf, self.grid.skims.distance_m)
        nearest = np.argsort(apart, axis=1, kind="stable")[:, : min(_FIRST_NEIGHBOURS, zones - 1)]
        zone, step = np.nonzero(self._may_leave)
        return (((step * zones + zone) * zones)[:, None] + nearest[zone]).ravel()

    def _add_moves(self, keys: Ints) -> None:
        tails, heads, cost = self._arcs(keys)
        self._model.variables(-cost, lambda moves: [(self._balance, self._net_outflow(moves, tails, heads))])
        self._moves = np.concatenate([self._moves, keys])

    def _stale(self, solution: Solution) -> Bools:
        """Every simplex step reads every arc, so those that are far from paying go. They can come back."""
        tails, heads, cost = self._arcs(self._moves)
        marginal_value = np.append(solution.prices(self._balance), 0.0)
        return marginal_value[heads] - marginal_value[tails] < (1 - _STALE_LOSS) * cost - 1e-4

    def _drop_moves(self, unwanted: Bools) -> None:
        if self._spaces is None:  # a full lot needs its ways out
            self._model.drop(self._first_move + np.flatnonzero(unwanted))
            self._moves = self._moves[~unwanted]

    def _arcs(self, keys: Ints) -> tuple[Ints, Ints, Floats]:
        grid = self.grid
        step, origin, target = np.unravel_index(keys, (grid.steps, grid.zones, grid.zones))
        heads = self._node[target, np.minimum(step + grid.move_steps[origin, target], grid.steps)]
        return self._node[origin, step], heads, grid.move_cost[origin, target]

    def _net_outflow(self, arcs: Variables, tails: Ints, heads: Ints) -> Sums:
        return arcs.sum_by(tails, self._nodes) - arcs.sum_by(heads, self._nodes)


def _next_kept_node(kept: Bools) -> Ints:
    """As [zone, step], the number of the zone's first kept node from that step on, or -1 where none is left."""
    kept = np.pad(kept, ((0, 0), (0, 1)))
    before: Ints = np.cumsum(kept).reshape(kept.shape) - kept
    return np.where(before < before[:, -1:], before, -1)
