"""The `pricing` section: the built-in pricing policies, and their keys."""

from typing import Any

from pydantic import Field

from bridge.scenario.built_in import BuiltIn, PolicySection, Traits
from bridge.scenario.section import Section

PRICING_POLICIES = {
    "fixed": BuiltIn("fixed:FixedFare", "Every rider is offered the fare of [economics]", Traits(keeps_tariff=True)),
    "surge": BuiltIn(
        "surge:Surge", "That fare, raised where vehicles are short", Traits(key_tables=("pricing.surge",))
    ),
}


class SurgeKeys(Section):
    """The settings of `surge`."""

    cap: float = Field(2.0, ge=1, le=100)
    """The most by which a fare is multiplied."""
    slope: float = Field(0.5, ge=0, le=100)
    """How much the factor rises for each further request a vehicle."""
    window_s: int = Field(600, ge=1)
    """A zone's requests of this long a past are set against its vehicles that are free within as long."""


class PricingKeys(PolicySection):
    """The choice of the policy that sets each request's fare."""

    BUILT_IN = PRICING_POLICIES

    policy: str = "fixed"
    """`fixed`, `surge`, `"package.module:Class"` or `"file.py:Class"`."""
    period_s: int = Field(300, ge=1)
    """How often `surge` renews its factors, and a step of the environment for prices."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for a class of your own."""
    surge: SurgeKeys = SurgeKeys()
