"""Write docs/scenario-keys.md from the schema."""

import json
import types
import typing
from itertools import groupby
from pathlib import Path

from pydantic.fields import FieldInfo

from bridge.scenario.keys import all_keys, file_keys, meanings

PAGE = Path(__file__).parent.parent / "docs" / "scenario-keys.md"
INTRODUCTION = """\
# Scenario keys

<!-- Generated from the schema by tools/scenario_keys.py. Edit the docstrings in bridge/scenario/. -->

A scenario is a TOML file. Only `network.file` and `demand.file` are required. `extends = "austin"` at the top takes
every other key from a built-in scenario or a file. An unknown key is an error.

`--set section.key=value` changes a key for one command. The value is TOML or bare text, and `--set section.key=` unsets
the key. From Python, `overrides={"section.key": value}` does the same, with `None` to unset.

A file is a path relative to the scenario that names it (in `--set`, to the working folder), `region:NAME` for a
[built-in sketch](regions.md), or `data:SET/FILE` for a file of a [real data set](running.md#real-data-sets).
"""
_KINDS = {int: "whole number", float: "number", str: "text", bool: "true, false", list: "list", dict: "table"}


def _values(annotation: typing.Any) -> list[str]:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        return [f"`{part}`" for part in parts]
    if origin is typing.Annotated:
        return _values(parts[0])
    if origin in (typing.Union, types.UnionType):
        return [value for part in parts if part is not type(None) for value in _values(part)]
    return [_KINDS[origin or annotation]]


def _row(key: str, field: FieldInfo) -> str:
    values = ", ".join(dict.fromkeys(_values(field.annotation)))
    values = "time of day" if key in ("time.start", "time.end") else values
    values = values.replace("text", "file") if key in file_keys() else values
    about = meanings()[key].replace("|", "\\|")
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    shown = "" if default in (None, "", [], {}) or "Default:" in about else f"`{json.dumps(default)}`"
    return f"| `{key.rpartition('.')[2]}` | {values} | {shown} | {about} |"


def page() -> str:
    lines = [INTRODUCTION.rstrip()]
    for section, keys in groupby(all_keys(), lambda key: key.rpartition(".")[0]):
        lines += ["", f"## `[{section}]`" if section else "## Top level", ""]
        lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        lines += [_row(key, all_keys()[key]) for key in keys]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
