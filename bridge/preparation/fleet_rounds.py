"""The drivers adapt to the fleet: rounds of the simulated day, each with fresh copies of its policies."""

import importlib.metadata
from dataclasses import replace

from bridge.demand.private_cars.equilibrium.search import Round
from bridge.demand.private_cars.routes import RoutedCars
from bridge.errors import BridgeError, PolicyError
from bridge.preparation.drivers import adapted_to_no_fleet, seeks_equilibrium
from bridge.preparation.no_fleet_day import no_fleet_key
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.prepared import Prepared
from bridge.preparation.rounds import RepeatedDay, find_equilibrium, on_routes_of
from bridge.preparation.temporary_session import temporary_session
from bridge.progress import Progress
from bridge.scenario.keys import settings_without
from bridge.scenario.load import changed
from bridge.scenario.traffic_keys import NOTHING_MEASURED
from bridge.simulation.engine import Engine

_NEVER_SHAPE_A_ROUND = ("description", "output", "written_by", *NOTHING_MEASURED)


class _RoundFailed(Exception):
    """A policy or SUMO failed, so the round says nothing about the roads."""


def with_adapted_drivers(run: Prepared, policies: OwnPolicies, takes_orders: bool, progress: Progress) -> Prepared:
    """A run that `takes_orders` from its caller cannot be repeated."""
    inputs = run.inputs
    cars = run.setup.cars
    if cars is None or not seeks_equilibrium(inputs):
        return run
    if takes_orders or policies.has_objects():
        cause = "a caller can give orders" if takes_orders else "a policy was passed as an object"
        inputs.findings.warnings.append(
            f"The private cars keep the routes of the day with no fleet, because {cause}, and so the day cannot be "
            "repeated. For drivers who adapt to the fleet, give the policy to bridge.run as a class."
        )
        return run.with_cars(adapted_to_no_fleet(inputs, cars, run.day.trips.ids.tolist(), progress))
    day = RepeatedDay("the day with the fleet", lambda routed: _drive(run, routed, policies), _key(run), ("**/*.py",))
    try:
        return run.with_cars(on_routes_of(find_equilibrium(inputs, cars, day, progress), cars, inputs))
    except _RoundFailed as failure:  # the run itself will most likely fail in the same way, and leave its folder
        inputs.findings.warnings.append(f"The private cars did not adapt to the fleet, as a round failed: {failure}")
        return run


def _key(run: Prepared) -> object:
    """None for a user's class, which may have changed since the last run."""
    inputs = run.inputs
    if inputs.scenario.names_own_class:
        return None
    settings = settings_without(inputs.scenario, _NEVER_SHAPE_A_ROUND)
    roads = no_fleet_key(inputs, replace(run.setup, scenario=changed(inputs.scenario, NOTHING_MEASURED)))
    return settings, inputs.fingerprint(), roads, run.start_edge, importlib.metadata.version("highspy")


def _drive(run: Prepared, cars: RoutedCars, policies: OwnPolicies) -> Round:
    """A round whose roads do not clear still counts, since its times are what the drivers must learn from."""
    scenario = changed(run.inputs.scenario, NOTHING_MEASURED)
    setup = replace(run.setup, scenario=scenario, cars=cars, router=run.inputs.new_router())
    trips = run.day.trips
    with temporary_session(setup, trips, run.busiest_doors()) as session:
        engine = Engine(setup, trips, policies.made(scenario), session.backend)
        failure = None
        try:
            engine.advance(float("inf"))
        except BridgeError as error:
            failure = error
        driven = session.settle(session.stop(engine.record(failure)))
    if isinstance(driven.record.failure, KeyboardInterrupt):
        raise driven.record.failure
    if isinstance(failure, PolicyError) or not (driven.traffic and driven.traffic.drivers):
        raise _RoundFailed(driven.record.failure)
    return driven.traffic.drivers
