"""What the engine and its parts share."""

from typing import Any

import numpy as np

from bridge.control.forecasts import make_forecast
from bridge.control.guarded import guarded
from bridge.control.policies import PolicyKeys
from bridge.control.view import View
from bridge.control.within_limits import Decide, within_limits
from bridge.demand.trips import Trips
from bridge.errors import SolverError
from bridge.progress import Progress
from bridge.schedule.energy import Energy
from bridge.schedule.fleet import new_fleet
from bridge.schedule.limits import Limits, without_batteries
from bridge.schedule.parking import Spaces
from bridge.schedule.requests import blank_requests
from bridge.schedule.timetable import new_schedules
from bridge.seeds import stream
from bridge.simulation.backend import TrafficBackend
from bridge.simulation.orders import OrderDesk
from bridge.simulation.riders import Riders
from bridge.simulation.setup import Setup
from bridge.simulation.traffic import KnownSpeeds
from bridge.simulation.vehicles import Vehicles
from bridge.solver_work import SolverWork

_MOST_BOOKINGS = 100
"""The most bookings that one vehicle has room for, beside its other stops."""


class RunState:
    """The riders, the vehicles and the controller's knowledge, with the wiring that they were made from."""

    def __init__(self, setup: Setup, trips: Trips, backend: TrafficBackend, progress: Progress) -> None:
        scenario = setup.scenario
        self.setup = setup
        self.backend = backend
        self.progress = progress
        self.period = setup.demand.period
        self.last_due_s = self.period.end_s
        """The time for the roads to clear counts from this. A part raises it if it books a ride for later."""
        self.day_trips = trips
        if makes_all_requests := setup.transit is not None:  # a part then books the travellers' rides
            trips = trips[:0]
        begin_s = self.period.begin_s
        self.speeds = KnownSpeeds(
            setup.network, setup.router, backend, setup.pace, scenario.traffic.update_s or 0, begin_s, setup.learnt
        )
        self.plans_bookings = scenario.dispatch.traits.plans_bookings
        bookings = 0 if trips.lead_s is None else int(np.count_nonzero(trips.lead_s))
        bookings = (len(self.day_trips) if makes_all_requests else bookings) * self.plans_bookings
        fleet = new_fleet(setup.roster.start_edge, setup.roster.seats, begin_s, 2 * min(bookings, _MOST_BOOKINGS))
        requests = blank_requests(len(trips), scenario.service)
        self.schedules = new_schedules(setup.router, fleet, requests, begin_s, scenario.service, setup.lot_of)
        self.riders = Riders(setup, trips, self.schedules)
        can_stop = setup.network.can_stop.copy()
        can_stop[setup.zones.lot_edge] = True
        self.vehicles = Vehicles(self.schedules, can_stop, self.riders, backend)
        self.desk = OrderDesk(self.vehicles, self.riders, self.plans_bookings)
        self.forecast = make_forecast(scenario, setup.demand, setup.zones, setup.router, self.day_trips)
        self.energy: Energy | None = None
        self.limits: Limits | None = without_batteries(self.schedules) if setup.roster.has_limits(begin_s) else None
        self.parking: Spaces | None = None
        """A part may set these three when it is made, and policies then see them."""
        self.lost_before_policy = 0
        """How many of the lost requests the repositioning policy has been shown."""
        self.solver_work = SolverWork()
        self._rng = stream("policies", scenario.seed)
        self._places = guarded((setup.network, setup.zones, self.period, setup.plan))
        self._router = guarded(setup.router)
        self._same_in_every_view: tuple = ()
        self.warnings: list[str] = []

    def view(self, lost_before: int) -> View:
        """Its `lost` leave out the first `lost_before`."""
        riders = self.riders
        if not self._same_in_every_view:
            self._fleet = guarded(self.schedules.fleet)
            vehicles = guarded((self.schedules, self.energy, self.limits, self.parking))
            scenario = self.setup.scenario
            self._same_in_every_view = self.forecast, self._router, *self._places, scenario, self._rng, *vehicles
        waiting = np.array(sorted(riders.waiting), np.int64)
        lost = np.array(riders.lost[lost_before:], np.int64)
        return View(self.schedules.now_s, self._fleet, riders.made, waiting, lost, *self._same_in_every_view)

    def wiring(self) -> list[Any]:
        """What no run changes, and a fork therefore shares. The router is part of it where the speeds are steady."""
        setup = self.setup
        settled = [value for value in vars(setup).values() if value is not setup.router]
        roads = setup.router.roads
        routing = [setup.router, self._router] if self.speeds.are_steady else [roads.forks, roads.labels.hierarchy]
        return [*settled, self._places, self.day_trips, self.riders.trips, *routing]

    def replace_future(self, future: Trips) -> None:
        """Let these requests come instead of those that have not been shown."""
        setup = self.setup
        self.riders.replace_future(future)
        if setup.scenario.forecast.method == "perfect":  # in place, since a policy may have kept it
            renewed = make_forecast(setup.scenario, setup.demand, setup.zones, setup.router, self.riders.trips)
            vars(self.forecast).update(vars(renewed))

    def consult(self, keys: PolicyKeys, decide: Decide) -> None:
        """Show the view to a method of the policy that `keys` chose, and carry out its orders."""
        if self.limits and keys.traits.held_to_limits:
            decide = within_limits(decide)
        try:
            with self.solver_work.counting():
                view = self.view(self.lost_before_policy)
                self.desk.consult(f"the policy {keys.policy}", decide, view, keys.traits.held_to_limits)
        except SolverError:
            self.solver_work.failures += 1
