"""What cannot be combined with travellers who choose their mode."""

from collections.abc import Iterator

from bridge.errors import InputError
from bridge.preparation.inputs import Inputs
from bridge.preparation.staging.options import whole_scenario
from bridge.scenario.keys import default_of
from bridge.scenario.schema import Scenario

_MODES = 'choice.model = "modes"'


def check_modes_keys(scenario: Scenario) -> None:
    if scenario.choice.model == "modes":
        for fault in _faults(scenario):
            raise InputError(fault)


def check_modes_traffic(inputs: Inputs) -> None:
    if (
        inputs.scenario.choice.model == "modes"
        and (config := whole_scenario(inputs.readable))
        and config.traffic_files()
    ):
        raise InputError(
            f"{_MODES} cannot be used on a SUMO scenario with traffic of its own, whose travellers would not choose. "
            "Set network.file to its network alone."
        )


def _faults(scenario: Scenario) -> Iterator[str]:
    choice = scenario.choice
    traffic = scenario.traffic
    transit = scenario.transit
    if scenario.service.stops == "lots":
        yield f'With {_MODES}, the fleet must serve doors or stops. Set service.stops to "doors" or "stops".'
    if scenario.fleet.size is None and not scenario.fleet.file:
        yield f"With {_MODES}, the riders depend on the fleet, so no plan can size it. Set fleet.size, or vary it."
    if not choice.minute:
        yield f"With {_MODES}, choice.minute = 0 makes time and money worthless. Set it below 0."
    if choice.car_group and choice.car_group not in (scenario.demand.groups or ()):
        yield f'choice.car_group: "{choice.car_group}" is not one of demand.groups. Add it there.'
    if choice.car_group and choice.car_share != 1:
        yield "choice.car_group and choice.car_share both say who has a car. Take one out."
    if shares := choice.shares.given():
        modes = ["car", "transit", "walk"] if transit.file else ["car"]
        if list(shares) != modes:
            yield f"choice.shares must have exactly {', '.join(modes)}. Transit and walking need transit.file."
        if abs(sum(shares.values()) - 1) > 0.011:
            yield f"choice.shares add up to {sum(shares.values()):.3g}. Make them add up to 1."
    for key, is_set, reason in (
        ("demand.share", scenario.demand.share not in (None, 1), "the travellers decide who asks"),
        ("economics.elasticity", scenario.economics.elasticity, "the travellers weigh the fare themselves"),
        ("plan.fares", scenario.plan.fares != default_of("plan.fares"), "a study of economics.fare finds the fare"),
        ("time.days", scenario.time.days > 1, "one day is repeated"),
        ("traffic.baseline", traffic.baseline, "it lets everybody drive"),
        ("traffic.background", traffic.background, "only the travellers' own cars adapt"),
        ("traffic.platoon", traffic.platoon > 1, "each traveller has a car of their own"),
        ("traffic.predict", traffic.predict, "it learns from a day on which everybody drives"),
        ("traffic.calibrate", traffic.calibrate, "the recorded times hold the jams that the cars make again"),
        ("traffic.fallback = false", not traffic.fallback, "whoever is refused takes their next best mode"),
        ("transit.remove_routes", transit.remove_routes, "the timetable is the same with the fleet and without"),
        ("transit.baseline", transit.baseline, "the day with no fleet is always compared"),
        ("transit.hubs", transit.hubs is not None, "the fleet carries only whole trips"),
        ("transit.fleet_alone = false", not transit.fleet_alone, "the fleet carries only whole trips"),
    ):
        if is_set:
            yield f"{key} cannot be used with {_MODES}, since {reason}. Take it out."
