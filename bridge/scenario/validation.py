"""Checking settings against the schema, and saying what is wrong in a user's words."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from bridge.errors import InputError
from bridge.scenario.charging_keys import CHARGING_POLICIES
from bridge.scenario.dispatchers import DISPATCHERS
from bridge.scenario.keys import all_keys, cost_rate, nest
from bridge.scenario.policy_defaults import with_policy_defaults
from bridge.scenario.pricing_keys import PRICING_POLICIES
from bridge.scenario.repositioners import REPOSITIONERS
from bridge.scenario.schema import Scenario
from bridge.scenario.shipped import suggestion

_MOST_FAULTS = 5


def validate(settings: Mapping[str, Any], origins: Mapping[str, str], origin: str) -> Scenario:
    """`settings` has dotted keys, and `origins` says where each came from, if not from `origin`."""
    try:
        scenario = Scenario.model_validate({"network": {}, "demand": {}} | nest(_with_dispatcher(settings)))
    except ValidationError as error:
        faults = dict(_explain(detail, settings) for detail in reversed(error.errors()))
        lines = [f"{origins.get(key, origin)}: {fault}" for key, fault in reversed(faults.items())]
        raise InputError("\n".join(lines[:_MOST_FAULTS])) from None
    for key, fault in _conflicts(scenario):
        raise InputError(f"{origins.get(key, origin)}: {fault}")
    return _with_cost_of_period(with_policy_defaults(scenario, settings))


def _with_cost_of_period(scenario: Scenario) -> Scenario:
    """Once the hours are known, `vehicle_cost` is what a vehicle costs for them, whichever key gave the rate."""
    time = scenario.time
    money = scenario.economics
    if (rate := cost_rate(scenario)) is None or time.start is None or time.end is None:
        return scenario
    price, paid_s = rate
    cost = price * time.days * (time.end - time.start) / paid_s
    return scenario.model_copy(update={"economics": money.model_copy(update={"vehicle_cost": cost})})


def _with_dispatcher(settings: Mapping[str, Any]) -> dict[str, Any]:
    """With transit, the fleet fetches its riders by default."""
    stops = settings.get("service.stops", "doors" if settings.get("transit.file") else "lots")
    return {"service.stops": stops, "dispatch.policy": "lot" if stops == "lots" else "nearest", **settings}


def _explain(detail: ErrorDetails, settings: Mapping[str, Any]) -> tuple[str, str]:
    """The key at fault, and the fault."""
    key = ".".join(map(str, detail["loc"]))
    if detail["type"] == "extra_forbidden":
        key = next((given for given in settings if f"{given}.".startswith(f"{key}.")), key)
        same_name = [known for known in all_keys() if known.rpartition(".")[2] == key.rpartition(".")[2]]
        offer = (
            suggestion(key, same_name)
            or suggestion(key, all_keys())
            or suggestion(same_name[0] if same_name else "", same_name)
        )
        return key, f'"{key}" is not a setting.{offer or " docs/scenario-keys.md lists them."}'
    if detail["type"] == "missing":
        return key, f"{key} is missing. Add it, or take it from another scenario with extends."
    key = next((known for known in all_keys() if f"{key}.".startswith(f"{known}.")), key)
    if detail["type"] == "model_type":
        inside = next(known for known in all_keys() if known.startswith(f"{key}."))
        return key, f'"{key}" is a section, not a setting. Set one of its keys, such as {inside}.'
    rule = detail["msg"].removeprefix("Value error, ").replace("Input should be", "it must be").replace("'", '"')
    if key not in all_keys():
        return key, f"{key}: {rule}."
    offer = suggestion(str(detail["input"]), re.findall('"(.+?)"', rule)) if detail["type"] == "literal_error" else ""
    if detail["type"] in ("int_type", "float_type", "bool_type") and isinstance(detail["input"], str):
        rule += ", written without quotes"
    shown = json.dumps(detail["input"], default=str, ensure_ascii=False)[:80]
    return key, f"{key} = {shown} is not possible: {rule}.{offer}"


def _conflicts(scenario: Scenario) -> Iterator[tuple[str, str]]:
    for key, policy, names in (
        ("dispatch.policy", scenario.dispatch.policy, DISPATCHERS),
        ("reposition.policy", scenario.reposition.policy, REPOSITIONERS),
        ("charging.policy", scenario.charging.policy, CHARGING_POLICIES),
        ("pricing.policy", scenario.pricing.policy, PRICING_POLICIES),
    ):
        if policy not in names and ":" not in policy:
            cure = f'Choose one of {", ".join(names)}, or name a class as "package.module:Class".'
            yield key, f'{key} = "{policy}" is not a policy.{suggestion(policy, names)} {cure}'
    if fault := scenario.charging.fault_in_levels():
        yield "charging.threshold.below", fault
    money = scenario.economics
    if money.elasticity * money.fare < -1:
        fault = (
            f"economics.fare = {money.fare:g} with economics.elasticity = {money.elasticity:g} keeps a "
            f"negative share of the riders. Lower the fare to {-1 / money.elasticity:g} or less."
        )
        yield "economics.fare", fault
