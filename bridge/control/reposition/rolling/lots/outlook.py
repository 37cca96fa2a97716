"""What one period's forecast holds for each lot: requests, what they are worth, and the vehicles that they bring."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled
from bridge.control.reposition.rolling.drives import Drives, ride_margin
from bridge.control.reposition.rolling.forecast import flows_by_step
from bridge.control.reposition.rolling.lots.prices import STEPS, Model, price_at
from bridge.control.reposition.rolling.steps import between, derived_horizon_s, so_far, step_times_s
from bridge.control.view import View


class _Rides(NamedTuple):
    """A window's flows, row by row."""

    first: Ints
    to_lot: Ints
    share: Floats
    """Of its lot's requests."""
    ride_s: Floats
    margin: Floats


class Outlook:
    """The forecast is asked about a few growing windows, within each of which the rates are steady."""

    def __init__(self, view: View, drives: Drives) -> None:
        times_s = step_times_s(view, derived_horizon_s(view, drives))
        self.horizon_s = float(times_s[-1])
        open_s = np.unique(times_s.clip(max=view.period.end_s - view.now_s))
        self._windows_s, flows = view.now_s + open_s, flows_by_step(view, open_s)
        middles_s = (self._windows_s[:-1] + self._windows_s[1:]) / 2
        by_lot = [window.sum(axis=1) for window in flows]
        windows = zip(flows, by_lot, middles_s.tolist(), strict=True)
        self._rides = [_rides_of(view, drives, *window) for window in windows]
        self._so_far = so_far(np.column_stack(by_lot).astype(float))
        self.rate = self._so_far[:, -1] / open_s[-1]
        """Each lot's mean requests a second."""
        earned = sum(window.data @ rides.margin for window, rides in zip(flows, self._rides, strict=True))
        requests = self._so_far[:, -1].sum()
        self.margin = float(earned / requests if requests else np.median(ride_margin(view, drives.skims.distance_m)))
        """Of the mean ride."""

    def requests_between(self, times_s: Floats) -> Floats:
        """As [lot, between each two of these times]."""
        return np.diff(between(self._windows_s, self._so_far, times_s))

    def follow_rides(self, model: Model, now_s: int) -> None:
        """Set `returns` and `ride_worth` by the present solution, which keeps the rides out of the equations."""
        times_s = now_s + model.step_s * np.arange(STEPS)
        first_steps = np.append(np.searchsorted(times_s, self._windows_s[:-1]), STEPS).tolist()
        served = model.requests * -np.expm1(-model.stock / model.spread[:, None])
        model.returns[:], model.ride_worth[:] = 0, self.margin
        for index, rides in enumerate(self._rides):
            _follow(model, rides, served, first_steps[index], first_steps[index + 1])


def _rides_of(view: View, drives: Drives, flows: sparse.csr_array, by_lot: Floats, middle_s: float) -> _Rides:
    origin, target = np.repeat(np.arange(len(drives)), np.diff(flows.indptr)), flows.indices.astype(np.int64)
    skims, overrun = drives.skims, 1.0
    if view.scenario.traffic.predict:
        skims, overrun = view.router.skims(view.zones.lot_edge, middle_s), view.schedules.overrun
    return _Rides(
        first=flows.indptr.astype(np.int64),
        to_lot=target,
        share=flows.data / by_lot.clip(min=1e-12)[origin],
        ride_s=overrun * (skims.time_s[origin, target].astype(float) + 2 * view.scenario.service.boarding_s),
        margin=ride_margin(view, drives.skims.distance_m[origin, target].astype(float)),
    )


@compiled
def _follow(model: Model, rides: _Rides, served: Floats, first_step: int, end_step: int) -> None:
    for origin in range(len(served)):
        if rides.first[origin] < rides.first[origin + 1]:
            model.ride_worth[origin, first_step:end_step].fill(0.0)
        for ride in range(rides.first[origin], rides.first[origin + 1]):
            target, share, steps = rides.to_lot[ride], rides.share[ride], min(rides.ride_s[ride] / model.step_s, STEPS)
            whole = int(steps)
            for step in range(first_step, end_step):
                model.ride_worth[origin, step] += share * (rides.margin[ride] + price_at(model, target, step + steps))
                if step + whole < STEPS:
                    model.returns[target, step + whole] += (1 - steps + whole) * share * served[origin, step]
                    model.returns[target, step + whole + 1] += (steps - whole) * share * served[origin, step]
