"""Queueing at a site, in order of arrival, and charging."""

import heapq

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.schedule.availability import end_errand, expect_back, hold
from bridge.schedule.changes import send_to_site, time_again
from bridge.schedule.energy import Energy
from bridge.schedule.fleet import Task
from bridge.schedule.limits import kwh_at_site
from bridge.schedule.timetable import NOWHERE, UNREACHABLE
from bridge.simulation.electric.meter import Meter, count_second
from bridge.simulation.record import Charged


class Charges:
    """Runs the task of charging: each site's queue and plugs.

    `home_edge` is, by site, where a vehicle goes after its charge, or `NOWHERE` if it may stay.
    """

    def __init__(self, meter: Meter, energy: Energy, home_edge: Ints) -> None:
        self._meter = meter
        self._plugs = meter.plugs
        self._energy = energy
        self._home_edge = home_edge
        self._schedules = meter.limits.schedules
        self._fleet = meter.limits.schedules.fleet
        self._queues: list[list[int]] = [[] for _ in home_edge]
        self._stirred: dict[int, None] = {}
        """The sites where someone has come or gone."""
        self._arrive_s, self._from_kwh, self._counted_s = np.zeros((3, len(energy.kwh)))
        self.plugged, self.longest_queue = np.zeros((2, len(home_edge)), np.int64)
        self._queued_s = np.zeros(len(home_edge))
        self.done: list[Charged] = []

    @property
    def is_plugged(self) -> Bools:
        """By vehicle."""
        return self._plugs.is_plugged

    @property
    def queued(self) -> Ints:
        """By site: the vehicles that wait for a plug."""
        at_sites = self._fleet.site[self._fleet.task == Task.CHARGE]
        return np.bincount(at_sites, minlength=len(self.plugged)) - self.plugged

    def send(self, vehicle: int, site: int, to_share: float, enough_share: float) -> None:
        """After its stops. One that is bound for that site already keeps its place, and only changes its target."""
        if self._fleet.site[vehicle] != site:
            self.call_off(vehicle)
            send_to_site(self._schedules, vehicle, site, self._energy.sites.edge.item(site))
        is_plugged = self._plugs.is_plugged[vehicle]
        kwh = self._energy.kwh[vehicle]
        target_kwh, enough_kwh = self._energy.battery_kwh[vehicle] * np.array([to_share, enough_share])
        self._plugs.target_kwh[vehicle] = max(target_kwh, kwh) if is_plugged else target_kwh
        self._plugs.enough_kwh[vehicle] = enough_kwh
        has_enough = kwh >= enough_kwh and not self._fleet.stop_count[vehicle]
        hold(self._schedules, vehicle, not has_enough)
        self._stirred[site] = None
        self.foresee([site])

    def call_off(self, vehicle: int) -> None:
        """The caller sees to its next task."""
        fleet = self._fleet
        site = self._fleet.site.item(vehicle)
        if site < 0:
            return
        if self._plugs.is_plugged[vehicle]:
            self._unplug(vehicle, site)
        elif vehicle in self._queues[site]:
            self._leave_queue(vehicle, site)
        if fleet.task[vehicle] == Task.CHARGE:
            fleet.task[vehicle] = Task.STAND
        fleet.site[vehicle] = -1
        self._schedules.heading[vehicle] = NOWHERE
        end_errand(self._schedules, vehicle)
        self._stirred[site] = None

    def begin(self, vehicle: int) -> None:
        site = self._fleet.site.item(vehicle)
        self._queues[site].append(vehicle)
        self._arrive_s[vehicle] = self._counted_s[vehicle] = self._schedules.now_s
        self._stirred[site] = None

    def follow_orders(self, vehicle: int) -> bool:
        """An order that ends a charge has called it off."""
        return False

    def ended(self, now_s: int) -> list[int]:
        count = count_second(self._meter)
        if not (count or self._stirred):
            return []
        finished: list[int] = self._meter.found[:count].tolist()
        for vehicle in finished:
            self._finish(vehicle)
        for site in list(self._stirred):
            finished += self._move_up(site)
        self._stirred.clear()
        return finished

    def _finish(self, vehicle: int) -> None:
        home_edge = self._home_edge[self._fleet.site[vehicle]]
        self.call_off(vehicle)
        self._schedules.heading[vehicle] = home_edge if self._fleet.in_service[vehicle] else NOWHERE

    def _move_up(self, site: int) -> list[int]:
        """Returns those in the queue who need no charge."""
        queue = self._queues[site]
        energy = self._energy
        full = [vehicle for vehicle in queue if energy.kwh[vehicle] >= energy.target_kwh[vehicle]]
        for vehicle in full:
            self._finish(vehicle)
        while queue and self.plugged[site] < energy.sites.plugs[site]:
            self._plug_in(queue[0], site)
        self.longest_queue[site] = max(self.longest_queue[site], len(queue))
        return full

    def _leave_queue(self, vehicle: int, site: int) -> None:
        self._queues[site].remove(vehicle)
        self._queued_s[site] += self._schedules.now_s - self._counted_s[vehicle]

    def _plug_in(self, vehicle: int, site: int) -> None:
        meter = self._meter
        plugs = self._plugs
        energy = self._energy
        self._leave_queue(vehicle, site)
        self.plugged[site] += 1
        self._from_kwh[vehicle] = meter.settled_kwh[vehicle] = energy.kwh[vehicle]
        meter.standing_kwh[vehicle] = plugs.paid[vehicle] = 0.0
        plugs.is_plugged[vehicle] = True
        plugs.kw[vehicle] = energy.sites.kw[site]
        energy.plug_s[vehicle] = self._schedules.now_s

    def _unplug(self, vehicle: int, site: int) -> None:
        self._plugs.is_plugged[vehicle] = False
        self.plugged[site] -= 1
        times_s = int(self._arrive_s[vehicle]), int(self._energy.plug_s[vehicle]), self._schedules.now_s
        from_kwh = self._from_kwh.item(vehicle)
        gain_kwh = self._meter.settled_kwh.item(vehicle) - from_kwh
        self.done.append(Charged(vehicle, site, *times_s, from_kwh, gain_kwh, self._plugs.paid.item(vehicle)))

    def queued_s(self) -> Floats:
        """By site, so far."""
        for site, queue in enumerate(self._queues):
            if queue:
                self._queued_s[site] += (self._schedules.now_s - self._counted_s[queue]).sum()
                self._counted_s[queue] = self._schedules.now_s
        return self._queued_s.copy()

    def foresee(self, sites: list[int] | None = None) -> None:
        """Play these sites' queues forward, or all: when each charge should begin and end, and a plug be free."""
        fleet = self._fleet
        energy = self._energy
        if sites is None:
            energy.next_plug_s[:] = self._schedules.now_s
            sites = np.unique(fleet.site[fleet.site >= 0]).tolist()
        for site in sites:
            bound = np.flatnonzero(fleet.site == site)
            bound = bound[fleet.driven_s[bound] < UNREACHABLE]
            coming = bound[fleet.task[bound] != Task.CHARGE]
            self._arrive_s[coming] = fleet.driven_s[coming]
            bound = bound[np.lexsort((self._arrive_s[bound], ~self._plugs.is_plugged[bound]))]
            from_kwh = kwh_at_site(self._meter.limits, bound)
            self._play(site, bound, energy.charge_s(bound, site, from_kwh, energy.target_kwh[bound]))

    def _play(self, site: int, bound: Ints, charge_s: Floats) -> None:
        energy = self._energy
        free_s = [float(self._schedules.now_s)] * min(energy.sites.plugs.item(site), len(bound) + 1)
        for vehicle, taken_s in zip(bound.tolist(), charge_s.tolist(), strict=True):
            begin_s = max(free_s[0], self._arrive_s.item(vehicle))
            heapq.heapreplace(free_s, begin_s + taken_s)
            if not self._plugs.is_plugged[vehicle]:
                energy.plug_s[vehicle] = begin_s
            expect_back(self._schedules, vehicle, begin_s + taken_s)
            time_again(self._schedules, vehicle)
        energy.next_plug_s[site] = free_s[0]
