"""Whether a run kept to the share that its fleet was sized for."""

from bridge.scenario.schema import Scenario


def target_warnings(scenario: Scenario, on_time_share: float, requests: int) -> list[str]:
    target = scenario.plan.served_share
    is_sized = scenario.fleet.size is None and not scenario.fleet.file
    if target is None or not is_sized or not requests or on_time_share >= target - 1e-5:  # the share is rounded
        return []
    if scenario.plan.fleet_by == "model":
        cure = 'The model foresees every request and no queue. Set plan.fleet_by = "simulation".'
    else:
        cure = "This day was harder than the trial days. Raise plan.trial_days, or the share."
    return [
        f"The run misses its target: the fleet was sized for plan.served_share = {target:g}, "
        f"and served {on_time_share:.1%} of the requests on time. {cure}"
    ]
