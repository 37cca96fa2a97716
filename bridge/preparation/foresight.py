"""What a run's forecast and plan know of the day that they are then tested on."""

from bridge.demand.network_demand import NetworkDemand
from bridge.formats.sumo_config import is_sumo_config
from bridge.preparation.inputs import Inputs
from bridge.preparation.staging.users_files import UsersFiles
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario

_FLATTERS = "so the results are better than an operator's would be"


def foresight_warnings(scenario: Scenario, source: NetworkDemand, is_planned: bool) -> list[str]:
    """An OD table holds only rates. A trip file's drawn days are its own trips, blurred in time."""
    method = scenario.forecast.method
    warnings = []
    knows = f'forecast.method = "{method}" knows the simulated day'
    if method == "perfect":
        honest = "expected" if source.is_od_table else "recent"
        warnings.append(f'{knows}: it reads the requests to come, {_FLATTERS}. Set forecast.method = "{honest}".')
    if source.is_od_table:
        return warnings
    if method == "expected" or (method in ("history", "online") and not source.like_dates):
        cause = "" if method == "expected" else "the file has no earlier day like it, and so "
        warnings.append(
            f"{knows}: {cause}it is made from that day's own trips, {_FLATTERS}. "
            'Set forecast.method = "recent", or use "history" with a file that has earlier weeks.'
        )
    if is_planned:
        give_size = "set fleet.size" if scenario.plan.served_share is None else "set fleet.size and use the command run"
        cures = [give_size] * (scenario.fleet.size is None)
        cures += ['set fleet.start = "demand"'] * (scenario.fleet.start == "plan")
        cures += ["choose another reposition.policy"] * scenario.reposition.traits.needs_plan
        warnings.append(
            f"The plan knows the simulated day: it is made from that day's own trips, {_FLATTERS}. "
            f"For a fleet that does not, {' and '.join(cures)}."
        )
    return warnings


def traffic_warnings(inputs: Inputs) -> list[str]:
    traffic = inputs.scenario.traffic
    share = inputs.scenario.demand.share
    warnings = []
    has_file = isinstance(traffic.background, str) or is_sumo_config(locate(inputs.readable.network.file))
    is_drawn = share is not None or (isinstance(traffic.background, int) and traffic.background)
    of_options = UsersFiles.of(inputs.readable).of_options
    if traffic.predict and inputs.has_other_traffic and (has_file or (is_drawn and not inputs.source.is_od_table)):
        source = "the same route files" if has_file else "cars drawn from that day's own trips"
        warnings.append(
            f"The controller knows the simulated day: it learns the roads' times from {source}, {_FLATTERS}. "
            "Set traffic.predict = false for one that goes by its readings alone."
        )
    elif traffic.predict and of_options:
        files = " and ".join(file.name for listed in of_options.values() for file in listed)
        warnings.append(
            f"The controller knows the simulated day: it learns the roads' times from a day that has the same {files}, "
            f"so it foresees any incident or traffic in them, and {_FLATTERS.removeprefix('so ')}. "
            "Set traffic.predict = false for one that goes by its readings alone."
        )
    if traffic.baseline and (has_file or "route-files" in of_options):
        warnings.append(
            "The drivers in your SUMO files keep the same routes with the fleet and without: they did not adapt. The "
            "fleet drives round their jams, so the comparison leans its way if those routes are far from the fastest."
        )
    if traffic.baseline and not traffic.fallback:
        warnings.append(
            "With traffic.fallback = false, riders who are not served stay at home, but drive in the baseline. "
            "So the fleet seems to save their distance too."
        )
    return warnings
