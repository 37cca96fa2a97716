"""The plan for a scenario's inputs, solved once and then taken from the cache."""

import importlib.metadata
from typing import Any

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.cache import cached_value
from bridge.demand.trips import Trips
from bridge.network.places import Skims
from bridge.planning.plan import Plan
from bridge.planning.planner import make_plan
from bridge.preparation.inputs import Inputs
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.road_times import mean_pace
from bridge.preparation.staging.users_files import UsersFiles
from bridge.preparation.trials import Trials
from bridge.progress import Progress
from bridge.scenario.keys import file_keys, is_among, settings_without
from bridge.scenario.schema import Scenario
from bridge.scenario.traffic_keys import NOTHING_MEASURED
from bridge.simulation.traffic import pace_at
from bridge.units import DAY_S, HOUR_S, QUARTER_HOUR_S

_NEVER_SHAPE_A_PLAN = (
    "description",
    "seed",
    "sumo",
    "output",
    "traffic.background",
    "traffic.update_s",
    "traffic.routes",
    "traffic.gap",
    "traffic.max_iterations",
    "traffic.fallback",
    "traffic.baseline",
    "traffic.emissions",
    "fleet.start",
)
_SHAPE_TRIALS_IN_SUMO = ("sumo", "traffic")
_UNFORESEEN_DELAY = 1.0
"""Routes that avoid one day's jams meet another's. A plan allows this much more delay on each road for that."""
_SHAPE_ONLY_TRIALS = (
    "dispatch",
    "reposition",
    "forecast",
    "choice",
    "demand.booked_share",
    "demand.booked_lead_s",
    "economics.pooled_discount",
    "traffic.certainty",
    "charging",
    "parking",
    "pricing",
    "fleet.battery_kwh",
    "fleet.kwh_per_km",
    "fleet.standing_kw",
    "fleet.start_charge",
)
_PLAN_CODE = ("*.py", "planning/*.py", "demand/**/*.py", "formats/**/*.py", "preparation/**/*.py")
_TRIAL_CODE = ("control/**/*.py", "schedule/*.py", "simulation/**/*.py", "results/*.py")


def needs_plan(scenario: Scenario) -> bool:
    if any(keys.traits.needs_plan for keys in (scenario.dispatch, scenario.reposition, scenario.charging)):
        return True
    return not scenario.fleet.file and (scenario.fleet.size is None or scenario.fleet.start == "plan")


def plan_settings(scenario: Scenario) -> dict[str, Any]:
    """The settings that shape the plan, apart from the names of files."""
    by_trials = scenario.plan.fleet_by == "simulation"
    ignored = (*_NEVER_SHAPE_A_PLAN, *file_keys(), *(() if by_trials else _SHAPE_ONLY_TRIALS))
    if by_trials:
        ignored = tuple(key for key in ignored if not is_among(key, _SHAPE_TRIALS_IN_SUMO))
        ignored += tuple(NOTHING_MEASURED)
    return settings_without(scenario, ignored)


def planning_skims(inputs: Inputs) -> Skims:
    """At the learnt times and the calibrated pace that the period's mean request meets. Else on empty roads.

    Signals count either way.
    """
    router = inputs.router
    lots = inputs.zones.lot_edge
    period = inputs.demand.period
    if inputs.pace is None and inputs.learnt is None:
        return free_flow_skims(inputs)
    quarters_s = range(period.begin_s, period.end_s, QUARTER_HOUR_S)
    requests = np.array([inputs.demand.expected(time_s, time_s + QUARTER_HOUR_S).sum() for time_s in quarters_s])
    weights = requests if requests.any() else np.ones(len(requests))
    pace = float(np.average([pace_at(inputs.pace, time_s) for time_s in quarters_s], weights=weights))
    router.set_pace(pace)
    empty_s = inputs.network.empty_road_s(pace)
    if inputs.learnt is None:
        router.set_edge_times(empty_s)
        return router.skims(lots)
    starts_s = np.arange(period.begin_s, min(period.end_s + HOUR_S, period.begin_s + DAY_S), QUARTER_HOUR_S)
    edge_s, entry_s = inputs.learnt.at(starts_s + QUARTER_HOUR_S / 2)
    edge_s = empty_s + (1 + _UNFORESEEN_DELAY) * np.maximum(edge_s - empty_s, 0)
    router.set_edge_times(edge_s, period.begin_s, QUARTER_HOUR_S, entry_s)
    mean = np.zeros((2, len(lots), len(lots)))
    for time_s, weight in zip(quarters_s, weights / weights.sum(), strict=True):
        mean += weight * np.array(router.matrix(lots, lots, _first_day_s(time_s, period.begin_s)))
    return Skims(*mean)


def _first_day_s(time_s: Any, begin_s: int) -> Any:
    return begin_s + (time_s - begin_s) % DAY_S


def free_flow_skims(inputs: Inputs) -> Skims:
    """On empty roads with their signals, before the calibrated pace."""
    inputs.router.set_pace(1.0)
    if inputs.learnt or inputs.network.signal_delay or inputs.scenario.plan.fleet_by == "simulation":
        inputs.router.set_edge_times(inputs.network.empty_road_s(mean_pace(inputs.pace, inputs.demand.period)))
    return inputs.router.skims(inputs.zones.lot_edge)


def fleet_plan(inputs: Inputs, skims: Skims, policies: OwnPolicies, progress: Progress) -> Plan:
    scenario = inputs.readable
    by_trials = scenario.plan.fleet_by == "simulation"

    def measure(trips: Trips) -> tuple[Floats, Floats]:
        if by_trials:
            planning_skims(inputs)  # a trial has left the router at other times
        doors = inputs.router.doors_of(trips.from_edge, trips.to_edge, trips.names_edge)
        return inputs.router.pairs(*doors, _first_day_s(trips.time_s, inputs.demand.period.begin_s))

    def solve() -> Plan:
        progress("Planning the fleet", None)
        has_own_times = scenario.service.stops != "lots" or inputs.learnt
        trials = Trials(inputs, policies, progress)
        in_sumo = None if scenario.sumo.model == "none" else trials.in_sumo
        own_times = measure if has_own_times else None
        plan = make_plan(scenario, skims, inputs.demand_at, trials.without_sumo, progress, own_times, in_sumo)
        if by_trials:
            planning_skims(inputs)
        return plan

    if by_trials and scenario.names_own_class:
        return solve()  # a user's class may have changed since the last run
    key = (
        plan_settings(scenario),
        inputs.fingerprint(),
        skims,
        inputs.learnt,
        inputs.network.signal_delay,
        by_trials and (UsersFiles.of(scenario).all_read(), importlib.metadata.version("eclipse-sumo")),
        pd.__version__,
        importlib.metadata.version("highspy"),
    )
    return cached_value("plan", key, solve, _PLAN_CODE + _TRIAL_CODE * by_trials)
