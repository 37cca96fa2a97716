"""Each vehicle's feasible groups of requests, built from smaller ones: the paper's trips.

A group is tried only if every group with one request less is feasible.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, inner
from bridge.control.dispatch.trips.start import BatchState, latest_pickup_s, order_with, present_length
from bridge.network.routing.paths import fastest_between


class RequestGroups(NamedTuple):
    """A vehicle's first group is its plan in the insertion solution."""

    vehicle: Ints
    cost_s: Floats
    start: Ints
    stops: Ints
    """Group g is the plan `stops[start[g] : start[g + 1]]`, without the later stops."""


class _Found(NamedTuple):
    """`RequestGroups` while they grow."""

    vehicle: list[int]
    cost_s: list[float]
    start: list[int]
    stops: list[int]


@compiled
def build_groups(
    batch: BatchState, candidates: Ints, first: Ints, most: int, most_requests: int
) -> tuple[Ints, Floats, Ints, Ints]:
    """Vehicle v is tried with `candidates[first[v] : first[v + 1]]`, in that order."""
    copies = batch.copies
    found = _Found([0][:0], [0.0][:0], [0], [0][:0])
    for vehicle, cost_s in enumerate(copies.cost_s):
        if cost_s < np.inf:
            _add(found, vehicle, cost_s, copies.stops[vehicle, : present_length(copies, vehicle)])
        if batch.base_cost_s[vehicle] < np.inf:
            own = candidates[first[vehicle] : first[vehicle + 1]]
            batch.is_capped[0] |= len(own) > most_requests
            _grow(batch, found, vehicle, own[:most_requests], most)
    return np.array(found.vehicle), np.array(found.cost_s), np.array(found.start), np.array(found.stops)


@inner
def _add(found: _Found, vehicle: int, cost_s: float, stops: Ints) -> None:
    for stop in stops:
        found.stops.append(stop)
    found.vehicle.append(vehicle)
    found.cost_s.append(cost_s)
    found.start.append(len(found.stops))


@inner
def _grow(batch: BatchState, found: _Found, vehicle: int, candidates: Ints, most: int) -> None:
    """A group is a bit for each candidate."""
    members = [0]
    first = len(found.vehicle)
    parent = batch.base[vehicle].copy()
    _add(found, vehicle, batch.base_cost_s[vehicle], parent[: batch.base_length[vehicle]])
    for bit, request in enumerate(candidates):
        smaller = len(members)
        if smaller >= most:
            batch.is_capped[0] = True
            return
        strangers = 0
        for other in range(bit):
            strangers |= (not _can_share(batch, request, candidates[other])) << other
        for row in range(smaller):
            if members[row] & strangers or not _has_subsets(members, smaller, members[row], bit):
                continue
            start = found.start[first + row]
            length = found.start[first + row + 1] - start
            for index in range(length):
                parent[index] = found.stops[start + index]
            cost_s = order_with(batch, vehicle, parent[:length], request)
            if cost_s < np.inf:
                members.append(members[row] | 1 << bit)
                _add(found, vehicle, cost_s, batch.copies.best[: length + 2])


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
def _can_share(batch: BatchState, one: int, other: int) -> bool:
    """The paper's edges between requests: a vehicle that stood at either's door could fetch the other in time."""
    schedules = batch.copies.schedules
    roads = schedules.roads
    requests = schedules.requests
    for first, second in ((one, other), (other, one)):
        path = fastest_between(roads, roads.times.floor_slot, requests.from_door[first], requests.from_door[second])
        if max(schedules.now_s, requests.time_s[first]) + path.time_s <= latest_pickup_s(schedules, second):
            return True
    return False
