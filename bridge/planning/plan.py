"""What planning returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from bridge.arrays import Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """A fleet's size and start, and the flows by which the model expects it to earn `profit`."""

    vehicles: Ints
    """How many vehicles start in each zone."""
    begin_s: int
    step_s: int
    flows: pd.DataFrame
    """`step, from_zone, to_zone, demand, served, relocated`: whole numbers, with no row of zeros."""
    profit: float
    gap: float
    details: dict[str, Any] = field(default_factory=dict)
    """Further figures for the summary's `plan`, as plain JSON values."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Further tables of the `Result`, by their names there."""
    warnings: list[str] = field(default_factory=list)
    """What a user must not miss, one sentence each: a fleet of zero, a solver that stopped early."""


class TrialOutcome(NamedTuple):
    """What the scenario's policies made of one day."""

    profit: float
    served_share: float
    on_time_share: float
