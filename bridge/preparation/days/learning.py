"""The days without the fleet, then the days with it, and so the counted day's travellers."""

from dataclasses import replace

import numpy as np

from bridge.demand.modes.expectations import Conditions
from bridge.demand.modes.learnt import LearntChoices
from bridge.demand.modes.logit import ModeLogit
from bridge.demand.modes.settling import Settling, settle
from bridge.demand.modes.travellers import Mode
from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.routes import static_routes
from bridge.demand.trips import Day
from bridge.errors import InputError
from bridge.preparation.days.options import car_owners, mode_options, observed_shares
from bridge.preparation.days.repeated import ChoiceDays
from bridge.preparation.inputs import Inputs
from bridge.preparation.own_policies import OwnPolicies
from bridge.preparation.prepared import Prepared
from bridge.progress import Progress


def after_learning(inputs: Inputs, policies: OwnPolicies, progress: Progress) -> Prepared:
    everybody = _everybody(inputs)
    trips = everybody.trips
    observed = observed_shares(inputs, trips)
    has_car = car_owners(inputs, trips)
    logit = ModeLogit.of(mode_options(inputs, trips, has_car, progress), inputs.scenario.choice)
    empty = Conditions.with_idle_fleet(logit.options.direct_s)
    no_fleet = logit.without_fleet() if observed is None else logit.without_fleet().fitted(empty, observed)
    routes = _first_routes(inputs, everybody, no_fleet, empty, progress)
    days = ChoiceDays(inputs, everybody, routes, policies, progress, "with no fleet")
    before = settle(no_fleet, empty, days.live, observed)
    logit = replace(logit, constants=before.logit.constants)
    after = replace(before, rows=[])
    from_full = None
    if logit.options.has_mode[:, Mode.FLEET].any():
        if logit.keys.both_starts:
            from_full = _from_full(replace(days, title="after a full fleet"), logit, before.expected)
        days.title = "with the fleet"
        after = settle(logit, before.expected, days.live)
    run = days.prepared(after.logit, after.expected, after.logit.choices(after.expected))
    learnt = LearntChoices(
        travellers=trips,
        has_car=has_car,
        has_transit=inputs.transit is not None,
        observed=observed,
        before=before,
        after=after,
        from_full=from_full,
    )
    return replace(run, choices=learnt)


def _everybody(inputs: Inputs) -> Day:
    """The travellers, each with a car in SUMO that they may or may not use."""
    day = inputs.demand.simulated_day(inputs.scenario.seed)
    if not inputs.counted_requests(day):
        raise InputError("The period has no travellers who could choose a mode. Check time.start and time.end.")
    return replace(day, cars=None if day.cars is None else day.cars[day.cars.asks])


def _first_routes(
    inputs: Inputs, everybody: Day, logit: ModeLogit, expected: Conditions, progress: Progress
) -> Routes | None:
    """Everybody gets a route, and only those who drive on the first day load the roads."""
    if everybody.cars is None or inputs.scenario.sumo.model == "none":
        return None
    cars = replace(everybody.cars, size=(logit.choices(expected).first == Mode.CAR).astype(np.int64))
    return static_routes(cars, inputs.network, inputs.tazs, inputs.demand.period, progress)


def _from_full(days: ChoiceDays, logit: ModeLogit, expected: Conditions) -> Settling:
    """The travellers first expect what they met on a day when all asked who could."""
    choices = logit.choices(expected)
    all_ask = choices._replace(first=np.where(logit.options.has_mode[:, Mode.FLEET], Mode.FLEET, choices.first))
    return settle(logit, days.live_with(logit, expected, 0, all_ask).met, days.live)
