"""How many motor vehicles used each road, by SUMO's own count."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from bridge.demand.private_cars.sumo_routes import PLATOON
from bridge.formats.xml_file import Attributes, quoted, read_xml
from bridge.simulation.sumo.vehicle_classes import NO_MOTOR_TRAFFIC

_ALL = "roads.xml"
_PLATOONS = "roads-platoons.xml"
_NO_MOTOR = "roads-no-motor.xml"


def counters(start_s: int, class_of_type: dict[str, str]) -> Iterator[str]:
    alike = f'begin="{start_s}" excludeEmpty="true" writeAttributes="entered departed"'
    yield f'<edgeData id="bridge-roads" file="{_ALL}" {alike}/>'
    yield f'<edgeData id="bridge-platoons" file="{_PLATOONS}" vTypes="{PLATOON}" {alike}/>'
    yield f'<edgeData id="bridge-no-motor" file="{_NO_MOTOR}" vTypes={no_motor_types(class_of_type)} {alike}/>'


def no_motor_types(class_of_type: dict[str, str]) -> str:
    """The types that are no motor vehicles on roads, as the quoted value of an attribute."""
    return quoted(" ".join(name for name, own in class_of_type.items() if own in NO_MOTOR_TRAFFIC))


def read_counts(folder: Path, platoon: int) -> pd.Series:
    """By SUMO's id, for the edges that had any. A fleet's vehicle counts as one car."""
    cars = _vehicles(folder / _ALL) - _vehicles(folder / _NO_MOTOR)
    for edge_id, platoons in _vehicles(folder / _PLATOONS).items():
        cars[edge_id] += (platoon - 1) * platoons
    return pd.Series(+cars, dtype="int64")


def _vehicles(path: Path) -> Counter[str]:
    vehicles: Counter[str] = Counter()

    def take(tag: str, given: Attributes) -> None:
        if tag == "edge":
            vehicles[given["id"]] += int(given["entered"]) + int(given["departed"])

    read_xml(path, take)
    return vehicles
