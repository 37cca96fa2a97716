"""What shares the roads with the fleet, on the simulated day and on another like it."""

from dataclasses import replace

from bridge.cache import cached_value
from bridge.demand.private_cars.routes import RoutedCars
from bridge.preparation.drivers import ReferenceDay, adapted_to_no_fleet, seeks_equilibrium
from bridge.preparation.inputs import Inputs
from bridge.preparation.no_fleet_day import NO_FLEET_CODE, no_fleet_key, without_fleet
from bridge.preparation.staging.surroundings import with_no_fleet
from bridge.progress import Progress
from bridge.scenario.load import changed
from bridge.simulation.sumo.no_fleet import LEARNT_SLOT_S, Baseline, drive_baseline, learn_times


def with_learnt_times(inputs: Inputs, progress: Progress, reference: ReferenceDay | None = None) -> Inputs:
    """With the roads' times on the reference day, if the controller predicts. Pass a `reference` that is at hand."""
    if not inputs.scenario.traffic.predict:
        return inputs
    cars = (reference or ReferenceDay(inputs, progress)).cars()
    settings = {"seed": inputs.scenario.plan.seed, "traffic.baseline": False, "traffic.update_s": LEARNT_SLOT_S}
    settings["traffic.emissions"] = False
    setup = without_fleet(replace(inputs, scenario=changed(inputs.scenario, settings)), cars)
    learnt = cached_value(
        "road-times",
        no_fleet_key(inputs, setup),
        lambda: learn_times(setup, with_no_fleet(setup), progress),
        NO_FLEET_CODE,
    )
    return replace(inputs, learnt=learnt)


def baseline_of(inputs: Inputs, cars: RoutedCars | None, requests: list[str], progress: Progress) -> Baseline | None:
    """`requests` are the ids of those who ask the fleet."""
    if not inputs.scenario.traffic.baseline:
        return None
    if cars and seeks_equilibrium(inputs):
        cars = adapted_to_no_fleet(inputs, cars, requests, progress)
    setup = without_fleet(replace(inputs, scenario=changed(inputs.scenario, {"traffic.predict": False})), cars)
    taken_out = requests if inputs.drives_in_scenario else []
    key = no_fleet_key(inputs, setup), taken_out, inputs.scenario.demand.modes

    def drive() -> Baseline:
        baseline = drive_baseline(setup, with_no_fleet(setup, taken_out), progress)
        if not (taken_out and inputs.scenario.traffic.counts):
            return baseline
        # Counts judge the user's scenario, whose cars go all the way and not only over the ground of their rides.
        as_given = drive_baseline(replace(setup, cars=cars), with_no_fleet(setup), progress)
        return replace(baseline, traffic=replace(baseline.traffic, at_counts=as_given.traffic.at_counts))

    return cached_value("baseline", key, drive, NO_FLEET_CODE)
