"""One decision: bookings by insertion, and then the best groups for the new requests and those not yet picked up."""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Ints
from bridge.control.dispatch.insertion_cost import new_search
from bridge.control.dispatch.tour_insertion import insert_each
from bridge.control.dispatch.tour_order import new_tours
from bridge.control.dispatch.trips.assignment import Options, choose
from bridge.control.dispatch.trips.groups import Groups, build_groups
from bridge.control.dispatch.trips.start import Batch, begin, best_vehicles, new_batch
from bridge.control.orders import Order, Reject, Release, Tour
from bridge.control.view import View
from bridge.scenario.dispatchers import DISPATCHERS
from bridge.schedule.requests import Status

_CHANGE_COST_S = 1.0
"""No vehicle is diverted for less."""
_RECENT_S, _SCARCE_SHARE, _MOST_REWARD = 600, 0.1, 20.0


class TripAssignment:
    """Gives each vehicle one group of the open requests, in every batch."""

    dispatch_traits = DISPATCHERS["trips"].traits

    def __init__(self) -> None:
        self._batch: Batch | None = None

    def dispatch(self, view: View) -> Iterator[Order]:
        keys = view.scenario.dispatch.trips
        if self._batch is None or self._batch.tours.search.schedules is not view.schedules:
            search = new_search(view.schedules, view.scenario.service, keys.rider_weight, view.limits)
            self._batch = new_batch(new_tours(search), keys.exact_stops)
        batch, is_ahead = self._batch, view.requests.time_s[view.waiting] > view.now_s
        yield from insert_each(batch.tours, view.waiting[is_ahead])
        new = view.waiting[~is_ahead]
        batch.is_open[:] = False
        begin(batch, new)
        requests = np.flatnonzero(batch.is_open)
        if len(requests) and np.isfinite(batch.tours.cost_s).any():
            groups = Groups(*build_groups(batch, *_candidates(view, batch, requests), keys.groups_per_vehicle))
            yield from _orders(view, batch, groups, choose(_options(view, groups, requests)))
        yield from map(Reject, new[view.requests.status[new] == Status.WAITING].tolist())


def _candidates(view: View, batch: Batch, requests: Ints) -> tuple[Ints, Ints]:
    """By vehicle: its own open requests, then new ones, then others', each by what it alone would add."""
    tours, shape = batch.tours, (len(requests), view.scenario.dispatch.trips.vehicles_per_request)
    near, added_s = np.full(shape, -1), np.full(shape, np.inf)
    best_vehicles(batch, requests, near, added_s)
    holder, place = np.nonzero(np.arange(tours.tour.shape[1]) < tours.length[:, None])
    stop = tours.tour[holder, place]
    is_held = (stop % 2 == 0) & batch.is_open[stop // 2]
    holder, held = holder[is_held], stop[is_held] // 2
    near[requests.searchsorted(held)] = np.where((own := near[requests.searchsorted(held)]) == holder[:, None], -1, own)
    row, column = np.nonzero(near >= 0)
    vehicle, request = np.append(holder, near[row, column]), np.append(held, requests[row])
    rank = np.append(np.zeros(len(held)), 1 + (view.requests.status[requests[row]] != Status.WAITING))
    order = np.lexsort((np.append(np.zeros(len(held)), added_s[row, column]), rank, vehicle))
    return request[order], vehicle[order].searchsorted(np.arange(len(tours.length) + 1))


def _options(view: View, groups: Groups, requests: Ints) -> Options:
    is_new, row_of = view.requests.status[requests] == Status.WAITING, np.full(len(view.requests.status), -1)
    row_of[requests] = np.arange(len(requests))
    pickups = np.flatnonzero((groups.stops % 2 == 0) & (row_of[groups.stops // 2] >= 0))
    group, request = groups.start.searchsorted(pickups, "right") - 1, row_of[groups.stops[pickups] // 2]
    is_start = np.diff(groups.vehicle, prepend=-1) > 0
    vehicle = np.cumsum(is_start) - 1
    cost = groups.cost_s - groups.cost_s[is_start][vehicle] + _CHANGE_COST_S * ~is_start
    keys, service = view.scenario.dispatch.trips, view.scenario.service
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


def _orders(view: View, batch: Batch, groups: Groups, chosen: Ints) -> Iterator[Order]:
    fleet, tours, changed = view.fleet, batch.tours, []
    for group, vehicle in zip(chosen.tolist(), groups.vehicle[chosen].tolist(), strict=True):
        stops, length = groups.stops[groups.start[group] : groups.start[group + 1]], tours.length[vehicle]
        is_start = not group or groups.vehicle[group - 1] != vehicle
        if not is_start or (view.requests.vehicle[stops // 2] != vehicle).any():
            changed.append(
                Tour(vehicle, np.append(stops, tours.tour[vehicle, length - fleet.later_count[vehicle] : length]))
            )
    for vehicle, stops in changed:
        moved = stops[stops % 2 == 0] // 2
        holders = view.requests.vehicle[moved]
        yield from map(Release, moved[(holders >= 0) & (holders != vehicle)].tolist())
    yield from changed
