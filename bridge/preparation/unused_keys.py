"""Warnings about keys that are set to other than their default, and have no effect on this run.

The readers warn of the keys that their own file's format has no use for.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bridge.formats.text_file import first_bytes
from bridge.preparation.drivers import draws_cars
from bridge.preparation.inputs import Inputs
from bridge.preparation.road_times import needs_probes
from bridge.scenario.files import locate
from bridge.scenario.keys import all_keys, default_of, is_among, settings_of, shown
from bridge.scenario.releases import keeps_older_behaviour
from bridge.scenario.schema import Scenario

_BATTERY_KEYS = ("fleet.kwh_per_km", "fleet.standing_kw", "fleet.start_charge", "charging")
_MODES_KEYS = (
    "choice.days",
    "choice.tolerance",
    "choice.both_starts",
    "choice.refusal_minutes",
    "choice.transit_fare",
    "choice.car_share",
    "choice.car_group",
    "choice.shares",
)
_TOLD_ELSEWHERE = ("charging.file",)


class Unused(NamedTuple):
    """Some keys or whole tables of keys, and why they have no effect."""

    keys: tuple[str, ...]
    reason: str


def unused_key_warnings(inputs: Inputs, is_planned: bool) -> list[str]:
    """One warning for each reason."""
    scenario = inputs.scenario
    warnings = []
    left = {key: value for key, value in settings_of(scenario).items() if _is_chosen(scenario, key, value)}
    for rules in (
        _of_demand(inputs),
        _of_fleet(inputs),
        _of_plan(inputs, is_planned),
        _of_traffic(inputs),
        _of_policies(scenario),
    ):
        for keys, reason in rules:
            if found := [f"{key} = {shown(left.pop(key))[:60]}" for key in list(left) if is_among(key, keys)]:
                verb, pronoun = ("has", "it") if len(found) == 1 else ("have", "them")
                warnings.append(
                    f"{', '.join(found)} {verb} no effect, because {reason}. Change that, or take {pronoun} out."
                )
    return warnings


def _is_chosen(scenario: Scenario, key: str, value: object) -> bool:
    is_from_older_version = scenario.written_by is not None and keeps_older_behaviour(key, value)
    return value != default_of(key) and not is_from_older_version and key not in _TOLD_ELSEWHERE


def _of_demand(inputs: Inputs) -> Iterator[Unused]:
    scenario = inputs.scenario
    zones = scenario.zones
    if zones.method == "grid":
        yield Unused(("zones.count", "zones.seed"), 'zones.method = "grid" makes no clusters')
    else:
        yield Unused(("zones.cell_m",), 'zones.method is not "grid"')
    if not zones.count:
        yield Unused(("zones.seed",), "zones.count = 0 makes no clusters")
    if zones.taz is None:
        yield Unused(("zones.id_column",), "zones.taz names no polygons")
    if inputs.source.is_od_table:
        yield Unused(("demand.passengers", "demand.spread_s", "demand.time_zone"), "demand.file is an OD table")
    if not inputs.source.by_period.is_generated:
        yield Unused(("demand.mean_km", "demand.towards_jobs"), "demand.file holds no people and jobs")
    if scenario.demand.sheet and not first_bytes(locate(inputs.readable.demand.file)).startswith(b"PK"):
        yield Unused(("demand.sheet",), "demand.file is no workbook")
    if not scenario.demand.booked_share:
        yield Unused(("demand.booked_lead_s",), "demand.booked_share is 0")
    if scenario.choice.model == "accept":
        yield Unused(("choice",), 'with choice.model = "accept" riders take every offer')
    if scenario.choice.model == "modes":
        yield Unused(("traffic.max_iterations",), "the drivers adapt on the days of choice.days")
        yield Unused(("transit.hubs_tried", "transit.slack_s"), "the fleet carries only whole trips")
    else:
        yield Unused(_MODES_KEYS, 'choice.model is not "modes"')
    if not scenario.transit.file:
        yield Unused(("choice.transit_fare",), "transit.file names no timetable")
        yield Unused(("transit",), "transit.file names no timetable")
    if not scenario.transit.remove_routes:
        yield Unused(("transit.cost_per_hour",), "transit.remove_routes removes none")
    if not scenario.economics.fare:
        yield Unused(("economics.elasticity",), "economics.fare is 0")


def _of_fleet(inputs: Inputs) -> Iterator[Unused]:
    scenario = inputs.scenario
    if scenario.fleet.file:
        yield Unused(("fleet.start",), "fleet.file places the vehicles")
    elif scenario.fleet.size is None and scenario.fleet.start != "plan":
        yield Unused(("fleet.start",), "without fleet.size the plan places the vehicles")
    if inputs.equipment.sites is None:
        yield Unused(_BATTERY_KEYS, "no vehicle has a battery (fleet.battery_kwh)")
    if scenario.parking.hold_lots:
        yield Unused(("parking.after_s",), "with parking.hold_lots vehicles park at once")
    elif not scenario.parking.file:
        yield Unused(("parking.after_s",), "parking.file names no places")
    if scenario.charging.file:
        yield Unused(("charging.lots",), "charging.file gives the sites")
    if scenario.service.stops in ("lots", "doors"):
        walking = ["service.stops_file", "service.stop_choice", "service.max_walk_m"]
        walking += [] if scenario.transit.file else ["service.walk_kmh"]
        yield Unused(tuple(walking), 'service.stops is not "stops"')
    if scenario.service.stops == "lots":
        yield Unused(("service.any_side",), 'service.stops is "lots"')


def _of_plan(inputs: Inputs, is_planned: bool) -> Iterator[Unused]:
    scenario = inputs.scenario
    if scenario.fleet.size is not None:
        given_by = "fleet.file" if scenario.fleet.file else "fleet.size"
        yield Unused(
            ("plan.served_share", "plan.fleet_by", "plan.trial_days"), f"{given_by} gives the size of the fleet"
        )
    if not is_planned:
        keys = ["plan.method", "plan.days", "plan.fares", "plan.time_limit_s"]
        if scenario.service.stops != "lots":  # there, hindsight uses them
            keys += ["plan.step_s", "plan.gap"]
        reads_spaces = scenario.parking.hold_lots or "reposition.rolling" in scenario.reposition.traits.key_tables
        if scenario.service.stops != "lots" or not reads_spaces:
            keys.append("plan.spaces")
        if not (inputs.has_other_traffic or inputs.network.has_signals or scenario.traffic.predict):
            keys.append("plan.seed")  # which also seeds the day that the roads' times are learnt from
        yield Unused(tuple(keys), "the fleet's size and start are given, so no plan is made")
    if scenario.plan.method != "stochastic":
        yield Unused(("plan.days",), 'plan.method is not "stochastic"')
    if scenario.plan.fleet_by != "simulation":
        yield Unused(("plan.trial_days",), 'plan.fleet_by is not "simulation"')


def _of_traffic(inputs: Inputs) -> Iterator[Unused]:
    scenario = inputs.scenario
    traffic = scenario.traffic
    if scenario.sumo.model == "none":
        yield Unused(("sumo.options", "sumo.segment_m", "traffic.counts", "fleet.vtype"), 'sumo.model is "none"')
    if scenario.sumo.model == "micro":
        yield Unused(("sumo.segment_m",), "the microscopic model has no segments")
    if not traffic.emissions:
        yield Unused(("charging.co2_kg_per_kwh",), "traffic.emissions is off")
    if not draws_cars(inputs):
        of_drawn_cars = ("traffic.platoon", "traffic.routes", "traffic.gap", "traffic.max_iterations")
        yield Unused(of_drawn_cars, "the run draws no private cars (traffic.background, demand.share)")
    if traffic.routes == "static":
        yield Unused(("traffic.max_iterations",), 'traffic.routes is "static"')
    if scenario.demand.share is None:
        yield Unused(("traffic.fallback",), "without demand.share nobody has a car")
    if not needs_probes(scenario, inputs.network):
        yield Unused(("traffic.signal_delay",), "the network has no signals")
        if not traffic.predict:
            yield Unused(("traffic.certainty",), "the controller does not predict (traffic.predict)")


def _of_policies(scenario: Scenario) -> Iterator[Unused]:
    if scenario.forecast.method not in ("history", "online"):
        yield Unused(("forecast.days",), f'forecast.method = "{scenario.forecast.method}" uses no earlier days')
    if scenario.forecast.method != "online":
        yield Unused(("forecast.period_s",), 'forecast.method is not "online"')
    if scenario.dispatch.policy == "none" or scenario.names_own_class:
        return  # the user's own code may read any key
    if not scenario.dispatch.traits.needs_lots and scenario.service.max_wait_s:
        at_lots = tuple(f"reposition.rolling.{key}" for key in ("steps", "solves_per_period", "safety"))
        yield Unused(at_lots, "vehicles fetch their riders")
    if not scenario.dispatch.traits.pools:
        detours = () if scenario.service.detour_includes_wait else ("service.max_detour", "service.max_detour_s")
        yield Unused(
            ("economics.pooled_discount", *detours),
            f'dispatch.policy = "{scenario.dispatch.policy}" does not pool rides',
        )
    read = {table for section in scenario.policies for table in getattr(scenario, section).traits.key_tables}
    for section, policy in scenario.policies.items():
        tables = {key.rpartition(".")[0] for key in all_keys() if key.startswith(f"{section}.")} - {section} - read
        yield Unused(tuple(tables), f'{section}.policy is "{policy}"')
