"""Under the goal `service`, vehicles are brought back for riders who pay nothing."""

import pytest

from tests.support.cities import grid_city, random_trips, run_without_traffic

FREE_RIDES = {"economics.fare": 0.0, "economics.base_fare": 0.0, "economics.drive_cost": 60.0}
TOWN = {"zones.count": 6, "fleet.size": 25, "forecast.method": "perfect", "reposition.period_s": 120}
LOTS = {"service.stops": "lots"}
DOORS = {"service.max_wait_s": 120}


@pytest.mark.parametrize(
    ("policy", "settings", "empty_cost"),
    [
        ("rolling", LOTS, 60.0),
        ("rolling", LOTS, 0.0),
        ("rolling", DOORS, 60.0),
        ("rolling", DOORS, 0.0),
        ("mid-linear", DOORS, 60.0),
        ("mid-quadratic", DOORS, 60.0),
    ],
    ids=str,
)
def test_rides_that_lose_money_are_not_shunned(tmp_path, policy, settings, empty_cost):
    chosen = FREE_RIDES | TOWN | settings | {"reposition.policy": policy, "economics.empty_cost": empty_cost}
    city = grid_city(tmp_path, random_trips(90, one_way=True), chosen)
    for_profit = run_without_traffic(city).summary
    as_service = run_without_traffic(city, {"economics.goal": "service"}).summary
    assert as_service["served"] > 1.3 * for_profit["served"]
