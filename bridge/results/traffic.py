"""All the traffic on the roads, and what the fleet changes in it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bridge.arrays import Ints, Texts
from bridge.demand.trips import Period
from bridge.formats.demand.sumo.definitions import CAR_CLASSES
from bridge.results.equilibrium import equilibrium_figures
from bridge.results.quality import share_of
from bridge.simulation.session import Driven, Traffic
from bridge.simulation.sumo.no_fleet import Baseline
from bridge.simulation.sumo.vehicle_classes import AT_KERB, NO_MOTOR_TRAFFIC
from bridge.units import HOUR_S

_FLEET = "fleet"
_OTHER_GROUND_SHARE = 0.1
"""Cars that avoid jams drive a few per cent farther than a direct ride, so only a larger difference is suspect."""


class _TripTotals(NamedTuple):
    """Totals over trips, in which a platoon counts as its cars."""

    cars: float
    length_m: float
    duration_s: float
    time_loss_s: float
    delay_s: float

    @staticmethod
    def of(trips: pd.DataFrame) -> "_TripTotals":
        return _TripTotals(
            float(trips.cars.sum()), *(float((trips.cars * trips[name]).sum()) for name in _TripTotals._fields[1:])
        )


def traffic_summary(run: Driven, baseline: Baseline | None, asked_s: Ints, period: Period) -> dict[str, Any] | None:
    """`asked_s` has the times of the requests. They and the period are on SUMO's clock."""
    if run.traffic is None:
        return None
    figures = _figures(run.traffic, asked_s, period)
    if baseline:
        figures["baseline"] = _figures(baseline.traffic, asked_s, period) | {
            "fallback_trips": 0,
            "teleports": baseline.teleports,
        }
    return figures


def counted_trips(traffic: Traffic, asked_s: Ints, period: Period) -> pd.DataFrame:
    """The fleet's vehicles from the start on, and the others that were due to leave in the period."""
    trips = traffic.trips
    due_s = trips.depart_s - trips.entry_delay_s
    has_asked = trips.asker >= 0
    due_s[has_asked] = asked_s[trips.asker[has_asked]]
    is_fleet = (trips.drive >= 0) | (trips.vehicle_class == AT_KERB)
    return trips.assign(is_fleet=is_fleet)[(due_s >= period.start_s) & (is_fleet | (due_s <= period.end_s))]


def _figures(traffic: Traffic, asked_s: Ints, period: Period) -> dict[str, Any]:
    """The totals count motor vehicles on roads.

    Delay is the time lost against the speed limits, and the wait to enter the road.
    """
    trips = counted_trips(traffic, asked_s, period)
    trips = trips.assign(delay_s=trips.time_loss_s + trips.entry_delay_s)[trips.vehicle_class != AT_KERB]
    kind = trips.vehicle_class.mask(trips.is_fleet, _FLEET)
    by_kind = {str(name): _TripTotals.of(own) for name, own in trips.groupby(kind)}
    cars = trips[kind.isin(CAR_CLASSES)]
    fleet = _TripTotals.of(trips[kind == _FLEET])
    private = _TripTotals.of(cars)
    everyone = _TripTotals.of(trips[~kind.isin(NO_MOTOR_TRAFFIC)])
    return {
        "fleet_share": share_of(fleet.length_m, everyone.length_m),
        "fleet_delay_s": round(fleet.delay_s / fleet.cars, 2) if fleet.cars else None,
        "private_trips": int(private.cars),
        "private_km": round(private.length_m / 1000, 3),
        "private_delay_s": round(private.delay_s / private.cars, 2) if private.cars else None,
        "private_unfinished": traffic.unfinished,
        "delay_h": round(everyone.delay_s / HOUR_S, 2),
        "fallback_trips": int(np.count_nonzero(cars.asker >= 0)),
        "total_km": round(everyone.length_m / 1000, 3),
        "total_h": round(everyone.duration_s / HOUR_S, 2),
        "time_index": share_of(everyone.duration_s, everyone.duration_s - everyone.time_loss_s),
        "by_class": {
            name: {"trips": int(own.cars), "km": round(own.length_m / 1000, 3)} for name, own in by_kind.items()
        },
        **equilibrium_figures(traffic),
    }


def stopped_s(run: Driven) -> int:
    """When the last vehicle had arrived, whether of the fleet or not. A run that failed stopped with its fleet."""
    if run.traffic is None or run.record.failure:
        return run.record.ended_s
    return max(run.record.ended_s, run.traffic.stopped_s)


def traffic_warnings(run: Driven, baseline: Baseline | None) -> list[str]:
    warnings = []
    if run.traffic and not run.record.failure:
        if run.traffic.unfinished:
            count = run.traffic.unfinished
            warnings.append(f"{count:,} private vehicles had not arrived by the end, and are not counted.")
        warnings += _unfinished_others(run.traffic)
    if baseline is None:
        return warnings
    if baseline.traffic.unfinished:
        warnings.append(f"With no fleet, {baseline.traffic.unfinished:,} cars had not arrived, and are not counted.")
    warnings += [f"With no fleet: {text}" for text in _unfinished_others(baseline.traffic) + baseline.warnings]
    return warnings + _other_ground(run, baseline)


def _unfinished_others(traffic: Traffic) -> list[str]:
    if not traffic.unfinished_others:
        return []
    counts = ", ".join(f"{count:,} {kind}" for kind, count in traffic.unfinished_others.items())
    return [f"Other traffic had not arrived by the end, and is in no record: {counts}. time.clear_s waits for it."]


def _other_ground(run: Driven, baseline: Baseline) -> list[str]:
    """A ride between lots, or between a zone's doors, may not cover the ground that the traveller's car does."""
    trips = baseline.traffic.trips
    cars = trips[(trips.asker >= 0) & (trips.asker < len(run.record.requests.direct_m))]
    direct_m = run.record.requests.direct_m[cars.asker]
    has_way = np.isfinite(direct_m)
    driven_m = cars.length_m[has_way].sum()
    if not driven_m or abs(change := direct_m[has_way].sum() / driven_m - 1) <= _OTHER_GROUND_SHARE:
        return []
    return [
        f"The rides, if driven directly, are {abs(change):.0%} {'longer' if change > 0 else 'shorter'} than the same "
        "travellers' drives in the baseline, so part of the change in distance is not the fleet's doing. Rides run "
        'between stops, and cars between streets or zones\' connectors. service.stops = "doors" comes nearest.'
    ]


def roads_table(run: Driven, baseline: Baseline | None, edge_ids: Texts) -> pd.DataFrame:
    """The fleet's roads in the network's order, and then any other that had traffic on either day."""
    if not baseline or not run.traffic or run.traffic.cars_by_edge is None:
        return pd.DataFrame()
    counts = pd.DataFrame({"cars": run.traffic.cars_by_edge, "baseline_cars": baseline.traffic.cars_by_edge})
    edges = [*edge_ids, *sorted(set(counts.index) - set(edge_ids))]
    table = counts.reindex(edges).fillna(0).astype(np.int64).reset_index(drop=True)
    table.insert(0, "edge", pd.Series(edges, dtype="str"))
    return table
