"""Linear and integer models, solved by HiGHS. The only code that imports highspy.

model = Model(maximise=True)
moves = model.variables(cost=-travel_s)
model.at_most(moves.sum_by(sources, zones), idle)
values = model.solve()[moves]
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.errors import SolverError
from bridge.solver_work import note_solve

_Options = dict[str, Any]
_DEVEX = 1
_STEEPEST_EDGE = 2
_MANY_ROWS_OPTIONS: _Options = {"simplex_dual_edge_weight_strategy": _DEVEX}
_FEW_ROWS_OPTIONS: _Options = {"simplex_dual_edge_weight_strategy": _STEEPEST_EDGE, "simplex_scale_strategy": 0}
_FEW_ROWS = 1500
"""With more, steepest edge costs more to set up for each new basis than it saves."""
_LEAN_OPTIONS: _Options = {"presolve": "off", "mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False}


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

    def times(self, matrix: sparse.coo_array) -> Sums:
        """For each row of the matrix, its product with the variables."""
        return Sums(matrix.shape[0], matrix.row, self.columns[matrix.col], matrix.data)

    def total(self, weights: ArrayLike = 1.0) -> Sums:
        return self.sum_by(np.zeros(len(self.columns), dtype=np.int64), 1, weights)


@dataclass(frozen=True)
class Constraints:
    """A block of constraints."""

    rows: Ints


@dataclass(frozen=True)
class Solution:
    """What HiGHS found for a model. Index it with a block of variables to get their values."""

    values: Floats
    objective: float
    gap: float
    duals: Floats
    """Of a linear model only."""

    def prices(self, block: Constraints) -> Floats:
        """What the objective gains from one more on each constraint's right side."""
        return self.duals[block.rows]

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
        self.variable_count = 0

    def variables(self, cost: ArrayLike, upper: ArrayLike = np.inf, whole: bool = False) -> Variables:
        costs = np.asarray(cost, dtype=float)
        uppers = np.broadcast_to(np.asarray(upper, dtype=float), costs.shape)
        self._columns.append((costs, uppers, np.full(len(costs), int(whole), dtype=np.int32)))
        self.variable_count += len(costs)
        return Variables(np.arange(self.variable_count - len(costs), self.variable_count))

    def at_most(self, sums: Sums, limit: ArrayLike) -> Constraints:
        return self.between(sums, -np.inf, limit)

    def at_least(self, sums: Sums, limit: ArrayLike) -> Constraints:
        return self.between(sums, limit, np.inf)

    def equal(self, sums: Sums, value: ArrayLike) -> Constraints:
        return self.between(sums, value, value)

    def between(self, sums: Sums, lower: ArrayLike, upper: ArrayLike) -> Constraints:
        first = sum(block.count for block, _, _ in self._rows)
        self._rows.append((replace(sums, rows=sums.rows + first), *_spread(sums.count, lower, upper)))
        return Constraints(np.arange(first, first + sums.count))

    def solve(
        self, gap: float = 1e-6, max_nodes: int = 1000, lean: bool = False, start: Floats | None = None
    ) -> Solution:
        """`lean` skips preparations that cost a small integer model more than its search does. `start` is feasible."""
        if not self.variable_count:
            if any((low > 0).any() or (high < 0).any() for _, low, high in self._rows):
                raise SolverError("HiGHS found no solution: Infeasible.")
            return Solution(np.zeros(0), 0.0, 0.0, np.zeros(sum(sums.count for sums, _, _ in self._rows)))
        highs = self._load()
        _set(highs, _LEAN_OPTIONS if lean else {})
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(np.float64))
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", max_nodes)
        return _run(highs, any(whole.any() for _, _, whole in self._columns))

    def _load(self) -> highspy.Highs:
        costs, uppers, whole = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        lows, highs = (np.concatenate([np.zeros(0)] + [row[side] for row in self._rows]) for side in (1, 2))
        matrix = _matrix([sums for sums, _, _ in self._rows], (len(lows), len(costs)))
        sense = highspy.ObjSense.kMaximize if self._maximise else highspy.ObjSense.kMinimize
        solver = _quiet_highs()
        size = len(costs), len(lows), matrix.nnz
        form = int(highspy.MatrixFormat.kColwise), int(sense), 0.0
        solver.passModel(*size, *form, costs, np.zeros(len(costs)), uppers, lows, highs, *_columns(matrix), whole)
        return solver


class Basis:
    """Which variables and constraints were in the simplex method's last basis. It never changes."""

    def __init__(self, of_highs: highspy.HighsBasis) -> None:
        self.of_highs = of_highs

    def __reduce__(self) -> tuple[Any, ...]:
        return _basis_of, ([*map(int, self.of_highs.col_status)], [*map(int, self.of_highs.row_status)])


def _basis_of(columns: list[int], rows: list[int]) -> Basis:
    basis = highspy.HighsBasis()
    basis.col_status = [*map(highspy.HighsBasisStatus, columns)]
    basis.row_status = [*map(highspy.HighsBasisStatus, rows)]
    basis.valid = True
    basis.alien = False
    return Basis(basis)


