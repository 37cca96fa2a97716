"""Which runs have a network, a reference traffic or a plan in common.

A wrong guess here costs time only: the cache has its own keys.
"""

from bridge.cache import digest
from bridge.study.child import Stage
from bridge.study.grid import StudyRun

SHARED_STAGES: tuple[Stage, ...] = ("network", "traffic", "plan")
"""In the order in which they build on each other."""


def stage_key(stage: Stage, run: StudyRun) -> str | None:
    """Equal for runs that build the same at this stage, and None for a run that builds nothing."""
    from bridge.preparation.fleet_plan import needs_plan, plan_settings

    scenario = run.scenario
    if stage == "network":
        return digest(scenario.network)
    files = scenario.network, scenario.zones, scenario.demand
    if stage == "traffic":
        traffic = scenario.traffic
        has_cars = traffic.background or traffic.baseline or scenario.demand.share is not None
        drivers = traffic.background, traffic.platoon, traffic.gap, traffic.max_iterations, traffic.calibrate
        key = files, drivers, scenario.time, scenario.sumo, scenario.plan.seed
        return digest(key) if has_cars and traffic.routes == "equilibrium" else None
    return digest(plan_settings(scenario), files) if needs_plan(scenario) else None
