"""MATSim's vehicles for DVRP, and the chargers of its electric vehicles."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from bridge.errors import InputError
from bridge.formats.fleets.limits import SITES, VEHICLES
from bridge.formats.fleets.rows import RowList, Rows
from bridge.formats.matsim_xml import seconds
from bridge.formats.unused import BATTERY, PLUGS, POWER, PRICE, SEATS, SHIFT, AttributeLog
from bridge.formats.xml_file import Attributes, read_xml, root_tag

_USED = {
    "vehicle": ("id", "start_link", "capacity", "t_0", "t_1", "battery_capacity", "initial_soc"),
    "charger": ("id", "link", "plug_count", "plug_power", "capacity", "power"),
    "attribute": ("name", "class"),
}
_CURES = dict.fromkeys((BATTERY, SHIFT, SEATS, POWER, PLUGS, PRICE), "To give it, write the file as a table.")


def read_matsim_vehicles(path: Path) -> Rows:
    def row_of(given: Attributes) -> tuple[str, dict[str, float]]:
        battery_kwh = _number(given, "battery_capacity")
        charge = _number(given, "initial_soc")  # in kWh, until MATSim made it a share
        return given["start_link"], {
            "seats": _number(given, "capacity"),
            "start": np.round(seconds(given.get("t_0"))),
            "end": np.round(seconds(given.get("t_1"))),
            "battery_kwh": battery_kwh,
            "charge": charge / battery_kwh if charge > 1 and battery_kwh > 0 else charge,
        }

    if root_tag(path) == "vehicleDefinitions" or not (rows := _read(path, "vehicle", row_of)):
        raise InputError(
            f"{path.name} is XML that starts with <{root_tag(path)}>, and has no <vehicle> with a start_link. Set "
            "fleet.file to a table, to the vehicles of MATSim's DVRP, or to SUMO's taxis."
        )
    return rows


def read_matsim_chargers(path: Path) -> Rows:
    def row_of(given: Attributes) -> tuple[str, dict[str, float]]:
        plugs = _number(given, "plug_count", "capacity")
        return given["link"], {"plugs": plugs, "usual_plugs": 1, "kw": _number(given, "plug_power", "power")}

    if not (rows := _read(path, "charger", row_of)):
        raise InputError(f"{path.name} has no <charger>. Add one for each site.")
    return rows


def _read(path: Path, wanted: str, row_of: Callable[[Attributes], tuple[str, dict[str, float]]]) -> Rows | None:
    """`row_of` gives an element's link and its numbers."""
    found = RowList(path, VEHICLES if wanted == "vehicle" else SITES)
    log = AttributeLog(_USED)
    line = 0

    def at_line(number: int) -> None:
        nonlocal line
        line = number

    def start(tag: str, given: Attributes) -> None:
        log.see(tag, given)
        if tag == wanted:
            edge, numbers = row_of(given)
            found.add(path, line, {"name": given["id"], "edge": edge}, numbers)
        elif tag == "attribute":
            log.add(given.get("name", ""))

    read_xml(path, start, at_line=at_line)
    return found.rows(log.findings(path.name, _CURES)) if len(found) else None


def _number(given: Attributes, *names: str) -> float:
    """Of the first of these attributes that the element has, or NaN."""
    return next((float(given[name]) for name in names if name in given), math.nan)
