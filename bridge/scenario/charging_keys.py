"""The `charging` section: the sites, the prices, the built-in charging policies, and their keys."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from bridge.scenario.built_in import BuiltIn, PolicySection, Traits
from bridge.scenario.section import InputFile, Section

CHARGING_POLICIES = {
    "threshold": BuiltIn(
        "threshold:Threshold",
        "Below one level, go where charging begins soonest",
        Traits(held_to_limits=True, key_tables=("charging.threshold",)),
    ),
    "planned": BuiltIn(
        "planned.policy:Planned",
        "Charge ahead of the demand, by the prices and the plugs",
        Traits(held_to_limits=True, key_tables=("charging.planned",)),
    ),
}
MAX_KW = 10_000
MAX_PLUGS = 1_000_000
_CURVE = [[0.5, 1.0], [0.6, 0.92], [0.7, 0.6], [0.8, 0.36], [0.9, 0.11], [1.0, 0.05]]


def _prices(price: float | list[float]) -> float | list[float]:
    if isinstance(price, list) and (not price or 1440 % len(price)):
        raise ValueError("give prices that divide the day into whole minutes: 24 for hours")
    return price


def _curve(points: list[list[float]]) -> list[list[float]]:
    fits = points and all(len(point) == 2 and 0 <= point[0] <= 1 and 0 < point[1] <= 1 for point in points)
    if not fits or any(first[0] >= second[0] for first, second in pairwise(points)):
        raise ValueError("give pairs of a rising charge from 0 to 1 and a share of the power above 0 and up to 1")
    return points


class ThresholdKeys(Section):
    """The settings of `threshold`."""

    below: float = Field(0.2, gt=0, le=1)
    """A vehicle goes to charge once it would reach the nearest site with less than this share."""
    to: float = Field(0.8, gt=0, le=1)
    """The share that it charges to."""


class PlannedKeys(Section):
    """The settings of `planned`."""

    horizon_s: int = Field(57_600, ge=3600, le=172_800)
    """How far ahead the model looks."""


class ChargingKeys(PolicySection):
    """These apply only to a fleet with batteries."""

    BUILT_IN = CHARGING_POLICIES

    file: InputFile | None = None
    """A row a site, or another program's chargers: see fleet-files.md. Default: those of the `.sumocfg`, else
    chargers at the lots."""
    lots: int | None = Field(None, ge=1)
    """With no file, so many lots have chargers, placed to be near the demand. Default: all."""
    plugs: int | None = Field(None, ge=1, le=MAX_PLUGS)
    """The plugs of a site that states none. Default: at the lots, one for every five vehicles in all."""
    kw: float | None = Field(None, gt=0, le=MAX_KW)
    """The power of a plug that states none. Default: 50 at the lots."""
    price: Annotated[float | list[float], AfterValidator(_prices)] = 0.12
    """For a kWh: one number, or a list for equal parts of the day from midnight. A site's own price replaces it."""
    co2_kg_per_kwh: float | None = Field(None, ge=0, le=10)
    """What the grid emits for a kWh. With `traffic.emissions`, the summary then gives the fleet's `grid_co2_kg`."""
    curve: Annotated[list[list[float]], AfterValidator(_curve)] = Field(default_factory=lambda: _CURVE)
    """Pairs of a battery's charge and the share of a plug's power that it then takes, joined by straight lines."""
    reserve: float = Field(0.1, ge=0, lt=1)
    """The share of its battery that a vehicle must have left at the nearest site, after any ride or move."""
    enough: float = Field(0.6, ge=0, le=1)
    """From this share on, a request may take a vehicle off its plug. `planned` sets it for each charge."""
    policy: str = "planned"
    """`threshold`, `planned`, `"package.module:Class"` or `"file.py:Class"`."""
    period_s: int = Field(120, ge=1)
    """How often the policy decides."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for a class of your own."""
    threshold: ThresholdKeys = ThresholdKeys()
    planned: PlannedKeys = PlannedKeys()

    def fault_in_levels(self) -> str | None:
        """What is wrong with the levels of `threshold`, for a policy that reads them."""
        levels = self.threshold
        if "charging.threshold" not in self.traits.key_tables or self.reserve < levels.below < levels.to:
            return None
        return (
            f"charging.threshold.below = {levels.below:g} must lie between charging.reserve = {self.reserve:g}, at "
            f"which a vehicle takes no more rides, and charging.threshold.to = {levels.to:g}. Change one of them."
        )
