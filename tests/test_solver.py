import highspy
import numpy as np
import pytest

from bridge.errors import SolverError
from bridge.solver import Model, WarmModel


def knapsack(whole=False):
    """Gains of 5 and 3 for weights of 2 and 2, at most 2 of each, and room for 5."""
    model = Model(maximise=True)
    items = model.variables([5, 3], upper=2, whole=whole)
    return model, items, model.at_most(items.total([2, 2]), 5)


def test_values_and_prices():
    model, items, room = knapsack()
    solution = model.solve()
    assert (solution[items].tolist(), solution.objective, solution.prices(room).tolist()) == ([2, 0.5], 11.5, [1.5])


def test_whole_values():
    assert knapsack(whole=True)[0].solve().objective == 10
    assert WarmModel(knapsack()[0]).solve_whole(0, np.inf).objective == 10


def test_a_warm_model_follows_its_changes():
    model, items, room = knapsack()
    warm = WarmModel(model)
    filler = warm.variables(np.array([2.0]), lambda added: [(room, added.total())])
    assert warm.solve().objective == 12
    warm.limit(room, 0, 7)
    warm.bound(items, 0, 1)
    assert warm.solve()[filler].tolist() == [5]
    warm.drop(items.columns[1:])
    assert warm.solve().values.tolist() == [1, 5]


def test_no_solution_is_an_error():
    model, items, _ = knapsack()
    model.at_least(items.total(), 4)
    for solve in (model.solve, WarmModel(model).solve):
        with pytest.raises(SolverError, match="Infeasible"):
            solve()


def test_a_model_may_lack_variables_or_constraints():
    model = Model(maximise=True)
    assert model.solve().objective == 0
    model.variables([2], upper=3)
    assert model.solve().objective == 6


def test_a_users_own_threads_and_ours_live_together():
    def users_solve():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.maximize(highs.addVariable(0, 3))
        return highs.getObjectiveValue()

    for ours in (Model.solve, lambda model: WarmModel(model).solve(), lambda model: WarmModel(model).estimate(1000)):
        assert users_solve() == 3
        assert ours(knapsack()[0]).objective == pytest.approx(11.5, rel=0.01)
    assert users_solve() == 3
