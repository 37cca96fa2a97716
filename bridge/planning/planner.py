"""From a scenario to its plan."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bridge.demand.trips import Demand, Trips
from bridge.errors import InputError
from bridge.network.places import Skims
from bridge.planning.day_model import DayModel
from bridge.planning.grid import Measure, RideArcs, TimeSpaceGrid
from bridge.planning.placement import OneDay, Placement, Placer
from bridge.planning.plan import Plan, TrialOutcome
from bridge.planning.sizing import SizeTrials, by_simulation, confirmed, smallest_in_model
from bridge.planning.stochastic import ManyDays
from bridge.planning.stopping import GapOrDeadline
from bridge.progress import Progress, silent
from bridge.scenario.schema import Scenario
from bridge.scenario.service_keys import MAX_FLEET

Operate = Callable[[Scenario, Plan, Trips], TrialOutcome]
OperateInSumo = Callable[[Scenario, Plan, int], TrialOutcome]
"""On the trial day of that number."""

PAPER_DRAWS = 30
_RIDER_BEFORE_PROFIT = 1000
"""Where a share is asked for, one more rider counts as this many of the dearest rides and relocations."""
_DAY_SHARE_OF_GAP = 0.1
_MOST_VEHICLES_A_REQUEST = 4


def make_plan(
    scenario: Scenario,
    skims: Skims,
    demand_for: Callable[[Scenario], Demand],
    operate: Operate,
    progress: Progress = silent,
    measure: Measure | None = None,
    in_sumo: OperateInSumo | None = None,
) -> Plan:
    """`operate` runs the scenario's policies on one day. `measure` gives rides their own lengths and times."""
    _check(scenario, len(skims.time_s))
    keys = scenario.plan
    own_fare = scenario.economics.fare
    fares = sorted({own_fare, *keys.fares})
    nodes = len(skims.time_s) * (keys.days if keys.method == "stochastic" else 1)
    stop = None
    plans = {}
    prices = []
    for fare in sorted(fares, key=lambda fare: fare != own_fare):
        priced = scenario.model_copy(update={"economics": scenario.economics.model_copy(update={"fare": fare})})
        demand = demand_for(priced)
        grid = TimeSpaceGrid.of(priced, skims, demand.period)
        stop = stop or GapOrDeadline.of(keys, nodes * grid.steps)
        planner = _Planner(grid, demand, measure, stop, progress)
        plan = plans[fare] = planner.plan(operate, in_sumo if fare == own_fare else None, in_full=fare == own_fare)
        profit = plan.details.get("operated_profit", plan.profit)
        riders = plan.details["requests"], plan.details["mean_served"]
        prices.append((fare, profit, int(plan.vehicles.sum()), *riders, plan.gap))
    plan = plans[own_fare]
    if keys.fares:
        table = pd.DataFrame(sorted(prices), columns=["fare", "profit", "fleet", "requests", "served", "gap"])
        best = fares[int(table.profit.argmax())]
        plan.tables["prices"] = table
        plan.details.update(best_fare=best, best_fare_profit=float(table.profit.max()))
        if len(fares) > 1 and best in (fares[0], fares[-1]):
            plan.warnings.append(f"The best fare, {best:g}, is at the end of those tried. Widen plan.fares.")
    return plan


def _check(scenario: Scenario, zones: int) -> None:
    size = scenario.fleet.size
    keys = scenario.plan
    if size is not None and keys.served_share is not None:
        raise InputError("plan.served_share asks for the size of the fleet, and fleet.size gives it. Leave one out.")
    if size is not None and keys.spaces is not None and size > keys.spaces * zones:
        raise InputError(
            f"A fleet of {size:,} does not fit: with plan.spaces = {keys.spaces}, the {zones:,} lots hold "
            f"{keys.spaces * zones:,}. Lower fleet.size to that, or raise plan.spaces to {math.ceil(size / zones)}."
        )


def _named(prefix: str, outcome: TrialOutcome) -> dict[str, float]:
    return {prefix + name: float(value) for name, value in outcome._asdict().items()}


def _add_sumo_trials(plan: Plan, trials: SizeTrials, size: int, target: float | None) -> None:
    outcome = trials.outcome(size)
    plan.details.update(_named("sumo_", outcome))
    own = trials.table().rename(columns={name: f"sumo_{name}" for name in TrialOutcome._fields})
    plan.tables["fleet_sizes"] = plan.tables["fleet_sizes"].merge(own.drop(columns="model_profit"), "outer", "fleet")
    if target is not None and outcome.on_time_share < target - 1e-9:
        plan.warnings.append(
            f"plan.served_share = {target:g} is out of reach in SUMO. On the trial days {size:,} vehicles served "
            f"{outcome.on_time_share:.1%} on time, and no larger fleet reached it. Loosen the limits on waits "
            "and detours, or lower the share."
        )


