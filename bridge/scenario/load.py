"""A scenario from a name or a file, with what it extends and what overrides it."""

import datetime
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from bridge.errors import InputError
from bridge.scenario.files import is_symbolic
from bridge.scenario.keys import COST_ONCE, COST_RATES_S, file_keys, flatten, nest, settings_of
from bridge.scenario.releases import as_it_was_meant, is_later
from bridge.scenario.schema import Scenario
from bridge.scenario.shipped import SCENARIOS, named_file
from bridge.scenario.toml_file import read_toml
from bridge.scenario.validation import validate
from bridge.version import __version__

_SUMO_INPUT = re.compile(r"(-[arg]|--additional(?:-files)?|--routes|--route-files|--gui-settings-file)(?:([= ])|$)")


def load_scenario(name: str | Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """`overrides` has dotted keys or nested tables. Its paths are relative to the working folder, and None unsets."""
    path = named_file(SCENARIOS, name, "scenario")
    settings: dict[str, Any] = {}
    origins: dict[str, str] = {}
    for origin, layer in [*_layers(path, ()), ("The overrides", plain_settings(overrides or {}, Path.cwd()))]:
        settings = layered(settings, layer, origin)
        origins |= dict.fromkeys(layer, origin)
    try:
        return validate({key: value for key, value in settings.items() if value is not None}, origins, str(path))
    except InputError as error:
        if not is_later(written_by := settings.get("written_by")):
            raise
        cure = f"Version {written_by} saved this scenario, and this is version {__version__}. Upgrade sav-bridge."
        raise InputError(f"{error}\n{cure}") from error


def layered(settings: Mapping[str, Any], layer: Mapping[str, Any], origin: str) -> dict[str, Any]:
    """`layer` on top of `settings`. A vehicle has one cost, so a layer that sets one kind unsets the others."""
    kinds = [COST_ONCE, *COST_RATES_S]
    costs = [key for key in kinds if layer.get(key) is not None]
    if len(costs) > 1:
        raise InputError(f"{origin}: {costs[0]} and {costs[1]} are both set, and only one can apply. Remove one.")
    unset = {key: None for key in kinds if costs and key not in costs}
    return {**settings, **layer, **unset}


def changed(scenario: Scenario, settings: Mapping[str, Any]) -> Scenario:
    """The scenario with some dotted keys set anew."""
    new = validate(settings_of(scenario) | dict(settings), {}, "The scenario")
    kept = [section for section, policy in scenario.policies.items() if new.policies[section] == policy]
    return new.declaring({section: getattr(scenario, section).traits for section in kept})


def scenario_text(scenario: Scenario) -> str:
    """Every setting, under the version that writes it."""
    settings = {key: value for key, value in settings_of(scenario).items() if key != "written_by"}
    return tomli_w.dumps(nest({"written_by": __version__} | settings))


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """`section.key=value`, where the value is TOML or bare text. An empty value unsets the key."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InputError(f'--set {assignment}: write it as section.key=value, such as "fleet.size=900".')
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except ValueError:
            overrides[key] = text or None
    return overrides


def plain_settings(settings: Mapping[str, Any], base: Path) -> dict[str, Any]:
    """Dotted keys with TOML's own types, and files anchored at `base`."""
    plain = {key: _plain(value) for key, value in flatten(settings).items()}
    for key, value in plain.items():
        if key == "sumo.options" and isinstance(value, list):
            plain[key] = _anchored_options(value, base)
        elif key in file_keys():
            plain[key] = _anchored_files(key, value, base)
        elif key.endswith(".policy") and isinstance(value, str) and ".py:" in value:
            file_name, _, class_name = value.rpartition(":")
            plain[key] = f"{_anchored(key, file_name, base)}:{class_name}"
    return plain


def _layers(path: Path, children: tuple[Path, ...]) -> list[tuple[str, dict[str, Any]]]:
    if path.resolve() in children:
        raise InputError(f"{path}: extends leads back to this file. Take it out of one file of the circle.")
    settings = as_it_was_meant(plain_settings(read_toml(path), path.parent))
    parent = settings.pop("extends", None)
    if children:
        settings.pop("description", None)
    if parent is None:
        return [(str(path), settings)]
    try:
        parent_path = named_file(SCENARIOS, str(parent), "scenario", path.parent)
    except InputError as error:
        raise InputError(f"{path}, extends: {error}") from error
    return [*_layers(parent_path, (*children, path.resolve())), (str(path), settings)]


def _plain(value: Any) -> Any:
    if isinstance(value, datetime.date | os.PathLike):
        return str(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return _plain(value.tolist()) if hasattr(value, "tolist") else value  # NumPy's numbers and arrays


def _anchored_files(key: str, value: Any, base: Path) -> Any:
    """One file, or a list of them. A number, as in a box of degrees, stays."""
    if isinstance(value, list):
        return [_anchored_files(key, item, base) for item in value]
    return _anchored(key, value, base) if isinstance(value, str) and not is_symbolic(value) else value


def _anchored(key: str, name: str, base: Path) -> str:
    if not name.strip() or any(character < " " for character in name):
        raise InputError(f"{key} = {name!r} is no file name. Write a path, with forward slashes on Windows too.")
    return os.path.normpath(base.absolute() / os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111


def _anchored_options(words: list[Any], base: Path) -> list[Any]:
    """SUMO's options, with the files that they load anchored like any other."""
    anchored = []
    for before, word in zip(["", *words], words, strict=False):
        joined = _SUMO_INPUT.match(word) if isinstance(word, str) else None
        if joined and joined[2]:
            word = joined[0] + _anchored_list(word[joined.end() :], base)
        elif isinstance(word, str) and _SUMO_INPUT.fullmatch(str(before)):
            word = _anchored_list(word, base)
        anchored.append(word)
    return anchored


def _anchored_list(names: str, base: Path) -> str:
    return ",".join(_anchored("sumo.options", name, base) for name in names.split(","))
