"""The vehicles that carry SUMO's taxi device, as a fleet."""

import math
from pathlib import Path

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.sumo.definitions import NOWHERE, Definitions, End
from bridge.formats.demand.sumo.flows import FLOW_ATTRIBUTES, flow_times
from bridge.formats.demand.sumo_xml import Element, read_elements
from bridge.formats.fleets.limits import VEHICLES
from bridge.formats.fleets.rows import RowList, Rows
from bridge.formats.fleets.sumo_files import files_of, is_true, parameters
from bridge.formats.unused import BATTERY, SEATS, SHIFT, AttributeLog
from bridge.seeds import stream

_DEVICE = "has.taxi.device"
_END = "device.taxi.end"
_CAPACITY = ("device.battery.capacity", "maximumBatteryCapacity")
_LEVEL = ("device.battery.chargeLevel", "actualBatteryCapacity")
_USED_KEYS = {_DEVICE, _END, "has.battery.device", *_CAPACITY, *_LEVEL}
_OF_VEHICLE = ("id", "type", "depart", "route", "from", "fromJunction", "fromTaz", "fromXY", "fromLonLat")
_USED = {"vType": ("id", "personCapacity"), "vehicle": _OF_VEHICLE, "trip": _OF_VEHICLE}
_USED["flow"] = (*_OF_VEHICLE, *FLOW_ATTRIBUTES)
_CURES = dict.fromkeys((BATTERY, SHIFT, SEATS), "To give it, write the fleet as a table.")


def read_sumo_taxis(path: Path) -> Rows:
    taxis = _Taxis(path)
    files = files_of(path)
    for take in (taxis.define, taxis.add):
        for file in files:
            read_elements(file, take)
    if not len(taxis.found):
        raise InputError(
            f'{path.name} has no taxi. Give its vehicles or their type <param key="{_DEVICE}" value="true"/>, or set '
            "fleet.file to the .sumocfg if the type is in another file."
        )
    note = f"The fleet is the {len(taxis.found):,} vehicles of {path.name} that have a taxi device."
    return taxis.found.rows(Findings([note]) + taxis.log.findings(path.name, _CURES))


class _Taxis:
    """Reads the types and routes first, and then the vehicles."""

    def __init__(self, path: Path) -> None:
        self.found = RowList(path, VEHICLES)
        self.log = AttributeLog(_USED)
        self._known = Definitions()
        self._types: dict[str, Element] = {}

    def define(self, element: Element) -> None:
        self._known.read(element)
        for each in (element, *element.children):
            if each.tag == "vType":
                self._types[each.get("id")] = each

    def add(self, element: Element) -> None:
        if element.tag not in ("vehicle", "trip", "flow"):
            return
        own_type = self._types.get(element.get("type") or "DEFAULT_VEHTYPE")
        given = (parameters(own_type) if own_type else {}) | parameters(element)
        if _DEVICE not in given or not is_true(given[_DEVICE].get("value")):
            return
        for each in filter(None, (own_type, element)):
            self.log.see(each.tag, each.attributes)
        for key in sorted(given.keys() - _USED_KEYS):
            self.log.add(key)
        start = self._start(element)
        battery_kwh, level_kwh = (_kwh(given, keys) for keys in (_CAPACITY, _LEVEL))
        numbers = {
            "seats": own_type.number("personCapacity", math.nan) if own_type else math.nan,
            "end": round(given[_END].seconds("value")) if _END in given else math.nan,
            "battery_kwh": battery_kwh,
            "charge": level_kwh / battery_kwh if battery_kwh else math.nan,
        }
        numbers |= dict(zip(("x", "y", "lon", "lat"), (*start.xy, *start.lon_lat), strict=True))
        for name, start_s in _departures(element):
            texts = {"name": name, "edge": start.edge, "node": start.junction, "taz": start.zone}
            self.found.add(element.path, element.line, texts, numbers | {"start": start_s})

    def _start(self, element: Element) -> End:
        routes = [route for child in element.children if child.tag == "route" for route in self._known.routes(child)]
        if routes := routes or self._known.get("route", element.get("route"), []):
            return End(*routes[0].ends[0])
        stops = [self._known.stop(child) for child in element.children if child.tag == "stop"]
        return next((end for end in (self._known.end(element, "from"), *stops) if end != NOWHERE), NOWHERE)


def _departures(element: Element) -> list[tuple[str, float]]:
    """Each vehicle's name, and the start of its shift. One that waits for a trigger is there from the start."""
    name = element.get("id")
    if element.tag != "flow":
        return [(name, round(element.seconds("depart")) if element.get("depart")[:1].isdigit() else math.nan)]
    no_scenario = Element(element.path, 0, "time", {}, None)
    times_s = flow_times(element, no_scenario, VEHICLES.rows + 1, stream("taxi flows"))
    return [(f"{name}.{number}", time_s) for number, time_s in enumerate(np.round(times_s).tolist())]


def _kwh(given: dict[str, Element], keys: tuple[str, ...]) -> float:
    return next((given[key].number("value") / 1000 for key in keys if key in given), math.nan)
