"""Copying all of the user's files that SUMO loads beside the network."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bridge.demand.load import traveller_index
from bridge.findings import Findings
from bridge.formats.demand.sumo.index import OwnMode
from bridge.preparation.staging.closed_roads import read_closures
from bridge.preparation.staging.options import is_the_demand, sorted_options
from bridge.preparation.staging.stage import Stage
from bridge.preparation.staging.taking_out import TakingOut
from bridge.preparation.staging.users_files import UsersFiles
from bridge.preparation.staging.vehicle_types import multimodal_options, vehicle_classes
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.options import FILE_LISTS, users_options
from bridge.simulation.sumo.surroundings import Staging, Surroundings
from bridge.units import clock, clock_shift_s

_BACKGROUND = "background.rou.xml"
_FLOWS_OUTLAST_S = 1800  # so that the last rides still meet traffic


def with_fleet(setup: Setup, requests: Sequence[str]) -> Staging:
    """`requests` are the ids of the trips that ask the fleet. They are taken out of a scenario's files."""
    return partial(_staged, setup, requests, True)


def with_no_fleet(setup: Setup, requests: Sequence[str] = ()) -> Staging:
    """Of the `requests`, those who have no car stay in a scenario's files. The others drive as `setup.cars`."""
    return partial(_staged, setup, requests, False)


def _staged(setup: Setup, requests: Sequence[str], has_fleet: bool, folder: Path) -> Surroundings:
    scenario = setup.scenario
    files = UsersFiles.of(scenario)
    config = files.config
    traffic_files = [*files.additional, *files.routes]
    class_of_type = vehicle_classes(traffic_files)
    stage = Stage(folder, class_of_type)
    of_scenario = multimodal_options(setup.network.sumo_file, traffic_files, class_of_type)
    findings = Findings()
    own_modes: dict[int, OwnMode] = {}
    last_onward_s = 0.0
    if config:
        index = traveller_index(scenario, setup.network) if is_the_demand(config, scenario) else None
        modes = index.own_modes if index else {}
        own_modes = {request: modes[name] for request, name in enumerate(requests) if name in modes}
        last_s = setup.demand.period.end_s + _FLOWS_OUTLAST_S
        without = TakingOut(config, index, [name for name in requests if has_fleet or name not in modes], last_s)
        of_scenario |= sorted_options(config, scenario).staged(stage)
        for name, listed in zip(FILE_LISTS, (config.additional_files, config.route_files), strict=True):
            of_scenario[name] = ",".join(stage.traffic_file(file, only=without) for file in listed)
        if index and len(requests):
            findings = _counted(config.path.name, len(without.taken), len(requests))
        if count := without.ended_flows:
            findings.notes.append(f"Flows of {config.path.name} that are ended early, at {clock(last_s)}: {count:,}.")
        last_onward_s = without.last_onward_s
    of_user = users_options(scenario.sumo.options)
    for name, named in files.of_options.items():
        of_user[name] = ",".join(stage.traffic_file(file, moves_outputs=False) for file in named)
    return Surroundings(
        of_scenario=of_scenario,
        of_user=of_user,
        background=stage.traffic_file(files.background, _BACKGROUND) if files.background else "",
        has_traffic=bool(config and config.traffic_files()),
        may_move_drives=bool(config or of_user),
        closures=read_closures(files.additional, setup.network, clock_shift_s(setup.demand.period.begin_s)),
        findings=findings,
        class_of_type=class_of_type,
        own_modes=own_modes,
        still_in_files=() if has_fleet else own_modes.keys(),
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
