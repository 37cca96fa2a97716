"""The `dispatch`, `reposition` and `forecast` sections."""

from typing import Any, Literal

from pydantic import Field

from bridge.scenario.plan_keys import RollingKeys
from bridge.scenario.section import Section

MAX_WAIT_S = {"lot": 0, "nearest": 600, "batch": 360, "joint": 360, "insertion": 240}
"""The built-in dispatchers, each with its paper's longest wait."""
DISPATCH_PERIOD_S = {"batch": 30, "joint": 30}
REPOSITION_PERIOD_S = {
    "none": 300,
    "plan": 300,
    "rolling": 300,
    "min-supply": 300,
    "feedback": 300,
    "proportional": 300,
    "reactive": 1,
    "coverage": 180,
    "mid-linear": 900,
    "mid-quadratic": 900,
}
"""The built-in repositioning policies, each with its paper's period."""


class DispatchKeys(Section):
    policy: str = ""
    """A built-in dispatcher, or `"package.module:Class"`. Default: `lot` at lots, `nearest` at doors."""
    period_s: int = Field(1, ge=1)
    """How often the dispatcher decides. Default: 30 for `batch` and `joint`, else every second that someone waits."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for a class of your own."""


class RepositionKeys(Section):
    policy: str = "none"
    """A built-in repositioning policy, or `"package.module:Class"`."""
    period_s: int = Field(300, ge=1)
    """How often the policy decides. Default: its paper's period."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for a class of your own."""
    rolling: RollingKeys = RollingKeys()


class ForecastKeys(Section):
    method: Literal["expected", "recent", "history", "online", "perfect"] | None = None
    """Default: `expected` for an OD table, `recent` for trips."""
