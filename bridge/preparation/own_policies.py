"""Policies that are passed from Python, in place of those that the scenario names."""

import copy
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bridge.control.policies import instance_of, make_dispatcher, make_repositioner
from bridge.control.view import Dispatcher, Repositioner
from bridge.errors import InputError
from bridge.scenario.schema import Scenario

_OBJECT = " (an object)"


@dataclass(frozen=True)
class OwnPolicies:
    """Each is a class, an object, or None for the scenario's choice."""

    dispatcher: Any = None
    repositioner: Any = None

    def names(self) -> dict[str, str]:
        """The settings that say in the saved scenario which classes ran."""
        names = {}
        for section, policy in (("dispatch", self.dispatcher), ("reposition", self.repositioner)):
            if isinstance(policy, str):
                names[f"{section}.policy"] = policy
            elif policy is not None:
                kind = policy if isinstance(policy, type) else type(policy)
                if not callable(getattr(policy, section, None)):
                    raise InputError(f"{kind.__qualname__} is no policy. Give it a method {section}(self, view).")
                has_own_arguments = policy is not kind and inspect.signature(kind).parameters
                names[f"{section}.policy"] = f"{kind.__module__}:{kind.__qualname__}{_OBJECT * bool(has_own_arguments)}"
        return names

    def made(self, scenario: Scenario, for_trial: bool = False) -> tuple[Dispatcher, Repositioner]:
        """A trial run gets copies, so that the real run meets each object as it was passed."""

        def ready(policy: Any, section: str, by_name: Callable[[Scenario], Any]) -> Any:
            keys = getattr(scenario, section)
            if policy is None and keys.policy.endswith(_OBJECT):
                raise InputError(
                    f"{section}.policy: this run was given an object of {keys.policy.removesuffix(_OBJECT)}, whose "
                    f"arguments are not saved. Pass it again, or name its class and set {section}.options."
                )
            if policy is None or isinstance(policy, str):
                return by_name(scenario)
            if isinstance(policy, type):
                return instance_of(policy, section, keys)
            return copy.deepcopy(policy) if for_trial else policy

        return ready(self.dispatcher, "dispatch", make_dispatcher), ready(
            self.repositioner, "reposition", make_repositioner
        )
