"""When a search for a better plan ends."""

import math
import time
from dataclasses import dataclass

from bridge.scenario.plan_keys import LARGE_MODEL_GAP, SMALL_MODEL_NODES, PlanKeys

_ROUNDING = 1e-8


def gap_between(found: float, bound: float) -> float:
    """How far `found` may be from the best, as a share of the larger of the two."""
    gap = (bound - found) / max(abs(bound), abs(found), 1.0)
    return gap if gap > _ROUNDING else 0.0


@dataclass(frozen=True)
class GapOrDeadline:
    """A search ends when it is within `gap` of its bound, or at the deadline."""

    gap: float
    deadline_s: float = math.inf
    """On the monotonic clock."""

    @classmethod
    def of(cls, keys: PlanKeys, nodes: int) -> "GapOrDeadline":
        by_size = 0.0 if nodes <= SMALL_MODEL_NODES else LARGE_MODEL_GAP
        limit_s = math.inf if keys.time_limit_s is None else keys.time_limit_s
        return cls(by_size if keys.gap is None else keys.gap, time.monotonic() + limit_s)

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline_s

    def reached(self, found: float, bound: float) -> bool:
        return gap_between(found, bound) <= self.gap or self.out_of_time
