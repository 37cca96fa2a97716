"""The places of `parking.file`: a table, or SUMO's `parkingArea`s."""

from pathlib import Path

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.sumo_xml import Element, read_elements
from bridge.formats.fleets.columns import Columns, Role
from bridge.formats.fleets.rows import RowList, Rows
from bridge.formats.fleets.sumo_files import files_of
from bridge.formats.sumo_includes import mentions
from bridge.formats.table import RowLimit
from bridge.formats.xml_file import is_xml

_PLACES = RowLimit(1_000_000, "parking places. Keep those of the study area")
_MOST_SPACES = 10_000_000
_ROLES = {
    "name": Role("place name place_id parking_id id"),
    "spaces": Role("spaces capacity parking_spaces number_of_spaces num_spaces stalls bays"),
}


def read_parking_places(path: Path) -> Rows:
    rows = _read_parking_areas(path) if is_xml(path) else _read_place_table(path)
    rows.refuse(np.isnan(rows.numbers["spaces"]), "the place has no spaces. Give their number in a column spaces.")
    rows.within("spaces", 0, _MOST_SPACES, "Give a whole number of vehicles, from 0.", whole=True)
    return rows


def _read_place_table(path: Path) -> Rows:
    columns = Columns(path, _ROLES, "parking place", _PLACES)
    return columns.rows({}, {"spaces": columns.numbers("spaces", below_thousand=False)}, {})


def _read_parking_areas(path: Path) -> Rows:
    """As in SUMO, an area that marks no spaces and states no capacity has one space."""
    found = RowList(path, _PLACES)

    def take(element: Element) -> None:
        if element.tag == "parkingArea":
            marked = sum(child.tag == "space" for child in element.children)
            spaces = element.number("roadsideCapacity", 0 if marked else 1) + marked
            texts = {"name": element.get("id"), "edge": element.get("lane").rpartition("_")[0]}
            found.add(element.path, element.line, texts, {"spaces": spaces})

    for file in files_of(path):
        if mentions(file, b"<parkingArea"):
            read_elements(file, take)
    if not len(found):
        raise InputError(
            f"{path.name} has no <parkingArea>. Set parking.file to a SUMO file or scenario that has some, or to a "
            "table of places with spaces."
        )
    note = (
        f"The parking places are the parking areas of {path.name}: {len(found):,}. The fleet may use all their spaces, "
        "whatever other vehicles park there in SUMO."
    )
    return found.rows(Findings([note]))
