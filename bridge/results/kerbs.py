"""Where riders got in and out, and where vehicles stood: `kerbs.csv` and `parking.csv`."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Ints, Texts
from bridge.demand.trips import Period
from bridge.network.graph import Network
from bridge.simulation.record import ParkingRecord, RunRecord
from bridge.units import HOUR_S

CAR_SPACE_M = 7.5
"""SUMO's car with its gap."""


class Stands(NamedTuple):
    """The times for which vehicles did not drive, by vehicle and then by time."""

    vehicle: Ints
    edge: Ints
    from_s: Floats
    to_s: Floats

    def at(self, vehicle: Ints, time_s: Floats) -> Ints:
        """The row of each vehicle's last stand that began by that time."""
        first_s = self.from_s.min(initial=0)
        span_s = max(self.from_s.max(initial=0), time_s.max(initial=0)) - first_s + 1
        keys = self.vehicle * span_s + self.from_s
        return np.asarray(keys.searchsorted(vehicle * span_s + time_s, side="right") - 1)


def kerbs_table(record: RunRecord, edge_ids: Texts, period: Period) -> pd.DataFrame:
    """Standing counts within the counted period and each vehicle's hours, but not in a parking space or on a plug."""
    whole = _stands_of(record, period)
    stands = _at_kerbs(whole, record, period)
    sessions = record.energy.charges if record.energy else []
    charges = np.array([(session.vehicle, session.plug_s, session.unplug_s) for session in sessions], dtype=float)
    vehicle, plug_s, unplug_s = charges.reshape(-1, 3).T
    row = whole.at(vehicle.astype(np.int64), plug_s)
    plugged_s = [time_s.clip(stands.from_s[row], stands.to_s[row]) for time_s in (plug_s, unplug_s)]
    standing_h, peak = _occupancy(
        np.append(stands.edge, stands.edge[row]),
        np.append(stands.from_s, plugged_s[0]),
        np.append(stands.to_s, plugged_s[1]),
        np.append(np.ones(len(stands.edge)), -np.ones(len(row))),
        len(edge_ids),
    )
    requests = record.requests
    is_counted = requests.time_s >= period.start_s
    pickups = np.bincount(requests.pickup_edge[is_counted & ~np.isnan(requests.pickup_s)], minlength=len(edge_ids))
    dropoffs = np.bincount(requests.dropoff_edge[is_counted & ~np.isnan(requests.dropoff_s)], minlength=len(edge_ids))
    used = np.flatnonzero(pickups + dropoffs + peak)
    return pd.DataFrame(
        {
            "edge": pd.Series(edge_ids[used], dtype="str"),
            "pickups": pickups[used],
            "dropoffs": dropoffs[used],
            "standing_h": standing_h[used].round(4),
            "peak_standing": peak[used],
        }
    )


def room_along(length_m: Floats) -> Floats:
    """A street holds one row of cars, and at least one car."""
    return np.asarray(np.maximum(length_m // CAR_SPACE_M, 1))


def kerb_warnings(kerbs: pd.DataFrame, network: Network) -> list[str]:
    length_m = network.length_m[pd.Index(network.edge_ids).get_indexer(pd.Index(kerbs.edge))]
    room = room_along(length_m)
    excess = kerbs.peak_standing.to_numpy() - room
    if not (excess > 0).any():
        return []
    worst = int(excess.argmax())
    return [
        f"Streets where more vehicles stood at once than fit along them: {np.count_nonzero(excess > 0):,}. The worst "
        f'is "{kerbs.edge.iloc[worst]}", where {kerbs.peak_standing.iloc[worst]:,} stood on {length_m[worst]:,.0f} m '
        f"with room for {room[worst]:,.0f}. They blocked nobody in the simulation. See kerbs.csv. With parking.file, "
        "idle vehicles leave the kerb."
    ]


def parking_table(parking: ParkingRecord, edge_ids: Texts, period: Period) -> pd.DataFrame:
    """Within the counted period. A space that is only reserved is not in use."""
    places = parking.places
    _, place, *times_s = parking.stays.T
    from_s, to_s = (time_s.clip(period.start_s, period.end_s).astype(float) for time_s in times_s)
    vehicle_h, peak = _occupancy(place, from_s, to_s, np.ones(len(place)), len(places))
    return pd.DataFrame(
        {
            "place": pd.Series(places.names, dtype="str"),
            "edge": pd.Series(edge_ids[places.edge], dtype="str"),
            "spaces": places.spaces,
            "peak": peak,
            "vehicle_h": vehicle_h.round(4),
        }
    )


def _stands_of(record: RunRecord, period: Period) -> Stands:
    """One from each vehicle's start, and one from each of its arrivals."""
    legs = record.legs
    fleet = len(record.roster)
    vehicle = np.append(np.arange(fleet), legs.vehicle)
    order = np.argsort(vehicle, kind="stable")
    vehicle = vehicle[order]
    edge = np.append(record.start_edge, legs.to_edge)[order]
    from_s = np.append(np.full(fleet, period.begin_s), np.nan_to_num(legs.arrive_s, nan=record.ended_s))[order]
    depart_s = np.append(np.zeros(fleet), legs.depart_s)[order]
    is_last = vehicle != np.append(vehicle[1:], -1)[: len(vehicle)]
    return Stands(vehicle, edge, from_s, np.where(is_last, record.ended_s, np.roll(depart_s, -1)))


def _at_kerbs(stands: Stands, record: RunRecord, period: Period) -> Stands:
    """The same rows, cut to the time that counts. A stay in a parking space lasts until the vehicle drives off."""
    to_s = np.minimum(stands.to_s, record.roster.end_s[stands.vehicle].clip(max=period.end_s))
    if record.parking:
        vehicle, _, parked_s, _ = record.parking.stays.T
        np.minimum.at(to_s, stands.at(vehicle, parked_s), parked_s)
    from_s = np.maximum(stands.from_s, record.roster.start_s[stands.vehicle].clip(min=period.start_s))
    return stands._replace(from_s=from_s, to_s=np.maximum(to_s, from_s))


def _occupancy(place: Ints, from_s: Floats, to_s: Floats, vehicles: Floats, places: int) -> tuple[Floats, Ints]:
    """By place, the vehicle hours and the most at once. An interval of -1 vehicles cancels part of another."""
    hours = np.bincount(place, vehicles * (to_s - from_s), places) / HOUR_S
    event_place = np.tile(place, 2)
    event_s = np.append(from_s, to_s)
    change = np.append(vehicles, -vehicles)
    order = np.lexsort((change, event_s, event_place))  # in one second, leaving comes first
    peak = np.zeros(places)
    np.maximum.at(peak, event_place[order], change[order].cumsum())
    return np.asarray(hours, dtype=float), peak.astype(np.int64)
