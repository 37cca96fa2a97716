"""What an agency asks of a service: its hours, and what a ride costs and needs in subsidy."""

from typing import Any

from bridge.results.quality import share_of
from bridge.scenario.service_keys import EconomicsKeys
from bridge.units import HOUR_S


def agency_figures(service: dict[str, Any], service_s: float) -> dict[str, float | None]:
    """`service` has the summary's figures. A ride is a served request, and the cost is all of `cost`."""
    rides = service["served"]
    cost = service["cost"]
    revenue = service["revenue"]
    vehicle_h = service_s / HOUR_S
    return {
        "vehicle_h": round(vehicle_h, 4),
        "rides_per_vehicle_h": share_of(rides, vehicle_h),
        "cost_per_ride": share_of(cost, rides),
        "subsidy_per_ride": share_of(cost - revenue, rides),
        "farebox_recovery": share_of(revenue, cost),
    }


def is_an_agencys(money: EconomicsKeys) -> bool:
    """Whether the output shows these figures."""
    return money.goal == "service" or money.vehicle_cost_per_hour is not None
