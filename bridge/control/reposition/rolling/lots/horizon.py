"""What one period's forecast and travel times put into the program."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from bridge.arrays import Floats
from bridge.control.horizon import coming
from bridge.control.imbalance import ride_value
from bridge.control.move_prices import move_cost_per_m
from bridge.control.reposition.rolling.lots.grid import NodeGrid
from bridge.control.view import View
from bridge.units import HOUR_S

_NEIGHBOURS = 3
"""A lot's lead time is the drive from its third nearest lot, since the nearest often has no vehicle to spare."""
_HORIZON_IN_PAYBACKS = 10
"""Where rides earn little, a relocation pays only over many of them, so the program must look further ahead."""
_HORIZON_RANGE_S = HOUR_S, 6 * HOUR_S
_ORDER_COST_IN_RIDES = 0.005
"""A drive that can wait is better decided later, when more is known. So one that leaves now costs a little more."""


@dataclass(frozen=True, eq=False)
class Horizon:
    """The program's figures that hold for a whole period. Flat arrays are by node."""

    grid: NodeGrid
    drive_s: Floats
    """As [from lot, to lot]. It is the mean, which in traffic is longer than the controller's estimate."""
    drive_cost: Floats
    cost_per_m: float
    order_cost: float
    """What the program charges for each order that it gives now."""
    requests: Floats
    ride_margin: Floats
    """What the mean ride from a node earns, less the cost of driving it."""
    ride_ends: sparse.csr_array
    """As [from node, to node], the share of a node's rides that end at another."""
    tier_width: Floats
    """How many vehicles each tier of a node's stock holds."""


def horizon_of(view: View) -> Horizon:
    keys = view.scenario.reposition
    cost_per_m = move_cost_per_m(view)
    distance_m = view.skims.distance_m.astype(float, order="C")
    drive_s = view.schedules.overrun * view.skims.time_s.astype(float, order="C")
    margin = ride_value(view, distance_m, drive_s)

    next_hour = view.forecast.flows(*coming(view, HOUR_S))
    horizon_s = keys.rolling.horizon_s or default_horizon_s(drive_s, cost_per_m * distance_m, margin, next_hour)
    first_step_s = keys.period_s / keys.rolling.solves_per_period
    grid = NodeGrid.growing(len(drive_s), keys.rolling.steps, first_step_s, horizon_s)
    requests = np.zeros(grid.shape)
    ride_margin = np.zeros(grid.shape)
    ride_ends = sparse.csr_array((len(grid), len(grid)))
    for step, window_s in enumerate(pairwise(view.now_s + grid.windows_s)):
        flows = _flows(view, window_s, next_hour).tocoo()
        requests[:, step] = np.bincount(flows.row, flows.data, grid.lot_count)
        share = flows.data / requests[flows.row, step].clip(min=1e-12)
        ride_margin[:, step] = np.bincount(flows.row, share * margin[flows.row, flows.col], grid.lot_count)
        end_s = grid.times_s[step] + _ride_s(view, grid.times_s[step])[flows.row, flows.col]
        ends = grid.arrivals(flows.col, end_s)
        cells = grid.node(flows.row, step)[ends.col], ends.row
        ride_ends += sparse.csr_array((share[ends.col] * ends.data, cells), shape=ride_ends.shape)
    return Horizon(
        grid=grid,
        drive_s=drive_s,
        drive_cost=cost_per_m * distance_m,
        cost_per_m=cost_per_m,
        order_cost=_ORDER_COST_IN_RIDES * max(_mean_by(next_hour, margin), 0.0),
        requests=requests.ravel(),
        ride_margin=ride_margin.ravel(),
        ride_ends=ride_ends,
        tier_width=_tier_width(view, grid, drive_s, requests).ravel(),
    )


def default_horizon_s(drive_s: Floats, drive_cost: Floats, margin: Floats, flows: sparse.csr_array) -> float:
    """Long enough for a vehicle to cross the region and carry a rider, and for rides to pay for that crossing."""
    ride_s = _mean_by(flows, drive_s)
    ride_margin = _mean_by(flows, margin)
    payback_s = ride_s * drive_cost.mean() / ride_margin if ride_margin > 0 else 0.0
    return float(np.clip(max(drive_s.mean() + ride_s, _HORIZON_IN_PAYBACKS * payback_s), *_HORIZON_RANGE_S))


def _mean_by(flows: sparse.csr_array, by_pair: Floats) -> float:
    return float(flows.multiply(by_pair).sum() / max(flows.sum(), 1e-9))


def _flows(view: View, window_s: tuple[float, float], next_hour: sparse.csr_array) -> sparse.csr_array:
    """`recent` answers for a short window from few requests, so it gives only the total, and an hour the pattern."""
    flows = view.forecast.flows(*window_s)
    if view.scenario.forecast.method != "recent":
        return flows
    return next_hour * (flows.sum() / max(next_hour.sum(), 1e-9))


def _ride_s(view: View, leaves_in_s: float) -> Floats:
    skims = view.skims
    if view.scenario.traffic.predict:
        skims = view.router.skims(view.zones.lot_edge, view.now_s + leaves_in_s)
    return np.asarray(view.schedules.overrun * skims.time_s + 2 * view.scenario.service.boarding_s)


def _tier_width(view: View, grid: NodeGrid, drive_s: Floats, requests: Floats) -> Floats:
    """The square-root rule of safety stock: chance grows with the root of the requests that come before help can."""
    neighbour = min(_NEIGHBOURS, grid.lot_count - 1)
    lead_s = np.partition(drive_s, neighbour, axis=0)[neighbour]
    per_s = requests / np.append(np.diff(grid.windows_s), np.inf)
    exposed_s = np.minimum(lead_s[:, None], np.append(grid.windows_s[1:], np.inf))
    return np.asarray(1 + view.scenario.reposition.rolling.safety * np.sqrt(per_s * exposed_s))
