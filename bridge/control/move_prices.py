"""What an empty drive costs the policies that weigh it against future rides, and what a ride is worth as a service."""

import numpy as np

from bridge.control.view import View

_LEAST_COST_SHARE_OF_FARE = 0.01
"""Were empty drives free, a model would have no reason to leave a vehicle where it is."""
_RIDE_IN_CROSSINGS = 2
"""Under the goal `service`, a ride is worth an empty drive across the network and back."""


def move_cost_per_m(view: View) -> float:
    economics = view.scenario.economics
    fare = economics.fare or economics.base_fare or economics.fare_per_minute or economics.min_fare
    cost = max(economics.empty_cost, _LEAST_COST_SHARE_OF_FARE * fare)
    if economics.goal == "service" and not cost:
        cost = 1.0  # any rate will do, since a ride's value is in proportion to it
    return cost / economics.unit_m


def service_value(view: View) -> float:
    """The same for every ride, whatever its fare and its own cost."""
    crossing_m = float(np.ptp(view.network.end_xy, axis=0).sum())
    return _RIDE_IN_CROSSINGS * crossing_m * move_cost_per_m(view)
