from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from bridge.control.forecasts.expected import Expected
from bridge.control.forecasts.history import History
from bridge.control.forecasts.noisy import NoisyForecast
from bridge.control.forecasts.online import Online, correction
from bridge.control.forecasts.recent import Recent
from bridge.control.forecasts.tally import Geography, Tally
from bridge.demand.trips import Period, Trips

TWO_ZONES = Geography(2, lambda: np.array([[0, 600.0], [300, 0]]))
PERIOD = Period(0, 0, 7200)


def trips(*rows):
    """From rows of time, from zone and to zone."""
    time_s, from_zone, to_zone = np.array(sorted(rows), dtype=np.int64).reshape(-1, 3).T
    return Trips(time_s.astype(str), time_s, from_zone, to_zone, from_zone, to_zone, np.ones_like(time_s), time_s < 0)


def steady(every_s, from_zone=0):
    return [(time_s, from_zone, 1 - from_zone) for time_s in range(0, 7200, every_s)]


def observed(forecast, day, now_s):
    forecast.observe(now_s, day[day.time_s <= now_s])
    return forecast


def test_perfect_counts_departures_at_the_request_and_arrivals_a_ride_later():
    perfect = Tally(trips((0, 0, 1), (100, 0, 1), (100, 1, 0), (400, 1, 1)), TWO_ZONES)
    assert perfect.departures(0, 400).tolist() == [2, 1]
    assert perfect.departures(0.5, 400.5).tolist() == [1, 2]
    assert perfect.flows(0, 401).toarray().tolist() == [[0, 2], [1, 1]]
    assert perfect.arrivals(0, 400).tolist() == [0, 0]
    assert perfect.arrivals(400, 700).tolist() == [1, 2]


def test_recent_repeats_the_last_horizon():
    recent = observed(Recent(TWO_ZONES, PERIOD), trips((1700, 0, 1), (1800, 0, 1), (3000, 0, 1), (3599, 1, 0)), 3599)
    assert recent.departures(3600, 5400).tolist() == [2, 1]
    assert recent.arrivals(3600, 5400).tolist() == [1, 2]
    assert recent.flows(3600, 4500).toarray().tolist() == [[0, 1], [1, 0]]


def test_recent_scales_a_short_past_and_stops_at_the_end_of_the_period():
    day = trips(*steady(60))
    assert Recent(TWO_ZONES, PERIOD).departures(0, 900).tolist() == [0, 0]
    assert observed(Recent(TWO_ZONES, PERIOD), day, 1199).departures(1200, 4800).tolist() == [60, 0]
    assert observed(Recent(TWO_ZONES, PERIOD), day, 6599).departures(6600, 8400) == pytest.approx([10, 0])
    assert observed(Recent(TWO_ZONES, PERIOD), day, 6599).departures(7500, 8400).tolist() == [0, 0]


def test_history_is_the_mean_of_its_days_even_of_empty_ones():
    history = History([trips(*steady(60)), trips(*steady(300, from_zone=1)), trips()], TWO_ZONES)
    assert history.departures(0, 900).tolist() == [5, 1]
    assert history.flows(0, 900).toarray().tolist() == [[0, 5], [1, 0]]
    assert history.arrivals(0, 900) == pytest.approx([2 / 3, 5 / 3])


def test_fewer_like_days_than_were_asked_for_are_reported():
    assert History([trips()] * 2, TWO_ZONES, 2).warnings == []
    (warning,) = Online(History([trips()] * 2, TWO_ZONES, 6), TWO_ZONES, PERIOD, 900).warnings
    assert "forecast.days is 6, but the forecast rests on 2" in warning


def test_the_correction_weighs_the_latest_period_most_and_ignores_empty_history():
    recorded, usual = np.array([[20, 7], [10, 7], [10, 7], [0, 7]]), np.array([[10, 0]] * 4)
    assert correction(recorded, usual) == pytest.approx([1 + 0.6439 - 0.0321, 1], abs=1e-4)


@pytest.mark.parametrize("now_s", [0, 600, 4500])
def test_a_day_like_its_history_is_forecast_as_its_history(now_s):
    day = trips(*steady(70), *steady(200, from_zone=1))
    history = History([day], TWO_ZONES)
    online = observed(Online(history, TWO_ZONES, PERIOD, 900), day, now_s)
    assert online.departures(now_s, 7000) == pytest.approx(history.departures(now_s, 7000))
    assert online.arrivals(now_s, 7000) == pytest.approx(history.arrivals(now_s, 7000))


def test_online_doubles_only_the_zone_that_is_twice_as_busy():
    history = History([trips(*steady(60), *steady(60, from_zone=1))], TWO_ZONES)
    online = observed(Online(history, TWO_ZONES, PERIOD, 900), trips(*steady(30), *steady(60, from_zone=1)), 4500)
    assert online.departures(4500, 5400) == pytest.approx([30, 15])
    assert online.arrivals(4500, 5400) == pytest.approx([15, 30])
    assert online.flows(4500, 5400).toarray() == pytest.approx(np.array([[0, 30], [15, 0]]))


def test_expected_arrivals_lag_departures_by_the_ride():
    def a_request_a_minute_each_way(from_s, to_s):
        return sparse.csr_array(np.array([[0, 1], [1, 0]]) * max(min(to_s, 7000) - max(from_s, 100), 0) / 60)

    expected = Expected(SimpleNamespace(period=Period(100, 100, 7000), expected=a_request_a_minute_each_way), TWO_ZONES)
    assert expected.departures(100, 1000) == pytest.approx([15, 15])
    assert expected.arrivals(100, 1000) == pytest.approx([10, 5])
    assert expected.arrivals(7000, 9000) == pytest.approx([5, 10])


def test_a_stated_error_has_that_spread_and_no_bias():
    zones = 4000
    one_each = trips(*((time_s, zone, zone) for zone in range(zones) for time_s in (100, 4000)))
    truth = Tally(one_each, Geography(zones, lambda: np.zeros((zones, zones), np.float32)))
    spoilt, again, other = (NoisyForecast(truth, 0.4, PERIOD, zones, seed) for seed in (0, 0, 1))
    first, second = spoilt.departures(0, 900), spoilt.departures(3600, 7200)
    assert (first.mean(), first.std(), np.corrcoef(first, second)[0, 1]) == pytest.approx((1, 0.4, 0), abs=0.03)
    assert spoilt.departures(0, 7200) == pytest.approx(first + second)
    assert spoilt.flows(0, 900).sum(axis=1) == pytest.approx(first)
    assert spoilt.arrivals(0, 900).std() == pytest.approx(0.4, abs=0.03)
    assert again.departures(0, 900).tolist() == first.tolist() != other.departures(0, 900).tolist()
