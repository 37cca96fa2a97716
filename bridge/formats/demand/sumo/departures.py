"""The order of departures in a route file. SUMO drops an entry that leaves before one above it."""

from bridge.formats.demand.sumo.travellers import MOVER_TAGS, is_flow
from bridge.formats.demand.sumo_xml import Element


def stated_departure_s(element: Element) -> float | None:
    """None for what is no traveller, and for one with no time, such as `depart="triggered"`."""
    name = "begin" if is_flow(element) else "depart"
    return element.seconds(name) if element.tag in MOVER_TAGS and element.get(name)[:1].isdigit() else None


class DepartureOrder:
    """Follows one file as SUMO reads it."""

    def __init__(self) -> None:
        self.latest_s = 0.0

    def is_dropped(self, element: Element, depart_s: float) -> bool:
        if depart_s < self.latest_s:
            return True
        if not element.get("line"):  # SUMO reads public transport ahead, so a line holds up nothing below it
            self.latest_s = depart_s
        return False
