"""The model's figures, from the forecast, the fleet and the last solution."""

import numpy as np

from bridge.control.reposition.rolling.drives import Drives, free_in_s
from bridge.control.reposition.rolling.lots.outlook import Outlook
from bridge.control.reposition.rolling.lots.prices import STEPS, Arcs, Model
from bridge.control.reposition.rolling.steps import between
from bridge.control.view import View

_SOFTNESS_IN_RIDES = 0.02
"""Or in empty drives, where those cost more than a ride earns."""
_USUAL_FLOW, _MOST_FLOW_IN_STOCKS = 0.5, 0.05
"""Where lots have few vehicles each, the first alone would keep the model's whole fleet on the road."""
_LEAST_SPREAD, _SPREAD_IN_DEVIATIONS = 0.5, 0.4
"""Of the requests within a lot's lead time. The form follows Erlang's loss formula."""


def new_model(view: View, drives: Drives, outlook: Outlook) -> Model:
    lots, step_s, spaces = len(drives), outlook.horizon_s / STEPS, view.scenario.plan.spaces
    stock, none = len(view.fleet.edge) / lots, np.zeros(0, np.int64)
    return Model(
        step_s=step_s,
        softness=_SOFTNESS_IN_RIDES * max(outlook.margin, drives.median_cost, 1e-6),
        usual_flow=min(_USUAL_FLOW, _MOST_FLOW_IN_STOCKS * stock),
        spaces=np.inf if spaces is None else float(spaces),
        arcs=Arcs(none, none, np.zeros(0), np.zeros(0)),
        spread=_LEAST_SPREAD + _SPREAD_IN_DEVIATIONS * np.sqrt(outlook.rate * drives.lead_times_s.mean(axis=0)),
        stock=np.full((lots, STEPS), stock),
        **{name: np.zeros((lots, STEPS)) for name in ("requests", "ride_worth", "leaving")},
        **{name: np.zeros((lots, STEPS + 2)) for name in ("price", "supply", "returns", "arriving")},
    )


def carry_over(earlier: Model, model: Model, passed_s: float) -> None:
    """Start from the earlier solution, which may be the model's own."""
    known_s, times_s = earlier.step_s * np.arange(STEPS + 2), passed_s + model.step_s * np.arange(STEPS)
    model.price[:, :STEPS] = between(known_s, earlier.price, times_s)
    model.stock[:] = between(known_s[:STEPS], earlier.stock, times_s)


def count_fleet_and_requests(view: View, outlook: Outlook, model: Model) -> None:
    """Queued riders are requests of the first step."""
    fleet, supply = view.fleet, model.supply
    steps = np.where(fleet.idle, 0, free_in_s(view) / model.step_s).clip(0, STEPS)
    cell, late = view.zones.of_edge[fleet.free_edge] * supply.shape[1] + steps.astype(np.int64), steps % 1
    supply.ravel()[:] = np.bincount(cell, 1 - late, supply.size) + np.bincount(cell + 1, late, supply.size)
    model.requests[:] = outlook.requests_between(view.now_s + model.step_s * (np.arange(STEPS + 1) - 0.5).clip(min=0))
    model.requests[:, 0] += np.bincount(view.requests.from_zone[view.waiting], minlength=len(supply))
