"""One step towards the equilibrium: drivers, one after another, change to their fastest route.

If all went by the same times, they would crowd onto the same detour, and the jam would only move. So each change
adjusts the times that the next driver sees, by a rough rule. The next round of SUMO then gives the true ones.
"""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, inner
from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.equilibrium.fastest import (
    CarSearch,
    after_edge_s,
    car_search,
    end_of_route_s,
    fastest_end_s,
    traced_back,
)
from bridge.demand.private_cars.equilibrium.road_times import SLOT_S, DayTimes
from bridge.network.graph import Network
from bridge.records import Record
from bridge.units import HOUR_S

_LOOKING_SHARE = 0.6
_CHANCE_BY_GAIN = 2.0
"""A driver who looks and would save a tenth of their time changes with a chance of a fifth."""
_HEADWAYS_A_CAR = 2.0
"""What one more car adds to a full road's time. One would do for a lone queue, but queues also block other roads."""
_SLOTS_AFFECTED = 2
_LOAD_POWER = 4
"""A road below its capacity is slowed as little as the usual volume-delay curve says."""
_JAMMED_RATIO = 1.5
"""A road that takes so much longer than its least time is full, however few cars it lets through."""


class _LoadedRoads(Record):
    """The search, with what is needed to adjust its times."""

    search: CarSearch
    least_s: Floats
    headway_s: Floats
    """By edge, the time between two cars at its capacity."""
    load: Floats
    """As [edge, slot], the share of its capacity that the routes use."""


def rerouted(
    network: Network, times: DayTimes, routes: Routes, depart_s: Floats, size: Floats, rng: np.random.Generator
) -> Routes:
    """`size` is how many cars each vehicle puts on the road. One of size 0 may change its route, and slows nobody."""
    search = car_search(network, times)
    roads = _LoadedRoads(
        search=search,
        least_s=times.least_s,
        headway_s=HOUR_S / network.capacity_per_hour,
        load=np.zeros(search.edge_s.shape, np.float32),
    )
    looking = np.flatnonzero(rng.random(len(size)) < _LOOKING_SHARE)
    least_gain = np.full(len(size), np.inf)
    least_gain[looking] = rng.random(len(looking)) / _CHANCE_BY_GAIN
    vehicles = depart_s - times.begin_s, size.astype(float), least_gain
    changed, edges, start = _reroute(
        roads, routes.edges.astype(np.int32), routes.start, *vehicles, rng.permutation(looking)
    )
    row_of_car = np.arange(len(size))
    row_of_car[changed] = len(size) + np.arange(len(changed))
    return Routes.joined([routes, Routes(edges, start)]).of(row_of_car)


@compiled
def _reroute(
    roads: _LoadedRoads, edges: Ints, start: Ints, leave_s: Floats, size: Floats, least_gain: Floats, order: Ints
) -> tuple[Ints, Ints, Ints]:
    """The cars that change, and their new routes."""
    search = roads.search
    for car in range(len(leave_s)):
        route = edges[start[car] : start[car + 1]]
        for edge, slot in zip(route, _slots(search, route, leave_s[car])):  # noqa: B905 - numba has no `strict`
            roads.load[edge, slot] += size[car] * roads.headway_s[edge] / SLOT_S

    changed = [0][:0]
    new_edges = [np.int32(0)][:0]
    new_start = [0]
    for car in order:
        old = edges[start[car] : start[car + 1]]
        own_end_s = end_of_route_s(search, old, leave_s[car])
        latest_end_s = own_end_s - least_gain[car] * (own_end_s - leave_s[car])
        last_arc = fastest_end_s(search, car, old, leave_s[car], latest_end_s)[1]
        if last_arc < 0:
            continue
        new = traced_back(search, old[0], last_arc)
        old_slots = _slots(search, old, leave_s[car])
        _join(roads, new, _slots(search, new, leave_s[car]), old, size[car])
        _leave(roads, old, old_slots, new, size[car])
        changed.append(car)
        for edge in new:
            new_edges.append(edge)
        new_start.append(len(new_edges))
    return np.array(changed), np.array(new_edges), np.array(new_start)


@inner
def _slots(search: CarSearch, route: Ints, leave_s: float) -> Ints:
    """The slot in which each edge is reached."""
    slots = np.empty(len(route), np.int64)
    time_s = leave_s
    for place, edge in enumerate(route):
        slots[place] = min(max(int(time_s / SLOT_S), 0), search.edge_s.shape[1] - 1)
        time_s = after_edge_s(search, edge, time_s)
    return slots


@inner
def _join(roads: _LoadedRoads, route: Ints, slots: Ints, old_route: Ints, cars: float) -> None:
    """Slow the roads that the new route adds, by how full they are."""
    for place, edge in enumerate(route):
        if not _has_edge(old_route, edge):
            slot = slots[place]
            roads.load[edge, slot] += cars * roads.headway_s[edge] / SLOT_S
            is_jammed = roads.search.edge_s[edge, slot] > _JAMMED_RATIO * roads.least_s[edge] + roads.headway_s[edge]
            fullness = 1.0 if is_jammed else min(roads.load[edge, slot], 1.0) ** _LOAD_POWER
            _adjust(roads, edge, slot, fullness * cars)


@inner
def _leave(roads: _LoadedRoads, route: Ints, slots: Ints, new_route: Ints, cars: float) -> None:
    """Shorten one queue. It may stand on several of the roads that are left, so they share the gain by their delay."""
    delay_s = np.zeros(len(route))
    for place, edge in enumerate(route):
        if not _has_edge(new_route, edge):
            roads.load[edge, slots[place]] -= cars * roads.headway_s[edge] / SLOT_S
            delay_s[place] = max(roads.search.edge_s[edge, slots[place]] - roads.least_s[edge], 0.0)
    all_delay_s = delay_s.sum()
    for place, edge in enumerate(route):
        if delay_s[place] > 0:
            _adjust(roads, edge, slots[place], -cars * delay_s[place] / all_delay_s)


@inner
def _adjust(roads: _LoadedRoads, edge: int, first_slot: int, queued_cars: float) -> None:
    edge_s = roads.search.edge_s
    for slot in range(first_slot, min(first_slot + _SLOTS_AFFECTED, edge_s.shape[1])):
        change_s = _HEADWAYS_A_CAR * queued_cars * roads.headway_s[edge]
        edge_s[edge, slot] = max(edge_s[edge, slot] + change_s, roads.least_s[edge])


@inner
def _has_edge(route: Ints, edge: int) -> bool:
    found = False
    for own in route:
        found |= own == edge
    return found
