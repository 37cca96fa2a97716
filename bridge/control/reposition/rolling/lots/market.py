"""Single vehicles are sent, or turned on their way, to where they gain more than the drive costs.

The model's prices say what a vehicle is worth once a shortage could be put right. Until then a lot is mostly on its
own, and its stock is a birth-and-death process, in which every known arrival has its true time.
"""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.orders import Move
from bridge.control.reposition.rolling.drives import Drives, free_in_s
from bridge.control.reposition.rolling.lots.outlook import Outlook
from bridge.control.reposition.rolling.lots.prices import STEPS, Model
from bridge.control.reposition.rolling.lots.stock import Stocks
from bridge.control.reposition.rolling.lots.transfers import LATE_MOMENTS, Transfers, UnderWay, best_transfers
from bridge.control.reposition.rolling.steps import between
from bridge.control.view import View

_MOMENTS_A_PERIOD, _MOST_MOMENTS_A_LEAD_TIME = 10, 30
_MOMENTS_TO_RECOVER = 10
"""A lot is on its own for its lead time and this long, in which a shortage is noticed and vehicles come free."""
_MOST_EVENTS_A_MOMENT = 30
"""Chance hardly matters to a lot that is busier than this, so the prices alone say what its vehicles are worth."""
_CAN_SELL, _CAN_BUY = 0.016, 0.2
"""The chances of a trade within a moment. Buying has half of its chance once the nearest lot's vehicles can come."""
_HASTE_IN_SOFTNESS = 2.0
"""What a vehicle costs more at short notice."""


class Market:
    def __init__(self, view: View, drives: Drives, outlook: Outlook, model: Model) -> None:
        self._drives, self.outlook, self.model = drives, outlook, model
        nearest_s, lead_s = drives.lead_times_s
        period_s = view.scenario.reposition.period_s
        self.moment_s = max(period_s / _MOMENTS_A_PERIOD, float(np.median(lead_s)) / _MOST_MOMENTS_A_LEAD_TIME, 1.0)
        alone = lead_s / self.moment_s + _MOMENTS_TO_RECOVER
        self._alone = np.minimum(alone, outlook.horizon_s / self.moment_s + 1).astype(np.int64)
        self._times_s = self.moment_s * np.arange(self._alone.max() + 1)
        self._can_buy = _CAN_BUY * self._times_s**2 / (self._times_s**2 + nearest_s[:, None] ** 2 + 1)

    def orders(self, view: View) -> Iterator[Move]:
        fleet, drives = view.fleet, self._drives
        lot = view.zones.of_edge[fleet.free_edge].astype(np.int64)
        moment = np.where(fleet.idle, 0, self._moments(free_in_s(view)))
        stocks = self._stocks(view, self._count(lot, moment))
        moving = np.flatnonzero(fleet.relocating & (fleet.stop_count == 0))
        transfers = Transfers(
            model=self.model,
            stocks=stocks,
            under_way=UnderWay(fleet.edge[moving], fleet.ready_s[moving] - view.now_s, lot[moving], moment[moving]),
            to_lots=view.router.ways_to(view.zones.lot_edge),
            time_s=drives.time_s,
            cost=drives.cost,
            cost_per_m=drives.cost_per_m,
            overrun=float(view.schedules.overrun),
            moment_s=self.moment_s,
            room=self.model.spaces - stocks.due.sum(axis=1) + stocks.requests.sum(axis=1),
            **{name: np.zeros(len(drives)) for name in ("markup", "most", "turn_s", "turn_cost")},
        )
        for source, target in best_transfers(transfers).tolist():
            parked = source < len(drives)
            vehicle = np.flatnonzero(fleet.idle & (lot == source))[0] if parked else moving[source - len(drives)]
            yield Move(int(vehicle), int(view.zones.lot_edge[target]))

    def _stocks(self, view: View, arrivals: Ints) -> Stocks:
        patience_s = view.requests.time_s[view.waiting] + view.scenario.service.max_wait_s - view.now_s
        queue = self._count(view.requests.from_zone[view.waiting], self._moments(patience_s - self.moment_s))
        requests = self.outlook.requests_between(view.now_s + self._times_s)
        returns, ride_worth, bid, ask = self._from_model()
        events = (requests + returns[:, :-1]).mean(axis=1)
        return Stocks(
            requests=requests,
            returns=returns,
            due=arrivals - queue,
            ride_worth=ride_worth,
            bid=bid,
            ask=ask,
            can_sell=_CAN_SELL,
            can_buy=self._can_buy,
            alone=np.where(events <= _MOST_EVENTS_A_MOMENT, self._alone, 0),
            more=np.zeros(bid.shape),
            fewer=np.zeros(bid.shape),
        )

    def _from_model(self) -> list[Floats]:
        """Returns, the worth of a ride, bids and asks, as [lot, moment]. The last two are what the flows imply.

        A bid above the price would make a lot prize vehicles that it has no use for.
        """
        model = self.model
        steps = min(int(self._times_s[-1] / model.step_s) + 2, STEPS)
        price, leaving, arriving = (part[:, :steps] for part in (model.price, model.leaving, model.arriving))
        by_step = [
            model.returns[:, :steps] * self.moment_s / model.step_s,
            model.ride_worth[:, :steps],
            price + model.softness * np.log(leaving / model.usual_flow + 1e-9).clip(max=0),
            price + model.softness * (_HASTE_IN_SOFTNESS - np.log(arriving / model.usual_flow + 1e-4)),
        ]
        return np.split(between(model.step_s * np.arange(steps), np.vstack(by_step), self._times_s), len(by_step))

    def _moments(self, from_now_s: Floats) -> Ints:
        """Moment 0 is for vehicles that stand."""
        return (from_now_s.clip(0, 2 * self.outlook.horizon_s) / self.moment_s + LATE_MOMENTS).astype(np.int64)

    def _count(self, lot: Ints, moment: Ints) -> Ints:
        """The last moment is for all that is later."""
        lots, moments = len(self._drives), len(self._times_s) + 1
        return np.bincount(lot * moments + np.minimum(moment, moments - 1), minlength=lots * moments).reshape(lots, -1)
