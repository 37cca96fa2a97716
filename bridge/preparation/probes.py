"""Lone vehicles that drive through SUMO's empty network, to time its signals."""

import re
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.formats.demand.sumo_xml import Element
from bridge.formats.xml_file import Attributes, quoted, read_xml
from bridge.network.graph import Network
from bridge.preparation.staging.stage import Stage, Write
from bridge.preparation.staging.users_files import UsersFiles
from bridge.scenario.schema import Scenario
from bridge.simulation.sumo.files import copy_file, write_xml
from bridge.simulation.sumo.fleet_types import DEPARTURE, as_attributes, type_attributes
from bridge.simulation.sumo.options import our_options
from bridge.sumo_programs import run_program

_SIGNAL_TAGS = ("tlLogic", "WAUT", "wautJunction", "inductionLoop", "e1Detector", "laneAreaDetector", "e2Detector")
"""Signal programs, their switching, and the detectors that they may name."""
_SIGNAL_OPTIONS = ("meso", "tls.")


class SignalFiles(NamedTuple):
    """All that decides how a scenario's signals work, apart from its network."""

    additional: list[Path]
    options: dict[str, str]
    vehicle_type: dict[str, str]
    """The attributes of the fleet's."""

    @staticmethod
    def of(scenario: Scenario, network: Network) -> "SignalFiles":
        users = UsersFiles.of(scenario)
        options = {name: value for name, value in users.options().items() if name.startswith(_SIGNAL_OPTIONS)}
        ours = our_options(scenario, network) | {"seed": "0", "device.emissions.probability": ""}
        return SignalFiles(users.additional, ours | options, type_attributes(scenario))


class ProbeDrives(NamedTuple):
    """Drive d leaves at `depart_s[d]`, on the route `edges[start[d] : start[d + 1]]`. The earliest comes first."""

    edges: Ints
    start: Ints
    depart_s: Ints
    pace: float
    """They take this many times the free-flow time, as under calibration."""


def exit_times_s(network: Network, files: SignalFiles, drives: ProbeDrives) -> Floats:
    """When the drives left each of their `edges`. NaN where SUMO has no record of it."""
    exits_s = np.full(len(drives.edges), np.nan)
    drive = 0

    def take(tag: str, given: Attributes) -> None:
        nonlocal drive
        if tag == "vehicle":
            drive = int(given["id"])
        elif tag == "route":
            own = exits_s[drives.start[drive] : drives.start[drive + 1]]
            if len(times_s := given.get("exitTimes", "").split()) == len(own):
                own[:] = list(map(float, times_s))

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        stage = Stage(folder, ())
        additional = [copy_file(file, folder, f"network-{k}.add.xml") for k, file in enumerate(network.sumo_additional)]
        additional += [stage.traffic_file(file, only=_OnlySignals()) for file in files.additional]
        options = files.options | {
            "net-file": copy_file(network.sumo_file, folder, "network.net.xml"),
            "additional-files": ",".join(additional),
            "route-files": write_xml(
                folder / "probes.rou.xml", "routes", _route_lines(network, files.vehicle_type, drives)
            ),
            "begin": str(drives.depart_s[0]),
            "vehroute-output": "probes.xml",
            "vehroute-output.exit-times": "true",
        }
        run_program("sumo", [f"--{name}={value}" for name, value in options.items() if value], folder)
        read_xml(folder / "probes.xml", take)
    return np.where(exits_s < 0, np.nan, exits_s)


def speed_factor(vehicle_type: dict[str, str]) -> float:
    """The mean, where it is a distribution such as `normc(1,0.1,0.2,2)`."""
    found = re.search(r"[\d.]+", vehicle_type["speedFactor"])
    return float(found[0]) if found else 1.0


class _OnlySignals:
    """A `Filter` that keeps an additional file's signals, and drops its traffic, closures and speed signs."""

    def may_change(self, path: Path) -> bool:
        return True

    def take(self, element: Element, write: Write) -> None:
        if element.tag in _SIGNAL_TAGS:
            write(element)

    def finish(self, write: Write) -> None:
        pass


def _route_lines(network: Network, vehicle_type: dict[str, str], drives: ProbeDrives) -> Iterator[str]:
    factor = speed_factor(vehicle_type) / drives.pace
    yield f"<vType {as_attributes(vehicle_type | {'id': 'probe', 'speedFactor': f'{factor:.4f}'})}/>"
    departure = as_attributes(DEPARTURE)
    for drive, (first, end) in enumerate(pairwise(drives.start.tolist())):
        route = f"<route edges={quoted(' '.join(network.edge_ids[drives.edges[first:end]]))}/>"
        yield f'<vehicle id="{drive}" type="probe" depart="{drives.depart_s[drive]}" {departure}>{route}</vehicle>'
