"""The plan for a scenario's inputs, solved once and then taken from the cache."""

import importlib.metadata
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.cache import cached_value
from bridge.demand.trips import Demand, Trips
from bridge.network.places import Skims
from bridge.planning.plan import Outcome, Plan
from bridge.planning.planner import make_plan
from bridge.preparation.inputs import Inputs
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.placement import placed
from bridge.progress import Progress
from bridge.results.energy import usage_of
from bridge.results.figures import service_figures
from bridge.results.tables import legs_table, requests_table
from bridge.scenario.keys import file_keys, settings_of
from bridge.scenario.schema import Scenario
from bridge.simulation.backend import NoTraffic
from bridge.simulation.engine import simulate
from bridge.simulation.traffic import pace_at
from bridge.units import DAY_S, HOUR_S, QUARTER_HOUR_S

_NEVER_SHAPE_A_PLAN = (
    "description",
    "seed",
    "sumo.",
    "output.",
    "traffic.background",
    "traffic.update_s",
    "traffic.fallback",
    "traffic.baseline",
    "fleet.start",
)
_UNFORESEEN_DELAY = 1.0
"""Routes that avoid one day's jams meet another's. A plan allows this much more delay on each road for that."""
_SHAPE_ONLY_TRIALS = (
    "dispatch.",
    "reposition.",
    "forecast.",
    "choice.",
    "demand.booked_",
    "economics.pooled_discount",
    "traffic.certainty",
    "charging.",
    "fleet.battery_kwh",
    "fleet.kwh_per_km",
    "fleet.standing_kw",
)
_PLAN_CODE = ("*.py", "planning/*.py", "demand/**/*.py", "formats/**/*.py", "preparation/*.py")
_TRIAL_CODE = ("control/**/*.py", "schedule/*.py", "simulation/**/*.py", "results/*.py")


def needs_plan(scenario: Scenario) -> bool:
    if any(keys.traits.needs_plan for keys in (scenario.dispatch, scenario.reposition, scenario.charging)):
        return True
    return not scenario.fleet.file and (scenario.fleet.size is None or scenario.fleet.start == "plan")


def plan_settings(scenario: Scenario) -> dict[str, Any]:
    """The settings that shape the plan, apart from the names of files."""
    by_trials = scenario.plan.fleet_by == "simulation"
    ignored = (*_NEVER_SHAPE_A_PLAN, *file_keys(), *(() if by_trials else _SHAPE_ONLY_TRIALS))
    return {key: value for key, value in settings_of(scenario).items() if not key.startswith(ignored)}


def planning_skims(inputs: Inputs) -> Skims:
    """At the learnt times and the calibrated pace that the period's mean request meets. Else on empty roads."""
    router, lots, period = inputs.router, inputs.zones.lot_edge, inputs.demand.period
    if inputs.pace is None and inputs.learnt is None:
        return router.skims(lots)
    quarters_s = range(period.begin_s, period.end_s, QUARTER_HOUR_S)
    requests = np.array([inputs.demand.expected(time_s, time_s + QUARTER_HOUR_S).sum() for time_s in quarters_s])
    weights = requests if requests.any() else np.ones(len(requests))
    router.set_pace(float(np.average([pace_at(inputs.pace, time_s) for time_s in quarters_s], weights=weights)))
    if inputs.learnt is None:
        return router.skims(lots)
    starts_s = np.arange(period.begin_s, min(period.end_s + HOUR_S, period.begin_s + DAY_S), QUARTER_HOUR_S)
    edge_s, entry_s = inputs.learnt.at(starts_s + QUARTER_HOUR_S / 2)
    edge_s += _UNFORESEEN_DELAY * (edge_s - inputs.network.free_flow_s)
    router.set_edge_times(edge_s, period.begin_s, QUARTER_HOUR_S, entry_s)
    mean = np.zeros((2, len(lots), len(lots)))
    for time_s, weight in zip(quarters_s, weights / weights.sum(), strict=True):
        mean += weight * np.array(router.matrix(lots, lots, _first_day_s(time_s, period.begin_s)))
    return Skims(*mean)


def _first_day_s(time_s: Any, begin_s: int) -> Any:
    return begin_s + (time_s - begin_s) % DAY_S


def free_flow_skims(inputs: Inputs) -> Skims:
    inputs.router.set_pace(1.0)
    if inputs.learnt:
        inputs.router.set_edge_times(inputs.network.free_flow_s)
    return inputs.router.skims(inputs.zones.lot_edge)


def fleet_plan(inputs: Inputs, skims: Skims, policies: OwnPolicies, progress: Progress) -> Plan:
    scenario = inputs.readable

    def demand_for(variant: Scenario) -> Demand:
        return inputs.source.on_zones(variant, inputs.zones)

    def operate(variant: Scenario, plan: Plan, trips: Trips) -> Outcome:
        demand, variant = demand_for(variant), variant.model_copy(update={"seed": variant.plan.seed})
        start_edge = placed(variant, inputs.zones, demand, plan.vehicles)
        setup = replace(inputs.setup(plan, start_edge), scenario=variant, demand=demand)
        record = simulate(setup, trips, policies.made(variant, for_trial=True), NoTraffic())
        planning_skims(inputs)  # the trial has left the router at another pace
        requests = requests_table(record, trips.ids, inputs.network, inputs.zones, variant.economics, 0)
        legs = legs_table(record.legs, inputs.network, 0)
        figures = service_figures(
            requests, legs, len(start_edge), variant, demand.period, usage_of(record, demand.period)
        )
        return Outcome(figures["profit"], figures["served_share"])

    def measure(trips: Trips) -> tuple[Floats, Floats]:
        doors = inputs.router.doors_of(trips.from_edge, trips.to_edge, trips.names_edge)
        return inputs.router.pairs(*doors, _first_day_s(trips.time_s, inputs.demand.period.begin_s))

    def solve() -> Plan:
        progress("Planning the fleet", None)
        has_own_times = scenario.service.stops == "doors" or inputs.learnt
        return make_plan(scenario, skims, demand_for, operate, progress, measure if has_own_times else None)

    by_trials = scenario.plan.fleet_by == "simulation"
    if by_trials and ":" in "".join(scenario.policies.values()):
        return solve()  # a user's class may have changed since the last run
    key = (
        plan_settings(scenario),
        inputs.fingerprint(),
        skims,
        inputs.learnt,
        pd.__version__,
        importlib.metadata.version("highspy"),
    )
    return cached_value("plan", key, solve, _PLAN_CODE + _TRIAL_CODE * by_trials)
