"""The run, second by second: ended tasks, new requests, the dispatcher, charging, repositioning, new tasks, SUMO."""

import numpy as np

from bridge.arrays import read_only
from bridge.control.forecasts import make_forecast
from bridge.control.guarded import guarded
from bridge.control.orders import Order
from bridge.control.policies import Policies, PolicyKeys, make_charging_policy
from bridge.control.view import View
from bridge.control.within_limits import Decide, within_limits
from bridge.demand.trips import Trips
from bridge.errors import BridgeError, SolverError
from bridge.progress import Progress, silent
from bridge.schedule.fleet import Fleet, Task, new_fleet
from bridge.schedule.limits import without_batteries
from bridge.schedule.requests import Requests
from bridge.schedule.timetable import new_schedules
from bridge.seeds import stream
from bridge.simulation.bookings import Bookings
from bridge.simulation.detours import Detours
from bridge.simulation.forecast_error import ForecastScore
from bridge.simulation.link import Link
from bridge.simulation.orders import consult
from bridge.simulation.own_cars import OwnCars
from bridge.simulation.record import Record
from bridge.simulation.riders import Riders
from bridge.simulation.road_watch import RoadWatch
from bridge.simulation.setup import Setup
from bridge.simulation.shifts import Shifts
from bridge.simulation.traffic import KnownSpeeds
from bridge.simulation.vehicles import Vehicles
from bridge.units import clock

_POSITION_CHECK_S = {"doors": 60, "lots": 300}  # at lots nothing is promised from a moving vehicle's position
_SHOW_S = 20
_NAMED_VEHICLES = 5
_MOST_BOOKINGS = 100
"""That one vehicle has room for, beside its other stops."""


def simulate(setup: Setup, trips: Trips, policies: Policies, link: Link) -> Record:
    run = Clock(setup, trips, policies, link)
    run.advance(np.inf)
    return run.record(None)