class WarmModel:
    """A linear model that stays in HiGHS, so that each solve starts from the basis of the last.

    The first starts from `basis`, which comes from a model with as many variables and constraints. The simplex method
    `is_tuned` for many short solves, or else makes its own choices.
    """

    def __init__(self, model: Model, is_tuned: bool = True, basis: Basis | None = None) -> None:
        self._highs = model._load()
        self._highs.setOptionValue("presolve", "off")
        if is_tuned:
            _set(self._highs, _FEW_ROWS_OPTIONS if self._highs.getNumRow() <= _FEW_ROWS else _MANY_ROWS_OPTIONS)
        if basis:
            self._highs.setBasis(basis.of_highs)

    def basis(self) -> Basis:
        return Basis(self._highs.getBasis())

    def variables(self, cost: Floats, terms: Callable[[Variables], Iterable[tuple[Constraints, Sums]]]) -> Variables:
        """Add variables after all others. `terms` says what they add to each block of constraints."""
        count = len(cost)
        first = self._highs.getNumCol()
        placed = [replace(sums, rows=block.rows[sums.rows]) for block, sums in terms(Variables(np.arange(count)))]
        matrix = _matrix(placed, (self._highs.getNumRow(), count))
        self._highs.addCols(
            count, cost.astype(float), np.zeros(count), np.full(count, np.inf), matrix.nnz, *_columns(matrix)
        )
        return Variables(np.arange(first, first + count))

    def drop(self, columns: Ints) -> None:
        """Remove variables that are out of the basis. Those after them move up."""
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def bound(self, block: Variables, lower: ArrayLike, upper: ArrayLike) -> None:
        count = len(block.columns)
        self._highs.changeColsBounds(count, block.columns.astype(np.int32), *_spread(count, lower, upper))

    def limit(self, block: Constraints, lower: float, upper: float) -> None:
        for row in block.rows.tolist():
            self._highs.changeRowBounds(row, lower, upper)

    def solve(self) -> Solution:
        try:
            return _run(self._highs, whole=False)
        except SolverError:  # an inherited basis can be too ill-conditioned to start from
            self._highs.clearSolver()
            return _run(self._highs, whole=False)

    def estimate(self, iterations: int) -> Solution:
        """Values and prices near the best, by a first-order method. They need not be feasible, and leave no basis."""
        _set(self._highs, {"solver": "hipdlp", "pdlp_iteration_limit": iterations})
        _run_alone(self._highs)
        found = self._highs.getSolution()
        objective = self._highs.getInfo().objective_function_value
        solution = Solution(np.array(found.col_value), objective, np.inf, np.array(found.row_dual))
        self._highs.clearSolver()
        self._highs.setOptionValue("solver", "simplex")
        return solution

    def solve_whole(self, lower: ArrayLike, upper: ArrayLike, max_nodes: int = 1000) -> Solution:
        """Solve a copy in which every variable is whole, and lies between these bounds as well as its own."""
        linear = self._highs.getLp()
        linear.col_lower_ = np.maximum(linear.col_lower_, lower)
        linear.col_upper_ = np.minimum(linear.col_upper_, upper)
        linear.integrality_ = [highspy.HighsVarType.kInteger] * linear.num_col_
        copy = _quiet_highs()
        copy.passModel(linear)
        copy.setOptionValue("mip_rel_gap", 0.0)
        copy.setOptionValue("mip_max_nodes", max_nodes)
        return _run(copy, whole=True)


def _quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def _set(highs: highspy.Highs, options: _Options) -> None:
    for option, value in options.items():
        highs.setOptionValue(option, value)


def _spread(count: int, lower: ArrayLike, upper: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return np.full(count, lower, dtype=float), np.full(count, upper, dtype=float)


def _matrix(blocks: list[Sums], shape: tuple[int, int]) -> sparse.csc_array:
    if not blocks:
        return sparse.csc_array(shape)
    rows = np.concatenate([sums.rows for sums in blocks])
    columns = np.concatenate([sums.columns for sums in blocks])
    return sparse.csc_array((np.concatenate([sums.weights for sums in blocks]), (rows, columns)), shape=shape)


def _columns(matrix: sparse.csc_array) -> tuple[Any, Any, Any]:
    return matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data


def _run_alone(highs: highspy.Highs) -> None:
    """HiGHS keeps one pool of threads, and refuses a solve that asks for another size. So ours meets no pool of the
    user's, and leaves none behind for theirs to meet.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _run(highs: highspy.Highs, whole: bool) -> Solution:
    _run_alone(highs)
    info = highs.getInfo()
    status = highs.getModelStatus()
    has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if not (has_solution if whole else status == highspy.HighsModelStatus.kOptimal):
        raise SolverError(f"HiGHS found no solution: {highs.modelStatusToString(status)}.")
    found = highs.getSolution()
    gap = info.mip_gap if whole else 0.0
    note_solve(gap)
    return Solution(np.array(found.col_value), info.objective_function_value, gap, np.array(found.row_dual))
