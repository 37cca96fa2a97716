"""Which runs have a network or a plan in common. A wrong guess here costs time only: the cache has its own keys."""

from bridge.cache import digest
from bridge.study.child import Stage
from bridge.study.grid import StudyRun

SHARED_STAGES: tuple[Stage, ...] = ("network", "plan")
"""In the order in which they build on each other."""


def stage_key(stage: Stage, run: StudyRun) -> str | None:
    """Equal for runs that build the same at this stage, and None for a run that builds nothing."""
    from bridge.preparation.fleet_plan import needs_plan, plan_settings

    scenario = run.scenario
    if stage == "network":
        return digest(scenario.network)
    files = scenario.network, scenario.zones, scenario.demand
    return digest(plan_settings(scenario), files) if needs_plan(scenario) else None
