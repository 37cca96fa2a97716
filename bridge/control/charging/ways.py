"""How vehicles would get to the sites, after the stops that they have."""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.control.view import View
from bridge.schedule.energy import Energy
from bridge.schedule.limits import Limits, kwh_after


class Candidates(NamedTuple):
    """The vehicles that could be sent to charge, as they will be after their stops."""

    vehicle: Ints
    edge: Ints
    free_s: Floats
    kwh: Floats
    share_at_site: Floats
    """On reaching the nearest one."""

    def only(self, kept: Bools | Ints) -> "Candidates":
        return Candidates._make(column[kept] for column in self)


class WaysToSites(NamedTuple):
    """The drive of each candidate to each site, as [candidate, site]."""

    drive_s: Floats
    drive_m: Floats
    kwh: Floats
    """On arrival."""
    is_safe: Bools
    """It would arrive with half of its reserve. One that has no such site may go to the nearest that it reaches.
    Before its shift, it has only a free plug where it stands."""


def electric(view: View) -> tuple[Energy, Limits]:
    assert view.energy and view.limits, "a charging policy is consulted only where there are batteries"
    return view.energy, view.limits


def parked_at_sites(view: View) -> Bools:
    """The vehicles that wait for their shift at a site. They may charge there, but may not drive to another."""
    energy, _ = electric(view)
    is_early = (view.fleet.start_s > view.now_s) & (view.fleet.stop_count == 0)
    return np.asarray(is_early & (energy.battery_kwh > 0) & np.isin(view.schedules.stands_on, energy.sites.edge))


def candidates(view: View) -> Candidates:
    fleet = view.fleet
    energy, limits = electric(view)
    edge, free_s = fleet.available()
    is_parked = parked_at_sites(view)
    free_s = np.where(is_parked, view.now_s, free_s)
    may_charge = (fleet.in_service | is_parked) & (energy.battery_kwh > 0)
    vehicle = np.flatnonzero(may_charge & (fleet.site < 0) & (free_s < fleet.end_s))
    kwh = kwh_after(limits, fleet.stop_count.copy())[vehicle]
    at_site_kwh = kwh - limits.kwh_per_m[vehicle] * limits.site_m[edge[vehicle]]
    return Candidates(vehicle, edge[vehicle], free_s[vehicle], kwh, at_site_kwh / energy.battery_kwh[vehicle])


def ways_to_sites(view: View, who: Candidates) -> WaysToSites:
    energy, limits = electric(view)
    vehicle = who.vehicle[:, None]
    drive_s, drive_m = view.router.matrix(who.edge, energy.sites.edge)
    kwh = who.kwh[:, None] - limits.kwh_per_m[vehicle] * drive_m
    kwh[view.router.is_unreachable(drive_s)] = -np.inf
    is_ample = kwh - limits.kwh_per_s[vehicle] * drive_s >= limits.reserve_kwh[vehicle] / 2
    is_last_hope = (kwh == kwh.max(axis=1, keepdims=True)) & ((kwh >= 0) | (drive_m == 0))
    is_at_free_plug = (view.schedules.stands_on[vehicle] == energy.sites.edge) & (energy.next_plug_s <= view.now_s)
    is_safe = np.where(view.fleet.in_service[vehicle], is_ample | is_last_hope, is_at_free_plug)
    return WaysToSites(drive_s, drive_m, kwh.clip(min=0), is_safe)
