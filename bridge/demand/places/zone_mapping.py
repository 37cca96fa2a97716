"""Laying places on a scenario's zones and stops."""

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.demand.places.doors import Doors
from bridge.network.places import Zones
from bridge.scenario.schema import Scenario

_NOISE = 1e-12


class ZoneMapping:
    """Says which zone each place lies in, with the scenario's rules for which trips become requests."""

    def __init__(self, scenario: Scenario, zones: Zones, doors: Doors) -> None:
        self.zones = zones
        self.doors = doors
        self.at_lots = scenario.service.stops == "lots"
        self.has_other_modes = scenario.has_other_modes
        self.counts_every_walk = bool(scenario.transit.file) and scenario.choice.model == "modes"
        self.seats = scenario.fleet.seats
        self.matrices: dict[object, sparse.csr_array] = {}
        self.weights: dict[object, Floats] = {}
        """Both are kept here for periods that share their cells or their trips, as the days of a run do."""
        # A cluster of TAZs takes each whole. Hubs and grid cells cut across TAZs, and so do a rider's doors.
        is_whole = self.at_lots and scenario.zones.method == "taz"
        self._whole_zone = np.concatenate([zones.of_edge, zones.of_taz if is_whole else np.full(len(zones.of_taz), -1)])
        doors = doors.served
        place = np.repeat(np.arange(len(doors.counts)), doors.counts)
        self._shares = sparse.csr_array(
            (1 / doors.counts[place], (place, self.zone(place, doors.edges))), (len(doors.counts), len(zones))
        )
        self._only_zone = np.full(len(doors.counts), -1)
        has_one = np.diff(self._shares.indptr) == 1
        self._only_zone[has_one] = self._shares.indices[self._shares.indptr[:-1][has_one]]

    def zone(self, place: Ints, door: Ints) -> Ints:
        whole = self._whole_zone[place]
        return np.where(whole >= 0, whole, self.zones.of_edge[door])

    def moving_share(self, from_place: Ints, to_place: Ints) -> Floats:
        """The share of each pair's trips that is lost neither outside the service area nor for having one door."""
        return self.doors.inside_chance(from_place, to_place, must_move=not self.at_lots)

    def by_zone(self, from_place: Ints, to_place: Ints, trips: Floats) -> sparse.csr_array:
        """Trips as [from zone, to zone]. At lots, those within a zone are left out."""
        if self.doors.area:
            kept = trips > 0
            from_place = from_place[kept]
            to_place = to_place[kept]
            trips = trips[kept]
        origin, destination = self._only_zone[from_place], self._only_zone[to_place]
        if (origin < 0).any() or (destination < 0).any():
            # Within one TAZ the two doors differ, which moves trips from each door's own zone to the others.
            door_count = self.doors.served.counts[from_place]
            places = len(self._only_zone)
            moved = trips * ((from_place == to_place) & (door_count > 1)) / np.maximum(door_count - 1, 1)
            by_place = sparse.csr_array((trips + moved, (from_place, to_place)), (places, places))
            own_zone = sparse.diags_array(np.bincount(from_place, moved, places) @ self._shares)
            cells = (self._shares.T @ by_place @ self._shares - own_zone).tocoo()
            origin = cells.row
            destination = cells.col
            trips = cells.data
        counts = (trips > _NOISE) & (origin != destination) if self.at_lots else trips > _NOISE
        pairs = origin[counts].astype(np.int32), destination[counts].astype(np.int32)
        return sparse.csr_array((trips[counts], pairs), (len(self.zones),) * 2)
