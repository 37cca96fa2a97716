"""The elements of a SUMO demand file, each with the line that it stands on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from bridge.errors import InputError
from bridge.formats.text_file import open_text
from bridge.units import DAY_S, HOUR_S

MAX_DEPTH = 20
MAX_TIME_S = 1000 * DAY_S


@dataclass(eq=False)
class Element:
    path: Path
    line: int
    tag: str
    attributes: dict[str, str]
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


def elements(path: Path, encoding: str | None = None) -> Iterator[Element]:
    """The children of the root and of its intervals, each with its own children, as they are read."""
    parser = expat.ParserCreate()
    stack: list[Element] = []
    ready: list[Element] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        stack.append(Element(path, parser.CurrentLineNumber, tag, attributes, stack[-1] if stack else None))
        if len(stack) > MAX_DEPTH:
            raise stack[-1].fault(f"is nested deeper than the limit of {MAX_DEPTH}. This is no SUMO demand file.")

    def end(_: str) -> None:
        element = stack.pop()
        if len(stack) == 1 or (stack and stack[-1].tag == "interval"):
            ready.append(element)
        elif stack:
            stack[-1].children.append(element)

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{path}, line {parser.CurrentLineNumber}: XML entities are not read. Write their text out.")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse_entity
    with open_text(path, encoding) as file:
        try:
            text = file.read(1 << 20).lstrip()
            while text:
                parser.Parse(text)
                yield from ready
                ready.clear()
                text = file.read(1 << 20)
            parser.Parse("", True)
        except expat.ExpatError as error:
            raise InputError(
                f"{path}, line {error.lineno}: the XML is broken ({expat.ErrorString(error.code)}). "
                "Correct it, or write the file again if it is cut off."
            ) from error
    yield from ready
