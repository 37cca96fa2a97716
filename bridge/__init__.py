"""Plan shared autonomous vehicle fleets with HiGHS and drive them through SUMO.

    result = bridge.run("demo", {"fleet.size": 100})
    print(result.summary["served_share"])

`run` simulates a scenario, `plan` only sizes and places its fleet, and `sweep` runs a study of many runs. A
`Simulation` is a run that the caller advances step by step. A policy of your own reads a `View` and yields orders,
such as `Assign` and `Move`. The built-in policies are classes in `bridge.policies`.

The names in `__all__` are the public API. Each is imported when it is first used, so that `--help` is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from bridge.errors import BridgeError, InputError
from bridge.version import __version__

if TYPE_CHECKING:
    from bridge.api import Simulation, plan, run
    from bridge.control.orders import Assign, Charge, Dropoff, Move, Pickup, Reject, Release, SetPlan
    from bridge.control.view import View
    from bridge.results.run import Result
    from bridge.schedule.requests import Status
    from bridge.study.sweep import sweep

__all__ = [
    "Assign",
    "BridgeError",
    "Charge",
    "Dropoff",
    "InputError",
    "Move",
    "Pickup",
    "Reject",
    "Release",
    "Result",
    "SetPlan",
    "Simulation",
    "Status",
    "View",
    "__version__",
    "plan",
    "run",
    "sweep",
]

_HOMES = {
    "api": ("run", "plan", "Simulation"),
    "study.sweep": ("sweep",),
    "results.run": ("Result",),
    "control.orders": ("Assign", "Charge", "Dropoff", "Move", "Pickup", "Reject", "Release", "SetPlan"),
    "control.view": ("View",),
    "schedule.requests": ("Status",),
}


def __dir__() -> list[str]:
    """With the names that are not yet imported, so that `help(bridge)` and completion find them."""
    return sorted({*globals(), *__all__, "policies"})


def __getattr__(name: str) -> Any:
    if name == "policies":
        return importlib.import_module("bridge.policies")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"bridge.{home}"), name)
    raise AttributeError(f"module 'bridge' has no attribute '{name}'")
