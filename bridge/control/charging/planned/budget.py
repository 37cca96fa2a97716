"""The fleet's energy over the coming steps, as a linear model.

    max Σ margin × rides − Σ (price + the drive to the site) × kWh charged + the worth of what is left

A vehicle's hour goes to rides or to charging. Each further one at work adds fewer rides. The batteries are one store
in bands of charge, and a higher band takes more of a plug's time. Sites of one power and price are one kind.
"""

from dataclasses import dataclass

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.charging.planned.fleet_forecast import FleetForecast
from bridge.control.charging.ways import electric
from bridge.control.imbalance import empty_cost_per_m
from bridge.control.view import View
from bridge.solver import Model, Sums, Variables
from bridge.units import HOUR_S

BAND_TOPS = np.array([0.6, 0.7, 0.8, 0.9])
_TIER_WIDTH = np.array([0.7, 0.4, 0.5, 0.8])
_TIER_YIELD = np.array([1.0, 0.5, 0.15, 0.03])
"""Vehicles at work, in multiples of those that the requests would keep busy, and the share of their time that is."""
_WORKING_RIDES = 2.5
_WORKING_SHARE = 0.15
"""A vehicle at work needs, in the mean, the energy of so many rides and at least this share, above its reserve."""
CHARGE_SHARE = 0.45
"""What one visit to a site usually adds to a battery."""
_PLUG_USE = 0.9
"""How much of a plug's time the changes of vehicle leave."""
_CAUTION = 1.15
"""On a ride's energy, since too little costs fares and too much is only kept."""
_HASTE = 1e-3
"""Of a kWh's price, for each hour that it is in store. Of equal times to charge, the earlier is the safer."""


@dataclass(frozen=True, eq=False)
class EnergyBudget:
    """What the linear model says to do now, and its marginal values. Sites of one power and price are one kind."""

    kind_of_site: Ints
    plugs: Floats
    """By kind: how many to use now."""
    plug_hour: Floats
    """By kind. It and the next two are what one more would earn."""
    vehicle_hour: float
    kwh_value: float
    least_share: float
    """The top of the highest band that is being filled."""


def solve_budget(view: View, forecast: FleetForecast) -> EnergyBudget:
    energy, limits = electric(view)
    ride = forecast.ride
    hours = np.diff(forecast.times_s) / HOUR_S
    sites = energy.sites
    steps = len(hours)
    bands = len(BAND_TOPS)
    _, first, kind_of_site = np.unique(np.column_stack([sites.kw, sites.price]), True, True, axis=0)
    prices = np.array([sites.mean_price(*forecast.times_s[step : step + 2])[first] for step in range(steps)])
    store = _BatteryBands(view)
    mean_price = float(sites.price.mean())
    trip_h, trip_cost = _trip_per_kwh(view, store.mean_battery_kwh, mean_price)
    model = Model(maximise=True)

    step, tier = (index.ravel() for index in np.indices((steps, len(_TIER_WIDTH))))
    rides_an_hour = _TIER_YIELD[tier] / ride.time_h
    work = model.variables(ride.margin * rides_an_hour, _TIER_WIDTH[tier] * forecast.requests[step] * ride.time_h)
    working_h = work.sum_by(step, steps)
    riding_kwh = work.sum_by(step, steps, _CAUTION * ride.kwh * rides_an_hour)

    when, kind, band = (index.ravel() for index in np.indices((steps, len(first), bands)))
    plug_h = store.effort[band] / sites.kw[first][kind]
    charge = model.variables(-prices[when, kind] - trip_cost)

    after, level = (index.ravel() for index in np.indices((steps, bands)))
    worth = (after == steps - 1) * mean_price + _HASTE * max(mean_price, 0.01) * hours[after]
    stock = model.variables(worth, store.room_kwh[level])
    drawn = model.variables(np.zeros(steps * bands))
    lacking = model.variables(np.full(steps, -2 * ride.margin / ride.kwh - abs(prices).max() - trip_cost - 1))

    charging_h = charge.sum_by(when, steps, plug_h + trip_h)
    time = model.at_most(working_h + charging_h, (forecast.vehicles + forecast.parked) * hours)
    if forecast.parked.any():
        model.at_most(working_h, forecast.vehicles * hours)
    plugs = model.at_most(
        charge.sum_by(when * len(first) + kind, steps * len(first), plug_h / _PLUG_USE),
        np.outer(hours, np.bincount(kind_of_site, sites.plugs)).ravel(),
    )
    balance = model.equal(
        _each(stock) - _next(stock, bands) + _each(drawn) - charge.sum_by(when * bands + band, steps * bands),
        np.append(store.kwh, np.zeros((steps - 1) * bands)),
    )
    standing_kwh = HOUR_S * limits.kwh_per_s.mean() * forecast.vehicles * hours / 2
    model.equal(drawn.sum_by(after, steps) + _each(lacking) - riding_kwh, standing_kwh)
    needed_kwh = max(_WORKING_RIDES * ride.kwh, _WORKING_SHARE * store.mean_battery_kwh)
    needed_kwh = min(needed_kwh, store.room_kwh[0] / max(store.count, 1))
    model.at_most(
        work.sum_by(step, steps, needed_kwh / hours[step]) - stock.sum_by(after, steps),
        np.full(steps, needed_kwh * np.count_nonzero(energy.battery_kwh == 0)),
    )

    solution = model.solve()
    soon = slice(min(2, steps))
    now_kwh = solution[charge] * (when == 0)
    top_band = band[now_kwh > 0.2 * now_kwh.max()].max(initial=0)
    return EnergyBudget(
        kind_of_site=kind_of_site,
        plugs=np.bincount(kind, now_kwh * plug_h / _PLUG_USE) / hours[0],
        plug_hour=solution.prices(plugs).reshape(steps, -1)[soon].mean(axis=0),
        vehicle_hour=float(solution.prices(time)[soon].mean()),
        kwh_value=float(solution.prices(balance)[top_band]),
        least_share=float(store.tops[top_band]),
    )


