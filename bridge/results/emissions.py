"""The emissions of all the traffic, and of the grid that charges the fleet."""

from typing import Any

import pandas as pd

from bridge.arrays import Ints
from bridge.demand.trips import Period
from bridge.results.traffic import counted_trips
from bridge.scenario.schema import Scenario
from bridge.simulation.session import Driven
from bridge.simulation.sumo.emissions import POLLUTANTS
from bridge.simulation.sumo.no_fleet import Baseline


def add_emissions(
    figures: dict[str, Any], run: Driven, baseline: Baseline | None, scenario: Scenario, asked_s: Ints, period: Period
) -> None:
    """To a run's `figures`, for the same vehicles as its traffic's. The times are on SUMO's clock."""
    if not scenario.traffic.emissions or run.traffic is None:
        return
    trips = counted_trips(run.traffic, asked_s, period)
    figures["emissions"] = _totals(trips)
    if scenario.charging.co2_kg_per_kwh is not None and figures.get("energy"):
        figures["emissions"]["grid_co2_kg"] = round(scenario.charging.co2_kg_per_kwh * figures["energy"]["used_kwh"], 4)
    if baseline:
        figures["traffic"]["baseline"]["emissions"] = _totals(counted_trips(baseline.traffic, asked_s, period))
    if without := int(trips.cars[trips.co2_kg.isna()].sum()):
        figures["warnings"].append(
            f"The emissions leave out {without:,} vehicles that had no emissions device. "
            "Take has.emissions.device and device.emissions out of SUMO's files and options."
        )


def _totals(trips: pd.DataFrame) -> dict[str, float]:
    """A platoon counts as its cars."""
    totals = {name: round(float((trips.cars * trips[name]).sum()), 6) for name in POLLUTANTS}
    return totals | {"fleet_co2_kg": round(float(trips.co2_kg[trips.is_fleet].sum()), 6)}