@dataclass(frozen=True)
class _Planner:
    """Plans at one fare."""

    grid: TimeSpaceGrid
    demand: Demand
    measure: Measure | None
    stop: GapOrDeadline
    progress: Progress

    def plan(self, operate: Operate, in_sumo: OperateInSumo | None, in_full: bool) -> Plan:
        scenario = self.grid.scenario
        keys = scenario.plan
        placer, requests = self._model()
        is_given = scenario.fleet.size is not None or not requests
        if not is_given and keys.fleet_by == "simulation":
            placement, plan = self._by_simulation(placer, requests, operate, in_sumo)
        else:
            placement = (
                placer.place(scenario.fleet.size) if is_given else self._sized(placer, requests, keys.served_share)
            )
            plan = self._as_plan(placement)
        plan.details.update(requests=requests, mean_served=placement.served)
        plan.warnings.extend(self._warnings(placement, requests))
        if keys.method == "stochastic" and in_full:
            self._try_on_unseen_days(plan, placement)
        return plan

    def _by_simulation(
        self, placer: Placer, requests: float, operate: Operate, in_sumo: OperateInSumo | None
    ) -> tuple[Placement, Plan]:
        """The search runs without SUMO, which is quick. Its answer is then tried in SUMO, and corrected there."""
        scenario = self.grid.scenario
        keys = scenario.plan
        lots_hold = MAX_FLEET if keys.spaces is None else keys.spaces * self.grid.zones
        most = min(MAX_FLEET, lots_hold, _MOST_VEHICLES_A_REQUEST * math.ceil(requests))
        days = [self.demand.drawn_day("trial", keys.seed, day) for day in range(keys.trial_days)]
        first = self._sized(placer, requests, share=None)
        trials = SizeTrials(placer, first, self._operator(lambda plan, day: operate(scenario, plan, days[day]), ""))
        size = by_simulation(trials, keys, first.size, most)
        sumo_trials = None
        if in_sumo and size:
            operator = self._operator(functools.partial(in_sumo, scenario), " in SUMO")
            sumo_trials = SizeTrials(placer, trials.placements[size], operator)
            size = confirmed(sumo_trials, keys, size, trials.outcome(size), most, requests)
        operated = trials.outcome(size)
        plan = self._as_plan(trials.placements[size])
        plan.tables["fleet_sizes"] = trials.table()
        plan.details.update(model_fleet=first.size, **_named("operated_", operated))
        if sumo_trials:
            _add_sumo_trials(plan, sumo_trials, size, keys.served_share)
        return trials.placements[size], plan

    def _model(self) -> tuple[Placer, float]:
        """With the requests of its mean day."""
        scenario = self.grid.scenario
        days = self._days()
        requests = float(np.mean([rides.demand.sum() for rides in days]))
        if scenario.plan.method == "paper":
            requests = math.floor(requests * scenario.economics.kept_share + 1e-9)  # (1)
        return self._placer(days, requests), requests

    def _sized(self, placer: Placer, requests: float, share: float | None) -> Placement:
        """A warm-up's fares pay for no vehicle, so the size is that of the counted period alone."""
        if self.grid.warm_up_steps:
            period = replace(self.demand.period, begin_s=self.grid.start_s)
            counted = replace(self, grid=TimeSpaceGrid.of(self.grid.scenario, self.grid.skims, period))
            return placer.place(counted._sized(*counted._model(), share).size)
        if share is None or not requests:
            return placer.place(None)
        return smallest_in_model(placer, self.grid.scenario.plan, share, requests)

    def _days(self) -> list[RideArcs]:
        keys = self.grid.scenario.plan
        if keys.method == "paper":
            trips = self._trips("plan", 0, thinned=False)
            averaged_s = self.demand.departure_draws(trips, PAPER_DRAWS, keys.seed).mean(axis=0)
            return [self.grid.rides(trips, self.measure, averaged_s)]
        return [self._drawn("plan", day) for day in range(keys.days if keys.method == "stochastic" else 1)]

    def _drawn(self, purpose: str, day: int) -> RideArcs:
        return self.grid.rides(self._trips(purpose, day), self.measure)

    def _trips(self, purpose: str, day: int, thinned: bool = True) -> Trips:
        trips = self.demand.drawn_day(purpose, self.grid.scenario.plan.seed, day, thinned=thinned)
        return trips[trips.time_s >= self.grid.begin_s]

    def _placer(self, days: list[RideArcs], requests: float) -> Placer:
        grid = self.grid
        keys = self.grid.scenario.plan
        bonus = 0.0
        if keys.served_share is not None and keys.fleet_by == "model":
            dearest = max(np.abs(rides.margin).max(initial=0.0) for rides in days) + grid.move_cost.max()
            bonus = _RIDER_BEFORE_PROFIT * (dearest + grid.scenario.economics.vehicle_cost) or 1.0
        if keys.method == "stochastic":
            return ManyDays([self._one_of_many(rides, bonus) for rides in days], self.stop, self.progress)
        cap = int(requests) if requests < days[0].demand.sum() else None
        model = DayModel(
            grid, days[0], self.stop, spaces=keys.spaces, most_served=cap, bonus=bonus, progress=self.progress
        )
        return OneDay(model)

    def _one_of_many(self, rides: RideArcs, bonus: float = 0.0) -> DayModel:
        stop = replace(self.stop, gap=_DAY_SHARE_OF_GAP * self.stop.gap)
        return DayModel(self.grid, rides, stop, spaces=self.grid.scenario.plan.spaces, bonus=bonus)

    def _operator(
        self, operate: Callable[[Plan, int], TrialOutcome], where: str
    ) -> Callable[[Placement], TrialOutcome]:
        days = self.grid.scenario.plan.trial_days

        def mean_outcome(placement: Placement) -> TrialOutcome:
            plan = self._as_plan(placement)
            outcomes = []
            for day in range(days):
                self.progress(f"Trying a fleet of {placement.size:,}{where}", day / days)
                outcomes.append(operate(plan, day))
            return TrialOutcome(*np.mean(outcomes, axis=0).tolist())

        return mean_outcome

    def _as_plan(self, placement: Placement) -> Plan:
        grid = self.grid
        flows = placement.days[0].flows()
        return Plan(placement.vehicles, grid.begin_s, grid.scenario.plan.step_s, flows, placement.profit, placement.gap)

    def _try_on_unseen_days(self, plan: Plan, placement: Placement) -> None:
        from scipy.special import stdtrit

        fitted = placement.days
        unseen = []
        for day in range(len(fitted)):
            self.progress("Trying the plan on other days", day / len(fitted))
            unseen.append(self._one_of_many(self._drawn("unseen", day)).operate(placement.vehicles))
            if self.stop.out_of_time and len(unseen) >= 2:
                break
        plan.tables["plan_days"] = pd.DataFrame(
            [
                (kind, number, day.rides.demand.sum(), day.served.sum(), day.relocated.sum(), day.profit())
                for kind, days in (("fitted", fitted), ("unseen", unseen))
                for number, day in enumerate(days)
            ],
            columns=["kind", "day", "requests", "served", "relocations", "profit"],
        )
        profits = np.array([day.profit() for day in unseen])
        mean = profits.mean()
        margin = stdtrit(len(profits) - 1, 0.975) * profits.std(ddof=1) / np.sqrt(len(profits))
        plan.details.update(
            unseen_days=len(unseen),
            unseen_profit=float(mean),
            unseen_profit_low=float(mean - margin),
            unseen_profit_high=float(mean + margin),
        )

    def _warnings(self, placement: Placement, requests: float) -> list[str]:
        scenario = self.grid.scenario
        warnings = []
        if placement.gap > self.stop.gap + 1e-4:
            cause = "at plan.time_limit_s" if self.stop.out_of_time else "short of its gap"
            warnings.append(f"Planning stopped {cause}. A better plan may exist, by up to {placement.gap:.2%}.")
        if scenario.economics.goal == "service" and scenario.fleet.size is None and scenario.plan.served_share is None:
            warnings.append(
                'economics.goal = "service", but the plan sized the fleet for profit, which drops riders who do not '
                "pay their way. Set plan.served_share or fleet.size."
            )
        if scenario.fleet.size is None and not placement.size:
            if not requests:
                cause = "the day that it was made for has no requests"
            elif scenario.plan.spaces == 0:
                cause = "plan.spaces is 0"
            else:
                cause = f"none earns its economics.vehicle_cost of {scenario.economics.vehicle_cost:g}"
            warnings.append(f"The plan has no vehicles: {cause}. Set fleet.size to run a fleet all the same.")
        return warnings
