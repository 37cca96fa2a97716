"""Copies in one flat folder, which read nothing outside it and write nothing outside it."""

import itertools
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Protocol

from bridge.errors import InputError
from bridge.formats.demand.sumo_xml import Element
from bridge.formats.sumo_config import resolve
from bridge.formats.sumo_includes import INPUT_OF, mentions
from bridge.formats.xml_file import root_tag
from bridge.preparation.staging.elements import as_xml, read_whole
from bridge.simulation.sumo.files import copy_file

_NEEDS_CHANGE = (rb"<include", rb"<rerouter", rb"<calibrator", rb"ile\s*=", rb"dest\s*=", rb"output\s*=", rb"file[\"']")
_OUTPUTS = ("file", "dest", "output")
_PICTURES = ("imgFile", "osgFile")
_OUTPUT_KEYS = ("file", "device.ssm.file", "device.toc.file")
_NO_OUTPUT = ("", "nul", "/dev/null")
_OURS = re.compile(
    r"(replay|input)[-.].*|(tripinfo|view|roads(-.*)?)\.xml|log\.txt|.*\.(sumocfg|(add|net|rou)\.xml(\.gz)?)", re.I
)

Write = Callable[[Element], None]


class Filter(Protocol):
    """Decides, while a file is copied, what is written of each element at its top level."""

    def may_change(self, path: Path) -> bool: ...

    def take(self, element: Element, write: Write) -> None: ...

    def finish(self, write: Write) -> None: ...


class Stage:
    """Copies the user's files into SUMO's folder, under names that do not clash."""

    def __init__(self, folder: Path, other_types: Collection[str]) -> None:
        """`other_types` are the ids of all types of vehicle but the fleet's."""
        self._folder = folder
        self._other_types = " ".join(other_types)
        self._names: dict[tuple[str, Path], str] = {}
        self._used: set[str] = set()
        self._side_files: dict[Path, str] = {}

    def traffic_file(self, source: Path, name: str = "", only: Filter | None = None, moves_outputs: bool = True) -> str:
        """The name of its copy. Without `moves_outputs`, what it writes stays where it would be."""
        name = name or self._name("input-", source)
        if not mentions(source, *_NEEDS_CHANGE) and not (only and only.may_change(source)):
            return copy_file(source, self._folder, name)
        with (self._folder / name).open("w", encoding="utf-8", newline="\n") as file:

            def write(element: Element) -> None:
                self._change(element, moves_outputs)
                file.write(f"    {as_xml(element)}\n")

            root = "routes" if root_tag(source) == "routes" else "additional"
            file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}>\n')
            read_whole(source, (lambda element: only.take(element, write)) if only else write)
            if only:
                only.finish(write)
            file.write(f"</{root}>\n")
        return name

    def other_input(self, source: Path) -> str:
        return copy_file(source, self._folder, self._name("input-", source))

    def output(self, named_in: Path, text: str) -> str:
        """Those that name one file still share one."""
        return text if text.strip().lower() in _NO_OUTPUT else self._name("", resolve(named_in, text))

    def _name(self, prefix: str, path: Path) -> str:
        if (prefix, path) not in self._names:
            own = re.sub(r"[^A-Za-z0-9_.-]", "_", path.name.removesuffix(".gz") if prefix else path.name)[-100:]
            own = f"{own}.txt" if own in ("stdout", "stderr", "-", "") else own
            own = own if prefix or not _OURS.fullmatch(own) else f"output-{own}"
            choices = itertools.chain([prefix + own], (f"{prefix}{number}-{own}" for number in itertools.count(2)))
            self._names[prefix, path] = name = next(name for name in choices if name.lower() not in self._used)
            self._used.add(name.lower())
        return self._names[prefix, path]

    def _change(self, element: Element, moves_outputs: bool) -> None:
        given = element.attributes
        if element.tag in ("rerouter", "calibrator") and not element.get("vTypes"):
            given["vTypes"] = self._other_types  # they would send the fleet's riders elsewhere, or remove them
        for name in [name for name, text in given.items() if text.strip()]:
            is_parameter = (element.tag, name) == ("param", "value") and given.get("key") in _OUTPUT_KEYS
            if name == INPUT_OF.get(element.tag):
                given[name] = self._input_of(element, name, moves_outputs)
            elif name in _PICTURES and (picture := resolve(element.path, given[name])).is_file():
                given[name] = self.other_input(picture)
            elif (name in _OUTPUTS or is_parameter) and moves_outputs:
                given[name] = self.output(element.path, given[name])
            elif name in _OUTPUTS and given[name].lower() not in (*_NO_OUTPUT, "stdout", "stderr", "-"):
                given[name] = given[name] if ":" in given[name] else str(resolve(element.path, given[name]))
        for child in element.children:
            self._change(child, moves_outputs)

    def _input_of(self, element: Element, name: str, moves_outputs: bool) -> str:
        if not (source := resolve(element.path, element.get(name))).is_file():
            raise InputError(f"{element.path}, line {element.line}: {source} does not exist. Correct the {name}.")
        if name != "file":
            return self.other_input(source)
        if source not in self._side_files:
            self._side_files[source] = self._name("input-", source)  # for a file that names itself
            self._side_files[source] = self.traffic_file(source, moves_outputs=moves_outputs)
        return self._side_files[source]
