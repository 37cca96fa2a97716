"""Policies that are passed from Python, in place of those that the scenario names."""

import copy
from dataclasses import dataclass
from typing import Any

from bridge.control.policies import make_dispatcher, make_repositioner
from bridge.control.view import Dispatcher, Repositioner
from bridge.errors import InputError
from bridge.scenario.schema import Scenario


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
                names[f"{section}.policy"] = f"{kind.__module__}:{kind.__qualname__}"
        return names

    def made(self, scenario: Scenario, for_trial: bool = False) -> tuple[Dispatcher, Repositioner]:
        """A trial run gets copies, so that the real run meets each object as it was passed."""

        def ready(policy: Any, options: dict[str, Any], by_name: Any) -> Any:
            if policy is None or isinstance(policy, str):
                return by_name(scenario)
            if isinstance(policy, type):
                return policy(**options)
            return copy.deepcopy(policy) if for_trial else policy

        return (
            ready(self.dispatcher, scenario.dispatch.options, make_dispatcher),
            ready(self.repositioner, scenario.reposition.options, make_repositioner),
        )
