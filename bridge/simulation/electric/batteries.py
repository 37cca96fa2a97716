"""The electric side of a fleet: it joins the meter, the sites and the range to the vehicles, and keeps their record."""

import numpy as np

from bridge.arrays import Ints, read_only
from bridge.network.routing.times import no_way_s
from bridge.schedule.changes import time_again
from bridge.schedule.energy import Curve, Energy, Sites
from bridge.schedule.fleet import Task
from bridge.schedule.limits import Limits
from bridge.schedule.timetable import NOWHERE, all_stops
from bridge.simulation.electric.meter import Meter, Plugs
from bridge.simulation.electric.reach import DrivesInReach
from bridge.simulation.link import Link
from bridge.simulation.record import EnergyRecord, Reading
from bridge.simulation.setup import Setup
from bridge.simulation.tasks.charge import Charges
from bridge.simulation.vehicles import Vehicles
from bridge.units import HOUR_S, clock

_READING_S = 60


class Batteries:
    def __init__(self, setup: Setup, sites: Sites, vehicles: Vehicles, link: Link) -> None:
        self._setup, self._sites, self._vehicles, self._link = setup, sites, vehicles, link
        roster, curve = setup.roster, Curve(setup.scenario.charging.curve)
        meter = self._meter = _new_meter(setup, sites, curve, vehicles)
        own = roster.battery_kwh, roster.kwh_per_km, meter.limits.kwh, meter.plugs.target_kwh, np.zeros(len(roster))
        energy = Energy(*own, sites, curve, np.full(len(sites), float(vehicles.schedules.now_s)))
        self.energy = Energy._make(read_only(part) if isinstance(part, np.ndarray) else part for part in energy)
        self.limits = meter.limits
        self.charges = Charges(meter, energy, _home_edges(setup, sites))
        self._drives = DrivesInReach(vehicles.drives, meter, link)
        vehicles.electrify(self._drives, self.charges)
        self._readings: list[Reading] = []
        self._flat: dict[int, int] = {}
        self._empty_at_site: set[int] = set()
        self._stranded = 0
        self._read(vehicles.schedules.now_s)

    def _make_room(self) -> None:
        """For the legs that can end before the next call."""
        meter = self._meter
        if (needed := meter.log.leg_count.item() + 4 * len(meter.found)) > len(meter.leg_kwh):
            meter.leg_kwh = np.pad(meter.leg_kwh, (0, needed))

    def look_ahead(self, now_s: int) -> None:
        """Before the charging policy. A vehicle gives up a site that closed roads have cut off."""
        fleet = self._vehicles.fleet
        never_s = now_s + no_way_s(self._vehicles.schedules.roads.times)
        for vehicle in np.flatnonzero((fleet.site >= 0) & (fleet.driven_s >= never_s)).tolist():
            self._vehicles.call_off_charge(vehicle)
        self.charges.foresee()

    def end_second(self, now_s: int) -> None:
        """After the vehicles have acted on this second's orders."""
        self._drives.cut_courses()
        self._make_room()
        while self._drives.too_low:
            self._run_flat(self._drives.too_low.pop(0), now_s)
        period = self._setup.demand.period
        if now_s > period.begin_s and (now_s % _READING_S == 0 or now_s == period.start_s):
            self._read(now_s)
            self._link.show_sites(self.charges.plugged, self._queued())
            self._find_empty(now_s)

    def _find_empty(self, now_s: int) -> None:
        """Batteries that ran out while their vehicles stood. One at a site can still be plugged in."""
        fleet = self._vehicles.fleet
        is_empty = fleet.in_service & (self.energy.share == 0) & (fleet.idle | (fleet.task == Task.CHARGE))
        is_at_site = (fleet.task == Task.CHARGE) | (self._sites.nearest_m[fleet.edge] == 0)
        self._empty_at_site.update(np.flatnonzero(is_empty & is_at_site & ~self._meter.plugs.is_plugged).tolist())
        for vehicle in np.flatnonzero(is_empty & ~is_at_site).tolist():
            self._run_flat(vehicle, now_s)

    def _flat_at_sites(self) -> set[int]:
        """With those that ran out between two readings. One that begins the run empty, at a plug, has not run out."""
        start_kwh = self._setup.roster.start_kwh
        plugged_in_empty = {done.vehicle for done in self.charges.done if start_kwh[done.vehicle] and not done.from_kwh}
        return (self._empty_at_site | plugged_in_empty) - self._flat.keys()

    def _queued(self) -> Ints:
        fleet = self._vehicles.fleet
        return np.bincount(fleet.site[fleet.task == Task.CHARGE], minlength=len(self._sites)) - self.charges.plugged

    def _read(self, now_s: int) -> None:
        shares = self.energy.share[self.energy.battery_kwh > 0]
        levels = float(self.energy.kwh.sum()), float(shares.min()), float(shares.max())
        so_far = *self._meter.plugs.totals[:2].tolist(), float(self.charges.queued_s().sum()) / HOUR_S
        self._readings.append(
            Reading(now_s, *levels, int(self.charges.plugged.sum()), int(self._queued().sum()), *so_far)
        )

    def _run_flat(self, vehicle: int, now_s: int) -> None:
        """It stays where it is for the rest of the run."""
        vehicles, fleet = self._vehicles, self._vehicles.fleet
        self._flat[vehicle], fleet.in_service[vehicle] = now_s, False
        self.charges.call_off(vehicle)
        fleet.on_call[vehicle], fleet.back_s[vehicle] = False, np.inf
        stops = slice(all_stops(fleet, vehicle))
        requests, boarders = fleet.stop_request[vehicle, stops].copy(), fleet.stop_boarders[vehicle, stops].copy()
        for request in requests[boarders > 0].tolist():
            vehicles.release(request)
        for request in np.setdiff1d(requests[boarders < 0], requests[boarders > 0]).tolist():
            vehicles.strand(request)
            self._stranded += 1
        vehicles.call_off_move(vehicle)
        time_again(vehicles.schedules, vehicle)

    def warnings(self) -> list[str]:
        names = self._setup.roster.names
        warnings = []
        if self._flat:
            vehicle, time_s = next(iter(self._flat.items()))
            warnings.append(
                f"Batteries that ran flat, and stopped their vehicles for good: {len(self._flat):,} (the first: "
                f'"{names[vehicle]}" at {clock(time_s)}). Riders whom they left stranded: '
                f"{self._stranded:,}. Raise charging.reserve, add sites, or have your own policy charge sooner."
            )
        if at_sites := self._flat_at_sites():
            warnings.append(
                f'Batteries that ran flat at a site, before they got a plug: {len(at_sites):,} (such as "'
                f'{names[min(at_sites)]}"). They used no more energy while they waited, and could still charge. '
                "Add plugs, or raise charging.reserve."
            )
        return warnings

    def close(self, now_s: int) -> EnergyRecord:
        """After the drives have been closed. A charge that is still going ends now."""
        meter, fleet = self._meter, self._vehicles.fleet
        if len(self._readings) > 1 and self._readings[-1].time_s == now_s:
            self._readings.pop()
        self._read(now_s)
        queued_s = self.charges.queued_s()
        for vehicle in np.flatnonzero(fleet.site >= 0).tolist():
            self.charges.call_off(vehicle)
        leg_kwh = np.full(meter.log.leg_count.item(), np.nan)
        leg_kwh[: meter.leg_count.item()] = meter.leg_kwh[: meter.leg_count.item()]
        return EnergyRecord(
            sites=self._sites,
            leg_kwh=leg_kwh[meter.log.order()],
            end_kwh=self.energy.kwh.copy(),
            charges=self.charges.done,
            readings=self._readings,
            queued_s=queued_s,
            longest_queue=self.charges.longest_queue,
            peak_kw=meter.plugs.totals.item(2),
            flat=len(self._flat) + len(self._flat_at_sites()),
        )


