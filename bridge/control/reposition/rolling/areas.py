"""The places that `rolling` counts by, and which of them can serve each other's riders."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.control.reposition.rolling.tune import T
from bridge.control.view import View
from bridge.network.places import Skims
from bridge.planning.grid import within_zones


@dataclass(frozen=True, eq=False)
class Areas:
    """Where riders come to a lot, an area is a zone. Where vehicles fetch them, zones far smaller than a vehicle's
    reach are joined, since it hardly matters in which of them it waits."""

    skims: Skims
    of_zone: Ints
    centre: Ints
    """The zone whose lot stands for the area."""
    time_s: Floats
    cost: Floats
    """Of an empty drive, as [from area, to area]."""
    lead_s: Floats
    """How long it takes to notice a shortage and bring vehicles from nearby."""
    cover: sparse.csr_array | None
    """As [rider's area, vehicle's area], the chance that the vehicle can fetch the rider in time. None at lots."""
    ride_s: Floats
    ride_margin: Floats
    """How long a ride holds its vehicle and what it earns, as [from zone, to zone]."""

    def __len__(self) -> int:
        return len(self.centre)


def areas_of(view: View, earlier: Areas | None) -> Areas:
    """New speeds change the times of the `earlier` areas, but not their borders."""
    skims, service, economics = view.skims, view.scenario.service, view.scenario.economics
    if earlier is not None and earlier.skims is skims:
        return earlier
    reach_s = 0 if view.scenario.dispatch.policy == "lot" else service.max_wait_s
    of_zone, centre = (earlier.of_zone, earlier.centre) if earlier else _join(skims.time_s, T["radius"] * reach_s)
    between = np.ix_(centre, centre)
    time_s = skims.time_s[between].astype(float)
    cost = economics.empty_cost / economics.unit_m * skims.distance_m[between].astype(float)
    near = min(T["near"], len(centre) - 1)
    lead_s = T["lead"] * np.maximum(np.partition(time_s, near, axis=0)[near], view.scenario.reposition.period_s)

    ride_s, ride_m = skims.time_s.astype(float), skims.distance_m.astype(float)
    inside_s, inside_m = within_zones(skims)
    if service.stops == "doors":
        np.fill_diagonal(ride_s, inside_s)
        np.fill_diagonal(ride_m, inside_m)
    margin = economics.base_fare + (economics.fare - economics.drive_cost) / economics.unit_m * ride_m
    cover = None
    if reach_s:
        blur_s = (
            T["spread"] * np.maximum(2 * inside_s[centre], T["radius"] * reach_s)
            if service.stops == "doors"
            else np.ones(len(centre))
        )
        chance = np.clip(0.5 + (T["reach"] * reach_s - time_s.T) / np.add.outer(blur_s, blur_s), 0, 1)
        np.fill_diagonal(chance, 1)
        cover = sparse.csr_array(np.where(chance > 0.1, chance, 0))
    return Areas(skims, of_zone, centre, time_s, cost, lead_s, cover, ride_s + 2 * service.boarding_s, margin)


def _join(time_s: Floats, radius_s: float) -> tuple[Ints, Ints]:
    """Centres that have every zone within the radius, the best connected first; each zone joins its nearest."""
    if not radius_s:
        return np.arange(len(time_s)), np.arange(len(time_s))
    apart_s = (time_s + time_s.T) / 2
    close, covered, centres = apart_s <= radius_s, np.zeros(len(time_s), dtype=bool), []
    for zone in np.argsort(-close.sum(axis=1), kind="stable").tolist():
        if not covered[zone]:
            centres.append(zone)
            covered |= close[zone]
    centre = np.sort(centres)
    return apart_s[centre].argmin(axis=0), centre
