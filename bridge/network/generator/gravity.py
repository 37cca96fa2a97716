"""A region's trips: each home chooses among the jobs, less often the farther they are."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.csgraph import dijkstra

from bridge.arrays import Floats, apportion
from bridge.formats.roads import Roads
from bridge.network.generator.sketch import SketchError, Travel
from bridge.network.generator.tazs import Taz

PARCELS = 150_000
"""The trips are shared out in this many equal parcels, which bounds the table's rows."""
_STEEPEST_PER_KM = 3.0


def od_table(travel: Travel, roads: Roads, tazs: list[Taz]) -> pd.DataFrame:
    """Zones are numbered from 1. No trip stays in its TAZ."""
    people, jobs = np.array([(taz.people, taz.jobs) for taz in tazs]).T
    commutes = commute_shares(people, jobs, _road_km(roads, tazs), travel.mean_km)
    slices = []
    parcels_by_slice = apportion(PARCELS, np.array([part.weight for part in travel.slices]))
    for part, parcel_count in zip(travel.slices, parcels_by_slice, strict=True):
        shares = part.towards_jobs * commutes + (1 - part.towards_jobs) * commutes.T
        # Rounding the running total keeps every origin's sum, and that of any run of destinations, to one parcel.
        parcels = np.diff(np.rint(parcel_count * shares.cumsum()), prepend=0).reshape(shares.shape)
        origins, destinations = np.nonzero(parcels)
        trips = parcels[origins, destinations] * travel.trips / PARCELS
        columns = {"from_zone": origins + 1, "to_zone": destinations + 1, "trips": trips}
        slices.append(pd.DataFrame(columns).assign(start=part.start, end=part.end))
    return pd.concat(slices)


class Gravity:
    """Trips from homes to jobs: people × jobs × exp(−β distance), scaled by home. Nobody works where they live."""

    def __init__(self, people: Floats, jobs: Floats, distance_km: Floats) -> None:
        self._open_to = jobs * ~np.eye(len(jobs), dtype=bool)
        self.homes = people * self._open_to.any(axis=1)
        self._distance_km = distance_km
        nearest_km = np.where(self._open_to > 0, distance_km, distance_km.max()).min(axis=1, keepdims=True)
        self._farther_km = np.maximum(distance_km - nearest_km, 0)  # so that a remote home's weights are not all 0

    @cached_property
    def range_km(self) -> tuple[float, float]:
        """The shortest and the longest mean that a β gives."""
        return self._mean_km(_STEEPEST_PER_KM), self._mean_km(0)

    def shares(self, mean_km: float) -> Floats:
        """As [home, job], summing to 1, for a mean within `range_km`."""
        return self._shares(
            brentq(lambda decay: np.log(self._mean_km(decay) / mean_km), 0, _STEEPEST_PER_KM, rtol=1e-3)
        )

    def _shares(self, decay_per_km: float) -> Floats:
        pull = self._open_to * np.exp(-decay_per_km * self._farther_km)
        return pull * (self.homes / self.homes.sum() / np.maximum(pull.sum(axis=1), 1e-300))[:, None]

    def _mean_km(self, decay_per_km: float) -> float:
        return float((self._shares(decay_per_km) * self._distance_km).sum())


def commute_shares(people: Floats, jobs: Floats, distance_km: Floats, mean_km: float) -> Floats:
    gravity = Gravity(people, jobs, distance_km)
    if not gravity.homes.any():
        raise SketchError("counties: all homes and jobs lie in one TAZ. Raise tazs, or widen the towns.")
    shortest_km, longest_km = gravity.range_km
    if not shortest_km <= mean_km <= longest_km:
        raise SketchError(
            f"travel.mean_km: these homes and jobs allow a mean from {shortest_km:.2f} to {longest_km:.2f} km, "
            f"not {mean_km:g}. Choose one between them, or move the towns."
        )
    return gravity.shares(mean_km)


def _road_km(roads: Roads, tazs: list[Taz]) -> Floats:
    links = roads.links
    number = pd.Index(roads.nodes["id"])
    starts, ends = number.get_indexer(links["from_node"]), number.get_indexer(links["to_node"])
    graph = sparse.csr_array((links["length_m"] / 1000, (starts, ends)), shape=(len(number), len(number)))
    centres = ends[[taz.links[0] for taz in tazs]]
    batches = np.array_split(centres, 1 + len(centres) // 200)  # a whole row a TAZ is too much to hold at once
    return np.vstack([dijkstra(graph, indices=batch)[:, centres] for batch in batches])
