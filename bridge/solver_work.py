"""Counting what HiGHS solves for a simulation's policies."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class SolverWork:
    """What HiGHS has done so far in one simulation."""

    solves: int = 0
    failures: int = 0
    """Decisions that were skipped, because HiGHS found no solution."""
    worst_gap: float = 0.0
    """The most by which a solution may have fallen short of the best, as a share of its objective."""
    searches: int = 0
    """Decisions by a search that has caps on its effort."""
    capped_searches: int = 0

    def widen_gap(self, gap: float) -> None:
        """A gap is infinite where the objective is 0, and JSON has no such number. So none counts as more than 1."""
        self.worst_gap = max(self.worst_gap, min(gap, 1.0) if math.isfinite(gap) else 1.0)

    def figures(self) -> dict[str, float]:
        """The summary's `solver`."""
        figures = {"solves": self.solves, "worst_gap": round(self.worst_gap, 6)}
        return figures | ({"capped_share": round(self.capped_searches / self.searches, 6)} if self.searches else {})

    @contextmanager
    def counting(self) -> Iterator[None]:
        """Whatever this thread solves meanwhile is counted here."""
        token = _COUNTING.set(self)
        try:
            yield
        finally:
            _COUNTING.reset(token)


_COUNTING: ContextVar[SolverWork | None] = ContextVar("solver work", default=None)


def note_solve(gap: float) -> None:
    if work := _COUNTING.get():
        work.solves += 1
        work.widen_gap(gap)


def note_search(is_capped: bool, gap: float = 0.0) -> None:
    """One decision of a search with caps. `gap` is against the options that a cap kept out of the solved model."""
    if work := _COUNTING.get():
        work.searches += 1
        work.capped_searches += is_capped
        work.widen_gap(gap)
