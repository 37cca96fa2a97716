"""A study file: a scenario, seeds, and the settings to vary."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bridge.errors import InputError
from bridge.scenario.keys import all_keys, flatten, shown
from bridge.scenario.load import plain_settings
from bridge.scenario.shipped import SCENARIOS, STUDIES, named_file, suggestion
from bridge.scenario.toml_file import read_toml
from bridge.study.best import StudyGoal, read_goal

MAX_RUNS = 20_000
_STUDY_KEYS = ("title", "description", "scenario", "seeds", "set", "vary", "case", "best", "subsidy")
_CASE_KEYS = ("label", "scenario", "seeds", "vary")


@dataclass(frozen=True)
class Case:
    """Settings that belong together. A study with no [[case]] tables has one case, with no label."""

    label: str
    scenario: Path
    settings: dict[str, Any]
    vary: dict[str, list[Any]]
    """The study's own, then the case's."""
    seeds: list[int] | None
    """None leaves the scenario's seed."""


@dataclass(frozen=True)
class Study:
    """What a study file asks for."""

    path: Path
    title: str
    description: str
    settings: dict[str, Any]
    """For all runs."""
    cases: list[Case]
    goal: StudyGoal | None = None


def read_study(name: str | Path) -> Study:
    """A built-in study or a file. Its paths are relative to the file."""
    path = named_file(STUDIES, name, "study")
    table = read_toml(path)
    try:
        _refuse_unknown_keys(table)
        settings = _settings(_table(table, "set"), path)
        cases = _cases(table, path)
        for case in cases:
            if twice := [key for key in case.vary if key in settings]:
                raise InputError(f"{twice[0]} is both varied and in [set]. Take it out of one.")
        title = _text(table, "title") or path.stem
        return Study(path, title, _text(table, "description"), settings, cases, read_goal(table))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def seed_list(seeds: object) -> list[int] | None:
    """A count stands for the seeds from 0."""
    if seeds is None:
        return None
    if type(seeds) is int and 1 <= seeds <= MAX_RUNS:
        return list(range(seeds))
    is_listed = isinstance(seeds, list) and seeds and all(type(seed) is int and seed >= 0 for seed in seeds)
    if isinstance(seeds, list) and is_listed and len(set(seeds)) == len(seeds):
        return seeds
    raise InputError(
        f"seeds = {shown(seeds)[:80]} is not possible. Write a count from 1 to {MAX_RUNS:,}, as seeds = 30, "
        "or a list of different seeds, as seeds = [3, 4]."
    )


def _refuse_unknown_keys(table: Mapping[str, Any]) -> None:
    for name, value in table.items():
        if name in _STUDY_KEYS:
            continue
        if name != "seed" and (name == "extends" or any(key in all_keys() for key in flatten({name: value}))):
            raise InputError(
                f'"{name}" belongs to a scenario, and this should be a study. Name the scenario as '
                'scenario = "FILE", and put settings for all runs under [set].'
            )
        raise InputError(
            f'"{name}" is not a key of a study.{suggestion(name, _STUDY_KEYS)} The keys are {", ".join(_STUDY_KEYS)}.'
        )


def _cases(table: Mapping[str, Any], path: Path) -> list[Case]:
    if "case" not in table:
        return [_case({}, table, path)]
    tables = table["case"]
    if not (isinstance(tables, list) and tables and all(isinstance(own, dict) for own in tables)):
        raise InputError("case is not a list of tables. Begin each case with [[case]], in double brackets.")
    cases: dict[str, Case] = {}
    for number, own in enumerate(tables, 1):
        try:
            case = _case({"label": _label(own) or "base"} | own, table, path)
        except InputError as error:
            raise InputError(f"case {number}: {error}") from error
        if not case.label or case.label in cases:
            raise InputError(f'case {number}: the label "{case.label}" does not tell it apart. Give it another label.')
        cases[case.label] = case
    return list(cases.values())


def _label(own: Mapping[str, Any]) -> str:
    """Names speak for themselves. Numbers need their key."""
    settings = flatten({key: value for key, value in own.items() if key not in ("label", "seeds", "vary")})
    return ", ".join(value if isinstance(value, str) else f"{key} {shown(value)}" for key, value in settings.items())


def _case(own: Mapping[str, Any], study: Mapping[str, Any], path: Path) -> Case:
    name = _text(own, "scenario") or _text(study, "scenario")
    if not name:
        raise InputError('scenario is missing. Name a built-in scenario or a file, as scenario = "austin".')
    settings = _settings({key: value for key, value in own.items() if key not in _CASE_KEYS}, path)
    vary = _vary(study, path) | _vary(own, path)
    if twice := [key for key in vary if key in settings]:
        raise InputError(f"{twice[0]} is both varied and set by the case. Take it out of one.")
    scenario = named_file(SCENARIOS, name, "scenario", path.parent)
    return Case(_text(own, "label"), scenario, settings, vary, seed_list(own.get("seeds", study.get("seeds"))))


def _vary(table: Mapping[str, Any], path: Path) -> dict[str, list[Any]]:
    vary = {}
    for key, values in flatten(_table(table, "vary")).items():
        if not isinstance(values, list) or not values:
            raise InputError(f'[vary] {key} = {shown(values)} lists nothing to try. Write a list, as "{key}" = [1, 2].')
        if any(isinstance(value, dict) for value in values):
            raise InputError(f"[vary] {key} lists tables. Write settings that belong together as [[case]] tables.")
        vary[key] = [_settings({key: value}, path)[key] for value in values]
        if len({shown(value) for value in vary[key]}) < len(values):
            raise InputError(f"[vary] {key} lists a value twice. For repeated runs, set seeds.")
    return vary


def _settings(table: Mapping[str, Any], path: Path) -> dict[str, Any]:
    settings = plain_settings(table, path.parent)
    if "seed" in settings:
        raise InputError("a study does not set seed. Write seeds = 30, or seeds = [3, 4], above the first table.")
    if misplaced := [key for key in settings if key in ("scenario", "seeds", "title")]:
        raise InputError(
            f"{misplaced[0]} is not a setting of a scenario. Move it above the first table, or into a [[case]]."
        )
    return settings


def _table(table: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    value = table.get(key, {})
    if not isinstance(value, dict):
        raise InputError(f"{key} is not a table. Begin it with [{key}], in single brackets.")
    return value


def _text(table: Mapping[str, Any], key: str) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        raise InputError(f"{key} = {shown(value)[:80]} is not text. Write one value, in quotes.")
    return value.strip()
