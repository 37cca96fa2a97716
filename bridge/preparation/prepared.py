"""A run as it stands before its first second."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from bridge.arrays import Ints
from bridge.concurrency import aside
from bridge.control.policies import check_combination
from bridge.demand.modes.learnt import LearntChoices
from bridge.demand.observed_counts import observed_counts
from bridge.demand.private_cars.routes import RoutedCars
from bridge.demand.trips import Day
from bridge.network.places import Skims
from bridge.planning.hindsight import Hindsight, hindsight
from bridge.planning.plan import Plan
from bridge.preparation.background import background_warnings
from bridge.preparation.days.refusals import check_modes_keys, check_modes_traffic
from bridge.preparation.drivers import ReferenceDay, todays_cars
from bridge.preparation.fleet_plan import fleet_plan, free_flow_skims, needs_plan, planning_skims
from bridge.preparation.foresight import foresight_warnings, traffic_warnings
from bridge.preparation.inputs import Inputs, read_inputs
from bridge.preparation.other_traffic import baseline_of, with_learnt_times
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.placement import over_streets, start_edges
from bridge.preparation.same_ground import on_same_ground, traveller_findings
from bridge.preparation.staging.checks import scenario_findings
from bridge.preparation.street_checks import check_street_keys, street_findings
from bridge.progress import Progress
from bridge.results.folder import RunFolder
from bridge.results.gis import check_gis
from bridge.scenario.files import input_files
from bridge.scenario.schema import Scenario
from bridge.simulation.record import RunRecord
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.connection import Transport
from bridge.simulation.sumo.no_fleet import Baseline
from bridge.simulation.sumo.options import FILE_LISTS, check_options, users_options
from bridge.units import clock_shift_s


@dataclass(frozen=True, eq=False)
class Prepared:
    """One run before its first second: the engine's `setup`, the day's trips, and what the results will refer to."""

    inputs: Inputs
    setup: Setup
    day: Day
    skims: Skims | None
    baseline: Baseline | None = None
    choices: LearntChoices | None = None

    @property
    def plan(self) -> Plan | None:
        return self.setup.plan

    @property
    def start_edge(self) -> Ints:
        return self.setup.roster.start_edge

    def with_cars(self, cars: RoutedCars) -> "Prepared":
        return replace(self, setup=replace(self.setup, cars=cars))

    @cached_property
    def vehicles(self) -> Ints:
        """By zone, at the start."""
        return np.bincount(self.inputs.zones.of_edge[self.start_edge], minlength=len(self.inputs.zones))

    def busiest_doors(self) -> Ints:
        """The doors of the day's trips, the most used first, so that the router can prepare for them."""
        trips = self.day.trips
        ends = self.inputs.router.doors_of(trips.from_edge, trips.to_edge, trips.names_edge)
        doors, counts = np.unique(ends, return_counts=True)
        return doors[np.argsort(-counts, kind="stable")]

    def begin_hindsight(self) -> Callable[[RunRecord], Hindsight | None]:
        """Returns a function that gives the best profit in hindsight, or None where the model does not apply.

        The solver starts now, beside the run, unless traffic can change the routes and so the fares.
        """
        inputs = self.inputs
        scenario = self.inputs.scenario
        has_limits = self.setup.roster.has_limits(inputs.demand.period.begin_s)
        if scenario.service.stops != "lots" or has_limits or inputs.lot_of is not None:  # a busy lot's rides differ
            return lambda record: None
        times_vary = scenario.traffic.update_s or scenario.traffic.predict or inputs.pace is not None
        if not scenario.pricing.traits.keeps_tariff or (scenario.economics.fare_per_minute and times_vary):
            return lambda record: None  # the fares then depend on how the run goes
        problem = scenario, free_flow_skims(inputs), self.day.trips, self.vehicles, inputs.demand.period
        solve = partial(hindsight, *problem, pace=inputs.pace)
        if scenario.traffic.update_s or scenario.traffic.predict:
            return lambda record: solve(direct_m=record.requests.direct_m)
        solving = aside(solve)
        return lambda record: solving.result()


def prepared(inputs: Inputs, policies: OwnPolicies, progress: Progress) -> Prepared:
    scenario = inputs.scenario
    day = on_same_ground(inputs, inputs.demand.simulated_day(scenario.seed))
    reference = ReferenceDay(inputs, progress)
    cars = todays_cars(inputs, day.cars, reference, progress)
    inputs = with_learnt_times(inputs, progress, reference)
    skims = planning_skims(inputs) if needs_plan(scenario) else None
    plan = fleet_plan(inputs, skims, policies, progress) if skims else None
    start_edge = over_streets(start_edges(inputs, plan), inputs.lot_of)
    baseline = baseline_of(inputs, cars, day.trips.ids.tolist(), progress)
    return Prepared(inputs, inputs.setup(plan, start_edge, cars), day, skims, baseline)


def checked_inputs(
    scenario: Scenario, out: Path | None, progress: Progress, transport: Transport | None = None
) -> Inputs:
    """What can be refused is refused here, before the long work and before an earlier run is replaced."""
    check_modes_keys(scenario)
    check_combination(scenario)
    check_options(scenario.sumo.options)
    check_street_keys(scenario)
    transport = transport or Transport()
    transport.check(scenario)
    if out:
        RunFolder(out).check(input_files(scenario).values())
    is_attached = transport.attach is not None
    inputs = read_inputs(scenario, progress, shares_roads=is_attached)
    check_modes_traffic(inputs)
    findings = inputs.findings
    findings.warnings += background_warnings(inputs)
    findings.extend(scenario_findings(inputs.readable, inputs.demand.period, is_attached))
    findings.extend(traveller_findings(inputs))
    findings.extend(street_findings(scenario, inputs.network))
    if scenario.traffic.counts:
        findings.extend(observed_counts(inputs.scenario, inputs.network, inputs.demand.period).findings)
    if clock_shift_s(inputs.demand.period.begin_s) and users_options(scenario.sumo.options).keys() & FILE_LISTS:
        findings.warnings.append("The times in the files of sumo.options count from the warm-up's own midnight.")
    findings.warnings += foresight_warnings(inputs.scenario, inputs.source, needs_plan(scenario))
    findings.warnings += traffic_warnings(inputs)
    if scenario.output.gis != "none":
        check_gis(scenario.output.gis, inputs.network.projection)
    return inputs
