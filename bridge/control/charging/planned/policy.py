"""One period of `planned`."""

from collections.abc import Iterator

from bridge.control.charging.planned.budget import EnergyBudget, band_tops, solve_budget
from bridge.control.charging.planned.fleet_forecast import FleetForecast, FleetForecaster
from bridge.control.charging.planned.slots import fill_slots
from bridge.control.charging.threshold import to_soonest_plugs
from bridge.control.charging.ways import candidates
from bridge.control.orders import Charge
from bridge.control.view import View
from bridge.scenario.charging_keys import CHARGING_POLICIES

_REPLAN_S = 900
_FREE_WITHIN_S = 600
_LAST_CALL = 0.7
_LEAST_SHARE = 0.02
"""One that has stood until it has this much of its reserve, or of its battery, joins a queue while it still can."""
_UNPLANNED_SHARE = 0.1
"""Until anything is known of the demand there is no plan, and one with less than this above its reserve charges."""


class Planned:
    """Plans the fleet's charging by the forecast and the prices, and gives the plugs to vehicles."""

    charging_traits = CHARGING_POLICIES["planned"].traits

    def __init__(self) -> None:
        self._forecaster = FleetForecaster()
        self._plan: tuple[FleetForecast, EnergyBudget] | None = None

    def charging(self, view: View) -> Iterator[Charge]:
        reserve = view.scenario.charging.reserve
        if view.now_s == view.period.begin_s:  # the object may have served another run
            self._forecaster = FleetForecaster()
            self._plan = None
        self._forecaster.watch(view)
        is_stale = not self._plan or view.now_s >= self._plan[0].times_s[0] + _REPLAN_S
        if is_stale and (forecast := self._forecaster.look_ahead(view)):
            self._plan = forecast, solve_budget(view, forecast)
        who = candidates(view)
        if self._plan:
            yield from fill_slots(view, who.only(who.free_s <= view.now_s + _FREE_WITHIN_S), *self._plan)
        low_share = max(_LAST_CALL * reserve, _LEAST_SHARE) if self._plan else reserve + _UNPLANNED_SHARE
        is_low = (who.share_at_site < low_share) & (view.fleet.site[who.vehicle] < 0)
        yield from to_soonest_plugs(view, who.only(is_low), float(band_tops(reserve)[0]))