class Clock:
    """It rests within a second, after the dispatcher. There a caller's orders count as a policy's would."""

    def __init__(
        self,
        setup: Setup,
        trips: Trips,
        policies: Policies,
        link: Link,
        progress: Progress = silent,
    ) -> None:
        scenario, router = setup.scenario, setup.router
        self._setup, self._link, self._period, self._progress = setup, link, setup.demand.period, progress
        self._dispatcher, self._repositioner, charging = policies
        self._follow_up = getattr(self._repositioner, "follow_up", None)
        self.now_s, self.is_done, self._has_begun = self._period.begin_s, False, False
        self._speeds = KnownSpeeds(router, link, setup.pace, scenario.traffic.update_s or 0, self.now_s, setup.learnt)
        self._riders = Riders(trips, router, scenario)
        booked_stops = 2 * min(self._riders.booking_count, _MOST_BOOKINGS) * scenario.dispatch.plans_bookings
        fleet = new_fleet(setup.roster.start_edge, setup.roster.seats, self.now_s, booked_stops)
        boarding_s = scenario.service.boarding_s
        schedules = new_schedules(router, fleet, self._riders.state, self.now_s, boarding_s, setup.lot_of)
        can_stop = setup.network.can_stop.copy()
        can_stop[setup.zones.lot_edge] = True
        self._vehicles = Vehicles(schedules, can_stop, self._riders, link)
        self.leg_log = self._vehicles.drives.log
        self._shifts, self._batteries = Shifts(schedules, setup.roster), None
        self._limits = without_batteries(schedules) if setup.roster.has_limits(self.now_s) else None
        if setup.sites:
            from bridge.simulation.electric.batteries import Batteries

            self._batteries, self._charging = (
                Batteries(setup, setup.sites, self._vehicles, link),
                make_charging_policy(scenario) if charging is None else charging,
            )
            self._limits = self._batteries.limits
        self._vehicles.bookings = Bookings(self._vehicles, self._limits) if booked_stops else None
        self._detours = Detours(self._vehicles, self._riders, router, scenario.service.max_wait_s)
        falls_back = setup.cars and scenario.traffic.fallback and scenario.demand.share is not None
        self._own_cars = OwnCars(
            setup.cars.request_routes if setup.cars and falls_back else None, self._riders.unserved, link
        )
        self._watch = RoadWatch(setup, link, progress)
        self._fleet = Fleet._make(map(read_only, fleet))
        self._forecast = make_forecast(scenario, setup.demand, setup.network, setup.zones, router, trips)
        self._score = ForecastScore(self._forecast, self._period)
        places, rng = (router, setup.network, setup.zones), stream("policies", scenario.seed)
        vehicles = schedules, self._batteries.energy if self._batteries else None, self._limits
        shared = *places, self._period, setup.plan, scenario, rng, *vehicles
        self._same_in_every_view = self._forecast, *guarded(shared)
        self._solver_failures = self._lost_before_policy = self._lost_before_caller = 0

    def advance(self, seconds: float) -> None:
        until_s = self.now_s + seconds
        if not self._has_begun:
            self._has_begun = True
            self._begin_second()
        if self.now_s < until_s:
            self._lost_before_caller = len(self._riders.lost)
        while not self.is_done and self.now_s < until_s:
            self._end_second()
            if not self.is_done:
                self._drive_on()
                self._begin_second()

    def view(self) -> View:
        """For the caller, whose `lost` are those since the last advance began."""
        return self._view(self._lost_before_caller)

    def order(self, order: Order) -> None:
        consult("the caller", lambda view: [order], self.view(), self._vehicles, self._riders)

    def _begin_second(self) -> None:
        now_s, riders, scenario = self.now_s, self._riders, self._setup.scenario
        elapsed_s, dispatch = now_s - self._period.begin_s, scenario.dispatch
        self._vehicles.begin_second(now_s)
        self._shifts.update(now_s)
        self._follow_traffic()
        if due := riders.reveal(now_s):
            self._vehicles.let_board(due)
        self._detours.update(now_s)
        self._forecast.observe(now_s, riders.so_far())
        self._score.note(now_s)
        is_batch = dispatch.period_s > 1 and now_s < self._period.end_s
        if elapsed_s % dispatch.period_s == 0 and (riders.waiting or is_batch):
            self._consult(dispatch, self._dispatcher.dispatch)

    def _follow_traffic(self) -> None:
        now_s, drives, scenario = self.now_s, self._vehicles.drives, self._setup.scenario
        self._watch.look(now_s)
        have_changed = self._speeds.update(now_s)
        if have_changed or (now_s - self._period.begin_s) % _POSITION_CHECK_S[scenario.service.stops] == 0:
            drives.check_positions()
        if have_changed and scenario.traffic.predict:
            drives.take_faster_ways()
            drives.errors.learn(scenario.traffic.certainty)

    def _end_second(self) -> None:
        now_s, riders, reposition = self.now_s, self._riders, self._setup.scenario.reposition
        in_service = now_s < self._period.end_s
        riders.walk_away(now_s)
        if (
            self._batteries
            and (now_s - self._period.begin_s) % (charging := self._setup.scenario.charging).period_s == 0
        ):
            self._batteries.look_ahead(now_s)
            if in_service:
                self._consult(charging, self._charging.charging)
        if in_service and (now_s - self._period.begin_s) % reposition.period_s == 0:
            self._consult(reposition, self._repositioner.reposition)
            self._lost_before_policy = len(riders.lost)
        elif in_service and self._follow_up:
            self._consult(reposition, self._follow_up)
        self._vehicles.end_second()
        if self._batteries:
            self._batteries.end_second(now_s)
        self._own_cars.set_off(now_s)
        self.is_done = not in_service and not riders.waiting and self._vehicles.at_rest

    def _drive_on(self) -> None:
        now_s, period, scenario = self.now_s, self._period, self._setup.scenario
        if now_s >= period.end_s + scenario.service.max_wait_s + scenario.time.clear_s:
            raise BridgeError(self._who_is_stuck())
        if (now_s - period.begin_s) % _SHOW_S == 0:
            self._link.show(now_s, self._fleet.edge[self._fleet.idle])
            share = min((now_s - period.begin_s) / (period.end_s - period.begin_s), 1)
            self._progress(f"Simulating {clock(now_s - now_s % 60)}", share)
        self._vehicles.drives.drive_on(now_s)
        self.now_s += 1

    def _view(self, lost_before: int) -> View:
        riders = self._riders
        waiting, lost = np.array(sorted(riders.waiting), np.int64), np.array(riders.lost[lost_before:], np.int64)
        return View(self.now_s, self._fleet, riders.made, waiting, lost, *self._same_in_every_view)

    def _consult(self, keys: PolicyKeys, decide: Decide) -> None:
        name = keys.policy
        if self._limits and keys.traits.held_to_limits:
            decide = within_limits(decide)
        try:
            consult(f"the policy {name}", decide, self._view(self._lost_before_policy), self._vehicles, self._riders)
        except SolverError:
            self._solver_failures += 1

    def _who_is_stuck(self) -> str:
        fleet, edge_ids = self._fleet, self._setup.network.edge_ids
        stuck = np.flatnonzero(np.isin(fleet.task, (Task.DRIVE, Task.HALT)) | (fleet.stop_count > 0) | fleet.relocating)
        named = ", ".join(
            f"vehicle {vehicle} on {edge_ids[fleet.edge[vehicle]]}" for vehicle in stuck[:_NAMED_VEHICLES]
        )
        return (
            f"The roads had not cleared at {clock(self.now_s)}: {len(stuck)} vehicles with {fleet.aboard.sum()} "
            f"passengers were still on the road ({named}{', ...' if len(stuck) > _NAMED_VEHICLES else ''}). They are "
            "the rows of legs.csv with no arrive_s. Lower the traffic, or raise time.clear_s."
        )

    def record(self, failure: BaseException | None) -> Record:
        riders, rows = self._riders, self._riders.in_order_of_time()
        requests = Requests._make(column[rows] for column in riders.state)
        return Record(
            requests=requests,
            was_offered_sharing=riders.choice.was_offered_sharing[rows] if riders.choice else np.zeros(len(rows), bool),
            called_off=self._vehicles.bookings.called_off if self._vehicles.bookings else 0,
            legs=self._vehicles.drives.close(),
            roster=self._setup.roster,
            energy=self._batteries.close(self.now_s) if self._batteries else None,
            own_cars=self._own_cars.log(),
            road_speeds=self._watch.speeds(),
            ended_s=self.now_s,
            forecast_error=self._score.errors(requests, self.now_s),
            solver_failures=self._solver_failures,
            warnings=getattr(self._forecast, "warnings", [])
            + (self._batteries.warnings() if self._batteries else [])
            + self._watch.gridlock.warnings()
            + self._detours.warnings(),
            failure=failure,
        )
