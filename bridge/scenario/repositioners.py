"""The `reposition` section: the built-in repositioning policies, and their keys."""

from typing import Any

from pydantic import Field

from bridge.scenario.built_in import BuiltIn
from bridge.scenario.section import Section

OWN_REPOSITIONER = BuiltIn(place="", line="", period_s=300)
REPOSITIONERS = {
    "none": BuiltIn(place="none:Stay", line="Vehicles stay where their last ride ended", period_s=300),
    "plan": BuiltIn(place="plan:FollowPlan", line="The plan's relocations, at their steps (Huang)", period_s=300),
    "rolling": BuiltIn(
        place="rolling:Rolling", line="The time-expanded model, solved again from the simulated state", period_s=300
    ),
    "min-supply": BuiltIn(
        place="min_supply:MinSupply", line="Keep a minimum supply in every zone (de Souza)", period_s=300
    ),
    "feedback": BuiltIn(
        place="feedback:Feedback", line="Send vehicles to the queues (Spieser)", period_s=300, max_wait_s=360
    ),
    "proportional": BuiltIn(
        place="proportional:Proportional",
        line="Queues first, the rest as the forecast lies (Spieser)",
        period_s=300,
        max_wait_s=360,
    ),
    "reactive": BuiltIn(
        place="reactive:Reactive", line="Send the nearest idle vehicle to each lost request (Pouls, REACT)", period_s=1
    ),
    "coverage": BuiltIn(
        place="coverage:Coverage", line="Cover the forecast demand with the fewest moves (Pouls, FDR)", period_s=180
    ),
    "mid-linear": BuiltIn(
        place="mid_linear:MidLinear", line="Even out the imbalance of the next hours (Dandl, MTL)", period_s=900
    ),
    "mid-quadratic": BuiltIn(
        place="mid_quadratic:MidQuadratic", line="The same, with falling rewards (Dandl, MTQ)", period_s=900
    ),
}


class RollingKeys(Section):
    horizon_s: int | None = Field(None, ge=1)
    """How far ahead the model looks. Default: the longest of nine periods, 4.5 mean rides, twice the mean drive
    across the region, and ten times as long as rides take to pay for that drive (up to six hours)."""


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
