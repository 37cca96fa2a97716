"""Feedback and proportional predictive rebalancing: Spieser et al. 2015, (11).

The queues are served as in `feedback`. The other vehicles are spread over the hubs as the forecast requests lie.
"""

from bridge.arrays import Floats
from bridge.control.horizon import coming
from bridge.control.reposition.feedback import Feedback
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS


class Proportional(Feedback):
    """Serves the queues first, and spreads the other vehicles as the forecast requests lie."""

    reposition_traits = REPOSITIONERS["proportional"].traits

    def outlook(self, view: View) -> Floats:
        direct_s = view.requests.direct_s
        mean_trip_s = float(direct_s.mean() if len(direct_s) else view.skims.time_s.mean())
        horizon_s = view.scenario.reposition.proportional.horizon_s or mean_trip_s
        return view.forecast.departures(*coming(view, horizon_s))
