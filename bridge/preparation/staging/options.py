"""A whole scenario's options: those that hold, those that give way to ours, and those that are refused."""

from dataclasses import dataclass
from pathlib import Path

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.sumo_xml import Element
from bridge.formats.sumo_config import (
    INPUT_OPTIONS,
    SumoConfig,
    is_sumo_config,
    option_kinds,
    read_sumo_config,
    resolve,
)
from bridge.preparation.staging.stage import Stage
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario
from bridge.simulation.sumo.options import REFUSED, is_true, step_s

_ONLY_FOR_DISPLAY = ("gui_only", "report", "configuration")
_NAMES_A_FILE = ("device.ssm.file", "device.toc.file")
_ONLY_IN_MICRO = ("lateral-resolution", "lanechange.duration")
_GIVES_WAY = REFUSED | {
    "begin": "the run begins at time.start",
    "end": "the run goes on to time.end, and until the roads clear",
    "seed": "set seed",
    "scale": "it would copy or drop the fleet's drives; give each vType a scale",
    "tripinfo-output": "the trips are in sumo/tripinfo.xml",
    "meso-edgelength": "set sumo.segment_m",
    "meso-ltm": "set sumo.model",
    "mesosim": "set sumo.model",
    **dict.fromkeys(_ONLY_IN_MICRO, 'it needs sumo.model = "micro"'),
    "max-num-teleports": "it would end the run",
    "keep-after-arrival": "a drive ends when it arrives",
    "device.taxi.probability": "it would make taxis of the fleet's drives; give the vTypes the device",
    "device.stationfinder.probability": "it would divert the fleet's drives; give the vTypes the device",
}
_CHANGE_THE_TRAFFIC = ("scale", "max-depart-delay", "time-to-teleport.remove", "random-depart-offset")
_NO_CHANGE = {"scale": ("1", "1.0", "1.00"), "max-depart-delay": ("-1",), "mesosim": ("true",), "load-state": ()}
_OFF = ("false", "0")


def whole_scenario(scenario: Scenario) -> SumoConfig | None:
    path = locate(scenario.network.file)
    return read_sumo_config(path) if is_sumo_config(path) else None


def is_the_demand(config: SumoConfig, scenario: Scenario) -> bool:
    return locate(scenario.demand.file).samefile(config.path)


@dataclass(frozen=True)
class SortedOptions:
    """The options of a `.sumocfg` that hold in the run, and what is said of the others."""

    config: Path
    kept: dict[str, str]
    findings: Findings

    def staged(self, stage: Stage) -> dict[str, str]:
        def place(name: str, value: str) -> str:
            if name in INPUT_OPTIONS:
                return ",".join(stage.other_input(resolve(self.config, text)) for text in value.split(","))
            if name == "phemlight-path":  # a folder of models, which is not the scenario's own
                return f"{resolve(self.config, value)}/"
            return stage.output(self.config, value) if option_kinds()[name].is_file or name in _NAMES_A_FILE else value

        return {name: place(name, value) for name, value in self.kept.items()}


def sorted_options(config: SumoConfig, scenario: Scenario) -> SortedOptions:
    kept = {}
    findings = Findings()
    file = config.path.name
    options = dict(config.options)
    if scenario.traffic.emissions:
        options.pop("device.emissions.probability", None)
    if scenario.sumo.model == "micro":
        kept = {name: options.pop(name) for name in _ONLY_IN_MICRO if name in options}
        stated_s = Element(config.path, 1, "configuration", options, None).seconds("step-length", 1)
        kept["step-length"] = f"{step_s(scenario, stated_s):g}"
        if step_s(scenario, stated_s) == stated_s:
            options.pop("step-length", None)
        if is_true(options.pop("mesosim", "false")):
            findings.notes.append(f"The mesosim of {file} is overridden: set sumo.model.")
    for name, value in options.items():
        kind = option_kinds().get(name)
        reason = "give it in sumo.options" if name.startswith("save-state") else _GIVES_WAY.get(name)
        if name == "load-state":
            raise InputError(
                f"{file} sets load-state: {reason}. Take it out, and set time.warm_up_s to fill the roads."
            )
        if kind is None:
            findings.notes.append(f"The {name[:60]} of {file} is left out: this SUMO has no such option.")
        elif reason:
            if value.lower() not in _NO_CHANGE.get(name, () if name in ("begin", "seed") else _OFF):
                said = findings.warnings if name in _CHANGE_THE_TRAFFIC else findings.notes
                said.append(f"The {name} of {file} ({value[:60]}) is overridden: {reason}.")
        elif kind.section not in _ONLY_FOR_DISPLAY or (kind.section == "report" and kind.is_file):
            kept[name] = value
    return SortedOptions(config.path, kept, findings)
