"""What the short-term and the mid-term models of Dandl et al. 2019 share."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.move_prices import service_value
from bridge.control.view import View


def empty_cost_per_m(view: View) -> float:
    return view.scenario.economics.empty_cost / view.scenario.economics.unit_m


def ride_profit(view: View, direct_m: Floats, direct_s: Floats) -> Floats:
    """(f − c) d, and the rest of the tariff."""
    rates = view.scenario.economics
    by_distance = rates.base_fare + (rates.fare - rates.drive_cost) * direct_m / rates.unit_m
    return np.asarray(by_distance + rates.surcharge(direct_m, direct_s))


def offered_profit(view: View, requests: Ints) -> Floats:
    """Of requests that have been made, at the fares that they are offered."""
    made = view.requests
    if view.scenario.pricing.traits.keeps_tariff:
        return ride_profit(view, made.direct_m[requests], made.direct_s[requests])
    rates = view.scenario.economics
    return made.fare[requests] - rates.drive_cost * made.direct_m[requests] / rates.unit_m


def ride_value(view: View, direct_m: Floats, direct_s: Floats) -> Floats:
    """What a future ride counts for: its profit, unless the goal is service."""
    if view.scenario.economics.goal == "service":
        return np.full(np.shape(direct_m), service_value(view))
    return ride_profit(view, direct_m, direct_s)


def future_request_worth(view: View) -> float:
    """ξ + P^avg, with the mean profit of the requests so far."""
    direct_m = view.requests.direct_m
    mean_profit = float(ride_value(view, direct_m.mean(), view.requests.direct_s.mean())) if len(direct_m) else 0.0
    return view.scenario.dispatch.batch.reward + mean_profit


def surplus_and_deficit(imbalance: Floats, buffer: float) -> tuple[Floats, Floats]:
    """I − B in the zones of (5a), B − I in those of (5b), and 0 elsewhere. As printed, B enlarges a deficit."""
    return np.where(imbalance > buffer, imbalance - buffer, 0.0), np.where(imbalance < -buffer, buffer - imbalance, 0.0)
