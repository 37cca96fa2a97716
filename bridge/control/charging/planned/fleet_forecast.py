"""What the coming hours hold for the fleet as a whole."""

from dataclasses import dataclass

import numpy as np

from bridge.arrays import Floats
from bridge.control.charging.ways import electric, parked_at_sites
from bridge.control.imbalance import ride_value
from bridge.control.view import View
from bridge.schedule.fleet import Task
from bridge.units import HOUR_S

_STEPS_S = [900] * 4 + [1800] * 4
"""Then hours."""
_FIRST_OVERHEAD = 1.4
"""A ride's time and distance over the direct ones, until the run has shown better."""
_PRIOR_RIDES = 30
_BLIND_AFTER_S = 2 * HOUR_S
_BLIND_LOAD = 0.8
"""`recent` cannot see a peak coming. So from then on, this share of the fleet is taken to be needed at the least."""
_NEAR_SHARE = 0.15


@dataclass(frozen=True)
class MeanRide:
    """The mean served request, with the empty driving that goes with it."""

    time_h: float
    kwh: float
    margin: float


@dataclass(frozen=True, eq=False)
class FleetForecast:
    """The whole fleet's requests and vehicles in each of the coming steps."""

    times_s: Floats
    """Where the steps begin and end."""
    requests: Floats
    vehicles: Floats
    """In service, by step."""
    parked: Floats
    """Those that wait for their shift at a site, by step. They have time to charge, but take no rides."""
    ride: MeanRide
    to_demand_s: Floats
    """By zone: the mean drive to the nearest of the next hours' requests."""


class FleetForecaster:
    """Makes the `FleetForecast`. It learns from the run what a ride takes, so that pooling and long pickups count."""

    def __init__(self) -> None:
        self._driven_h = 0.0

    def watch(self, view: View) -> None:
        fleet = view.fleet
        is_busy = (fleet.stop_count > 0) | (fleet.task == Task.HALT) | fleet.relocating
        self._driven_h += np.count_nonzero(is_busy) * view.scenario.charging.period_s / HOUR_S

    def look_ahead(self, view: View) -> FleetForecast | None:
        """None while nothing at all is known of the demand."""
        fleet = view.fleet
        times_s = _step_times_s(view)
        departures = np.array([view.forecast.departures(*times_s[step : step + 2]) for step in range(len(times_s) - 1)])
        if (ride := self._ride(view, times_s[-1])) is None:
            return None
        middle_s = (times_s[:-1, None] + times_s[1:, None]) / 2
        can_work = fleet.in_service | (fleet.start_s > view.now_s)
        vehicles = (can_work & (fleet.start_s <= middle_s) & (middle_s < fleet.end_s)).sum(axis=1)
        parked = (parked_at_sites(view) & (middle_s < fleet.start_s)).sum(axis=1)
        requests = departures.sum(axis=1)
        if view.scenario.forecast.method == "recent":
            open_h = np.diff([view.period.open_s(time_s) for time_s in times_s]) / HOUR_S
            is_blind = times_s[:-1] >= view.now_s + _BLIND_AFTER_S
            requests = np.maximum(requests, is_blind * _BLIND_LOAD * vehicles * open_h / ride.time_h)
        to_demand_s = _to_demand_s(view, departures[: len(_STEPS_S)].sum(axis=0))
        return FleetForecast(times_s, requests, vehicles, parked, ride, to_demand_s)

    def _ride(self, view: View, until_s: float) -> MeanRide | None:
        energy, _ = electric(view)
        made = view.requests
        skims = view.skims
        if len(made.time_s) >= _PRIOR_RIDES or not (flows := view.forecast.flows(view.now_s + 1, until_s)).sum():
            if not len(made.time_s):
                return None
            direct_s = made.direct_s.mean()
            direct_m = made.direct_m.mean()
        else:
            direct_s, direct_m = (flows.multiply(skim).sum() / flows.sum() for skim in (skims.time_s, skims.distance_m))
        direct_h = max(direct_s, 1.0) / HOUR_S
        rides = np.count_nonzero(made.vehicle >= 0)
        time_h = (self._driven_h + _PRIOR_RIDES * _FIRST_OVERHEAD * direct_h) / (rides + _PRIOR_RIDES)
        kwh = energy.kwh_per_km.mean() * max(direct_m, 1.0) / 1000 * time_h / direct_h
        margin = float(ride_value(view, np.array(direct_m), np.array(direct_s)))
        return MeanRide(float(time_h), float(kwh), max(margin, 0.0))


def _step_times_s(view: View) -> Floats:
    horizon_s = min(view.scenario.charging.planned.horizon_s, view.period.end_s - view.now_s)
    ends_s = np.cumsum([*_STEPS_S, *[HOUR_S] * (horizon_s // HOUR_S)])
    return view.now_s + np.array([0.0, *ends_s[ends_s < horizon_s], horizon_s])


def _to_demand_s(view: View, departures: Floats) -> Floats:
    if not departures.any():
        return np.zeros(len(departures))
    time_s = view.skims.time_s
    by_nearness = np.argsort(time_s, axis=1, kind="stable")
    reached = (departures[by_nearness].cumsum(axis=1) / (_NEAR_SHARE * departures.sum())).clip(max=1)
    return np.asarray((np.diff(reached, prepend=0) * np.take_along_axis(time_s, by_nearness, axis=1)).sum(axis=1))
