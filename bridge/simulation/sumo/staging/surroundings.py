"""All of the user's files that SUMO loads beside the network, as options that name their copies."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bridge.demand.load import scenario_roster
from bridge.findings import Findings
from bridge.formats.demand.sumo.index import OwnMode
from bridge.simulation.closures import Closures
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.options import FILE_LISTS, users_options
from bridge.simulation.sumo.staging.closed_roads import read_closures
from bridge.simulation.sumo.staging.options import is_the_demand, sorted_options, whole_scenario
from bridge.simulation.sumo.staging.stage import Stage
from bridge.simulation.sumo.staging.taking_out import TakingOut
from bridge.simulation.sumo.staging.vehicle_types import multimodal_options, vehicle_classes
from bridge.units import clock, clock_shift_s

_BACKGROUND = "background.rou.xml"
_FLOWS_OUTLAST_S = 1800  # so that the last rides still meet traffic


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The staged files and options, and what the run must know of them."""

    of_scenario: dict[str, str]
    of_user: dict[str, str]
    background: str
    has_traffic: bool
    """Whether a whole scenario has any file but its network."""
    may_move_drives: bool
    closures: Closures
    findings: Findings
    class_of_type: dict[str, str]
    """SUMO's class for every type of vehicle but the fleet's."""
    own_modes: dict[int, OwnMode]
    """By request, for travellers who have no car."""
    last_onward_s: float
    """When the last person goes on with their plan after a ride with the fleet."""


def staged(
    folder: Path, setup: Setup, background: Path | None, requests: Sequence[str], has_fleet: bool
) -> Surroundings:
    """`requests` are the ids of the trips that ask the fleet. They are taken out of the scenario's files.

    On a day with no fleet, those who have no car stay in the files. The others drive as cars of our own.
    """
    scenario = setup.scenario
    config = whole_scenario(scenario)
    of_user = users_options(scenario.sumo.options)
    users = {name: list(map(Path, of_user[name].split(","))) for name in FILE_LISTS if name in of_user}
    own = config.traffic_files() if config else []
    traffic_files = [*own, *filter(None, [background]), *(file for files in users.values() for file in files)]
    class_of_type = vehicle_classes(traffic_files)
    stage = Stage(folder, class_of_type)
    of_scenario = multimodal_options(setup.network.sumo_file, traffic_files, class_of_type)
    findings = Findings()
    own_modes: dict[int, OwnMode] = {}
    last_onward_s = 0.0
    if config:
        index = scenario_roster(scenario, setup.network) if is_the_demand(config, scenario) else None
        modes = index.own_modes if index else {}
        own_modes = {request: modes[name] for request, name in enumerate(requests) if name in modes}
        last_s = setup.demand.period.end_s + _FLOWS_OUTLAST_S
        without = TakingOut(config, index, [name for name in requests if has_fleet or name not in modes], last_s)
        of_scenario |= sorted_options(config, scenario).staged(stage)
        for name, files in zip(FILE_LISTS, (config.additional_files, config.route_files), strict=True):
            of_scenario[name] = ",".join(stage.traffic_file(file, only=without) for file in files)
        if index and len(requests):
            findings = _counted(config.path.name, len(without.taken), len(requests))
        if count := without.ended_flows:
            findings.notes.append(f"Flows of {config.path.name} that are ended early, at {clock(last_s)}: {count:,}.")
        last_onward_s = without.last_onward_s
    for name in users:
        of_user[name] = ",".join(stage.traffic_file(file, moves_outputs=False) for file in users[name])
    additional = [*(config.additional_files if config else ()), *users.get("additional-files", ())]
    return Surroundings(
        of_scenario=of_scenario,
        of_user=of_user,
        background=stage.traffic_file(background, _BACKGROUND) if background else "",
        has_traffic=bool(own),
        may_move_drives=bool(config or of_user),
        closures=read_closures(additional, setup.network, clock_shift_s(setup.demand.period.begin_s)),
        findings=findings,
        class_of_type=class_of_type,
        own_modes=own_modes,
        last_onward_s=last_onward_s,
    )


def _counted(file: str, taken: int, requests: int) -> Findings:
    findings = Findings([f"Trips of {file} that ask the fleet, and are taken out of its traffic: {taken:,}."])
    if taken < requests:
        findings.warnings.append(
            f"Requests that are drawn, and so come on top of the traffic of {file}: {requests - taken:,}. "
            "demand.count, demand.resample, time.days and time.warm_up_s can each draw them."
        )
    return findings
