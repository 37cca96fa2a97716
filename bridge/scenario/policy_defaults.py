"""The keys whose defaults depend on the policies: how often each decides, and how long a rider waits."""

from collections.abc import Mapping
from typing import Any

from bridge.scenario.built_in import Traits
from bridge.scenario.schema import POLICY_SECTIONS, Scenario

_USUAL_WAIT_S = 600
"""Under a dispatcher that declares none."""
_KEYS = ("service.max_wait_s", *(f"{section}.period_s" for section in POLICY_SECTIONS))


def with_policy_defaults(scenario: Scenario, given: Mapping[str, Any]) -> Scenario:
    """Fill in the keys that are not among the `given` ones. With a user's class they stay open until it is made."""
    open_keys = frozenset(key for key in _KEYS if key not in given)
    return _filled(scenario, open_keys).leaving_open(open_keys if scenario.names_own_class else frozenset())


def with_traits(scenario: Scenario, declared: Mapping[str, Traits]) -> Scenario:
    """The scenario once its policies are made, and have declared these traits, by section."""
    return _filled(scenario.declaring(declared), scenario.open_keys).leaving_open(frozenset())


def _filled(scenario: Scenario, keys: frozenset[str]) -> Scenario:
    defaults = {f"{section}.period_s": getattr(scenario, section).traits.period_s for section in POLICY_SECTIONS}
    defaults["service.max_wait_s"] = _max_wait_s(scenario)
    for key in keys:
        section, name = key.split(".")
        if defaults[key] is not None:
            table = getattr(scenario, section).model_copy(update={name: defaults[key]})
            scenario = scenario.model_copy(update={section: table})
    return scenario


def _max_wait_s(scenario: Scenario) -> int:
    of_dispatcher = scenario.dispatch.traits.max_wait_s
    if of_dispatcher is None:
        return _USUAL_WAIT_S
    return of_dispatcher or scenario.reposition.traits.max_wait_s or 0