class _BatteryBands:
    """The batteries that still have work ahead, by band, above their reserves."""

    def __init__(self, view: View) -> None:
        fleet = view.fleet
        energy, _ = electric(view)
        reserve = view.scenario.charging.reserve
        counts = (fleet.in_service | (fleet.start_s > view.now_s)) & (energy.battery_kwh > 0)
        battery_kwh = energy.battery_kwh[counts]
        self.count = int(counts.sum())
        self.tops = band_tops(reserve)
        bounds = np.append(reserve, self.tops)
        self.kwh = np.diff(np.minimum(energy.share[counts, None], bounds)).T @ battery_kwh
        self.room_kwh = np.diff(bounds) * battery_kwh.sum()
        self.effort = np.diff(energy.curve.effort(bounds)) / np.diff(bounds)
        self.mean_battery_kwh = float(energy.battery_kwh[energy.battery_kwh > 0].mean())


def band_tops(reserve: float) -> Floats:
    """A large reserve pushes the bands up."""
    return np.maximum(BAND_TOPS, reserve + (1 - reserve) * (BAND_TOPS - 0.2))


def _trip_per_kwh(view: View, battery_kwh: float, price: float) -> tuple[float, float]:
    """The hours and the cost of the drive to a site, shared over the kWh of a usual charge."""
    energy, limits = electric(view)
    skims = view.skims
    drive_m = float(limits.site_m[view.fleet.free_edge].mean())
    speed_mps = skims.distance_m.sum() / skims.time_s.sum() if skims.time_s.any() else view.network.speed_mps.mean()
    cost = drive_m * (empty_cost_per_m(view) + price * energy.kwh_per_km.mean() / 1000)
    return drive_m / speed_mps / HOUR_S / (CHARGE_SHARE * battery_kwh), cost / (CHARGE_SHARE * battery_kwh)


def _each(block: Variables) -> Sums:
    return block.sum_by(np.arange(len(block.columns)), len(block.columns))


def _next(block: Variables, by: int) -> Sums:
    """Each variable in the row `by` further on. The last have none."""
    rows = np.arange(len(block.columns)) + by
    return block.sum_by(np.where(rows < len(rows), rows, -1), len(rows))
