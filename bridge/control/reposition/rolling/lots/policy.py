"""Every period reads the forecast. Several times within it, the prices follow the fleet, and vehicles are sent."""

from collections.abc import Iterable

from bridge.control.orders import Move
from bridge.control.reposition.rolling.drives import Drives, drives_of
from bridge.control.reposition.rolling.lots.arcs import best_arcs
from bridge.control.reposition.rolling.lots.market import Market
from bridge.control.reposition.rolling.lots.outlook import Outlook
from bridge.control.reposition.rolling.lots.prices import settle
from bridge.control.reposition.rolling.lots.setup import carry_over, count_fleet_and_requests, new_model
from bridge.control.view import View

_ROUNDS_A_PASS, _ROUNDS_A_MOMENT = 10, 2
_FIRST_PASSES = 20
"""The first period has no prices to start from. Later ones make one pass."""


class AtLots:
    def __init__(self) -> None:
        self._drives: Drives | None = None
        self._market: Market | None = None
        self._last_s = 0

    def reposition(self, view: View) -> Iterable[Move]:
        if len(view.zones) < 2 or not len(view.fleet.edge):
            return ()
        if self._drives is None or self._drives.skims is not view.skims:
            self._drives = drives_of(view, view.skims)
        outlook = Outlook(view, self._drives)
        model = new_model(view, self._drives, outlook)
        if self._market:
            carry_over(self._market.model, model, view.now_s - self._last_s)
        count_fleet_and_requests(view, outlook, model)
        for _ in range(1 if self._market else _FIRST_PASSES):
            outlook.follow_rides(model, view.now_s)
            model.arcs = best_arcs(model, self._drives)
            settle(model, _ROUNDS_A_PASS)
        self._market, self._last_s = Market(view, self._drives, outlook, model), view.now_s
        return self._market.orders(view)

    def follow_up(self, view: View) -> Iterable[Move]:
        market, passed_s = self._market, view.now_s - self._last_s
        if not market or passed_s < market.moment_s:
            return ()
        carry_over(market.model, market.model, passed_s)
        count_fleet_and_requests(view, market.outlook, market.model)
        settle(market.model, _ROUNDS_A_MOMENT)
        self._last_s = view.now_s
        return market.orders(view)
