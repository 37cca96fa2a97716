"""Forecasts of departures, arrivals and flows. A ride is taken to last as long as the drive between its zones' lots."""

from bridge.control.forecasts.expected import Expected
from bridge.control.forecasts.history import History
from bridge.control.forecasts.noisy import NoisyForecast
from bridge.control.forecasts.online import Online
from bridge.control.forecasts.recent import Recent
from bridge.control.forecasts.tally import Forecaster, Geography, Tally
from bridge.demand.trips import Demand, Trips
from bridge.network.places import Zones
from bridge.network.routing import Router
from bridge.scenario.forecast_keys import ForecastKeys
from bridge.scenario.schema import Scenario


def make_forecast(scenario: Scenario, demand: Demand, zones: Zones, router: Router, simulated: Trips) -> Forecaster:
    """Only `perfect` is given the simulated requests. The others learn of them through `observe`."""
    keys = scenario.forecast
    geography = Geography(len(zones), lambda: router.skims(zones.lot_edge).time_s)
    forecast = _by_method(keys, demand, geography, simulated)
    return NoisyForecast(forecast, keys.error, demand.period, len(zones), scenario.seed) if keys.error else forecast


def _by_method(keys: ForecastKeys, demand: Demand, geography: Geography, simulated: Trips) -> Forecaster:
    if keys.method == "perfect":
        return Tally(simulated, geography)
    if keys.method == "expected":
        return Expected(demand, geography)
    if keys.method in ("history", "online"):
        history = History(demand.earlier_days(keys.days), geography, keys.days)
        return history if keys.method == "history" else Online(history, geography, demand.period, keys.period_s)
    return Recent(geography, demand.period)
