"""One day as a learner meets it by default: what it sees, and what it has earned."""

import numpy as np
from numpy.typing import NDArray

from bridge.api import Simulation
from bridge.control.moves import count_by_zone, idle_by_zone
from bridge.control.view import View
from bridge.schedule.requests import Status
from bridge.simulation.record import Purpose

Observation = dict[str, NDArray[np.float32]]
BY_ZONE = ("idle", "coming", "waiting", "requested", "lost")


def counts_by_zone(view: View, step_s: int) -> Observation:
    """It holds no forecast, since several of those know the simulated day."""
    fleet = view.fleet
    requests = view.requests
    period = view.period
    is_new = (requests.time_s > view.now_s - step_s) & (requests.time_s <= view.now_s)
    origins = (requests.from_zone[chosen] for chosen in (view.waiting, is_new, view.lost))
    counts = (
        idle_by_zone(view),
        count_by_zone(view, fleet.free_edge[fleet.in_service & ~fleet.idle]),
        *(np.bincount(zones, minlength=len(view.zones)) for zones in origins),
    )
    elapsed = min((view.now_s - period.begin_s) / (period.end_s - period.begin_s), 1)
    seen = dict(zip(BY_ZONE, counts, strict=True)) | {"elapsed": np.array([elapsed])}
    return {name: values.astype(np.float32) for name, values in seen.items()}


class Episode(Simulation):
    """A simulation that can tell what it has earned so far."""

    def margin(self) -> float:
        """Of the rides and legs that have ended. Only the summary knows of energy, discounts and SUMO's distances."""
        if self.done:
            return float(self.result.summary["margin"])
        view = self.view
        legs = self._run.engine.state.vehicles.drives.log.columns()
        money = view.scenario.economics
        requests = view.requests
        start_s = view.period.start_s
        fares = requests.fare[(requests.status == Status.SERVED) & (requests.time_s >= start_s)]
        rates = np.where(legs["purpose"] == Purpose.TRIP, money.drive_cost, money.empty_cost)
        driving = (rates * legs["distance_m"])[legs["depart_s"] >= start_s].sum()
        return float(fares.sum() - driving / money.unit_m)