def _home_edges(setup: Setup, sites: Sites) -> Ints:
    """Where riders come to lots, a vehicle is of no use at a site elsewhere."""
    lot_edge = setup.zones.lot_edge[setup.zones.of_edge[sites.edge]]
    return np.where((lot_edge != sites.edge) & (setup.scenario.service.stops == "lots"), lot_edge, NOWHERE)


def _new_meter(setup: Setup, sites: Sites, curve: Curve, vehicles: Vehicles) -> Meter:
    roster, scenario, count = setup.roster, setup.scenario, len(setup.roster)
    limits = Limits(
        schedules=vehicles.schedules,
        kwh=roster.start_kwh.copy(),
        reserve_kwh=scenario.charging.reserve * roster.battery_kwh,
        kwh_per_m=roster.kwh_per_km / 1000,
        kwh_per_s=(roster.battery_kwh > 0) * scenario.fleet.standing_kw / HOUR_S,
        site_m=sites.nearest_m,
    )
    plugs = Plugs(
        is_plugged=np.zeros(count, dtype=bool),
        **{name: np.zeros(count) for name in ("kw", "target_kwh", "enough_kwh", "paid")},
        price=sites.price,
        power=curve.power,
        totals=np.zeros(3),
    )
    return Meter(
        log=vehicles.drives.log,
        limits=limits,
        plugs=plugs,
        battery_kwh=roster.battery_kwh,
        settled_kwh=roster.start_kwh.copy(),
        **{name: np.zeros(count) for name in ("standing_kwh", "drive_began_s", "jam_s")},
        leg_kwh=np.zeros(4 * count),
        leg_count=np.zeros(1, np.int64),
        found=np.zeros(count, np.int64),
    )
