"""The logit and the days, against what can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import expit

from bridge.demand.modes.expectations import Conditions, FleetService, conditions_met
from bridge.demand.modes.learnt import LearntChoices
from bridge.demand.modes.logit import ModeLogit
from bridge.demand.modes.settling import DayOutcome, settle
from bridge.demand.modes.travellers import Mode, ModeOptions
from bridge.errors import InputError
from bridge.results.modes import settling_warnings
from bridge.scenario.choice_keys import ChoiceKeys
from bridge.study.best import StudyGoal, best_in_words, ranked_settings, read_goal

COUNT = 40_000
ONES = np.ones(COUNT)
IDLE = Conditions.with_idle_fleet(600 * ONES)


def town(has_mode=(True, True, False, False), **keys):
    """Every trip is 5 km and 10 minutes by car. The car costs 1 and the fleet 2, and a minute is worth 0.2."""
    options = ModeOptions(
        has_mode=np.broadcast_to(has_mode, (COUNT, 4)),
        taste=np.random.default_rng(0).gumbel(size=(COUNT, 4)),
        is_counted=ONES > 0,
        zone=np.arange(COUNT) % 2,
        hour=np.zeros(COUNT, int),
        direct_m=5000 * ONES,
        direct_s=600 * ONES,
        tariff=2 * ONES,
        transit_aboard_s=900 * ONES,
        transit_outside_s=300 * ONES,
        walk_s=1800 * ONES,
    )
    return ModeLogit.of(options, ChoiceKeys(minute=-0.1, value_of_time=12.0, car_cost_per_km=0.2, **keys))


def from_both_starts(logit, wait_min):
    def day_of(asks):
        ones = ONES[asks]
        service = FleetService(
            np.flatnonzero(asks), ones > 0, 60 * wait_min(asks.mean()) * ones, 0 * ones, 600 * ones, 2 * ones
        )
        return DayOutcome(conditions_met(logit.options, IDLE.car_s, service, 600), service)

    def live(logit, expected, day):
        return day_of(logit.choices(expected).first == Mode.FLEET)

    idle, full = (settle(logit, start, live) for start in (IDLE, day_of(ONES > 0).met))
    unused = dict.fromkeys(["travellers", "has_car", "has_transit", "observed"])
    return idle, full, settling_warnings(LearntChoices(**unused, before=idle, after=idle, from_full=full))


@pytest.mark.parametrize("slope_min", [10, 30, 90])
def test_the_shares_settle_where_they_do_on_paper(slope_min):
    on_paper = brentq(lambda share: share - expit(1 - 0.1 * (5 + 2 * (2 + slope_min * share))), 0, 1)
    idle, full, warnings = from_both_starts(town(constant=1.0), lambda share: 2 + slope_min * share)
    assert idle.rows[0]["fleet"] == pytest.approx(expit(0.5), abs=0.01)
    assert full.rows[0]["fleet"] < 0.15
    assert [end.rows[-1]["fleet"] for end in (idle, full)] == pytest.approx([on_paper] * 2, abs=0.01)
    assert not warnings


def test_two_ends_are_told():
    """This waiting curve has two equilibria."""
    idle, full, warnings = from_both_starts(town(constant=1.0), lambda share: 0 if 0.5 < share < 0.7 else 20)
    assert idle.rows[-1]["fleet"] - full.rows[-1]["fleet"] > 0.5
    assert len(warnings) == 1 and "points apart" in warnings[0]


def test_shares_that_still_swing_are_told():
    _, _, warnings = from_both_starts(town(constant=1.0, days=4), lambda share: 60 * (share > 0.3))
    assert "had not settled after 4 days" in warnings[0]


@pytest.mark.parametrize("refused", [0, 0.3])
def test_the_benefit_is_what_the_travellers_gain_on_average(refused):
    logit = town(refusal_minutes=10.0)
    expected = IDLE._replace(refused_share=refused * ONES, wait_s=120 * ONES)
    advantage = -0.1 * (5 + 2 * 2) + logit.options.taste[:, Mode.FLEET] - logit.options.taste[:, Mode.CAR]
    gain = (1 - refused) * advantage - refused * 0.1 * 10
    assert np.array_equal(logit.choices(expected).first == Mode.FLEET, gain > 0)
    assert logit.benefits(IDLE, expected).mean() == pytest.approx(gain.clip(min=0).mean() / 0.1 * 0.2, rel=0.03)


def test_a_slower_drive_costs_its_minutes():
    benefit = town((True, False, False, False)).benefits(IDLE, IDLE._replace(car_s=720 * ONES))
    assert benefit == pytest.approx(-0.4 * ONES)


def test_the_fitted_constants_are_the_log_odds():
    logit = town((True,) * 4, constant=-1.0).fitted(IDLE, np.array([0.6, 0, 0.3, 0.1]))
    assert logit.constants == pytest.approx([0, -1, np.log(0.5) + 1, np.log(1 / 6) + 4.5], abs=0.06)
    assert logit.options.shares(logit.choices(IDLE).without_fleet) == pytest.approx([0.6, 0, 0.3, 0.1, 0], abs=0.001)


def test_more_drivers_than_cars_are_refused():
    has_mode = np.ones((COUNT, 4), bool)
    has_mode[::2, Mode.CAR] = False
    with pytest.raises(InputError, match=r"car 50.0% for 60.0% \(50.0% have it\)"):
        town(has_mode).fitted(IDLE, np.array([0.6, 0, 0.3, 0.1]))


def test_each_zone_hears_of_its_own_service():
    rows = np.arange(2000)
    service = FleetService(rows, (rows % 4) != 1, 100.0 + 200 * (rows % 2), 10 + 0 * rows, 900 + 0 * rows, 3 + 0 * rows)
    met = conditions_met(town().options, IDLE.car_s, service, 600)
    assert np.array(met)[:, -2:] == pytest.approx(
        np.array([[600, 600], [110, 310], [1.5, 1.5], [1.5, 1.5], [0, 0.5]]), abs=0.001, rel=0.002
    )


def test_the_best_fare_depends_on_the_goal_and_the_subsidy():
    runs = pd.DataFrame(
        {
            "run": list("abcdefgh"),
            "economics.fare": [0, 0, 1, 1, 2, 2, 3, 3],
            "seed": [0, 1] * 4,
            "profit": [-90, -110, -10, -30, 50, 60, 900, None],
            "modes.benefit": [90, 92, 70, 72, 30, 33, 5, None],
        }
    )
    for goal, fare in [(("profit", None), 2), (("benefit", None), 0), (("benefit", 20), 1), (("benefit", 19), 2)]:
        assert best_in_words(ranked_settings(runs, StudyGoal(*goal))).startswith(f"economics.fare = {fare}")
    assert best_in_words(ranked_settings(runs[:4], StudyGoal("benefit", 0))).startswith("none")
    behind = ranked_settings(runs, StudyGoal("benefit", None)).iloc[2]
    assert (behind["behind_by"], behind["behind_by_margin"]) == (59.5, 6.35)


@pytest.mark.parametrize(
    "table", [{"best": "fare"}, {"best": ["profit"]}, {"subsidy": 5}, {"best": "profit", "subsidy": -1}]
)
def test_a_goal_that_means_nothing_is_refused(table):
    with pytest.raises(InputError, match="Write"):
        read_goal(table)
