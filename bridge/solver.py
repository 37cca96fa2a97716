"""Linear and integer models, solved by HiGHS. The only code that imports highspy.

model = Model(maximise=True)
moves = model.variables(cost=-travel_s)
model.at_most(moves.sum_by(sources, zones), idle)
values = model.solve()[moves]
"""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.errors import SolverError


@dataclass(frozen=True)
class Sums:
    """A column of linear expressions, as the entries of a sparse matrix."""

    count: int
    rows: Ints
    columns: Ints
    weights: Floats

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            self.count,
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.weights, other.weights]),
        )

    def __rmul__(self, factor: float) -> "Sums":
        return Sums(self.count, self.rows, self.columns, factor * self.weights)

    def __sub__(self, other: "Sums") -> "Sums":
        return self + -1.0 * other


@dataclass(frozen=True)
class Variables:
    """A block of variables."""

    columns: Ints

    def sum_by(self, groups: Ints, count: int, weights: ArrayLike = 1.0) -> Sums:
        """For each of `count` groups, the weighted sum of its variables. Group -1 belongs to no sum."""
        kept = groups >= 0
        spread = np.broadcast_to(np.asarray(weights, dtype=float), groups.shape)
        return Sums(count, groups[kept], self.columns[kept], spread[kept])


@dataclass(frozen=True)
class Solution:
    values: Floats
    objective: float
    gap: float

    def __getitem__(self, block: Variables) -> Floats:
        return self.values[block.columns]

    def whole(self, block: Variables) -> Ints:
        return np.rint(self[block]).astype(np.int64)


class Model:
    """Variables are at least 0. Solving is limited by gap and by nodes, never by time, so that it repeats."""

    def __init__(self, maximise: bool = False) -> None:
        self._maximise = maximise
        self._columns: list[tuple[Floats, Floats, Ints]] = []
        self._rows: list[tuple[Sums, Floats, Floats]] = []
        self._column_count = 0

    def variables(self, cost: ArrayLike, upper: ArrayLike = np.inf, whole: bool = False) -> Variables:
        costs = np.asarray(cost, dtype=float)
        uppers = np.broadcast_to(np.asarray(upper, dtype=float), costs.shape)
        self._columns.append((costs, uppers, np.full(len(costs), int(whole), dtype=np.int32)))
        self._column_count += len(costs)
        return Variables(np.arange(self._column_count - len(costs), self._column_count))

    def at_most(self, sums: Sums, limit: ArrayLike) -> None:
        self._between(sums, -np.inf, limit)

    def at_least(self, sums: Sums, limit: ArrayLike) -> None:
        self._between(sums, limit, np.inf)

    def equal(self, sums: Sums, value: ArrayLike) -> None:
        self._between(sums, value, value)

    def _between(self, sums: Sums, lower: ArrayLike, upper: ArrayLike) -> None:
        low, high = (np.broadcast_to(np.asarray(side, dtype=float), sums.count) for side in (lower, upper))
        self._rows.append((sums, low, high))

    def solve(self, gap: float = 1e-6, max_nodes: int = 1000) -> Solution:
        if not self._column_count:
            if any((low > 0).any() or (high < 0).any() for _, low, high in self._rows):
                raise SolverError("HiGHS found no solution: Infeasible.")
            return Solution(np.zeros(0), 0.0, 0.0)
        costs, uppers, whole = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        first_rows = np.cumsum([0] + [sums.count for sums, _, _ in self._rows])
        blocks = [(sums, first) for (sums, _, _), first in zip(self._rows, first_rows, strict=False)]
        matrix = sparse.csc_array(
            (
                np.concatenate([sums.weights for sums, _ in blocks]),
                (
                    np.concatenate([sums.rows + first for sums, first in blocks]),
                    np.concatenate([sums.columns for sums, _ in blocks]),
                ),
            ),
            shape=(first_rows[-1], len(costs)),
        )
        lows, highs = (np.concatenate([row[side] for row in self._rows]) for side in (1, 2))
        sense = highspy.ObjSense.kMaximize if self._maximise else highspy.ObjSense.kMinimize
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("mip_rel_gap", gap)
        solver.setOptionValue("mip_max_nodes", max_nodes)
        solver.passModel(
            len(costs), len(lows), matrix.nnz, int(highspy.MatrixFormat.kColwise), int(sense), 0.0,
            costs, np.zeros(len(costs)), uppers, lows, highs,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data, whole,
        )  # fmt: skip
        solver.run()
        info, status = solver.getInfo(), solver.getModelStatus()
        has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if not has_solution or (not whole.any() and status != highspy.HighsModelStatus.kOptimal):
            raise SolverError(f"HiGHS found no solution: {solver.modelStatusToString(status)}.")
        values = np.array(solver.getSolution().col_value)
        return Solution(values, info.objective_function_value, info.mip_gap if whole.any() else 0.0)
