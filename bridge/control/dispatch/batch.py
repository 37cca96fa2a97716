"""The most profitable matching of the open requests, revised at every decision: Dandl et al. 2019, (2)-(3), "AO".

    max Σ (χ_r + (f − c) d_r − c d_vr) x_vr,   at most one vehicle a request and one open request a vehicle

A vehicle is offered from where its locked stops end, if it would arrive within the longest wait, counted from the
request. A new request that gets none is rejected. An accepted one may change vehicle until `lock_s` before its pickup.
Where traffic has made its vehicle late, it goes to one that is in time, or else to one that is much sooner.
Under `economics.goal = "service"` it serves as many as it can, and of such matchings takes the one with least driving.
"""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Ints
from bridge.control.dispatch.matching import Balancing, Pairings, best_matching
from bridge.control.imbalance import empty_cost_per_m, future_request_worth, offered_profit
from bridge.control.moves import Flows
from bridge.control.orders import Assign, Order, Reject, Release
from bridge.control.view import View
from bridge.control.within_limits import can_take
from bridge.scenario.dispatchers import DISPATCHERS

CHANGE_COST = 1e-6
"""Breaks ties in favour of the vehicle that a request already has."""
_ROUNDING_S = 2
_MUCH_SOONER_S = 60


class Batch:
    """Matches the open requests with the vehicles, for the most profit or the most riders."""

    dispatch_traits = DISPATCHERS["batch"].traits
    _unprofitable = 0

    def dispatch(self, view: View) -> Iterator[Order]:
        state = OpenState(view)
        vehicles, _ = self._match(view, state)
        return state.orders(vehicles)

    def _match(self, view: View, state: "OpenState", balancing: Balancing | None = None) -> tuple[Ints, Flows]:
        pairings = state.pairings()
        vehicles, flows = best_matching(pairings, len(view.fleet.edge), balancing)
        is_passed_over = (vehicles[pairings.request] < 0) & (pairings.cost >= pairings.reward[pairings.request])
        is_passed_over[is_passed_over] = ~np.isin(pairings.vehicle[is_passed_over], vehicles)
        self._unprofitable += len(np.unique(pairings.request[is_passed_over]))
        return vehicles, flows

    def run_warnings(self) -> list[str]:
        if not self._unprofitable:
            return []
        return [
            f"Requests that were rejected only because they would lose money: {self._unprofitable:,}. A vehicle could "
            'have come in time. To serve them, set economics.goal = "service".'
        ]


class OpenState:
    """The requests that are open to a decision, and the fleet as it would be without them."""

    def __init__(self, view: View) -> None:
        fleet = view.fleet
        lock_s = view.scenario.dispatch.batch.lock_s
        booked = np.flatnonzero(fleet.stop_count >= 2)
        pickup = fleet.stop_count[booked] - 2
        is_far = fleet.stop_s[booked, pickup] > view.now_s + lock_s
        is_open = (fleet.stop_boarders[booked, pickup] > 0) & is_far
        holders = booked[is_open]
        pickup = pickup[is_open]

        self._view = view
        self._holders = holders
        self.requests = np.concatenate([fleet.stop_request[holders, pickup], view.waiting])
        self.locked_stops = fleet.stop_count.copy()
        self.locked_stops[holders] -= 2
        self.edge, self.time_s = fleet.available()
        before = np.maximum(pickup - 1, 0)
        leaves_s = fleet.stop_until_s[holders, before]
        self.edge[holders] = np.where(pickup > 0, fleet.stop_edge[holders, before], fleet.edge[holders])
        self.time_s[holders] = np.where(pickup > 0, leaves_s, np.maximum(fleet.ready_s, fleet.start_s)[holders])

    def pairings(self) -> Pairings:
        view = self._view
        requests = self.requests
        holders = self._holders
        allowed_s = view.requests.access_s[requests] + view.requests.max_wait_s[requests]
        max_wait_s = allowed_s.max(initial=view.scenario.service.max_wait_s)
        is_offered = (self.time_s <= view.now_s + max_wait_s) & (self.locked_stops + 2 <= view.fleet.stop_edge.shape[1])
        is_offered &= view.fleet.dispatchable
        is_offered[holders] = True
        vehicles = np.flatnonzero(is_offered)
        drive_s, drive_m = (
            part.T for part in view.router.matrix(self.edge[vehicles], view.requests.from_door[requests])
        )
        drive_s += self.time_s[vehicles]
        in_time = drive_s <= (view.now_s + view.patience_s(requests))[:, None]  # (2)
        is_able = (
            can_take(view, vehicles, requests[:, None], (drive_s, drive_m), self.locked_stops) if view.limits else None
        )
        held = np.arange(len(holders)), vehicles.searchsorted(holders)
        drive_m *= empty_cost_per_m(view)
        due_s = view.requests.time_s[requests] + allowed_s
        if view.scenario.traffic.update_s and len(late := np.flatnonzero(drive_s[held] > due_s[held[0]] + _ROUNDING_S)):
            in_time[late] |= drive_s[late] <= drive_s[held][late, None] - _MUCH_SOONER_S
            late_s = (drive_s[late] - due_s[late, None]).clip(0)
            above_any_drive = 1 + drive_m.max()
            drive_m[late] += above_any_drive * (late_s > 0) * (1 + late_s / _MUCH_SOONER_S)
        if is_able is not None:
            in_time &= is_able
        in_time[held] = True  # traffic may have delayed it, but the promise stands
        drive_m[held] -= CHANGE_COST
        pairs = np.flatnonzero(in_time)
        request, column = np.divmod(pairs, max(len(vehicles), 1))
        cost = drive_m.ravel()[pairs] + CHANGE_COST

        reward = view.scenario.dispatch.batch.reward + offered_profit(view, requests)
        if view.scenario.economics.goal == "service":  # one more rider outweighs shorter drives for all the others
            reward[:] = 1 + (abs(future_request_worth(view)) + cost.max(initial=0)) * (len(requests) + 1)
        # Ξ outweighs all that a broken promise could gain: one other reward, and shorter drives for all others.
        most = np.abs(reward).max(initial=0) + abs(future_request_worth(view)) + cost.max(initial=0)
        reward[: len(holders)] = 1 + most * (len(requests) + len(view.zones) + 1)
        return Pairings(request, vehicles[column], cost, reward)

    def orders(self, vehicles: Ints) -> Iterator[Order]:
        present = np.concatenate([self._holders, np.full(len(self.requests) - len(self._holders), -1)])
        yield from map(Release, self.requests[(present >= 0) & (vehicles != present)].tolist())
        for request, old, new in zip(self.requests.tolist(), present.tolist(), vehicles.tolist(), strict=True):
            if new < 0:
                yield Reject(request)
            elif new != old:
                yield Assign(new, request)
