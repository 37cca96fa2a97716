"""The parking places of a scenario: those of `parking.file`, and the lots if they are held to their spaces."""

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.fleets.parking_places import read_parking_places
from bridge.network.places import Zones
from bridge.preparation.row_places import RowPlaces
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario
from bridge.schedule.parking import ParkingPlaces


def parking_places(scenario: Scenario, row_places: RowPlaces, zones: Zones) -> tuple[ParkingPlaces | None, Findings]:
    keys = scenario.parking
    parts = [_lots(scenario, zones)] if keys.hold_lots else []
    findings = Findings()
    if keys.file:
        rows = read_parking_places(locate(keys.file))
        parts.append(ParkingPlaces(rows.names(), row_places.edges(rows), rows.numbers["spaces"].astype(np.int64)))
        findings = rows.findings
    if not parts:
        return None, findings
    places = ParkingPlaces(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))
    without_place = np.count_nonzero(~np.isin(zones.lot_edge, places.edge))
    if scenario.dispatch.traits.needs_lots and without_place:
        findings.warnings.append(
            f"Lots with no parking place: {without_place:,} of {len(zones):,}. Idle vehicles leave them, but riders "
            "take only vehicles that stand at their lot. Give each lot a row with its zone in parking.file, or set "
            "parking.hold_lots."
        )
    return places, findings


def _lots(scenario: Scenario, zones: Zones) -> ParkingPlaces:
    if scenario.service.stops != "lots" or scenario.plan.spaces is None:
        raise InputError(
            'parking.hold_lots holds each lot to plan.spaces, so it needs that key and service.stops = "lots". '
            "Set them, or take it out."
        )
    names = np.array([f"lot {zone}" for zone in zones.ids], dtype=object)
    return ParkingPlaces(names, zones.lot_edge.astype(np.int64), np.full(len(zones), scenario.plan.spaces))
