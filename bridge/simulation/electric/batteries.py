"""Batteries as a part of the engine: the meter, the sites, the charging policy, and the order `Charge`."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from bridge.arrays import Ints
from bridge.control.orders import Charge
from bridge.control.policies import make_charging_policy
from bridge.control.view import ChargingPolicy
from bridge.schedule.energy import Curve, Energy, Sites
from bridge.schedule.fleet import Task
from bridge.schedule.timetable import NOWHERE, UNREACHABLE
from bridge.simulation.electric.charges import Charges
from bridge.simulation.electric.flat import FlatBatteries
from bridge.simulation.electric.meter import new_meter
from bridge.simulation.electric.reach import DrivesInReach
from bridge.simulation.order_checks import ImpossibleOrder, checked_index, checked_vehicle
from bridge.simulation.part import Part
from bridge.simulation.record import EnergyRecord, Reading
from bridge.simulation.setup import Setup
from bridge.simulation.state import RunState
from bridge.units import HOUR_S

_READING_S = 60


class Batteries(Part):
    """Meters the batteries, runs the queues at the sites, and consults the charging policy."""

    def __init__(self, state: RunState, policy: ChargingPolicy | None) -> None:
        setup = state.setup
        roster = setup.roster
        vehicles = state.vehicles
        assert setup.sites
        self._state = state
        self._keys = setup.scenario.charging
        self._policy = make_charging_policy(setup.scenario) if policy is None else policy
        curve = Curve(self._keys.curve)
        meter = self._meter = new_meter(setup, setup.sites, curve, vehicles.drives.log)
        self._energy = Energy(
            battery_kwh=roster.battery_kwh,
            kwh_per_km=roster.kwh_per_km,
            kwh=meter.limits.kwh,
            target_kwh=meter.plugs.target_kwh,
            plug_s=np.zeros(len(roster)),
            sites=setup.sites,
            curve=curve,
            next_plug_s=np.full(len(setup.sites), float(state.period.begin_s)),
        )
        self._charges = Charges(meter, self._energy, _home_edges(setup, setup.sites))
        self._drives = DrivesInReach(vehicles.drives, meter, state.backend)
        self._flat = FlatBatteries(vehicles, roster, self._energy, self._charges)
        self._readings: list[Reading] = []
        self._read(state.period.begin_s)

        state.energy = self._energy
        state.limits = meter.limits
        vehicles.runners[Task.DRIVE] = self._drives
        vehicles.runners[Task.CHARGE] = self._charges
        vehicles.errands.append(self._charges)

    def after_dispatch(self, now_s: int) -> None:
        """A vehicle gives up a site that closed roads have cut off, and then the charging policy decides."""
        state = self._state
        if (now_s - state.period.begin_s) % self._keys.period_s:
            return
        fleet = state.vehicles.fleet
        for vehicle in np.flatnonzero((fleet.site >= 0) & (fleet.driven_s == UNREACHABLE)).tolist():
            state.vehicles.call_off_errands(vehicle)
        self._charges.foresee()
        if now_s < state.period.end_s:
            state.consult(self._keys, self._policy.charging)

    def end_second(self, now_s: int) -> None:
        self._drives.cut_routes()
        self._meter.make_room()
        while self._drives.too_low:
            self._flat.stop(self._drives.too_low.pop(0), now_s)
        period = self._state.period
        if now_s > period.begin_s and (now_s % _READING_S == 0 or now_s == period.start_s):
            self._read(now_s)
            self._state.backend.show_sites(self._charges.plugged, self._charges.queued)
            self._flat.check_standing(now_s)

    def orders(self) -> Mapping[type, Callable[[Any], None]]:
        return {Charge: self._charge}

    def recorded(self, now_s: int) -> dict[str, Any]:
        """A charge that is still going ends now."""
        meter = self._meter
        if len(self._readings) > 1 and self._readings[-1].time_s == now_s:
            self._readings.pop()
        self._read(now_s)
        queued_s = self._charges.queued_s()
        for vehicle in np.flatnonzero(self._state.vehicles.fleet.site >= 0).tolist():
            self._charges.call_off(vehicle)
        leg_kwh = np.full(meter.log.leg_count.item(), np.nan)
        leg_kwh[: meter.leg_count.item()] = meter.leg_kwh[: meter.leg_count.item()]
        record = EnergyRecord(
            sites=self._energy.sites,
            leg_kwh=leg_kwh[meter.log.order()],
            end_kwh=self._energy.kwh.copy(),
            charges=self._charges.done,
            readings=self._readings,
            queued_s=queued_s,
            longest_queue=self._charges.longest_queue,
            peak_kw=meter.plugs.peak_kw.item(),
            flat=self._flat.count(),
        )
        return {"energy": record}

    def warnings(self) -> list[str]:
        return self._flat.warnings()

    def _charge(self, order: Charge) -> None:
        schedules = self._state.schedules
        sites = self._energy.sites
        vehicle = checked_vehicle(order.vehicle, schedules.fleet, may_be_early=True)
        if not self._energy.battery_kwh[vehicle]:
            raise ImpossibleOrder("the vehicle has no battery (see fleet.battery_kwh)")
        site = checked_index(order.site, len(sites), "site")
        is_early = schedules.fleet.start_s[vehicle] > schedules.now_s
        if is_early and schedules.stands_on[vehicle] != sites.edge[site]:
            raise ImpossibleOrder("before its hours, a vehicle can charge only at a site on the edge where it stands")
        shares = order.to_share, self._keys.enough if order.enough_share is None else order.enough_share
        for share in shares:
            if not (isinstance(share, Real) and 0 <= float(share) <= 1):
                raise ImpossibleOrder(f"a share of a battery is a number from 0 to 1, not {share!r}")
        self._charges.send(vehicle, site, *map(float, shares))
        self._state.vehicles.note_change(vehicle)

    def _read(self, now_s: int) -> None:
        shares = self._energy.share[self._energy.battery_kwh > 0]
        reading = Reading(
            time_s=now_s,
            stored_kwh=float(self._energy.kwh.sum()),
            lowest_share=float(shares.min()),
            highest_share=float(shares.max()),
            plugged=int(self._charges.plugged.sum()),
            queued=int(self._charges.queued.sum()),
            charged_kwh=self._meter.plugs.charged_kwh.item(),
            paid=self._meter.plugs.total_paid.item(),
            queue_h=float(self._charges.queued_s().sum()) / HOUR_S,
        )
        self._readings.append(reading)


def _home_edges(setup: Setup, sites: Sites) -> Ints:
    """Where riders come to lots, a vehicle is of no use at a site elsewhere."""
    lot_edge = setup.zones.lot_edge[setup.zones.of_edge[sites.edge]]
    return np.where((lot_edge != sites.edge) & (setup.scenario.service.stops == "lots"), lot_edge, NOWHERE)
