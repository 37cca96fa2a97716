"""One period of `rolling`: look ahead, solve, and send whole vehicles."""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.arrays import Ints
from bridge.control.orders import Move, Order
from bridge.control.reposition.rolling.areas import Areas, areas_of
from bridge.control.reposition.rolling.model import Answer, RollingModel
from bridge.control.reposition.rolling.outlook import Beliefs, look_ahead, step_times_s
from bridge.control.reposition.rolling.safety import safety_tiers
from bridge.control.reposition.rolling.top_up import TopUp
from bridge.control.view import View

_FIRST_SOLVES = 3
"""The first period has no beliefs and no arcs to start from."""


class Rolling:
    def __init__(self) -> None:
        self._model = RollingModel()
        self._areas: Areas | None = None
        self._beliefs: Beliefs | None = None
        self._top_up: TopUp | None = None

    def reposition(self, view: View) -> Iterator[Order]:
        self._top_up = None
        if not (view.fleet.idle | view.fleet.relocating).any():
            return
        areas = self._areas = areas_of(view, self._areas)
        times_s = step_times_s(view, areas)
        shape = len(areas), len(times_s)
        beliefs = self._beliefs or Beliefs(view.now_s + times_s, np.zeros(shape), np.ones(shape)[:, 1:].copy())
        for _ in range(1 if self._beliefs else _FIRST_SOLVES):
            outlook = look_ahead(view, areas, times_s, beliefs)
            answer = self._model.solve(areas, outlook, safety_tiers(outlook, areas), view.scenario.plan.spaces)
            riders = outlook.requests + outlook.queued
            share = np.divide(answer.served, riders, out=np.ones_like(riders), where=riders > 0).clip(0, 1)
            worth = (beliefs.worth_at(view.now_s + times_s) + answer.worth) / 2  # halfway, or they would oscillate
            beliefs = Beliefs(view.now_s + times_s, worth, (beliefs.served_share + share) / 2)
        self._beliefs = beliefs
        yield from _send(view, areas, answer, whole_vehicles(answer, outlook.idle))
        if areas.cover is None:
            self._top_up = TopUp(view, areas, outlook, beliefs)
            yield from self._top_up.orders(view)

    def follow_up(self, view: View) -> Iterable[Order]:
        return self._top_up.orders(view) if self._top_up and view.now_s >= self._top_up.next_s else ()


def whole_vehicles(answer: Answer, idle: Ints) -> Ints:
    """Round the flows so that what each area sends and gets stays near the model's, and none sends more than it has."""
    owed_out = np.bincount(answer.from_area, answer.vehicles, len(idle))
    owed_in = np.bincount(answer.to_area, answer.vehicles, len(idle))
    left, sent = idle.copy(), np.zeros(len(answer.vehicles), dtype=np.int64)

    def add(flow: int, count: int) -> None:
        origin, target = answer.from_area[flow], answer.to_area[flow]
        count = min(count, left[origin])
        sent[flow] += count
        left[origin] -= count
        owed_out[origin] -= count
        owed_in[target] -= count

    for flow, vehicles in enumerate(answer.vehicles.tolist()):
        add(flow, int(vehicles + 1e-6))
    for flow in np.argsort(sent - answer.vehicles, kind="stable").tolist():
        if (
            answer.vehicles[flow] - sent[flow] > 1e-6
            and owed_out[answer.from_area[flow]] + owed_in[answer.to_area[flow]] >= 1
        ):
            add(flow, 1)
    return sent


def _send(view: View, areas: Areas, answer: Answer, counts: Ints) -> Iterator[Move]:
    fleet = view.fleet
    idle = np.flatnonzero(fleet.idle)
    area_of_idle = areas.of_zone[view.zones.of_edge[fleet.edge[idle]]]
    for flow in np.flatnonzero(counts).tolist():
        lot = int(view.zones.lot_edge[areas.centre[answer.to_area[flow]]])
        rows = np.flatnonzero(area_of_idle == answer.from_area[flow])
        if areas.cover is not None:
            rows = rows[np.argsort(view.router.pairs(fleet.edge[idle[rows]], lot)[0], kind="stable")]
        area_of_idle[rows[: counts[flow]]] = -1
        for vehicle in idle[rows[: counts[flow]]].tolist():
            yield Move(vehicle, lot)
