"""Checking a user's route file of private cars, since SUMO drops in silence those that it is too late for."""

from pathlib import Path

from bridge.demand.trips import Period
from bridge.errors import InputError
from bridge.formats.demand.sumo.departures import DepartureOrder, stated_departure_s
from bridge.formats.demand.sumo_xml import Element, read_elements
from bridge.units import clock, clock_shift_s


def route_file_warnings(path: Path, period: Period) -> list[str]:
    if clock_shift_s(period.begin_s):
        raise InputError(
            f"traffic.background: the warm-up begins before midnight, where the times in {path.name} cannot follow. "
            "Shorten time.warm_up_s, or add a day to time.start, time.end and the file's times."
        )
    order = DepartureOrder()
    early = 0

    def take(element: Element) -> None:
        nonlocal early
        if (depart_s := stated_departure_s(element)) is None:
            return
        if order.is_dropped(element, depart_s):
            raise element.fault(
                f"leaves at {clock(depart_s)}, after one at {clock(order.latest_s)}, so SUMO would drop it. "
                "Sort the file by departure, as SUMO's tools/route/sort_routes.py does."
            )
        early += depart_s < period.begin_s

    read_elements(path, take)
    if not early:
        return []
    return [
        f"{early:,} vehicles or flows of {path.name} set off before the run begins at {clock(period.begin_s)}. What "
        "leaves before then is not simulated. Its times are seconds after midnight; time.warm_up_s begins earlier."
    ]
