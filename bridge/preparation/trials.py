"""Trial days, on which the scenario's policies operate a candidate fleet: quickly without SUMO, or in it."""

from dataclasses import dataclass, field, replace

import numpy as np

from bridge.demand.private_cars.routes import RoutedCars
from bridge.demand.trips import Day, Trips
from bridge.errors import BridgeError
from bridge.planning.plan import Plan, TrialOutcome
from bridge.preparation.drivers import ReferenceDay, todays_cars
from bridge.preparation.inputs import Inputs
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.placement import over_streets, placed
from bridge.preparation.same_ground import on_same_ground
from bridge.preparation.temporary_session import temporary_session
from bridge.progress import Progress
from bridge.results.figures import service_figures
from bridge.results.tables import legs_table, requests_table
from bridge.results.vehicles import usage_of
from bridge.scenario.load import changed
from bridge.scenario.schema import Scenario
from bridge.scenario.traffic_keys import NOTHING_MEASURED
from bridge.seeds import stream
from bridge.simulation.backend import NoTraffic, TrafficBackend
from bridge.simulation.engine import simulate
from bridge.simulation.setup import Setup


@dataclass(frozen=True, eq=False)
class Trials:
    """Operates the fleets that the planner wants tried. A trial changes the router's times, and leaves them so."""

    inputs: Inputs
    policies: OwnPolicies
    progress: Progress
    _days: dict[int, tuple[Day, RoutedCars | None]] = field(default_factory=dict)

    def without_sumo(self, variant: Scenario, plan: Plan, trips: Trips) -> TrialOutcome:
        """`variant` is the scenario at one of the plan's fares."""
        return self._operate(self._setup(variant, plan, variant.plan.seed), trips, NoTraffic())

    def in_sumo(self, variant: Scenario, plan: Plan, number: int) -> TrialOutcome:
        """On the trial day of this `number`, among that day's own traffic."""
        seed = int(stream("trial traffic", variant.plan.seed, number).integers(2**31))
        setup = self._setup(changed(variant, NOTHING_MEASURED), plan, seed)
        if number not in self._days:
            self._days[number] = self._day(setup, number)
        day, cars = self._days[number]
        roster = replace(setup.roster, start_edge=over_streets(setup.roster.start_edge, self.inputs.lot_of))
        setup = replace(setup, roster=roster, cars=cars, lot_of=self.inputs.lot_of)
        try:
            with temporary_session(setup, day.trips, busiest_doors=np.zeros(0, np.int64)) as session:
                return self._operate(setup, day.trips, session.backend)
        except BridgeError as error:
            error.add_note(f"This was on a trial day, to confirm a fleet of {plan.vehicles.sum():,} in SUMO.")
            raise

    def _day(self, setup: Setup, number: int) -> tuple[Day, RoutedCars | None]:
        """A trial day's requests and cars. The requests are those that the trials without SUMO had.

        A whole SUMO scenario has only one day. There, each trial draws other travellers of that day to ask the fleet.
        """
        inputs = replace(self.inputs, scenario=setup.scenario)
        if inputs.drives_in_scenario:
            day = on_same_ground(inputs, setup.demand.simulated_day(setup.scenario.seed))
        else:
            seeds = setup.scenario.plan.seed, number
            day = Day(setup.demand.drawn_day("trial", *seeds), {}, cars=setup.demand.drawn_cars("trial", *seeds))
        return day, todays_cars(inputs, day.cars, ReferenceDay(inputs, self.progress), self.progress)

    def _setup(self, variant: Scenario, plan: Plan, seed: int) -> Setup:
        """With each lot on one street, which is enough where nobody queues."""
        inputs = self.inputs
        demand = inputs.demand_at(variant)
        variant = variant.model_copy(update={"seed": seed})
        start_edge = placed(variant, inputs.zones, demand, plan.vehicles)
        inputs.router.set_edge_times(inputs.network.empty_road_s())
        return replace(inputs.setup(plan, start_edge), scenario=variant, demand=demand, lot_of=None)

    def _operate(self, setup: Setup, trips: Trips, backend: TrafficBackend) -> TrialOutcome:
        scenario = setup.scenario
        period = setup.demand.period
        record = simulate(setup, trips, self.policies.made(scenario, for_trial=True), backend)
        requests = requests_table(record, trips.ids, setup.network, setup.zones, scenario.economics, 0)
        legs = legs_table(record.legs, setup.network, 0)
        figures = service_figures(requests, legs, len(record.start_edge), scenario, period, usage_of(record, period))
        return TrialOutcome(figures["profit"], figures["served_share"], figures["on_time_share"])
