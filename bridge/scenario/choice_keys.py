"""The `choice` section."""

from typing import Literal

from pydantic import Field

from bridge.scenario.section import Section


class ObservedShares(Section):
    """With `modes`, the shares with no fleet, to which the constants are fitted. Default: those of the group `mode`."""

    car: float | None = Field(None, gt=0, le=1)
    """The share of the trips that are driven."""
    transit: float | None = Field(None, gt=0, le=1)
    """The share that are made by transit."""
    walk: float | None = Field(None, gt=0, le=1)
    """The share that are walked all the way."""

    def given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


class ChoiceKeys(Section):
    """Whether riders may decline an offer or choose their mode, and what they weigh."""

    model: Literal["accept", "logit", "modes"] = "accept"
    """`logit`: a rider weighs the offer against driving, and may decline. riders.md has the formula and its sources.
    `modes`: everybody chooses a mode, day after day, as in choice.md."""
    constant: float = Field(0.0, ge=-1e6, le=1e6)
    """The utility of the fleet over driving, at the same time and cost."""
    minute: float = Field(-0.022, ge=-1e6, le=0)
    """The utility of a minute in a vehicle."""
    wait_weight: float = Field(2.0, ge=0, le=1e6)
    """A minute of waiting counts as so many in a vehicle."""
    value_of_time: float = Field(9.5, gt=0, le=1e9)
    """What a rider would pay to save an hour in a vehicle."""
    car_cost_per_km: float = Field(0.114, ge=0, le=1e6)
    """What driving costs the rider, whatever `economics.unit` is."""
    days: int = Field(15, ge=1, le=1000)
    """With `modes`, the most days on which travellers learn before the counted one."""
    tolerance: float = Field(0.01, ge=0, le=1)
    """The days stop once no mode's share moves by more than this."""
    both_starts: bool = True
    """Also learn after a day on which everybody asks the fleet, and warn if that ends elsewhere."""
    refusal_minutes: float = Field(20.0, ge=0, le=1e6)
    """What a refusal costs a traveller, in minutes in a vehicle. They then take their next best mode."""
    transit_fare: float = Field(0.0, ge=0, le=1e6)
    """What a journey by transit costs."""
    car_share: float = Field(1.0, ge=0, le=1)
    """The share of the travellers who have a car. They are drawn by the seed."""
    car_group: str | None = None
    """Or the one of `demand.groups` that says so: `none`, `never`, `no`, `false` and `0` mean no car."""
    shares: ObservedShares = ObservedShares()
