"""The `plan` section, and the settings of `rolling`."""

from typing import Literal

from pydantic import Field

from bridge.scenario.section import Section


class PlanKeys(Section):
    method: Literal["sampled", "paper", "stochastic"] = "sampled"
    """`sampled` plans on one drawn day, `paper` on Huang's averaged departures, `stochastic` on many drawn days."""
    step_s: int = Field(300, ge=1)
    """The time step of the model."""
    fleet_by: Literal["model", "simulation"] = "model"
    """`simulation` sizes the fleet by what the operating policy really earns."""
    seed: int = Field(0, ge=0)
    """Seeds the days that the plan is fitted to. They are never the simulated day."""


class RollingKeys(Section):
    horizon_s: int | None = Field(None, ge=1)
    """How far ahead the model looks. Default: derived from the trips' durations."""
