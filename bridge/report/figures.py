"""The summary's figures as a reader meets them: name, unit and digits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bridge.units import METRES

NO_VALUE = "–"
_MOST_EXTRA_DIGITS = 3
_CHANGE_TOLERANCE = 0.005


@dataclass(frozen=True)
class Figure:
    """One figure of the summary, and how to show it."""

    key: str
    name: str
    unit: str = ""
    scale: float = 1.0
    """From the summary's unit to the one shown."""
    digits: int = 0

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def number(self, value: float | None) -> str:
        if value is None or math.isnan(value):
            return NO_VALUE
        return f"{value * self.scale:z,.{self.digits}f}".replace("-", "−")

    def signed(self, difference: float | None) -> str:
        number = self.number(difference)
        return f"+{number}" if number[0].isdigit() and number.strip("0.") else number

    def fine_enough_for(self, before: float | None, after: float | None) -> "Figure":
        """With as many digits as it takes for the two rounded values to show the change between them."""
        if not before or not after:
            return self
        for digits in range(self.digits, self.digits + _MOST_EXTRA_DIGITS + 1):
            shown_before, shown_after = (round(value * self.scale, digits) for value in (before, after))
            if shown_before and abs(shown_after / shown_before - after / before) < _CHANGE_TOLERANCE:
                break
        return replace(self, digits=digits)

    def text(self, summary: Mapping[str, Any]) -> str:
        return self.with_unit(summary.get(self.key))

    def with_unit(self, value: float | None) -> str:
        number = self.number(value)
        if number == NO_VALUE or not self.unit:
            return number
        return f"{number}%" if self.unit == "%" else f"{number} {self.unit}"


def figures_in(unit: str) -> dict[str, Figure]:
    """By key, with distances in `unit`. Money has no unit: it is in the currency of the scenario's rates."""
    distance = ("miles" if unit == "mile" else unit, METRES["km"] / METRES[unit])
    percent, minutes = ("%", 100, 1), ("min", 1 / 60, 1)
    figures = [
        Figure("fleet", "Fleet"),
        Figure("requests", "Requests"),
        Figure("served", "Served requests"),
        Figure("served_share", "Served", *percent),
        Figure("on_time_share", "On time", *percent),
        Figure("late_share", "Of the served, picked up late", *percent),
        Figure("long_ride_share", "Of the served, rode too long", *percent),
        Figure("late_arrival_share", "Of the served, arrived late", *percent),
        Figure("wait_s.median", "Median wait", *minutes),
        Figure("wait_s.p95", "95th percentile of waits", *minutes),
        Figure("wait_s.max", "Longest wait", *minutes),
        Figure("pooled_share", "Rides shared", *percent),
        Figure("occupancy", "Occupancy", digits=2),
        Figure("mean_detour", "Mean detour", *percent),
        Figure("saved_share", "Saved distance", *percent),
        Figure("passenger_km", "Passenger distance", *distance),
        Figure("rejected", "Rejected"),
        Figure("walked_away", "Walked away"),
        Figure("declined", "Declined the offer"),
        Figure("stranded", "Stranded"),
        Figure("unfinished", "Unfinished"),
        Figure("mean_wait_s", "Mean wait", *minutes),
        Figure("mean_ride_s", "Mean ride", *minutes),
        Figure("walking.mean_access_m", "Mean walk to the stop", "m"),
        Figure("walking.mean_egress_m", "Mean walk from the stop", "m"),
        Figure("mean_journey_s", "Mean journey", *minutes),
        Figure("transit.mean_journey_s", "Travellers' time from door to door", *minutes),
        Figure("transit.modes.none", "Travellers with no way"),
        Figure("transit.missed_share", "Missed connections", *percent),
        Figure("utilisation", "Utilisation", *percent),
        Figure("loaded_km", "Loaded distance", *distance),
        Figure("empty_km", "Empty distance", *distance),
        Figure("pickup_km", "To pickups", *distance),
        Figure("reposition_km", "Repositioning", *distance),
        Figure("park_km", "To parking spaces", *distance),
        Figure("charge_km", "To charging sites", *distance),
        Figure("energy.used_kwh", "Used", "kWh"),
        Figure("energy.charged_kwh", "Charged", "kWh"),
        Figure("energy.start_share", "Charge at the start", *percent),
        Figure("energy.end_share", "Charge at the end", *percent),
        Figure("energy.peak_kw", "Peak load", "kW"),
        Figure("energy.queue_h", "Time in queues", "h", digits=1),
        Figure("energy.flat", "Flat batteries"),
        Figure("costs.energy", "Cost of energy"),
        Figure("empty_share", "Empty share", *percent),
        Figure("relocations", "Relocations"),
        Figure("teleports", "Teleports"),
        Figure("revenue", "Revenue"),
        Figure("cost", "Cost"),
        Figure("profit", "Profit"),
        Figure("hindsight_profit", "Profit with hindsight"),
        Figure("hindsight_share", "Share of it earned", *percent),
        Figure("margin", "Margin before vehicles"),
        Figure("agency.vehicle_h", "Vehicle hours", digits=1),
        Figure("agency.rides_per_vehicle_h", "Rides a vehicle hour", digits=2),
        Figure("agency.cost_per_ride", "Cost of a ride", digits=2),
        Figure("agency.subsidy_per_ride", "Subsidy of a ride", digits=2),
        Figure("agency.farebox_recovery", "Cost covered by fares", *percent),
        Figure("lost_fares", "Lost fares"),
        Figure("emissions.co2_kg", "CO2 from all tailpipes", "kg", digits=1),
        Figure("emissions.nox_kg", "NOx", "kg", digits=3),
        Figure("emissions.pm_kg", "Particles", "kg", digits=4),
        Figure("emissions.fleet_co2_kg", "CO2 from the fleet's tailpipes", "kg", digits=1),
        Figure("emissions.grid_co2_kg", "CO2 from the fleet's electricity", "kg", digits=1),
        Figure("traffic.private_trips", "Private trips"),
        Figure("traffic.fleet_share", "The fleet's share of driving", *percent),
        Figure("traffic.fleet_delay_s", "Delay of a fleet's drive", *minutes),
        Figure("traffic.private_delay_s", "Delay of a private trip", *minutes),
        Figure("traffic.fallback_trips", "Of them, by riders not served"),
        Figure("traffic.total_km", "All driving", *distance),
        Figure("traffic.total_h", "Time driven", "h"),
        Figure("traffic.delay_h", "Delay", "h"),
        Figure("traffic.gap", "The drivers' gap to an equilibrium", *percent),
        Figure("traffic.time_index", "Time over free-flow time", digits=3),
        Figure("inputs.edges", "Directed roads"),
        Figure("inputs.road_km", "Their length", *distance),
        Figure("inputs.edges_left_out", "Roads left out"),
        Figure("inputs.mean_moved_m", "Trip ends moved at no cost, on average", "m"),
        Figure("inputs.trips_read", "Trips read"),
        Figure("km_change", "All driving, against no fleet", *percent),
        Figure("hours_change", "Time driven, against no fleet", *percent),
        Figure("delay_change_h", "Delay, against no fleet", "h"),
        Figure("operating_cost", "Operating cost"),
        Figure("spieser_cost", "Spieser's cost"),
        Figure("value_of_information", "Value of information", digits=3),
    ]
    return {figure.key: figure for figure in figures}


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"
