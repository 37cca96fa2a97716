"""The attributes of a route file's trips that have no effect on their requests."""

from bridge.findings import Findings
from bridge.formats.demand.sumo.definitions import STOP_TAGS
from bridge.formats.demand.sumo.flows import FLOW_ATTRIBUTES
from bridge.formats.demand.sumo.persons import BOOKING_KEYS
from bridge.formats.demand.sumo_xml import Element
from bridge.formats.unused import BOOKING, COUNT, DEADLINE, AttributeLog

_PLACES = {side + way for side in ("from", "to") for way in ("", "Junction", "Taz", "XY", "LonLat")}
_VEHICLE = {"id", "type", "line", "route", *_PLACES}
_STAGE = {"duration", "group", *_PLACES, *STOP_TAGS}
_READ = {
    "trip": {"depart", *_VEHICLE},
    "vehicle": {"depart", *_VEHICLE},
    "flow": {*FLOW_ATTRIBUTES, *_VEHICLE},
    "person": {"id", "type", "depart"},
    "personFlow": {"id", "type", *FLOW_ATTRIBUTES},
    "ride": {"lines", *_STAGE},
    "personTrip": {"modes", "vTypes", *_STAGE},
}
_CURES = {
    BOOKING: f"A booking is read from a ride's parameters {' and '.join(BOOKING_KEYS)}.",
    DEADLINE: "Set service.max_wait_s, or use a trip table with the column arrive_by.",
    COUNT: "Each entry is one trip. Use a flow or a group for more.",
}


class UnreadAttributes:
    """Collects them from the entries that became trips."""

    def __init__(self) -> None:
        self._log = AttributeLog(_READ)

    def see(self, element: Element) -> None:
        self._log.see(element.tag, element.attributes)
        for child in element.children:
            if child.tag in _READ:
                self.see(child)
            elif child.tag == "param" and not (
                element.tag in ("ride", "personTrip") and child.get("key") in BOOKING_KEYS
            ):
                self._log.add(child.get("key"))

    def findings(self, file_name: str) -> Findings:
        return self._log.findings(file_name, _CURES)
