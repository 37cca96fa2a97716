"""The `reposition` section: the built-in repositioning policies, and their keys."""

from functools import partial
from typing import Any

from pydantic import Field

from bridge.scenario.built_in import BuiltIn, PolicySection, Traits
from bridge.scenario.section import Section

_traits = partial(Traits, held_to_limits=True)
_MID_TERM = _traits(period_s=900, key_tables=("reposition.mid", "dispatch.batch"))
REPOSITIONERS = {
    "none": BuiltIn("none:Stay", "Vehicles stay where their last ride ended", _traits()),
    "plan": BuiltIn("plan:FollowPlan", "The plan's relocations, at their steps (Huang)", _traits(needs_plan=True)),
    "rolling": BuiltIn(
        "rolling:Rolling",
        "Plan ahead from the forecast and the fleet's present state (our own)",
        _traits(key_tables=("reposition.rolling",)),
    ),
    "min-supply": BuiltIn(
        "min_supply:MinSupply",
        "Keep a minimum supply in every zone (de Souza)",
        _traits(key_tables=("reposition.min_supply",)),
    ),
    "feedback": BuiltIn(
        "feedback:Feedback", "Send vehicles to the queues (Spieser)", _traits(max_wait_s=360, needs_queue=True)
    ),
    "proportional": BuiltIn(
        "proportional:Proportional",
        "Queues first, the rest as the forecast lies (Spieser)",
        _traits(max_wait_s=360, key_tables=("reposition.proportional",)),
    ),
    "reactive": BuiltIn(
        "reactive:Reactive", "Send the nearest idle vehicle to each lost request (Pouls, REACT)", _traits(period_s=1)
    ),
    "coverage": BuiltIn(
        "coverage:Coverage",
        "Cover the forecast demand with the fewest moves (Pouls, FDR)",
        _traits(period_s=180, key_tables=("reposition.coverage",)),
    ),
    "mid-linear": BuiltIn("mid_linear:MidLinear", "Even out the imbalance of the next hours (Dandl, MTL)", _MID_TERM),
    "mid-quadratic": BuiltIn("mid_quadratic:MidQuadratic", "The same, with falling rewards (Dandl, MTQ)", _MID_TERM),
}


class RollingKeys(Section):
    """The settings of `rolling`."""

    horizon_s: int | None = Field(None, ge=1)
    """How far ahead the model looks. Its default follows from the drives and the rides: see rolling.md at lots, and
    rolling-doors.md at doors."""
    steps: int = Field(6, ge=2, le=100)
    """At lots, the number of steps up to the horizon. More are a little better, and much slower."""
    solves_per_period: int = Field(4, ge=1, le=3600)
    """At lots, how often in a period the program is solved for the fleet's present state."""
    safety: float = Field(0.5, ge=0, le=100)
    """At lots, how much spare stock a lot needs for each root of the requests that come before help can."""


class MinSupplyKeys(Section):
    """The settings of `min-supply`."""

    horizon_s: int = Field(1800, ge=1)
    """A zone's minimum supply follows the requests forecast for this long."""
    shrink: float = Field(0.95, gt=0, le=0.999)
    """β: the factor by which α falls until the idle vehicles can meet every minimum."""


class ProportionalKeys(Section):
    """The settings of `proportional`."""

    horizon_s: int | None = Field(None, ge=1)
    """τ: the look-ahead. Default: the mean direct time of the requests so far."""


class CoverageKeys(Section):
    """The settings of `coverage`."""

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


class RepositionKeys(PolicySection):
    """The choice of the repositioning policy, and each built-in one's table."""

    BUILT_IN = REPOSITIONERS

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
