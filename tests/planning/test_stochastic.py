import numpy as np
import pytest
from scipy import stats

from tests.support.planning import demand_of, full_model, plan_for, random_day, random_skims, scenario_with

ZONES, STEPS, DAYS = 5, 5, 4
STOCHASTIC = {"plan.method": "stochastic", "plan.days": DAYS}


def draw(rng):
    return random_day(rng, ZONES, STEPS, 20)


def days_of(purpose, seed=0):
    return [demand_of(draw, STEPS).drawn_day(purpose, seed, day) for day in range(DAYS)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("settings", [{}, {"fleet.size": 5}, {"plan.spaces": 2}], ids=str)
def test_the_plan_equals_the_extensive_form(seed, settings):
    skims, days = random_skims(np.random.default_rng(seed), ZONES), days_of("plan", seed)
    plan, scenario = plan_for(STOCHASTIC | settings | {"plan.seed": seed}, skims, draw, STEPS), scenario_with(settings)
    assert plan.profit == pytest.approx(full_model(scenario, skims, days, STEPS))
    assert plan.profit == pytest.approx(full_model(scenario, skims, days, STEPS, start=plan.vehicles))
    assert plan.gap == 0


def test_the_interval_is_that_of_the_unseen_days():
    skims = random_skims(np.random.default_rng(0), ZONES)
    plan = plan_for(STOCHASTIC, skims, draw, STEPS)
    profits = [full_model(scenario_with(), skims, [day], STEPS, start=plan.vehicles) for day in days_of("unseen")]
    low, high = stats.ttest_1samp(profits, 0).confidence_interval()
    reported = [plan.details[f"unseen_profit{end}"] for end in ("", "_low", "_high")]
    assert reported == pytest.approx([np.mean(profits), low, high])
    by_kind = plan.tables["plan_days"].groupby("kind").profit.mean()
    assert by_kind.tolist() == pytest.approx([plan.profit, np.mean(profits)])


def test_an_early_stop_reports_a_gap_that_holds():
    skims = random_skims(np.random.default_rng(2), ZONES)
    early = plan_for(STOCHASTIC | {"plan.time_limit_s": 1e-9}, skims, draw, STEPS)
    assert 0 < early.profit <= full_model(scenario_with(), skims, days_of("plan"), STEPS) + 1e-6
    assert full_model(scenario_with(), skims, days_of("plan"), STEPS) <= early.profit / (1 - early.gap)
    assert "plan.time_limit_s" in early.warnings[0]


def test_the_smallest_fleet_for_a_mean_share():
    skims = random_skims(np.random.default_rng(3), ZONES)
    plan = plan_for(STOCHASTIC | {"plan.served_share": 0.8}, skims, draw, STEPS)
    assert plan.vehicles.sum() == full_model(scenario_with(), skims, days_of("plan"), STEPS, least_served=16)
