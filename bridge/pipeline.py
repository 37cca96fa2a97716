"""One run from start to end: scenario → network → zones → demand → plan → simulation ⇄ control → results → report."""

import contextlib
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bridge.concurrency import interruption_held
from bridge.control.own_class import find_own_policies
from bridge.demand.at_stops import reach_of
from bridge.errors import InputError, SolverError
from bridge.network.load import load_network
from bridge.planning.hindsight import Hindsight
from bridge.preparation.background import try_background_in_sumo
from bridge.preparation.days.learning import after_learning
from bridge.preparation.drivers import another_days_cars, seeks_equilibrium
from bridge.preparation.fleet_plan import fleet_plan, needs_plan, planning_skims
from bridge.preparation.fleet_rounds import with_adapted_drivers
from bridge.preparation.inputs import read_inputs, with_generated_files
from bridge.preparation.other_traffic import with_learnt_times
from bridge.preparation.own_policies import OwnPolicies, declared
from bridge.preparation.prepared import Prepared, checked_inputs, prepared
from bridge.preparation.staging.surroundings import with_fleet
from bridge.preparation.unused_keys import unused_key_warnings
from bridge.progress import Progress, silent
from bridge.report.input_page import Meeting, write_input_page
from bridge.results.folder import new_folder, opened
from bridge.results.run import Result
from bridge.saving import save_plan, save_run
from bridge.scenario.load import scenario_text
from bridge.scenario.schema import Scenario
from bridge.simulation.engine import Engine
from bridge.simulation.record import RunRecord
from bridge.simulation.session import NoSumo, Session
from bridge.simulation.sumo.connection import Transport
from bridge.simulation.sumo.session import SumoSession


class Run:
    """A run under way. It holds its folder and SUMO until it is done or closed, and then has its `result`."""

    def __init__(
        self,
        scenario: Scenario,
        out: Path | None = None,
        name: str = "run",
        *,
        policies: OwnPolicies = OwnPolicies(),  # noqa: B008 - it is frozen
        transport: Transport = Transport(),  # noqa: B008
        progress: Progress = silent,
        takes_orders: bool = False,
    ) -> None:
        self._began = time.perf_counter()
        self._progress = progress
        self.result: Result | None = None
        self.is_closed = False
        controllers = policies.made(scenario)
        chooses_modes = scenario.choice.model == "modes"
        if chooses_modes and (takes_orders or transport.attach):
            raise InputError(
                'choice.model = "modes" repeats the day, which it cannot do with a caller who gives orders or with an '
                'attached SUMO. Pass the policy to bridge.run, or set choice.model = "logit".'
            )
        inputs = checked_inputs(controllers.declared_in(scenario), out, progress, transport)
        if chooses_modes:
            run = after_learning(inputs, policies, progress)
        else:
            run = with_adapted_drivers(prepared(inputs, policies, progress), policies, takes_orders, progress)
        self.prepared = run
        setup = run.setup
        with contextlib.ExitStack() as stack:
            self._folder = stack.enter_context(opened(out or new_folder(name)))
            self._folder.save_scenario(scenario_text(inputs.scenario))
            self.hindsight = run.begin_hindsight()
            self._session: Session = NoSumo()
            if scenario.sumo.model != "none":
                progress("Starting SUMO", None)
                path = stack.enter_context(self._folder.filling("sumo"))
                staging = with_fleet(setup, [] if transport.attach else run.day.trips.ids.tolist())
                self._session = SumoSession(setup, staging, transport, path, progress).started(
                    stack, run.busiest_doors()
                )
            self.engine = Engine(setup, run.day.trips, controllers, self._session.backend, progress)
            self._held = stack.pop_all()

    def advance(self, seconds: float) -> None:
        """A run that is cut short writes what it has, and then raises its cause."""
        failure: BaseException | None = None
        try:
            self.engine.advance(seconds)
        except BaseException as error:
            is_wrapped = isinstance(error, SystemError) and isinstance(error.__cause__, KeyboardInterrupt)
            failure = error.__cause__ if is_wrapped else error  # compiled code wraps an interruption
        if (failure or self.engine.is_done) and (failure := self.close(failure)):
            failure.add_note(f"What happened until then is in {self._folder.path}")
            raise failure

    def close(self, failure: BaseException | None) -> BaseException | None:
        """Stop SUMO and write the folder. Returns why the run is incomplete, if it is."""
        self.is_closed = True
        with self._held:
            record, best = self._with_hindsight(self._session.stop(self.engine.record(failure)))
            with interruption_held():
                self._progress("Writing the results", None)
                driven = self._session.settle(record)
                self.result = save_run(self._folder, self.prepared, driven, best, self._began)
        return driven.record.failure

    def _with_hindsight(self, record: RunRecord) -> tuple[RunRecord, Hindsight | None]:
        try:
            return record, None if record.failure else self.hindsight(record)
        except SolverError as error:
            self.prepared.inputs.findings.warnings.append(f"There is no hindsight profit. {error}")
            return record, None
        except KeyboardInterrupt as interruption:
            return replace(record, failure=interruption), None

    def to_the_end(self) -> Result:
        self.advance(np.inf)
        assert self.result
        return self.result


