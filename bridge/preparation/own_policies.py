"""Policies that are passed from Python, in place of those that the scenario names."""

import copy
import inspect
from dataclasses import dataclass
from typing import Any

from bridge.control.policies import Policies, make_policies, missing_method
from bridge.errors import InputError
from bridge.scenario.schema import POLICY_SECTIONS, Scenario

_OBJECT = " (an object)"


@dataclass(frozen=True)
class OwnPolicies:
    """What a caller passed for each role: a class, an object, a name, or None for the scenario's choice."""

    dispatcher: Any = None
    repositioner: Any = None
    charging: Any = None
    pricing: Any = None

    def names(self) -> dict[str, str]:
        """The settings that say in the saved scenario which classes ran."""
        return {f"{section}.policy": _name_of(policy, section) for section, policy in self._passed().items()}

    def made(self, scenario: Scenario, for_trial: bool = False) -> Policies:
        """A trial run gets copies, so that the real run meets each object as it was passed."""
        given = {section: policy for section, policy in self._passed().items() if not isinstance(policy, str)}
        for section, name in scenario.policies.items():
            if section not in given and name.endswith(_OBJECT):
                raise InputError(
                    f"{section}.policy: this run was given an object of {name.removesuffix(_OBJECT)}, whose "
                    f"arguments are not saved. Pass it again, or name its class and set {section}.options."
                )
        return make_policies(scenario, copy.deepcopy(given) if for_trial else given)

    def has_objects(self) -> bool:
        return any(not isinstance(policy, str | type) for policy in self._passed().values())

    def _passed(self) -> dict[str, Any]:
        policies = zip(POLICY_SECTIONS, (self.dispatcher, self.repositioner, self.charging, self.pricing), strict=True)
        return {section: policy for section, policy in policies if policy is not None}


def declared(scenario: Scenario) -> Scenario:
    """The scenario with what the classes that it names declare. This runs their code."""
    return OwnPolicies().made(scenario).declared_in(scenario) if scenario.names_own_class else scenario


def _name_of(policy: Any, section: str) -> str:
    if isinstance(policy, str):
        return policy
    kind = policy if isinstance(policy, type) else type(policy)
    if missing := missing_method(policy, section):
        raise InputError(f"{kind.__qualname__} is no policy, since it has no method {missing}")
    module = "bridge.policies" if kind.__module__.startswith("bridge.control.") else kind.__module__
    has_own_arguments = policy is not kind and inspect.signature(kind).parameters
    return f"{module}:{kind.__qualname__}{_OBJECT if has_own_arguments else ''}"
