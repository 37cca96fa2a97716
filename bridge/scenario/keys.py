"""The schema's keys by their dotted names."""

import ast
import functools
import inspect
import itertools
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from bridge.scenario.schema import Scenario
from bridge.scenario.section import NamesFile
from bridge.units import DAY_S, HOUR_S

COST_ONCE = "economics.vehicle_cost"
COST_RATES_S = {"economics.vehicle_cost_per_day": DAY_S, "economics.vehicle_cost_per_hour": HOUR_S}
"""The other ways to state a vehicle's cost, each with the seconds that it pays for."""


def _walk(section: type[BaseModel], prefix: str) -> Iterator[tuple[str, type[BaseModel], str]]:
    """Each key, its section, and its name there."""
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from _walk(field.annotation, f"{prefix}{field.alias or name}.")
        else:
            yield f"{prefix}{field.alias or name}", section, name


@functools.cache
def all_keys() -> dict[str, FieldInfo]:
    return {key: section.model_fields[name] for key, section, name in _walk(Scenario, "")}


@functools.cache
def meanings() -> dict[str, str]:
    """The docstring under each key, on one line. Pydantic can read them too, but only at every import."""
    return {key: _docstrings(section).get(name, "") for key, section, name in _walk(Scenario, "")}


@functools.cache
def _docstrings(section: type[BaseModel]) -> dict[str, str]:
    (definition,) = ast.parse(inspect.getsource(section)).body
    return {
        ast.unparse(key.target): " ".join(ast.literal_eval(text.value).split())
        for key, text in itertools.pairwise(ast.iter_child_nodes(definition))
        if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


@functools.cache
def file_keys() -> list[str]:
    def names_file(annotation: Any) -> bool:
        return annotation is NamesFile or any(map(names_file, get_args(annotation)))

    return [key for key, field in all_keys().items() if NamesFile in field.metadata or names_file(field.annotation)]


def flatten(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys."""
    flat = {}
    for name, value in settings.items():
        if isinstance(value, Mapping):
            flat.update(flatten(value, f"{prefix}{name}."))
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys as nested tables. A later key replaces an earlier value that is in its way."""
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        *sections, name = key.split(".")
        table = nested
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        table[name] = value
    return nested


def settings_of(scenario: Scenario) -> dict[str, Any]:
    """Every key that has a value, and applies."""
    settings = flatten(scenario.model_dump(mode="json", exclude_none=True, by_alias=True))
    if COST_RATES_S.keys() & settings.keys():
        del settings[COST_ONCE]
    return {key: value for key, value in settings.items() if key not in scenario.open_keys}


def is_among(key: str, names: Iterable[str]) -> bool:
    """Whether one of the `names` is this key, or a table that holds it, such as `sumo` or `fleet.vtype`."""
    return any(key == name or key.startswith(f"{name}.") for name in names)


def settings_without(scenario: Scenario, names: Sequence[str]) -> dict[str, Any]:
    """`settings_of`, less these keys and tables."""
    return {key: value for key, value in settings_of(scenario).items() if not is_among(key, names)}


def cost_rate(scenario: Scenario) -> tuple[float, int] | None:
    """What a vehicle costs for how many seconds of service. None where it is charged once."""
    rates = ((getattr(scenario.economics, key.partition(".")[2]), time_s) for key, time_s in COST_RATES_S.items())
    return next(((cost, time_s) for cost, time_s in rates if cost is not None), None)


def default_of(key: str) -> Any:
    """As `settings_of` would give it. None for a key within a table of free names, such as `options`."""
    field = all_keys().get(key)
    return None if field is None or field.is_required() else field.get_default(call_default_factory=True)


def shown(value: object) -> str:
    """A setting's value, as a table or a label gives it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
