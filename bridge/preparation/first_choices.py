"""The zones, the service and the fleet of a first scenario, from the size of what was read. Each has its reason."""

import math
from typing import Any, NamedTuple

import numpy as np

from bridge.demand.trips import Trips
from bridge.formats.demand.sumo.reader import scenario_hours
from bridge.preparation.inputs import Inputs
from bridge.preparation.staging.options import whole_scenario
from bridge.units import HOUR_S, clock

FIRST_RUN_TRIPS = 30_000
"""A region's whole OD table is all its traffic, and far more than one fleet's first run needs."""
_MOST_ZONES = 100
_STREETS_A_ZONE = 12
_TRIPS_A_ZONE = 20
_LOT_TRIPS = 10_000
_MOST_SEATS = 6
_ROUTED_TRIPS = 1000
_LOAD = 0.6  # of a road's capacity
_LOAD_WITH_SIGNALS = 0.3  # a signal is red for half of the time
_APPROACH_S = 150
_RESERVE = 1.3
_SLOWED_BY_SIGNALS = 2  # with a scenario's own traffic queueing at them
_USUAL_SHARE = 0.05
_MOST_SHARE = 0.2
_FEWEST_REQUESTS = 100


class Choice(NamedTuple):
    """A setting for a first scenario, and the reason that is written beside it."""

    value: Any
    reason: str


def whole_scenario_choices(inputs: Inputs, trips: Trips) -> dict[str, Choice]:
    """For a SUMO scenario whose own `trips` by car are the demand."""
    config = whole_scenario(inputs.readable)
    period = inputs.demand.period
    choices = {}
    end_s = math.ceil(scenario_hours(config).seconds("end", 0)) if config else 0
    if period.start_s < end_s < period.end_s - HOUR_S:
        choices["time.end"] = Choice(clock(end_s), f"The scenario ends here. Its trips go on to {clock(period.end_s)}.")
        trips = trips[trips.time_s < end_s]
    count = max(len(trips), 1)
    share = min(max(_USUAL_SHARE, _FEWEST_REQUESTS / count), _MOST_SHARE, FIRST_RUN_TRIPS / count)
    reason = (
        f"Of the scenario's {len(trips):,} car trips, few enough ask the fleet to leave its traffic much as it was."
    )
    return choices | {"demand.share": Choice(float(f"{share:.1g}"), reason)}