def plan(scenario: Scenario, out: Path | None = None, name: str = "plan", progress: Progress = silent) -> Result:
    began = time.perf_counter()
    if scenario.choice.model == "modes":
        raise InputError('With choice.model = "modes", only a run finds who will ask the fleet. Run the scenario.')
    if scenario.transit.file:
        raise InputError(
            "The plan knows nothing of transit. Take out transit.file, or run several values of fleet.size."
        )
    if scenario.plan.fleet_by == "simulation":
        scenario = declared(scenario)
    inputs = with_learnt_times(checked_inputs(scenario, out, progress), progress)
    skims = planning_skims(inputs)
    made = fleet_plan(inputs, skims, OwnPolicies(), progress)
    lots = np.repeat(inputs.zones.lot_edge, made.vehicles)
    with opened(out or new_folder(name)) as folder:
        folder.save_scenario(scenario_text(inputs.scenario))
        day = inputs.demand.simulated_day(scenario.seed)
        return save_plan(folder, Prepared(inputs, inputs.setup(made, lots), day, skims), began)


def check(scenario: Scenario, progress: Progress = silent, page: Path | None = None, name: str = "") -> dict[str, Any]:
    """What was understood of the inputs, and what was left out. `page` gets a map of it."""
    inputs = checked_inputs(scenario, None, progress)
    find_own_policies(inputs.scenario)
    try_background_in_sumo(inputs)
    day = inputs.demand.simulated_day(scenario.seed)
    found = {
        "inputs": inputs.figures(day),
        "requests": inputs.counted_requests(day),
        "period": {"start_s": inputs.demand.period.start_s, "end_s": inputs.demand.period.end_s},
        "generated": inputs.generated,
        "sumo_network": str(inputs.network.sumo_file),
        "notes": inputs.findings.notes,
        "warnings": inputs.findings.warnings + unused_key_warnings(inputs, needs_plan(inputs.scenario)),
    }
    if page:
        source = inputs.source
        meeting = Meeting(inputs.scenario.service.stops == "lots", source.ends_by_edge, reach_of(inputs.demand))
        write_input_page(
            page, name, inputs.network, inputs.zones, source.trip_ends, found, source.doors, meeting, inputs.transit
        )
    return found


def prepare(scenario: Scenario, stage: str) -> None:
    """Fill the cache with what runs of this scenario share, up to the `network`, the `traffic` or the `plan`."""
    if stage == "network":
        load_network(with_generated_files(scenario, silent)[0].network, scenario.fleet.vehicle_class)
        return
    if scenario.choice.model == "modes":  # its cars and its plans follow from each run's own days
        return
    scenario = declared(scenario)
    inputs = read_inputs(scenario, silent)
    if seeks_equilibrium(inputs):
        another_days_cars(inputs, silent)
    if stage == "plan" and needs_plan(scenario):
        inputs = with_learnt_times(inputs, silent)
        fleet_plan(inputs, planning_skims(inputs), OwnPolicies(), silent)
