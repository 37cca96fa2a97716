"""The fleet's types of SUMO vehicle: one for each purpose, which sumo-gui shows by its colour."""

from collections.abc import Iterator

from bridge.arrays import Bools
from bridge.formats.xml_file import quoted
from bridge.scenario.schema import Scenario
from bridge.simulation.record import Purpose

DRIVE_PREFIX = "sav"
COLOURS = {
    Purpose.TRIP: (0, 114, 178),
    Purpose.PICKUP: (0, 158, 115),
    Purpose.REPOSITION: (230, 159, 0),
    Purpose.CHARGE: (123, 50, 148),
    Purpose.PARK: (140, 109, 49),
}
TYPE_IDS = [f"{DRIVE_PREFIX}-{purpose.name.lower()}" for purpose in Purpose]
KERB_TYPE = "bridge-kerb"
"""Of a vehicle that is put on the lane only for riders to board it. It is also how the ids of those begin."""
TYPE_PARAMETERS = {"has.rerouting.device": "false", "device.rerouting.mode": "8"}
"""Mode 8 makes a route over a closed lane no error: the vehicle waits."""
NO_TAILPIPE = "Zero"
DEPARTURE = {"departLane": "best", "departPos": "0", "departSpeed": "max"}
_BATTERY = "-battery"


def type_attributes(scenario: Scenario) -> dict[str, str]:
    """With SUMO's spread of speeds, or a driver's dawdling, no promised wait would hold."""
    ours = {"vClass": scenario.fleet.vehicle_class, "speedFactor": "1", "speedDev": "0"}
    ours |= {"sigma": "0"} if scenario.sumo.model == "micro" else {}
    return ours | {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in scenario.fleet.vtype.items()
    }


def as_attributes(given: dict[str, str]) -> str:
    return " ".join(f"{name}={quoted(value)}" for name, value in given.items())


class FleetTypes:
    """The SUMO types of one fleet. If only some vehicles have a battery, those get a second set with no tailpipe."""

    def __init__(self, scenario: Scenario, has_battery: Bools) -> None:
        self._attributes = type_attributes(scenario)
        self._stops_on_lane = scenario.service.kerb == "lane"
        self.are_all_electric = bool(len(has_battery) and has_battery.all())
        is_mixed = bool(has_battery.any()) and not self.are_all_electric
        self._suffixes = ["", _BATTERY] if is_mixed else [""]
        self._suffix_of = [_BATTERY if is_mixed and own else "" for own in has_battery.tolist()]
        self.departure = DEPARTURE | ({"departSpeed": "0"} if self._stops_on_lane else {})

    def of_drive(self, vehicle: int, purpose: int) -> str:
        return TYPE_IDS[purpose] + self._suffix_of[vehicle]

    def at_kerb(self, vehicle: int) -> str:
        return KERB_TYPE + self._suffix_of[vehicle]

    def kerb_types(self) -> list[str]:
        return [KERB_TYPE + suffix for suffix in self._suffixes if self._stops_on_lane]

    def each(self) -> Iterator[tuple[str, tuple[int, int, int], bool]]:
        """Each type's id and colour, and whether it has a battery."""
        colours = {TYPE_IDS[purpose]: colour for purpose, colour in COLOURS.items()}
        colours |= {KERB_TYPE: COLOURS[Purpose.TRIP]} if self._stops_on_lane else {}
        for suffix in self._suffixes:
            for name, colour in colours.items():
                yield name + suffix, colour, self.are_all_electric or bool(suffix)

    def lines(self) -> Iterator[str]:
        parameters = "".join(f'<param key="{key}" value="{value}"/>' for key, value in TYPE_PARAMETERS.items())
        for name, colour, has_battery in self.each():
            given = {"id": name, "color": ",".join(map(str, colour))} | self._attributes
            given |= {"emissionClass": NO_TAILPIPE} if has_battery else {}
            yield f"<vType {as_attributes(given)}>{parameters}</vType>"
