"""Each vehicle's feasible groups of requests, built from smaller ones: the paper's trips.

A group is tried only if every group with one request less is feasible.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, inner
from bridge.control.dispatch.insertion_cost import latest_pickup_s
from bridge.control.dispatch.trips.start import Batch, order_with, present_length
from bridge.network.routing.paths import fastest_between

_MOST_CANDIDATES = 62
"""A group is a bit for each."""


class Groups(NamedTuple):
    """A vehicle's first group is its tour in the insertion solution."""

    vehicle: Ints
    cost_s: Floats
    start: Ints
    stops: Ints
    """Group g is the tour `stops[start[g] : start[g + 1]]`, without the later stops."""


class _Found(NamedTuple):
    vehicle: list[int]
    cost_s: list[float]
    start: list[int]
    stops: list[int]


@compiled
def build_groups(batch: Batch, candidates: Ints, first: Ints, most: int) -> tuple[Ints, Floats, Ints, Ints]:
    """Vehicle v is tried with `candidates[first[v] : first[v + 1]]`, in that order."""
    tours, found = batch.tours, _Found([0][:0], [0.0][:0], [0], [0][:0])
    for vehicle, cost_s in enumerate(tours.cost_s):
        if cost_s < np.inf:
            _add(found, vehicle, cost_s, tours.tour[vehicle, : present_length(tours, vehicle)])
        if batch.base_cost_s[vehicle] < np.inf:
            _grow(batch, found, vehicle, candidates[first[vehicle] : first[vehicle + 1]], most)
    return np.array(found.vehicle), np.array(found.cost_s), np.array(found.start), np.array(found.stops)


@inner
def _add(found: _Found, vehicle: int, cost_s: float, stops: Ints) -> None:
    for stop in stops:
        found.stops.append(stop)
    found.vehicle.append(vehicle)
    found.cost_s.append(cost_s)
    found.start.append(len(found.stops))


@inner
def _grow(batch: Batch, found: _Found, vehicle: int, candidates: Ints, most: int) -> None:
    members, first, parent = [0], len(found.vehicle), batch.base[vehicle].copy()
    _add(found, vehicle, batch.base_cost_s[vehicle], parent[: batch.base_length[vehicle]])
    for bit, request in enumerate(candidates[:_MOST_CANDIDATES]):
        smaller = len(members)
        if smaller >= most:
            return
        strangers = 0
        for other in range(bit):
            strangers |= (not _can_share(batch, request, candidates[other])) << other
        for row in range(smaller):
            if members[row] & strangers or not _has_subsets(members, smaller, members[row], bit):
                continue
            start, length = found.start[first + row], found.start[first + row + 1] - found.start[first + row]
            for place in range(length):
                parent[place] = found.stops[start + place]
            cost_s = order_with(batch, vehicle, parent[:length], request)
            if cost_s < np.inf:
                members.append(members[row] | 1 << bit)
                _add(found, vehicle, cost_s, batch.tours.best[: length + 2])


@inner
def _has_subsets(members: list[int], first: int, parent: int, bit: int) -> bool:
    """Whether the request `bit`, whose groups begin at `first`, fits with the parent less any one of its requests."""
    size = subsets = 0
    for other in range(bit):
        size += parent >> other & 1
    for row in range(first, len(members)):
        difference = members[row] ^ (parent | 1 << bit)
        subsets += difference & parent != 0 and difference & (difference - 1) == 0
    return subsets == size


@inner
def _can_share(batch: Batch, one: int, other: int) -> bool:
    """The paper's edges between requests: a vehicle that stood at either's door could fetch the other in time."""
    search, schedules = batch.tours.search, batch.tours.search.schedules
    roads, requests = schedules.roads, schedules.requests
    for first, second in ((one, other), (other, one)):
        path = fastest_between(roads, roads.times.floor_slot, requests.from_door[first], requests.from_door[second])
        if max(schedules.now_s, requests.time_s[first]) + path.time_s <= latest_pickup_s(search, second):
            return True
    return False
