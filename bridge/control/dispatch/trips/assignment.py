"""The integer model that gives each vehicle one of its groups.

    min Σ c_g x_g − reward × (new requests served)

An accepted request is in exactly one chosen group, and a new one in at most one.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.scenario.dispatchers import TripsKeys
from bridge.solver import Constraints, Model, Variables
from bridge.solver_work import note_search

_DEFAULT_KEYS = TripsKeys()
_GROUPS_A_ROW = 2
_WHOLE = 1e-6


class Options(NamedTuple):
    """The groups that the vehicles can choose from."""

    vehicle: Ints
    cost: Floats
    is_start: Bools
    """By group. Those of the start are a feasible choice."""
    group: Ints
    request: Ints
    """Pairs of a group and one of its requests, which are numbered from 0."""
    is_new: Bools
    """By request."""


def choose(options: Options, keys: TripsKeys = _DEFAULT_KEYS, is_capped: bool = False) -> Ints:
    """The chosen groups. If the linear model's choice is not whole, the integer model gets the groups nearest to it.

    The run counts the decision as capped if the search for the groups `is_capped`, or if a cap bound here. Its gap is
    measured against the linear model over all the groups.
    """
    model, x, (by_vehicle, by_request) = _model(options, np.ones(len(options.cost), dtype=bool), is_whole=False)
    linear = model.solve(lean=True)
    if (np.abs(linear[x] - linear.whole(x)) < _WHOLE).all():
        note_search(is_capped)
        return np.flatnonzero(linear.whole(x))
    prices = linear.prices(by_request)[options.request]
    loss = (
        options.cost - linear.prices(by_vehicle)[options.vehicle] - np.bincount(options.group, prices, len(x.columns))
    )
    is_kept = options.is_start | (linear[x] > _WHOLE)
    count = max(_GROUPS_A_ROW * (len(by_vehicle.rows) + len(by_request.rows)), keys.kept_groups)
    is_kept[np.argsort(loss, kind="stable")[:count]] = True
    model, x, _ = _model(options, is_kept, is_whole=True)
    whole = model.solve(max_nodes=keys.max_nodes, start=options.is_start[is_kept] * 1.0)
    excess = whole.objective - linear.objective
    could_gain = (loss[~is_kept] < excess - _WHOLE).any()  # a group that loses more is in no better choice
    gap = max(excess, 0.0) / max(abs(whole.objective), _WHOLE)
    note_search(bool(is_capped or could_gain or whole.gap > _WHOLE), gap)
    return np.flatnonzero(is_kept)[whole.whole(x) > 0]


def _model(
    options: Options, is_kept: Bools, is_whole: bool
) -> tuple[Model, Variables, tuple[Constraints, Constraints]]:
    model = Model()
    in_kept = is_kept[options.group]
    x = model.variables(options.cost[is_kept], whole=is_whole)
    by_vehicle = model.equal(x.sum_by(options.vehicle[is_kept], options.vehicle.max() + 1), 1)
    memberships = Variables((np.cumsum(is_kept) - 1)[options.group[in_kept]])
    by_request = model.between(memberships.sum_by(options.request[in_kept], len(options.is_new)), ~options.is_new, 1)
    return model, x, (by_vehicle, by_request)
