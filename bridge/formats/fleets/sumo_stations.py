"""SUMO's `chargingStation`s, as charging sites."""

import math
from pathlib import Path

from bridge.findings import Findings
from bridge.formats.demand.sumo_xml import Element, read_elements
from bridge.formats.fleets.limits import SITES
from bridge.formats.fleets.rows import RowList, Rows
from bridge.formats.fleets.sumo_files import files_of, is_true, parameters
from bridge.formats.sumo_includes import mentions
from bridge.formats.unused import POWER, PRICE, AttributeLog

_USUAL_W = 22_000
_CAR_SPACE_M = 7.5
_USED = ("id", "lane", "startPos", "endPos", "power", "parkingArea", "chargeType", "chargeInTransit")
_CURES = {POWER: "Each plug gives the station's power, however many are in use.", PRICE: "Set charging.price."}


def read_sumo_stations(path: Path) -> Rows | None:
    """A station has a plug for each space of its parking area, or else for each car that fits along it."""
    files = [file for file in files_of(path) if mentions(file, b"<(chargingStation|parkingArea)")]
    spaces: dict[str, float] = {}
    found = RowList(path, SITES)
    log = AttributeLog({"chargingStation": _USED})
    others = 0

    def take_parking(element: Element) -> None:
        if element.tag == "parkingArea":
            marked = sum(child.tag == "space" for child in element.children)
            spaces[element.get("id")] = element.number("roadsideCapacity", 0) + marked

    def take_station(element: Element) -> None:
        nonlocal others
        if element.tag != "chargingStation":
            return
        kw = element.number("power", _USUAL_W) / 1000
        if (
            not kw
            or element.get("chargeType") in ("fuel", "battery-exchange")
            or is_true(element.get("chargeInTransit"))
        ):
            others += 1
            return
        log.see(element.tag, element.attributes)
        for key in parameters(element):
            log.add(key)
        texts = {"name": element.get("id"), "edge": element.get("lane").rpartition("_")[0]}
        plugs = spaces.get(element.get("parkingArea")) or math.nan
        found.add(element.path, element.line, texts, {"kw": kw, "plugs": plugs, "usual_plugs": _cars_along(element)})

    for take in (take_parking, take_station):
        for file in files:
            read_elements(file, take)
    if not len(found):
        return None
    notes = [
        f"The sites are the charging stations of {path.name}: {len(found):,}. One with no parking area has a plug for "
        f"each {_CAR_SPACE_M:g} m of its length, unless charging.plugs is set."
    ]
    if others:
        notes.append(f"Stations that are left out, since they have no plug to stand at: {others:,}.")
    return found.rows(Findings(notes) + log.findings(path.name, _CURES))


def _cars_along(station: Element) -> int:
    """1 where the length depends on that of the lane."""
    try:
        start_m = float(station.get("startPos") or 0)
        end_m = float(station.get("endPos"))
    except ValueError:
        return 1
    is_known = (start_m < 0) == (end_m < 0) and 0 < end_m - start_m < 1e6
    return max(int((end_m - start_m) / _CAR_SPACE_M), 1) if is_known else 1
