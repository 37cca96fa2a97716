"""Every period reads the forecast. Several times within it, the prices follow the fleet, and vehicles are sent."""

import math
from collections.abc import Iterable

import numpy as np

from bridge.control.orders import Move
from bridge.control.reposition.rolling.drives import Drives, drives_of
from bridge.control.reposition.rolling.lots.arcs import best_arcs
from bridge.control.reposition.rolling.lots.market import Market
from bridge.control.reposition.rolling.lots.outlook import Outlook
from bridge.control.reposition.rolling.lots.prices import Model, settle
from bridge.control.reposition.rolling.lots.setup import carry_over, count_fleet_and_requests, new_model
from bridge.control.view import View

_ROUNDS_A_PASS, _ROUNDS_A_MOMENT = 10, 2
_FIRST_PASSES = 20
"""The first period has no prices to start from. Later ones make one pass."""


class AtLots:
    def __init__(self) -> None:
        self._drives: Drives | None = None
        self._period: tuple[Outlook, Model, Market] | None = None
        self._last_s, self._next_s = 0, np.inf

    def reposition(self, view: View) -> Iterable[Move]:
        if len(view.zones) < 2 or not len(view.fleet.edge):
            return ()
        if self._drives is None or self._drives.skims is not view.skims:
            self._drives = drives_of(view, view.skims)
        outlook = Outlook(view, self._drives)
        model = new_model(view, self._drives, outlook)
        if self._period:
            carry_over(self._period[1], model, view.now_s - self._last_s)
        count_fleet_and_requests(view, outlook, model)
        for _ in range(1 if self._period else _FIRST_PASSES):
            outlook.follow_rides(model, view.now_s)
            model.arcs = best_arcs(model, self._drives)
            settle(model, _ROUNDS_A_PASS)
        self._period = outlook, model, Market(view, self._drives, outlook, model)
        return self._send(view, self._period[2])

    def follow_up(self, view: View) -> Iterable[Move]:
        if view.now_s < self._next_s or not self._period:
            return ()
        outlook, model, market = self._period
        carry_over(model, model, view.now_s - self._last_s)
        count_fleet_and_requests(view, outlook, model)
        settle(model, _ROUNDS_A_MOMENT)
        return self._send(view, market)

    def _send(self, view: View, market: Market) -> Iterable[Move]:
        self._last_s, self._next_s = view.now_s, view.now_s + math.ceil(market.moment_s)
        return market.orders(view)
