"""SUMO's route and additional files as whole elements, with their includes in place."""

from collections.abc import Callable
from pathlib import Path

from bridge.formats.demand.sumo_xml import Element
from bridge.formats.sumo_includes import MOST_INCLUDES, included_file
from bridge.formats.xml_file import Attributes, quoted, read_xml

_OF_A_ROOT = ("xmlns", "xsi:", "version")


def read_whole(path: Path, take: Callable[[Element], None]) -> None:
    """Hand over each element at the top of the file, with all that it holds. Each knows the file that it is from."""
    stack: list[Element] = []
    includes = iter(range(MOST_INCLUDES))

    def read(readers: tuple[Path, ...]) -> None:
        is_kept: list[bool] = []
        line = 0

        def at_line(number: int) -> None:
            nonlocal line
            line = number

        def start(tag: str, given: Attributes) -> None:
            element = Element(readers[-1], line, tag, given, stack[-1] if stack else None)
            is_wrapper = not is_kept and tag != "interval" and all(name.startswith(_OF_A_ROOT) for name in given)
            is_kept.append(not is_wrapper and tag != "include")
            if is_kept[-1]:
                stack.append(element)
            elif tag == "include":
                if next(includes, None) is None:
                    raise element.fault(f"passes the limit of {MOST_INCLUDES:,} includes. Join the files.")
                read((*readers, included_file(given["href"], readers)))

        def end(_: str) -> None:
            if is_kept.pop():
                element = stack.pop()
                (stack[-1].children.append if stack else take)(element)

        read_xml(readers[-1], start, end, at_line)

    read((path,))


def far_seconds(element: Element, name: str, default: float | None = None) -> float:
    """A time for which any large number may stand for never."""
    return element.seconds(name) if ":" in element.get(name) else element.number(name, default)


def changed(element: Element, attributes: Attributes, children: list[Element], tag: str = "") -> Element:
    return Element(element.path, element.line, tag or element.tag, attributes, element.parent, children)


def as_xml(element: Element) -> str:
    given = "".join(f" {name}={quoted(value)}" for name, value in element.attributes.items() if ":" not in name)
    if not element.children:
        return f"<{element.tag}{given}/>"
    return f"<{element.tag}{given}>{''.join(map(as_xml, element.children))}</{element.tag}>"
