"""The classes of the vehicles around the fleet, and what meso needs in order to run them."""

import html
import re
from collections.abc import Iterable
from pathlib import Path

from bridge.demand.private_cars.sumo_routes import CAR, PLATOON
from bridge.formats.demand.sumo.definitions import BUILT_IN_TYPES
from bridge.formats.sumo_includes import matches, mentions, with_includes

_PRESENT_NAME = {
    "public_emergency": "emergency",
    "public_authority": "authority",
    "public_army": "army",
    "public_transport": "bus",
    "transport": "truck",
    "lightrail": "tram",
    "cityrail": "rail_urban",
    "rail_slow": "rail",
}
_TYPE_OR_COMMENT = rb"(?s)<!--.*?-->|<vType\s((?:[^>\"']|\"[^\"]*\"|'[^']*')*)>"
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(["'])(.*?)\2""")
_CYCLE_LANE = rb'\sallow="(?:pedestrian )?bicycle(?: pedestrian)?"'
_DEFAULT_BICYCLE = (rb"DEFAULT_BIKETYPE", rb"modes\s*=\s*[\"'][^\"']*bicycle")


def vehicle_classes(files: Iterable[Path]) -> dict[str, str]:
    """By the id of each type: SUMO's own, those of the drawn cars, and those that the files define."""
    classes = BUILT_IN_TYPES | dict.fromkeys((CAR, PLATOON), "passenger")
    for file in with_includes(files):
        for match in filter(lambda match: match[1], matches(file, _TYPE_OR_COMMENT)):
            found = _ATTRIBUTE.findall(match[1].decode(errors="replace"))
            given = {name: html.unescape(value).strip() for name, _, value in found}
            stated = given.get("vClass") or classes.get(given.get("refId") or given.get("id", ""), "passenger")
            classes[given.get("id", "")] = _PRESENT_NAME.get(stated, stated)
    return classes


def multimodal_options(network_file: Path, files: list[Path], class_of_type: dict[str, str]) -> dict[str, str]:
    """By default meso builds no queue for a cycle lane, and stops at the first cyclist who needs one."""
    has_cyclists = any(own == "bicycle" and name not in BUILT_IN_TYPES for name, own in class_of_type.items())
    has_cyclists = has_cyclists or any(mentions(file, *_DEFAULT_BICYCLE) for file in with_includes(files))
    return {"meso-lane-queue": "true"} if has_cyclists and mentions(network_file, _CYCLE_LANE) else {}
