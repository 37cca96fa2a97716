"""Sending idle vehicles to free spaces, and round the streets while there are none."""

from typing import Any

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.control.within_limits import can_drive
from bridge.schedule.fleet import Task
from bridge.schedule.parking import NO_PLACE
from bridge.schedule.timetable import NOWHERE, UNREACHABLE, heads_for_parking
from bridge.seeds import stream
from bridge.simulation.parking.ledger import SpaceLedger
from bridge.simulation.part import Part
from bridge.simulation.record import ParkingRecord
from bridge.simulation.state import RunState

_TRY_AGAIN_S = 60
"""For a vehicle that can reach no space."""
_VEHICLES_AT_ONCE = 256


class Parking(Part):
    """Parks the vehicles that the policies have left idle. To a policy, one that drives to park is still idle."""

    def __init__(self, state: RunState) -> None:
        setup = state.setup
        keys = setup.scenario.parking
        assert setup.parking
        self._state = state
        self._fleet = state.schedules.fleet
        self._after_s = 0 if keys.hold_lots else keys.after_s
        self._place_edge = state.schedules.lots.lot_of[setup.parking.edge]
        count = len(self._fleet.edge)
        self._ledger = SpaceLedger(setup.parking, count)
        self._due_s = np.full(count, state.period.begin_s + self._after_s)
        self._cruised = np.zeros(count, dtype=bool)
        self._stayed = np.zeros(count, dtype=bool)
        self._rng = stream("parking", setup.scenario.seed)
        state.parking = self._ledger.spaces

    def after_dispatch(self, now_s: int) -> None:
        fleet = self._fleet
        ledger = self._ledger
        place_of = ledger.spaces.place_of
        self._due_s[~fleet.idle] = now_s + 1 + self._after_s
        has_arrived = (place_of != NO_PLACE) & ~ledger.is_parked & (fleet.task != Task.DRIVE)
        for vehicle in np.flatnonzero(has_arrived).tolist():
            if fleet.edge[vehicle] == self._place_edge[place_of[vehicle]]:
                ledger.occupy(vehicle, now_s)
        if now_s >= self._state.period.end_s:
            return
        if self._state.setup.scenario.service.stops == "lots" and now_s % _TRY_AGAIN_S == 0:
            self._return_to_lots()
        is_due = fleet.idle & (place_of == NO_PLACE) & (self._due_s <= now_s)
        if not ledger.spaces.free.any():
            is_due &= self._state.schedules.heading == NOWHERE  # the others are looking for a space already
        due = np.flatnonzero(is_due)
        for first in range(0, len(due), _VEHICLES_AT_ONCE):
            self._find_spaces(due[first : first + _VEHICLES_AT_ONCE], now_s)

    def end_second(self, now_s: int) -> None:
        """Free the spaces of those that have driven off, or were given something else to do on the way."""
        schedules = self._state.schedules
        fleet = self._fleet
        for vehicle in np.flatnonzero(self._ledger.is_parked & (fleet.task == Task.DRIVE)).tolist():
            self._ledger.release(vehicle, now_s)
        for vehicle in np.flatnonzero(schedules.park_edge != NOWHERE).tolist():
            if fleet.driven_s[vehicle] == UNREACHABLE and heads_for_parking(schedules, vehicle):
                self._state.vehicles.call_off_move(vehicle)
            if not heads_for_parking(schedules, vehicle):
                schedules.park_edge[vehicle] = NOWHERE
                if not self._ledger.is_parked[vehicle]:
                    self._ledger.release(vehicle, now_s)

    def recorded(self, now_s: int) -> dict[str, Any]:
        return {"parking": ParkingRecord(self._ledger.spaces.places, self._ledger.close(now_s))}

    def warnings(self) -> list[str]:
        warnings = []
        if cruised := np.count_nonzero(self._cruised):
            warnings.append(
                f"Vehicles that at some time found no free parking space, and kept driving: {cruised:,}. That distance "
                f"is in park_km. There are {self._ledger.spaces.places.spaces.sum():,} spaces for "
                f"{len(self._cruised):,} vehicles."
            )
        if stayed := np.count_nonzero(self._stayed):
            warnings.append(
                "Vehicles that at some time stayed at the kerb, because their battery, their hours or closed roads let "
                f"them drive to no parking space: {stayed:,}. kerbs.csv counts that time."
            )
        return warnings

    def _find_spaces(self, vehicles: Ints, now_s: int) -> None:
        """Each takes the nearest space that is still free, and those that are nearest to one choose first."""
        free = self._ledger.spaces.free
        places = np.flatnonzero(free)
        drive_s = self._drive_s(vehicles, self._place_edge[places])
        for row in np.argsort(drive_s.min(axis=1, initial=np.inf), kind="stable").tolist():
            vehicle = vehicles.item(row)
            open_s = np.where(free[places] > 0, drive_s[row], np.inf)
            if np.isfinite(open_s).any():
                self._park(vehicle, places.item(open_s.argmin()), now_s)
            elif self._state.schedules.heading[vehicle] != NOWHERE:
                continue
            elif free.any() or not self._cruise(vehicle):
                self._stayed[vehicle] = True
                self._due_s[vehicle] = now_s + _TRY_AGAIN_S

    def _drive_s(self, vehicles: Ints, edges: Ints) -> Floats:
        """As [vehicle, edge], and infinite for a drive that the vehicle cannot make."""
        if not len(edges):
            return np.zeros((len(vehicles), 0))
        state = self._state
        router = state.setup.router
        drive_s, drive_m = router.matrix(self._fleet.edge[vehicles], edges)
        is_possible: Bools = ~router.is_unreachable(drive_s)
        if state.limits:
            is_there = self._fleet.edge[vehicles, None] == edges
            is_possible &= is_there | can_drive(state.limits, vehicles[:, None], edges, (drive_s, drive_m))
        return np.where(is_possible, drive_s, np.inf)

    def _park(self, vehicle: int, place: int, now_s: int) -> None:
        self._ledger.reserve(vehicle, place)
        self._send(vehicle, self._place_edge.item(place))
        if self._state.schedules.heading[vehicle] == NOWHERE:
            self._ledger.occupy(vehicle, now_s)

    def _cruise(self, vehicle: int) -> bool:
        """To a random street of its zone, or of the city if the zone has no other. Returns whether it can."""
        state = self._state
        zone_of = state.setup.zones.of_edge
        edge = self._fleet.edge[vehicle]
        is_other = state.vehicles.can_stop & (state.schedules.lots.lot_of != edge)
        is_near = is_other & (zone_of == zone_of[edge])
        streets = np.flatnonzero(is_near if is_near.any() else is_other)
        target = state.schedules.lots.lot_of[self._rng.permutation(streets)[:1]]
        if not np.isfinite(self._drive_s(np.array([vehicle]), target)).any():
            return False
        self._send(vehicle, target.item())
        self._cruised[vehicle] = True
        return True

    def _return_to_lots(self) -> None:
        """Riders come to the lots, so a vehicle that is parked elsewhere goes to its zone's lot once that has room."""
        state = self._state
        zones = state.setup.zones
        fleet = self._fleet
        lot_edge = zones.lot_edge[zones.of_edge[fleet.edge]]
        for vehicle in np.flatnonzero(self._ledger.is_parked & fleet.idle & (fleet.edge != lot_edge)).tolist():
            places = np.flatnonzero((self._place_edge == lot_edge[vehicle]) & (self._ledger.spaces.free > 0))
            if len(places) and np.isfinite(self._drive_s(np.array([vehicle]), lot_edge[[vehicle]])).all():
                self._ledger.release(vehicle, state.schedules.now_s)
                self._park(vehicle, places.item(0), state.schedules.now_s)

    def _send(self, vehicle: int, edge: int) -> None:
        self._state.schedules.park_edge[vehicle] = edge
        self._state.vehicles.move(vehicle, edge, locked=False)
