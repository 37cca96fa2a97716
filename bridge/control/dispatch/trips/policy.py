"""One decision: bookings by insertion, and then the best groups for the new requests and those not yet picked up.

A request with several places gets its pair of them by insertion too, and the batch may then give it another vehicle.
"""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Ints
from bridge.control.dispatch.insertion.gaps import fixed_stops
from bridge.control.dispatch.insertion.policy import insert_each, search_for
from bridge.control.dispatch.trips.assignment import Options, choose
from bridge.control.dispatch.trips.groups import RequestGroups, build_groups
from bridge.control.dispatch.trips.ordering import new_copies
from bridge.control.dispatch.trips.start import BatchState, begin, best_vehicles, new_batch
from bridge.control.orders import Dropoff, Order, Pickup, Reject, Release, SetPlan
from bridge.control.view import View
from bridge.scenario.dispatchers import DISPATCHERS
from bridge.schedule.requests import Status
from bridge.schedule.stops import PICKUP

_CHANGE_COST_S = 1.0
"""No vehicle is diverted for less."""
_RECENT_S = 600
_SCARCE_SHARE = 0.1
_MOST_REWARD = 20.0


class TripAssignment:
    """Gives each vehicle one group of the open requests, in every batch."""

    dispatch_traits = DISPATCHERS["trips"].traits
    _batch: BatchState | None = None

    def dispatch(self, view: View) -> Iterator[Order]:
        keys = view.scenario.dispatch.trips
        batch = self._batch
        if (
            batch is None
            or batch.copies.schedules is not view.schedules
            or len(batch.is_open) < len(view.requests.time_s)
        ):
            batch = self._batch = new_batch(new_copies(search_for(view, keys.rider_weight)), keys)
        is_ahead = view.requests.time_s[view.waiting] > view.now_s
        yield from insert_each(view, batch.copies.search, view.waiting[is_ahead])
        new = view.waiting[~is_ahead]
        has_places = view.requests.origin_count[new] * view.requests.destination_count[new] > 1
        yield from insert_each(view, batch.copies.search, new[has_places], rejects=False)
        new = new[view.requests.status[new] == Status.WAITING]
        batch.is_open[:] = batch.is_capped[:] = False
        begin(batch, new)
        requests = np.flatnonzero(batch.is_open)
        if len(requests) and np.isfinite(batch.copies.cost_s).any():
            candidates = _candidates(view, batch, requests)
            groups = RequestGroups(
                *build_groups(batch, *candidates, keys.groups_per_vehicle, keys.requests_per_vehicle)
            )
            chosen = choose(_options(view, groups, requests), keys, bool(batch.is_capped[0]))
            yield from _orders(view, batch, groups, chosen)
        yield from map(Reject, new[view.requests.status[new] == Status.WAITING].tolist())


def _candidates(view: View, batch: BatchState, requests: Ints) -> tuple[Ints, Ints]:
    """By vehicle: its own open requests, then new ones, then others', each by what it alone would add."""
    copies = batch.copies
    shape = len(requests), view.scenario.dispatch.trips.vehicles_per_request
    near = np.full(shape, -1)
    added_s = np.full(shape, np.inf)
    best_vehicles(batch, requests, near, added_s)
    holder, index = np.nonzero(np.arange(copies.stops.shape[1]) < copies.length[:, None])
    number = copies.stops[holder, index]
    is_held = (number % 2 == PICKUP) & batch.is_open[number // 2]
    holder = holder[is_held]
    held = number[is_held] // 2
    near[requests.searchsorted(held)] = np.where((own := near[requests.searchsorted(held)]) == holder[:, None], -1, own)
    row, column = np.nonzero(near >= 0)
    vehicle = np.append(holder, near[row, column])
    request = np.append(held, requests[row])
    rank = np.append(np.zeros(len(held)), 1 + (view.requests.status[requests[row]] != Status.WAITING))
    order = np.lexsort((np.append(np.zeros(len(held)), added_s[row, column]), rank, vehicle))
    return request[order], vehicle[order].searchsorted(np.arange(len(copies.length) + 1))


def _options(view: View, groups: RequestGroups, requests: Ints) -> Options:
    is_new = view.requests.status[requests] == Status.WAITING
    row_of = np.full(len(view.requests.status), -1)
    row_of[requests] = np.arange(len(requests))
    pickups = np.flatnonzero((groups.stops % 2 == PICKUP) & (row_of[groups.stops // 2] >= 0))
    group = groups.start.searchsorted(pickups, "right") - 1
    request = row_of[groups.stops[pickups] // 2]
    is_start = np.diff(groups.vehicle, prepend=-1) > 0
    vehicle = np.cumsum(is_start) - 1
    cost = groups.cost_s - groups.cost_s[is_start][vehicle] + _CHANGE_COST_S * ~is_start
    keys = view.scenario.dispatch.trips
    service = view.scenario.service
    fetching_s = (1 + keys.rider_weight) * (service.max_wait_s + 2 * service.boarding_s)
    reward_s = (view.requests.direct_s[requests] + (keys.reward or _reward(view)) * fetching_s) * is_new
    cost -= np.bincount(group, reward_s[request], len(cost))
    return Options(vehicle, cost, is_start, group, request, is_new)


def _reward(view: View) -> float:
    """Serving a request at any cost is right only while that takes no vehicle from a later one."""
    requests = view.requests
    is_recent = (view.now_s - _RECENT_S < requests.time_s) & (requests.time_s <= view.now_s)
    lost = np.isin(requests.status[is_recent], (Status.REJECTED, Status.WALKED_AWAY)).sum()
    lost_share = lost / (is_recent.sum() + 1 / _SCARCE_SHARE**2)  # a few requests prove little
    return max(_SCARCE_SHARE / max(lost_share, _SCARCE_SHARE / _MOST_REWARD), 1.0)


def _orders(view: View, batch: BatchState, groups: RequestGroups, chosen: Ints) -> Iterator[Order]:
    """A request that changes vehicle is released first."""
    fleet = view.fleet
    copies = batch.copies
    changed: dict[int, Ints] = {}
    for group, vehicle in zip(chosen.tolist(), groups.vehicle[chosen].tolist(), strict=True):
        numbers = groups.stops[groups.start[group] : groups.start[group + 1]]
        is_start = not group or groups.vehicle[group - 1] != vehicle
        if not is_start or (view.requests.vehicle[numbers // 2] != vehicle).any():
            length = copies.length[vehicle]
            changed[vehicle] = np.append(numbers, copies.stops[vehicle, length - fleet.later_count[vehicle] : length])
    for vehicle, numbers in changed.items():
        moved = numbers[numbers % 2 == PICKUP] // 2
        holders = view.requests.vehicle[moved]
        yield from map(Release, moved[(holders >= 0) & (holders != vehicle)].tolist())
    for vehicle, numbers in changed.items():
        before_move = fixed_stops(fleet, vehicle) - 1
        stops = view.stops_of(vehicle)[:before_move] if before_move > 0 else []
        stops += [(Pickup if number % 2 == PICKUP else Dropoff)(number // 2) for number in numbers.tolist()]
        yield SetPlan(vehicle, stops)
