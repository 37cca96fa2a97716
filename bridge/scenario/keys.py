"""The schema's keys by their dotted names."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from bridge.scenario.schema import Scenario
from bridge.scenario.section import NamesFile


def _walk(section: type[BaseModel], prefix: str) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from _walk(field.annotation, f"{prefix}{field.alias or name}.")
        else:
            yield f"{prefix}{field.alias or name}", field


@functools.cache
def all_keys() -> dict[str, FieldInfo]:
    return dict(_walk(Scenario, ""))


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
    """Every key that has a value."""
    return flatten(scenario.model_dump(mode="json", exclude_none=True, by_alias=True))
