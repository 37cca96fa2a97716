"""The `plan` section."""

from typing import Annotated, Literal

from pydantic import Field

from bridge.scenario.section import Section

SMALL_MODEL_NODES = 10_000
LARGE_MODEL_GAP = 0.003


class PlanKeys(Section):
    """How the fleet's size and start are planned."""

    method: Literal["sampled", "paper", "stochastic"] = "sampled"
    """`sampled` plans on one drawn day, `paper` on Huang's averaged departures, `stochastic` on many drawn days."""
    step_s: int = Field(300, ge=1)
    """The time step of the model."""
    fleet_by: Literal["model", "simulation"] = "model"
    """`simulation` sizes the fleet by what the operating policy really earns, and confirms that size in SUMO."""
    seed: int = Field(0, ge=0)
    """Seeds the days that the plan is fitted to. They are never the simulated day."""
    days: int = Field(30, ge=2, le=1000)
    """How many drawn days `stochastic` is fitted to. It is then tried on as many others."""
    trial_days: int = Field(3, ge=1, le=1000)
    """On how many drawn days `fleet_by = "simulation"` runs each size of fleet."""
    fares: list[Annotated[float, Field(ge=0)]] = Field(default_factory=list, max_length=200)
    """Other fares to plan for, as in `[0.8, 1.2]`. `prices.csv` compares them; the run keeps `economics.fare`."""
    served_share: float | None = Field(None, gt=0, le=1)
    """Find the smallest fleet that serves this share of the requests on time, in place of the most profitable one."""
    spaces: int | None = Field(None, ge=0)
    """How many vehicles may stand at each lot. It binds the plan, and `rolling` clears lots that are over it."""
    gap: float | None = Field(None, ge=0, lt=1)
    """Stop once no plan can be better by this share. Default: 0 up to 10,000 zones × steps × days, else 0.003."""
    time_limit_s: float | None = Field(None, gt=0)
    """Begin no new round of solving after this long, and give the best plan so far. Such a run may not repeat."""
