"""The elements of a SUMO demand file, each with the line that it stands on."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from bridge.errors import InputError
from bridge.formats.xml_file import Attributes, read_xml
from bridge.units import DAY_S, HOUR_S

MAX_TIME_S = 1000 * DAY_S
_ELEMENTS = ("vType", "vTypeDistribution", "route", "routeDistribution", "vehicle", "trip", "flow", "person")
"""An included file may hold one of these alone, with no root around it."""


@dataclass(eq=False)
class Element:
    """An XML element, with its place in its file for the sake of errors."""

    path: Path
    line: int
    tag: str
    attributes: Attributes
    parent: "Element | None"
    children: list["Element"] = field(default_factory=list)

    def get(self, name: str) -> str:
        return self.attributes.get(name, "").strip()

    def fault(self, cause_and_cure: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: the {self.tag} {cause_and_cure}")

    def number(self, name: str, default: float | None = None, text: str | None = None) -> float:
        text = self.get(name) if text is None else text
        if not text and default is not None:
            return default
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise self.fault(f'has {name}="{self.get(name)[:40]}". Write a number, 0 or more.')
        return value

    def seconds(self, name: str, default: float | None = None) -> float:
        """SUMO writes a time as seconds, as h:m:s or as d:h:m:s."""
        parts = self.get(name).split(":")[::-1]
        if len(parts) == 1:
            total = self.number(name, default)
        elif len(parts) in (3, 4):
            units = (1, 60, HOUR_S, DAY_S)
            total = sum(self.number(name, text=part) * unit for part, unit in zip(parts, units, strict=False))
        else:
            total = math.inf
        if total > MAX_TIME_S:
            raise self.fault(f'has {name}="{self.get(name)[:40]}". Write seconds or 07:00:00, within 1,000 days.')
        return total


def read_elements(path: Path, take: Callable[[Element], None]) -> None:
    """Hand over the children of the root and of its intervals, each with its own children, as they end."""
    stack: list[Element] = []
    line = 0

    def at_line(number: int) -> None:
        nonlocal line
        line = number

    def start(tag: str, attributes: Attributes) -> None:
        stack.append(Element(path, line, tag, attributes, stack[-1] if stack else None))

    def end(_: str) -> None:
        element = stack.pop()
        if not stack:
            if element.tag in _ELEMENTS:
                take(element)
        elif stack[-1].tag == "interval" or (len(stack) == 1 and stack[0].tag not in _ELEMENTS):
            take(element)
        else:
            stack[-1].children.append(element)

    read_xml(path, start, end, at_line)
