"""The table of places that riders walk to: the walks to the service's stops, and those of created requests."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bridge.demand.at_stops import reach_of
from bridge.schedule.requests import MeetingPlaces, no_places
from bridge.schedule.timetable import Schedules
from bridge.simulation.setup import Setup


class Walk(NamedTuple):
    """An edge where a vehicle can stop, and how long a rider walks between it and the trip's end."""

    edge: int
    walk_s: int = 0
    door: int | None = None
    """All the edges that may serve, if not just that one."""
    walk_m: float = 0.0
    stop: int = -1
    """Which of the service's stops it is, if any."""


class PlaceTable:
    """Keeps `schedules.places`. Its first rows are those of the `StopsInReach`, which all requests share."""

    def __init__(self, setup: Setup, schedules: Schedules) -> None:
        self._schedules = schedules
        self.reach = reach = reach_of(setup.demand)
        self._is_nearest = setup.scenario.service.stop_choice == "nearest"
        schedules.places = no_places()
        if reach:
            edge = reach.stops.edge.astype(np.int64)
            door = np.where(reach.stops.names_edge, edge, schedules.roads.forks.widest_door[edge])
            schedules.places = MeetingPlaces(edge[reach.stop], door[reach.stop], reach.walk_s, reach.walk_m, reach.stop)
        self._used = len(schedules.places.edge)

    def stops_near(self, edge: int) -> tuple[int, int]:
        """The first row and the count of the stops that a dispatcher may choose for a trip's end, the nearest first."""
        assert self.reach
        count = self.reach.count.item(edge)
        return self.reach.first_row.item(edge), min(count, 1) if self._is_nearest else count

    def walks_from(self, edge: int) -> list[Walk]:
        """The same as walks, for either end of a request that is to be created."""
        first, count = self.stops_near(edge)
        edges, doors, walks_s, walks_m, stops = (
            part[first : first + count].tolist() for part in self._schedules.places
        )
        return list(map(Walk, edges, walks_s, doors, walks_m, stops))

    def add(self, walks: Sequence[Walk]) -> tuple[int, int]:
        """Returns their first row and their count."""
        first = self._used
        self._used += len(walks)
        if self._used > len(self._schedules.places.edge):
            self._schedules.places = MeetingPlaces._make(
                np.pad(part, (0, self._used)) for part in self._schedules.places
            )
        places = self._schedules.places
        for row, walk in enumerate(walks, first):
            places.edge[row] = walk.edge
            places.door[row] = walk.edge if walk.door is None else walk.door
            places.walk_s[row] = walk.walk_s
            places.walk_m[row] = walk.walk_m
            places.stop[row] = walk.stop
        return first, len(walks)
