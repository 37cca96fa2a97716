"""One day of the travellers' choices, simulated, with drivers whose routes adapt from each day to the next."""

import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bridge.arrays import Floats
from bridge.demand.modes.asking import AskingShares
from bridge.demand.modes.expectations import Conditions, FleetService, conditions_met, local_ratio
from bridge.demand.modes.logit import Choices, ModeLogit
from bridge.demand.modes.settling import DayOutcome
from bridge.demand.modes.travellers import Mode, ModeOptions
from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.equilibrium.gap import route_times_s
from bridge.demand.private_cars.equilibrium.rerouting import rerouted
from bridge.demand.private_cars.routes import RoutedCars, cached_files, written
from bridge.demand.trips import Day
from bridge.errors import BridgeError
from bridge.preparation.fleet_plan import fleet_plan, needs_plan, planning_skims
from bridge.preparation.inputs import Inputs
from bridge.preparation.no_fleet_day import without_fleet
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.placement import start_edges
from bridge.preparation.prepared import Prepared
from bridge.preparation.staging.surroundings import with_no_fleet
from bridge.preparation.temporary_session import temporary_session
from bridge.progress import Progress, silent
from bridge.results.modes import fleet_service
from bridge.results.tables import requests_table
from bridge.seeds import stream
from bridge.simulation.engine import Engine
from bridge.simulation.session import Driven, Traffic
from bridge.simulation.sumo.no_fleet import drive_baseline

_NO_SERVICE = FleetService(np.zeros(0, np.int64), np.zeros(0, bool), *np.zeros((4, 0)))


@dataclass(eq=False)
class ChoiceDays:
    """Simulates the days on which travellers learn, and keeps the drivers' routes from one day to the next.

    `everybody` has a car for each trip, and `routes` has each car's route. Without SUMO there are neither.
    """

    inputs: Inputs
    everybody: Day
    routes: Routes | None
    policies: OwnPolicies
    progress: Progress
    title: str = ""

    def live(self, logit: ModeLogit, expected: Conditions, day: int) -> DayOutcome:
        return self.live_with(logit, expected, day, logit.choices(expected))

    def live_with(self, logit: ModeLogit, expected: Conditions, day: int, choices: Choices) -> DayOutcome:
        name = f"{self.title}: day {day}"
        self.progress(f"Travellers choose {name}", None)
        try:
            with tempfile.TemporaryDirectory() as folder:
                service, traffic = self._simulate(logit, expected, choices, Path(folder))
        except BridgeError as error:
            error.add_note(f"This happened before the counted day, while travellers chose {name}.")
            raise
        car_s = logit.options.direct_s
        routes_hold = True
        if traffic:
            car_s, routes_hold = self._after_driving(traffic, logit.options, choices, day)
        met = conditions_met(logit.options, car_s, service, self.inputs.scenario.service.max_wait_s)
        return DayOutcome(met, service, routes_hold)

    def prepared(
        self, logit: ModeLogit, expected: Conditions, choices: Choices, folder: Path | None = None
    ) -> Prepared:
        """The run of these choices. Its cars' files go to `folder`, or else to the cache."""
        inputs = self.inputs
        trips = self.everybody.trips
        asks = choices.first == Mode.FLEET
        may_ask = logit.options.has_mode[:, Mode.FLEET]
        chance = logit.chances(expected)[may_ask, Mode.FLEET]
        shares = AskingShares.of(trips[may_ask], chance, len(inputs.zones), inputs.demand.period)
        inputs = replace(inputs, asking=shares, router=inputs.new_router())
        inputs = replace(inputs, demand=inputs.demand_at(inputs.readable))
        skims = planning_skims(inputs) if needs_plan(inputs.scenario) else None
        plan = fleet_plan(inputs, skims, self.policies, silent) if skims else None
        setup = inputs.setup(plan, start_edges(inputs, plan), self._cars(choices, folder))
        left_out = Counter(self.everybody.left_out) + Counter(other_mode=int((~asks & logit.options.is_counted).sum()))
        day = Day(trips[asks], dict(left_out), self.everybody.added)
        return Prepared(inputs, replace(setup, transit=None), day, skims)

    def _cars(self, choices: Choices, folder: Path | None) -> RoutedCars | None:
        if self.routes is None or self.everybody.cars is None:
            return None
        asks = choices.first == Mode.FLEET
        rows = np.flatnonzero(asks | (choices.first == Mode.CAR))
        day = replace(self.everybody.cars, asks=asks)[rows], self.routes.of(rows)
        city = self.inputs.network, self.inputs.demand.period
        cars = written(*day, *city, folder) if folder else cached_files(*day, *city)
        return replace(cars, drives_if_refused=choices.without_fleet[asks] == Mode.CAR)

    def _simulate(
        self, logit: ModeLogit, expected: Conditions, choices: Choices, folder: Path
    ) -> tuple[FleetService, Traffic | None]:
        if not logit.options.has_mode[:, Mode.FLEET].any():
            if (cars := self._cars(choices, folder)) is None:
                return _NO_SERVICE, None
            setup = without_fleet(self.inputs, cars)
            return _NO_SERVICE, drive_baseline(setup, with_no_fleet(setup), silent).traffic
        run = self.prepared(logit, expected, choices, folder)
        driven = self._drive(run)
        inputs = run.inputs
        table = requests_table(
            driven.record, run.day.trips.ids, inputs.network, inputs.zones, inputs.scenario.economics, 0
        )
        return fleet_service(table, self.everybody.trips), driven.traffic

    def _drive(self, run: Prepared) -> Driven:
        setup = run.setup
        trips = run.day.trips
        with temporary_session(setup, trips, run.busiest_doors()) as session:
            engine = Engine(setup, trips, self.policies.made(setup.scenario, for_trial=True), session.backend)
            engine.advance(np.inf)
            driven = session.settle(session.stop(engine.record(None)))
        if driven.record.failure:
            raise driven.record.failure
        return driven

    def _after_driving(self, traffic: Traffic, options: ModeOptions, choices: Choices, day: int) -> tuple[Floats, bool]:
        """What each traveller's drive took or would have taken, and whether the routes stay.

        The roads' mean times leave out the wait to enter the first, so they are scaled to what the cars really took.
        """
        assert self.routes is not None and traffic.drivers
        drivers = traffic.drivers
        network = self.inputs.network
        keys = self.inputs.scenario.traffic
        depart_s = self.everybody.trips.time_s.astype(float)
        car_s = route_times_s(network, drivers.times, self.routes, depart_s)
        arrived = traffic.trips[traffic.trips.car >= 0]
        seen_by = np.flatnonzero(choices.first == Mode.CAR)[arrived.car.to_numpy()]
        took_s = (arrived.duration_s + arrived.entry_delay_s).to_numpy()
        car_s *= local_ratio(options, seen_by, took_s, car_s[seen_by], 1.0)
        if keys.routes == "static" or drivers.gap <= keys.gap:
            return car_s, True
        has_driven = np.zeros(len(depart_s))
        has_driven[np.isin(choices.first, (Mode.CAR, Mode.FLEET))] = drivers.has_driven
        rng = stream(f"rerouting {self.title}", day)
        self.routes = rerouted(network, drivers.times, self.routes, depart_s, has_driven, rng)
        return car_s, False
