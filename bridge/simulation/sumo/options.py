"""SUMO's options: ours, and the user's on top of them."""

import re
import tempfile
from pathlib import Path

from bridge.errors import BridgeError, InputError
from bridge.formats.sumo_config import long_names
from bridge.network.graph import Network
from bridge.scenario.schema import Scenario
from bridge.sumo_programs import run_program

FILE_LISTS = ("additional-files", "route-files")
_STEPS_S = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05)

_LOSES_VEHICLES = "it would take vehicles and riders off the road"
_CHANGES_THE_RECORD = "the run is checked against SUMO's tripinfo.xml as it is"
REFUSED = {
    "net-file": "set network.file",
    "begin": "set time.start",
    "end": "set time.end",
    "configuration-file": "list its options one by one",
    "remote-port": "use --traci or --attach",
    "num-clients": "use --attach",
    "step-length": "the controller steps by the second",
    "scale": "it would copy or drop the fleet's drives; set traffic.background",
    "max-depart-delay": _LOSES_VEHICLES,
    "time-to-teleport.remove": _LOSES_VEHICLES,
    "random-depart-offset": _CHANGES_THE_RECORD,
    "device.tripinfo.probability": _CHANGES_THE_RECORD,
    "device.tripinfo.explicit": _CHANGES_THE_RECORD,
    "tripinfo-output.write-unfinished": _CHANGES_THE_RECORD,
    "tripinfo-output.write-undeparted": _CHANGES_THE_RECORD,
    "tripinfo-output": _CHANGES_THE_RECORD,
    "output-prefix": _CHANGES_THE_RECORD,
    "output-suffix": _CHANGES_THE_RECORD,
    "output.format": _CHANGES_THE_RECORD,
    "human-readable-time": _CHANGES_THE_RECORD,
    "vehroute-output": (
        "meso writes wrong routes for diverted vehicles, or crashes; "
        "give it to `sumo -c sumo/replay.sumocfg` in the run's folder instead"
    ),
    "load-state": "a saved state holds vehicles, routes and a time that the fleet's record knows nothing of",
    "random": "the run could not be repeated; set seed",
}


def users_options(words: list[str]) -> dict[str, str]:
    """`sumo.options` by their long names. The files in `FILE_LISTS` are checked and made absolute."""
    options: dict[str, str] = {}
    name = None
    for word in words:
        if option := re.fullmatch(r"--?([A-Za-z][\w.-]*)(?:[= ]\s*(.*))?", word.strip()):
            name = long_names().get(option[1], option[1])
            if name in REFUSED:
                raise InputError(f"sumo.options cannot hold --{name}: {REFUSED[name]}. Take it out.")
            options[name] = "true" if option[2] is None else option[2]
            name = name if option[2] is None else None
        elif name:
            options[name] = word
            name = None
        else:
            raise InputError(f'sumo.options: "{word}" follows no option. Write them as ["--time-to-teleport", "600"].')
    for name in options.keys() & FILE_LISTS:
        for file in options[name].split(","):
            if not Path(file).is_file():
                raise InputError(f"sumo.options, --{name}: {Path(file).absolute()} does not exist. Check the path.")
        options[name] = ",".join(str(Path(file).absolute()) for file in options[name].split(","))
    return options


def is_true(value: str) -> bool:
    """As SUMO reads a yes or no."""
    return value.strip().lower() in ("true", "1", "yes", "on", "x", "t")


def is_microscopic(scenario: Scenario) -> bool:
    """By `sumo.model`, unless `sumo.options` say otherwise."""
    stated = users_options(scenario.sumo.options).get("mesosim", str(scenario.sumo.model != "micro"))
    return scenario.sumo.model != "none" and not is_true(stated)


def step_s(scenario: Scenario, longest_s: float = 1.0) -> float:
    """A whole part of a second. In micro, vehicles collide if a step is longer than their headway `tau`."""
    if scenario.sumo.model != "micro":
        return 1.0
    longest_s = min(longest_s, float(scenario.fleet.vtype.get("tau", 1)))
    return next((own_s for own_s in _STEPS_S if own_s <= longest_s), _STEPS_S[-1])


def check_options(words: list[str]) -> None:
    """Have SUMO read the options, without simulating."""
    if options := users_options(words):
        with tempfile.TemporaryDirectory() as folder:
            try:
                given = [f"--{name}={value}" for name, value in options.items()]
                run_program("sumo", [*given, "--save-configuration", "trial.sumocfg"], Path(folder))
            except BridgeError as error:
                if "system library" in str(error):
                    raise
                raise InputError(f"sumo.options: {error} `sumo --help` lists the options.") from error


def our_options(scenario: Scenario, network: Network) -> dict[str, str]:
    options = {
        "mesosim": "true",
        "meso-edgelength": f"{scenario.sumo.segment_m:g}",
        "seed": str(scenario.seed % 2**31),
        "xml-validation": "never",
        "xml-validation.net": "never",
        "xml-validation.routes": "never",
        "no-step-log": "true",
        "no-warnings": "true",
        "duration-log.disable": "true",
    }
    if scenario.sumo.model == "ltm":
        options["meso-ltm"] = "true"
    if scenario.sumo.model == "micro":
        options |= {"mesosim": "false", "meso-edgelength": "", "step-length": f"{step_s(scenario):g}"}
    elif network.has_signals:
        options["meso-junction-control"] = "true"
    if scenario.traffic.emissions:
        options["device.emissions.probability"] = "1"
    return options
