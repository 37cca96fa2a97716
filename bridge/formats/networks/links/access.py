"""Which links are open to cars, and which to the fleet's class alone."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.arrays import Bools
from bridge.formats.networks import columns
from bridge.formats.networks.links.fields import LinkFields
from bridge.formats.table import read_table

CAR_USES = {"all", "auto", "autos", "car", "cars", "sov", "hov", "hov2", "hov3", "hov3+", "drive", "passenger", "c"}
_OTHER_USES = {"walk", "foot", "bike", "bicycle", "bus", "pt", "rail", "tram", "truck", "taxi", "transit"}
_NOT_FOR_CARS = (
    r"foot|walk|bike|cycle|pedestrian|path\b|steps|trail|rail|tram|subway|ferry|busway|aeroway|bridleway|guideway"
    r"|\b(?:track(?:_grade\d)?|corridor|platform|elevator|raceway|construction|proposed|planned|abandoned)(?:'|$)"
)
_CLOSED_TAGS = ("no", "private", "agricultural", "forestry", "delivery", "emergency", "psv", "bus")
_TAGS_OF_CLASS = {"taxi": ("psv", "taxi"), "bus": ("psv", "bus"), "emergency": ("emergency",), "hov": ("hov",)}


def car_uses(use_group_path: Path | None) -> set[str]:
    """With the groups of GMNS that hold one of them."""
    uses = set(CAR_USES)
    if use_group_path:
        groups = read_table(use_group_path, ("use_group", "uses"))
        members = dict(
            zip(columns.words(groups, "use_group"), map(uses_in, columns.words(groups, "uses")), strict=True)
        )
        while found := {group for group, own in members.items() if own & uses} - uses:
            uses |= found
    return uses


def uses_in(text: str) -> set[str]:
    return set(re.findall(r"[\w+]+", text))


def by_uses(fields: LinkFields, links: pd.DataFrame, of_cars: set[str], vehicle_class: str) -> tuple[Bools, Bools]:
    """For cars and for the fleet. Where the uses are blank: by the kind, and whether there is any lane or capacity."""
    allowed = fields.words("uses")
    uses = {text: uses_in(text) for text in set(allowed)}
    name = fields.column("uses")
    all_uses = set().union(*uses.values())
    if name == "modes" and all_uses:
        if not all_uses & (of_cars - {"c"} | _OTHER_USES):
            uses = {text: set(text) for text in uses}  # a letter a mode, as in AequilibraE and Emme
        if not set().union(*uses.values()) & (of_cars | _OTHER_USES):
            fields.findings.warnings.append(
                f"No link of {fields.table.path.name} has a mode of cars, such as c or car, so its modes are ignored. "
                "Remove the links that are closed to cars."
            )
            allowed[:] = ""
    is_closed = links["kind"].str.contains(_NOT_FOR_CARS) | ((links["lanes"] == 0) & ~(links["capacity"] > 0))
    listed = np.array([bool(text and uses[text] & of_cars) for text in allowed], dtype=bool)
    for_cars = np.where(allowed == "", ~is_closed | links["connector"], listed)
    return for_cars, for_cars | np.array([bool(text) and vehicle_class in uses[text] for text in allowed], dtype=bool)


def by_osm_tags(fields: LinkFields, vehicle_class: str) -> tuple[Bools, Bools]:
    """For cars and for the fleet. The most specific tag counts. A line with no `highway` is a river, say."""

    def is_open(tags: tuple[str, ...]) -> Bools:
        value = pd.Series("", index=range(len(fields.table)), dtype=str)
        for tag in ("access", "vehicle", "motor_vehicle", "motorcar", *tags):
            value = fields.words(tag).where(lambda words: words != "", value)
        return np.asarray(~value.isin(_CLOSED_TAGS) | value.isin(tags))

    is_road = (fields.words("area") != "yes").to_numpy()
    if fields.column("kind") == "highway":
        is_road = is_road & (fields.texts("kind") != "")
    return is_road & is_open(()), is_road & (is_open(()) | is_open(_TAGS_OF_CLASS.get(vehicle_class, ())))
