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


def default_wait_s(dispatcher: str, repositioner: str) -> int:
    """The dispatcher's longest wait. Spieser's policies rebalance towards queues, so they give the lots his 360 s."""
    if dispatcher == "lot" and repositioner in ("feedback", "proportional"):
        return 360
    return MAX_WAIT_S.get(dispatcher, MAX_WAIT_S["nearest"])


class BatchKeys(Section):
    """For `batch` and `joint`. The fare and the driving costs in their models are those of `economics`."""

    reward: float = Field(10.0, ge=0, le=1e6)
    """Dandl's ξ: what serving a request is worth beyond its fare. The mid-term policies use it too."""
    lock_s: int = Field(180, ge=0)
    """A request keeps its vehicle from this long before the pickup."""


class JointKeys(Section):
    horizon_s: int = Field(900, ge=1)
    """The short-term horizon."""
    discount: float = Field(0.5, ge=0, le=1)
    """γ: the worth of a forecast request, against a real one."""
    buffer: float = Field(1.0, ge=0)
    """B: the imbalance, in vehicles, up to which a zone counts as balanced."""


class InsertionKeys(Section):
    rider_weight: float = Field(1.0, ge=0, le=1e6)
    """What a rider's second of waiting or riding costs, against a vehicle's. 0 adds the least time to a tour."""


class DispatchKeys(Section):
    policy: str = ""
    """A built-in dispatcher, `"package.module:Class"` or `"file.py:Class"`. Default: `lot` at lots, `nearest` at
    doors."""
    period_s: int = Field(1, ge=1)
    """How often the dispatcher decides. Default: 30 for `batch` and `joint`, else every second that someone waits."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for a class of your own."""
    batch: BatchKeys = BatchKeys()
    joint: JointKeys = JointKeys()
    insertion: InsertionKeys = InsertionKeys()


class MinSupplyKeys(Section):
    horizon_s: int = Field(1800, ge=1)
    """A zone's minimum supply follows the requests forecast for this long."""
    shrink: float = Field(0.95, gt=0, le=0.999)
    """β: the factor by which α falls until the idle vehicles can meet every minimum."""


class ProportionalKeys(Section):
    horizon_s: int | None = Field(None, ge=1)
    """τ: the look-ahead. Default: the mean direct time of the requests so far."""


class CoverageKeys(Section):
    horizon_s: int = Field(1800, ge=1)
    """h: the forecast's horizon."""
    requests_per_vehicle: float = Field(9.0, gt=0)
    """p: how many requests an idle vehicle serves within the horizon. 9 is Pouls's value for pooling in Manhattan."""
    radius_s: int | None = Field(None, ge=0)
    """A vehicle covers the zones that it reaches in this time. Default: the longest wait, or 0 under `lot`."""
    touring_share: float = Field(0.7, ge=0, le=1)
    """α: what a vehicle on a tour covers, as a share of what an idle one does."""
    cover_weight: float = Field(1000.0, ge=0)
    """W1: the weight of covered demand."""
    move_weight: float = Field(10.0, ge=0)
    """W2: the weight of one move, in minutes of driving."""
    approach_weight: float = Field(1.05, ge=0)
    """β: the weight of a minute's drive to a covered request, against a minute of repositioning."""
    gap: float = Field(1e-3, ge=0, le=1)
    """How far a solution may fall short of the best, as a share of the objective."""


class MidTermKeys(Section):
    """For `mid-linear` and `mid-quadratic`."""

    horizon_s: int = Field(7200, ge=1)
    """The mid-term horizon."""
    discount: float = Field(0.25, ge=0, le=1)
    """γ: the worth of a forecast request, against a real one."""
    buffer_share: float = Field(0.01, ge=0)
    """α: scales the imbalance up to which a zone counts as balanced."""
    slope: float | None = Field(None, gt=0)
    """β of `mid-quadratic`. Default: 1 / the mean deficit."""


class RepositionKeys(Section):
    policy: str = "none"
    """A built-in repositioning policy, `"package.module:Class"` or `"file.py:Class"`."""
    period_s: int = Field(300, ge=1)
    """How often the policy decides. Default: its paper's period."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for a class of your own."""
    rolling: RollingKeys = RollingKeys()
    min_supply: MinSupplyKeys = MinSupplyKeys()
    proportional: ProportionalKeys = ProportionalKeys()
    coverage: CoverageKeys = CoverageKeys()
    mid: MidTermKeys = MidTermKeys()


class ForecastKeys(Section):
    method: Literal["expected", "recent", "history", "online", "perfect"] | None = None
    """Default: `expected` for an OD table, `recent` for trips."""
    days: int = Field(6, ge=1, le=100)
    """How many like days `history` and `online` average."""
    period_s: int = Field(900, ge=1)
    """`online` compares today with its history over the last four periods of this length."""