def service_choices(inputs: Inputs, trips: Trips) -> dict[str, Choice]:
    """`trips` are all the file's, at doors."""
    streets = int(inputs.network.can_stop.sum())
    tazs = len(inputs.tazs)
    is_od_table = inputs.source.is_od_table
    zones = min(_MOST_ZONES, tazs, max(min(streets // _STREETS_A_ZONE, len(trips) // _TRIPS_A_ZONE), min(4, streets)))
    choices = {
        "zones.count": Choice(
            zones,
            f"For {streets:,} streets, {tazs:,} TAZs and {len(trips):,} trips: at most {_MOST_ZONES} zones, each with "
            f"about {_STREETS_A_ZONE} streets and {_TRIPS_A_ZONE} trips or more.",
        ),
        "service.stops": Choice("doors", "At lots, the trips within a zone would be left out."),
        "reposition.policy": Choice("rolling", "It moves idle vehicles to where requests are expected."),
    }
    if not inputs.tazs.are_junctions and tazs <= min(_MOST_ZONES, streets):
        choices["zones.count"] = Choice(tazs, f"The {tazs:,} TAZs are few enough for each to be a zone.")
    if is_od_table and zones == _MOST_ZONES and len(trips) >= _LOT_TRIPS:
        choices["service.stops"] = Choice("lots", "An OD table of this size fills a lot in each zone, and runs faster.")
        choices["service.max_wait_s"] = Choice(600, "With no wait, a rider who finds the lot empty is lost.")
    if is_od_table and len(trips) > FIRST_RUN_TRIPS:
        reason = f"The table's {len(trips):,} trips are a region's whole traffic. Take this out to run them all."
        choices["demand.count"] = Choice(FIRST_RUN_TRIPS, reason)
    if (party := int(trips.passengers.max(initial=1))) > 1:
        choices["fleet.seats"] = Choice(min(party, _MOST_SEATS), f"The largest party is of {party}.")
    return choices


def fleet_choices(inputs: Inputs, trips: Trips, may_sample: bool) -> dict[str, Choice]:
    """`trips` are the requests under the choices above. Where they would jam a road, a sample of them is taken."""
    if not len(trips):
        return {"fleet.size": Choice(1, "There are no requests.")}
    first, count = _busiest(trips, HOUR_S)
    sample = trips[np.unique(np.linspace(first, first + count - 1, _ROUTED_TRIPS).astype(int))]
    span_s = max(min(HOUR_S, inputs.demand.period.end_s - inputs.demand.period.begin_s), _APPROACH_S)
    return_share = _return_share(trips[first : first + count], len(inputs.zones))
    load, edge = _highest_load(inputs, sample, count * HOUR_S / span_s, return_share)
    most_load = _LOAD_WITH_SIGNALS if inputs.network.has_signals else _LOAD
    choices = {}
    kept = 1.0
    if may_sample and load > most_load:
        kept = most_load / load
        offered = inputs.source.by_period.days[0].count
        choices["demand.count"] = Choice(
            _rounded_down(kept * offered),
            f"With {offered:,} trips, the fleet alone would load edge {inputs.network.edge_ids[edge]} to {load:.0%} of "
            f"its capacity, and jam. This sample keeps it under {most_load:.0%}. Raise it to see the jam.",
        )
    ride_s = float(inputs.router.pairs(sample.from_edge, sample.to_edge)[0].mean())
    if inputs.drives_in_scenario and inputs.network.has_signals:
        inputs.router.set_edge_times(inputs.network.free_flow_s)
        free_flow_s = float(inputs.router.pairs(sample.from_edge, sample.to_edge)[0].mean())
        ride_s = max(ride_s, _SLOWED_BY_SIGNALS * free_flow_s)
    busy_s = ride_s * (1 + return_share) + _APPROACH_S
    busy = kept * _busiest(trips, busy_s)[1]
    choices["fleet.size"] = Choice(
        math.ceil(_RESERVE * busy + math.sqrt(busy)),
        f"A ride takes {ride_s / 60:.1f} min, and {busy_s / 60:.1f} min with the empty drives. So at the peak "
        f"{math.ceil(busy):,} vehicles are busy, and the rest are a reserve. Take this out to have it planned.",
    )
    return choices


def _busiest(trips: Trips, span_s: float) -> tuple[int, int]:
    """The first of the most trips that begin within the span, and their number."""
    counts = np.searchsorted(trips.time_s, trips.time_s + span_s) - np.arange(len(trips))
    return int(counts.argmax()), int(counts.max())


def _return_share(trips: Trips, zones: int) -> float:
    """Of the rides, those after which a vehicle must drive back empty, since fewer leave that zone than arrive."""
    surplus = np.bincount(trips.to_zone, minlength=zones) - np.bincount(trips.from_zone, minlength=zones)
    return float(surplus.clip(0).sum() / len(trips))


def _highest_load(inputs: Inputs, sample: Trips, trips_per_hour: float, return_share: float) -> tuple[float, int]:
    """The highest share of an edge's capacity that the fastest routes take, and that edge."""
    drives = np.zeros(len(inputs.network))
    for sources, targets, weight in [
        (sample.from_edge, sample.to_edge, 1),
        (sample.to_edge, sample.from_edge, return_share),
    ]:
        for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
            drives[inputs.router.route(source, target)] += weight
    loads = drives * trips_per_hour / len(sample) / inputs.network.capacity_per_hour
    return float(loads.max()), int(loads.argmax())


def _rounded_down(count: float) -> int:
    """To two digits."""
    step = 10 ** max(len(str(int(count))) - 2, 0)
    return max(int(count) // step * step, 1)
