"""What the readers of SUMO's taxis and charging stations share."""

from pathlib import Path

from bridge.formats.demand.sumo_xml import Element
from bridge.formats.sumo_config import is_sumo_config, read_sumo_config
from bridge.formats.sumo_includes import with_includes


def files_of(path: Path) -> list[Path]:
    """The file and those that it includes, or all the route and additional files of a scenario."""
    return with_includes(read_sumo_config(path).traffic_files() if is_sumo_config(path) else [path])


def parameters(element: Element) -> dict[str, Element]:
    return {child.get("key"): child for child in element.children if child.tag == "param"}


def is_true(text: str) -> bool:
    return text.lower() in ("true", "1", "yes", "on", "t", "x")
