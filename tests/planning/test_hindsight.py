import numpy as np
import pytest

from bridge.demand.trips import Period
from bridge.planning.hindsight import hindsight
from tests.support.planning import STEP_S, full_model, line_skims, random_day, random_skims, scenario_with, trips_of


@pytest.mark.parametrize("seed", range(5))
def test_hindsight_equals_the_full_integer_model_from_the_given_start(seed):
    rng = np.random.default_rng(seed)
    skims, day, start = random_skims(rng, 7), random_day(rng, 7, 7, 45), rng.integers(4, size=7)
    best = hindsight(scenario_with(), skims, day, start, Period(0, 0, 7 * STEP_S))
    assert best.profit == pytest.approx(full_model(scenario_with(), skims, [day], 7, start=start))
    assert best.profit == pytest.approx(best.details["loaded_km"] - 0.2 * best.details["empty_km"] - 3 * start.sum())


def test_a_warm_up_moves_the_vehicle_and_is_not_counted():
    day = trips_of([(-100, 0, 1), (310, 0, 1)])
    best = hindsight(scenario_with(), line_skims(0, 5), day, np.array([1, 0]), Period(-100, 0, 600))
    assert best.profit == pytest.approx(5 - 1 - 3)
    assert best.details == {"served": 1, "relocations": 1, "loaded_km": 5, "empty_km": 5, "ride_s": 300}


def test_no_fleet_serves_nobody():
    best = hindsight(scenario_with(), line_skims(0, 5), trips_of([(0, 0, 1)]), np.array([0, 0]), Period(0, 0, 600))
    assert (best.profit, best.details["served"], best.details["ride_s"]) == (0, 0, None)
