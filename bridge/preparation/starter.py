"""A first scenario for a user's own files: the few settings that suit them, and the usual others as comments."""

import os
import textwrap
from pathlib import Path
from typing import Any

import tomli_w

from bridge.demand.trips import Trips
from bridge.errors import InputError
from bridge.formats.sumo_config import is_sumo_config
from bridge.preparation.first_choices import FIRST_RUN_TRIPS, fleet_choices, service_choices, whole_scenario_choices
from bridge.preparation.inputs import Inputs, read_inputs
from bridge.progress import Progress
from bridge.scenario.files import is_symbolic, locate
from bridge.scenario.keys import all_keys, default_of, file_keys, meanings, settings_of
from bridge.scenario.load import layered
from bridge.scenario.validation import validate

_OFFERED = {
    "seed": None,
    "time.start": None,
    "time.end": None,
    "time.date": "2025-01-31",
    "network.file": None,
    "zones.taz": "zones.geojson",
    "zones.count": None,
    "demand.file": None,
    "demand.count": FIRST_RUN_TRIPS,
    "demand.passengers": None,
    "fleet.size": 100,
    "fleet.seats": None,
    "service.stops": None,
    "service.max_wait_s": None,
    "service.stops_file": "stops.csv",
    "service.max_walk_m": None,
    "service.boarding_s": None,
    "dispatch.policy": None,
    "reposition.policy": None,
    "economics.unit": None,
    "economics.fare": None,
    "economics.base_fare": None,
    "economics.drive_cost": None,
    "economics.empty_cost": None,
    "economics.vehicle_cost": None,
    "economics.vehicle_cost_per_day": 25.0,
    "economics.vehicle_cost_per_hour": 50.0,
    "traffic.background": None,
}
"""Each with an example for where it has no default."""


def starter_scenario(given: dict[str, Any], folder: Path, progress: Progress) -> tuple[str, list[str]]:
    """The text of `folder/scenario.toml`, and warnings. The files are read, so that what is written runs."""
    given = {key: value for key, value in layered({}, given, "--set").items() if value is not None}
    if "demand.file" not in given:
        if not is_sumo_config(locate(given["network.file"])):
            raise InputError("Name the trips or the OD table with --demand. Only a .sumocfg brings its own.")
        given["demand.file"] = given["network.file"]

    def read(settings: dict[str, Any]) -> tuple[Inputs, Trips]:
        inputs = read_inputs(validate(settings | given, {}, "The new scenario"), progress)
        return inputs, inputs.demand.simulated_day(0).trips

    plain = {"service.stops": "doors", "fleet.seats": 100, "zones.count": 1}
    inputs, trips = read(plain)
    choices = whole_scenario_choices(inputs, trips) if inputs.drives_in_scenario else {}
    if given.keys() & {"time.start", "time.end"}:
        choices.pop("time.end", None)
    if choices:
        inputs, trips = read(plain | {key: choice.value for key, choice in choices.items()})
    choices |= service_choices(inputs, trips)
    inputs, trips = read({key: choice.value for key, choice in choices.items()})
    progress("Sizing the fleet", None)
    choices |= fleet_choices(inputs, trips, may_sample="demand.count" not in given and not inputs.drives_in_scenario)
    chosen = {key: choice.value for key, choice in choices.items()}
    reasons = {key: choice.reason for key, choice in choices.items() if key not in given}
    chosen = {key: value for key, value in layered(chosen, given, "--set").items() if value is not None}
    scenario = validate(chosen, {}, "The new scenario")
    period = {key: value for key, value in settings_of(inputs.scenario).items() if key.startswith("time.")}
    for key in chosen.keys() & set(file_keys()):
        chosen[key] = _relative(chosen[key], folder)
    return _text(chosen, settings_of(scenario) | period, reasons), inputs.findings.warnings


def _relative(name: Any, folder: Path) -> Any:
    """Relative where the file lies near the scenario, so that the two can be moved together."""
    if not isinstance(name, str) or is_symbolic(name):
        return name
    is_near = Path(name).is_relative_to(folder.parent) or Path(name).is_relative_to(Path.cwd())
    is_near &= Path(name).resolve().drive == folder.resolve().drive
    return Path(os.path.relpath(Path(name).resolve(), folder.resolve()) if is_near else name).as_posix()


def _text(chosen: dict[str, Any], defaults: dict[str, Any], reasons: dict[str, str]) -> str:
    lines = ["# A line behind # shows a default or an example. docs/scenario-keys.md lists every key."]
    keys = [key for key in all_keys() if key in chosen or key in _OFFERED]
    keys += [key for key in chosen if key not in keys]
    sections = list(dict.fromkeys(["", *(key.rpartition(".")[0] for key in keys)]))
    for section in sections:
        lines += ["", f"[{section}]"] if section else [""]
        for key in (key for key in keys if key.rpartition(".")[0] == section):
            for text in (meanings().get(key, ""), f"Why this value: {reasons[key]}" if key in reasons else ""):
                printable = "".join(character if character.isprintable() else " " for character in text)
                lines += textwrap.wrap(printable, 116, initial_indent="## ", subsequent_indent="## ")
            value = chosen.get(key, defaults.get(key, _OFFERED.get(key) or default_of(key)))
            line = tomli_w.dumps({key.rpartition(".")[2]: value}).strip()
            lines.append(line if key in chosen else f"# {line}")
    return "\n".join(lines) + "\n"
