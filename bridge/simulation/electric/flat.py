"""What happens when a battery runs out."""

import numpy as np

from bridge.schedule.availability import retire
from bridge.schedule.changes import time_again
from bridge.schedule.energy import Energy
from bridge.schedule.fleet import Task
from bridge.schedule.roster import Roster
from bridge.schedule.timetable import all_stops
from bridge.simulation.electric.charges import Charges
from bridge.simulation.vehicles import Vehicles
from bridge.units import clock


class FlatBatteries:
    """Stops the vehicles whose batteries run out on the road, and counts those too that run out at a site."""

    def __init__(self, vehicles: Vehicles, roster: Roster, energy: Energy, charges: Charges) -> None:
        self._vehicles = vehicles
        self._roster = roster
        self._energy = energy
        self._charges = charges
        self._stopped_s: dict[int, int] = {}
        self._seen_at_sites: set[int] = set()
        self._stranded = 0

    def check_standing(self, now_s: int) -> None:
        """Find the batteries that ran out while their vehicles stood. One at a site can still be plugged in."""
        fleet = self._vehicles.fleet
        is_queueing = (fleet.task == Task.CHARGE) & ~self._charges.is_plugged
        is_empty = ((fleet.idle & (fleet.task == Task.STAND)) | is_queueing) & (self._energy.share == 0)
        is_at_site = is_queueing | (self._energy.sites.nearest_m[fleet.edge] == 0)
        self._seen_at_sites.update(np.flatnonzero(is_empty & is_at_site).tolist())
        for vehicle in np.flatnonzero(is_empty & ~is_at_site).tolist():
            self.stop(vehicle, now_s)

    def stop(self, vehicle: int, now_s: int) -> None:
        """It stays where it is for the rest of the run. Its riders are stranded, and its other requests wait again."""
        vehicles = self._vehicles
        fleet = vehicles.fleet
        self._stopped_s[vehicle] = now_s
        retire(vehicles.schedules, vehicle)
        self._charges.call_off(vehicle)
        stops = slice(all_stops(fleet, vehicle))
        requests = fleet.stop_request[vehicle, stops].copy()
        boarders = fleet.stop_boarders[vehicle, stops].copy()
        for request in requests[boarders > 0].tolist():
            vehicles.release(request)
        for request in np.setdiff1d(requests[boarders < 0], requests[boarders > 0]).tolist():
            vehicles.strand(request)
            self._stranded += 1
        vehicles.call_off_move(vehicle)
        time_again(vehicles.schedules, vehicle)

    def count(self) -> int:
        return len(self._stopped_s) + len(self._at_sites())

    def warnings(self) -> list[str]:
        names = self._roster.names
        warnings = []
        if self._stopped_s:
            vehicle, time_s = next(iter(self._stopped_s.items()))
            warnings.append(
                f"Batteries that ran flat, and stopped their vehicles for good: {len(self._stopped_s):,} (the first: "
                f'"{names[vehicle]}" at {clock(time_s)}). Riders whom they left stranded: '
                f"{self._stranded:,}. Raise charging.reserve, add sites, or have your own policy charge sooner."
            )
        if at_sites := self._at_sites():
            warnings.append(
                f"Batteries that ran flat at a site, before they got a plug: {len(at_sites):,} (such as "
                f'"{names[min(at_sites)]}"). They used no more energy while they waited, and could still charge. '
                "Add plugs, or raise charging.reserve."
            )
        return warnings

    def _at_sites(self) -> set[int]:
        """With those that ran out between two checks. One that begins the run empty, at a plug, has not run out."""
        had_energy = self._roster.start_kwh > 0
        plugged_in_empty = {
            done.vehicle for done in self._charges.done if had_energy[done.vehicle] and not done.from_kwh
        }
        return (self._seen_at_sites | plugged_in_empty) - self._stopped_s.keys()
