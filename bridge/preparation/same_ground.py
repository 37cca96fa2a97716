"""A traveller who asks the fleet covers the same ground by car as in a ride, so that the two days can be compared."""

from dataclasses import replace

import numpy as np

from bridge.demand.trips import Day
from bridge.findings import Findings
from bridge.formats.demand.modes import is_other_mode
from bridge.formats.sumo_config import is_sumo_config, read_sumo_config
from bridge.preparation.inputs import Inputs
from bridge.scenario.files import locate


def on_same_ground(inputs: Inputs, day: Day) -> Day:
    """In a SUMO scenario, the cars of those who ask get the ends of their rides."""
    if day.cars is None or not inputs.drives_in_scenario:
        return day
    service = inputs.scenario.service
    asks = day.cars.asks
    edge = day.cars.edge.copy()
    edge[asks] = np.column_stack([day.trips.from_edge, day.trips.to_edge])
    names_edge = day.cars.names_edge | (service.stops == "lots" or not service.any_side)
    return replace(day, cars=replace(day.cars, place=edge, edge=edge, names_edge=names_edge))


def traveller_findings(inputs: Inputs) -> Findings:
    """Where travellers go another way than their file says, or travel twice."""
    scenario = inputs.readable
    findings = Findings()
    if scenario.sumo.model == "none":
        return findings
    network = locate(scenario.network.file)
    own_files = [network, *read_sumo_config(network).traffic_files()] if is_sumo_config(network) else []
    if scenario.fleet.file and any(map(locate(scenario.fleet.file).samefile, own_files)):
        findings.warnings.append(
            f"The fleet is read from the taxis of {network.name}, which also drive in its traffic, and serve those who "
            "do not ask the fleet. To replace them, move them to a file that the scenario does not load."
        )
    if inputs.drives_in_scenario:
        if scenario.traffic.baseline:
            findings.notes.append(
                "In the baseline, the cars of those who ask cover the ground of their rides: from the end of the "
                "pickup's edge directly to the drop-off, with any moved ends. So it is not the scenario as it stands."
            )
        return findings
    no_cars = [mode for mode in scenario.demand.modes or () if is_other_mode(mode)]
    if no_cars and scenario.demand.share is not None and scenario.choice.model != "modes":
        findings.warnings.append(
            f"demand.modes has {', '.join(no_cars)}, but with demand.share all who do not ride with the fleet drive a "
            "car. Only a whole SUMO scenario, as both network.file and demand.file, keeps each traveller's own mode."
        )
    demand = locate(scenario.demand.file)
    if any(map(demand.samefile, own_files)):
        findings.warnings.append(
            f"{demand.name} is the demand, and also part of the traffic of {network.name}, so its travellers go twice. "
            f"Set demand.file to {network.name}."
        )
    return findings
