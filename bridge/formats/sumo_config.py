"""A SUMO scenario's `.sumocfg`: the files that it loads, and its other options."""

import functools
import importlib.metadata
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from bridge.cache import cached_value
from bridge.errors import InputError
from bridge.formats.sumo_includes import side_files, with_includes
from bridge.formats.xml_file import Attributes, read_xml, root_tag
from bridge.sumo_programs import run_program

MAX_CONFIG_BYTES = 10_000_000
INPUT_OPTIONS = (
    "weight-files",
    "astar.all-distances",
    "astar.landmark-distances",
    "fcd-output.filter-edges.input-file",
    "device.ssm.filter-edges.input-file",
    "device.fcd-replay.files",
)
"""The options that name further files to read."""


class OptionKind(NamedTuple):
    """What SUMO says of one of its options."""

    section: str
    is_file: bool
    synonyms: list[str]


@dataclass(frozen=True, eq=False)
class SumoConfig:
    """The content of a `.sumocfg`."""

    path: Path
    net_file: Path | None
    route_files: tuple[Path, ...]
    additional_files: tuple[Path, ...]
    """All are absolute, in the order given, and exist."""
    options: dict[str, str]
    """The other options, by their long names, with their values as written."""

    def traffic_files(self) -> list[Path]:
        """In the order that SUMO loads them."""
        return [*self.additional_files, *self.route_files]

    def files(self) -> list[Path]:
        """The configuration, the files that it names, and those that they include or name."""
        traffic = with_includes(self.traffic_files())
        lists = {name: self.options[name].split(",") for name in INPUT_OPTIONS if name in self.options}
        others = [_existing(self.path, name, text) for name, texts in lists.items() for text in texts]
        return [self.path, *filter(None, [self.net_file]), *traffic, *side_files(traffic), *others]


def is_sumo_config(path: Path) -> bool:
    return path.is_file() and (root_tag(path) or "").lower() in ("configuration", "sumoconfiguration", "input")


def read_sumo_config(path: Path) -> SumoConfig:
    options = _options(path)
    path = path.absolute()
    nets, routes, additional = (
        tuple(_existing(path, name, text) for text in options.pop(name, "").split(",") if text.strip())
        for name in ("net-file", "route-files", "additional-files")
    )
    if len(nets) > 1:
        raise InputError(f"{path.name} names {len(nets)} network files. Join them by netconvert, and name the result.")
    return SumoConfig(path, nets[0] if nets else None, routes, additional, options)


def resolve(config: Path, name: str) -> Path:
    """A file that a configuration names: beside it, after `${VARIABLE}`, `~` and `%20` are replaced."""
    name = re.sub(r"\$\{(.+?)\}", lambda variable: os.environ.get(variable[1], ""), name.strip())
    return Path(os.path.normpath(config.absolute().parent / os.path.expanduser(unquote(name).replace("\\", "/"))))  # noqa: PTH111


@functools.cache
def option_kinds() -> dict[str, OptionKind]:
    """Each of SUMO's options, from SUMO's own template."""

    def read() -> dict[str, OptionKind]:
        kinds: dict[str, OptionKind] = {}
        sections: list[str] = []

        def start(tag: str, given: Attributes) -> None:
            if "type" in given:
                kinds[tag] = OptionKind(sections[-1], given["type"] == "FILE", given.get("synonymes", "").split())
            else:
                sections.append(tag)

        with tempfile.TemporaryDirectory() as folder:
            run_program("sumo", ["--save-template", "template.xml"], Path(folder))
            read_xml(Path(folder, "template.xml"), start)
        return kinds

    return cached_value("sumo-options", importlib.metadata.version("eclipse-sumo"), read, ["formats/sumo_config.py"])


@functools.cache
def long_names() -> dict[str, str]:
    """The name of each of SUMO's options by its synonyms."""
    return {synonym: name for name, kind in option_kinds().items() for synonym in kind.synonyms}


def _options(path: Path) -> dict[str, str]:
    """An option's value is its attribute `value` or `v`, or its text."""
    options: dict[str, str] = {}
    texts: list[str] = []

    def take(tag: str, value: str) -> None:
        if (name := long_names().get(tag, tag)) in options:
            raise InputError(f"{path.name} sets {name} twice, which SUMO refuses. Keep one, and join files by commas.")
        options[name] = value

    def start(tag: str, given: Attributes) -> None:
        texts.clear()
        if value := given.get("value", given.get("v")):
            take(tag, value)

    def end(tag: str) -> None:
        if value := "".join(texts).strip():
            take(tag, value)
        texts.clear()

    read_xml(path, start, end, text=texts.append, max_bytes=MAX_CONFIG_BYTES)
    return options


def _existing(config: Path, option: str, name: str) -> Path:
    if not os.path.isfile(file := resolve(config, name)):  # noqa: PTH113 - Path.is_file raises on long text
        raise InputError(f"{config.name}, {option}: {file} does not exist. A path is relative to the configuration.")
    return file
