import math

import pandas as pd
import pytest

from bridge.report.estimates import dandl_objective, estimate, estimates, paired, spieser_cost, value_of_information
from tests.support.reports import fleets_and_policies, study_row

T_WITH_2_DEGREES = 4.302653


def runs(served_by_seed):
    return pd.DataFrame([study_row({}, seed, served) for seed, served in served_by_seed.items()])


def test_the_interval_is_students():
    assert estimate([40, 50, math.nan, 60]) == pytest.approx((50, T_WITH_2_DEGREES * 10 / 3**0.5, 10, 3))


def test_one_value_has_no_interval_and_none_has_no_mean():
    assert estimate([7]) == pytest.approx((7, math.nan, math.nan, 1), nan_ok=True)
    assert estimate([]) == pytest.approx((math.nan, math.nan, math.nan, 0), nan_ok=True)


def test_estimates_keep_the_studys_order_and_an_open_setting():
    table = pd.DataFrame(fleets_and_policies()[::-1]).replace({"fleet.size": {10: math.nan}})

    means = estimates(table, ["fleet.size", "reposition.policy"], "served")

    assert means["mean"].tolist() == [71, 60, 61, 50]


def test_pairs_are_made_by_seed_not_by_row():
    baseline, other = runs({0: 40, 1: 50, 2: 60, 3: 99}), runs({2: 72, 4: 0, 0: 50, 1: 61})

    assert paired(other, baseline, "served") == pytest.approx((11, T_WITH_2_DEGREES / 3**0.5, 1, 3))


def test_the_papers_measures():
    baseline, other = runs({0: 40}), runs({0: 50})

    assert spieser_cost(baseline).item() == 50 + 10 + 120
    assert dandl_objective(baseline).item() == 400 + 80 - 20 - 10
    assert value_of_information(other, baseline).mean == pytest.approx((565 - 450) / 450)


def test_a_baseline_that_loses_gives_no_value_of_information():
    assert value_of_information(runs({0: 50, 1: 50}), runs({0: 40, 1: 0})).size == 0
