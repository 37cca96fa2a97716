"""The most that a run's fleet could have earned from its own start, had it known the requests that came.

Every event has its own second. A vehicle stands at a lot, takes a request at its time, or relocates when it comes free.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.demand.trip_records.calibration import QUARTERS, paced_duration_s, road_clock_s
from bridge.demand.trips import Period, Trips
from bridge.errors import SolverError
from bridge.network.places import Skims
from bridge.planning.auction import AssignmentProblem, Award, best_award
from bridge.planning.stopping import gap_between
from bridge.scenario.schema import Scenario

_HALF_A_CENT = 0.005
_GAP_UP_TO_REQUESTS = {5_000: 0.0, 50_000: 0.0005, np.inf: 0.02}
_MOST_PAIRS = 300_000_000
_ROUNDING_S = 1e-6


@dataclass(frozen=True)
class Hindsight:
    """The most that the fleet could have earned on the day that came."""

    profit: float
    """The optimum if `is_exact`, and else a proven bound above it."""
    is_exact: bool
    details: dict[str, Any]
    """Of the best schedule that was found."""


class CountedRides(NamedTuple):
    """The requests after the warm-up, with each ride's length and time, and when its vehicle is free again."""

    trips: Trips
    distance_m: Floats
    time_s: Floats
    free_s: Floats


def hindsight(
    scenario: Scenario,
    skims: Skims,
    trips: Trips,
    vehicles: Ints,
    period: Period,
    *,
    pace: Floats | None = None,
    direct_m: Floats | None = None,
) -> Hindsight:
    """`vehicles` is by zone, and `skims` are those before `pace`. In traffic, `direct_m` is what the fares were for.

    The summary counts nothing of a warm-up. So its requests earn nothing here, and its moves cost nothing.
    """
    skims = Skims(skims.time_s.round(1), skims.distance_m.round(1))  # as skims.csv and the fares have them
    pace = np.ones(QUARTERS) if pace is None else pace
    money = scenario.economics
    rides = _counted_rides(scenario, skims, trips, period, pace, direct_m)
    places = skims if period.begin_s == period.start_s else _with_free_start(skims)
    if len(rides.trips) * len(places.time_s) > _MOST_PAIRS:
        raise SolverError(f"It is worked out for up to {_MOST_PAIRS:,} requests times lots.")
    start_place = np.repeat(np.arange(len(places.time_s))[-len(vehicles) :], vehicles)
    release_place = np.append(rides.trips.to_zone, start_place)
    release_s = road_clock_s(pace, np.append(rides.free_s, np.full(len(start_place), period.begin_s)))
    problem, place = _assignment_problem(
        scenario, rides, places, release_place, release_s, road_clock_s(pace, rides.trips.time_s)
    )

    fleet_cost = money.vehicle_cost * len(start_place)
    gap = next(gap for most, gap in _GAP_UP_TO_REQUESTS.items() if len(rides.trips) <= most)

    def is_enough(award: Award) -> bool:
        nearest_to_zero = max(award.value - fleet_cost, fleet_cost - award.bound, 0.0)
        return award.bound - award.value <= max(gap * nearest_to_zero, _HALF_A_CENT)

    award = best_award(problem, is_enough)
    is_exact = bool(award.bound - award.value <= _HALF_A_CENT)
    served = award.release != problem.own_release
    moved_m = places.distance_m[place[award.release], rides.trips.from_zone][served]
    details = {
        "fleet": len(start_place),
        "demand": len(served),
        "served": int(served.sum()),
        "relocations": int(np.count_nonzero(moved_m)),
        "gap": 0.0 if is_exact else round(gap_between(award.value - fleet_cost, award.bound - fleet_cost), 6),
        "loaded_km": float(rides.distance_m[served].sum()) / 1000,
        "empty_km": float(moved_m.sum()) / 1000,
        "ride_s": float(rides.time_s[served].mean()) if served.any() else None,
    }
    return Hindsight((award.value if is_exact else award.bound) - fleet_cost, is_exact, details)


def _counted_rides(
    scenario: Scenario, skims: Skims, trips: Trips, period: Period, pace: Floats, direct_m: Floats | None
) -> CountedRides:
    is_counted = trips.time_s >= period.start_s
    boarding_s = scenario.service.boarding_s
    trips = trips[is_counted]
    ends = trips.from_zone, trips.to_zone
    time_s = paced_duration_s(pace, trips.time_s + boarding_s, np.maximum(skims.time_s[ends], 0.1))
    distance_m = skims.distance_m[ends] if direct_m is None else direct_m[is_counted].round(1)
    # Any other dispatcher may let the next rider in while the last gets out.
    halts = 2 if scenario.dispatch.traits.takes_only_idle else 1
    return CountedRides(trips, distance_m, time_s, trips.time_s + time_s + halts * boarding_s)


def _with_free_start(skims: Skims) -> Skims:
    """As [place, lot]. The lots come a second time, as places that the fleet starts at and leaves at no cost."""
    return Skims(np.vstack([skims.time_s, skims.time_s]), np.vstack([skims.distance_m, 0 * skims.distance_m]))


def _assignment_problem(
    scenario: Scenario, rides: CountedRides, places: Skims, release_place: Ints, release_s: Floats, asked_s: Floats
) -> tuple[AssignmentProblem, Ints]:
    """Also returns the place of each of the problem's releases."""
    money = scenario.economics
    origin = rides.trips.from_zone
    count, lots = places.time_s.shape
    place = np.append(release_place, np.arange(count))
    time_s = np.append(release_s, np.full(count, -np.inf))
    order = np.lexsort((time_s, place))
    place = place[order]
    time_s = time_s[order]
    first = np.searchsorted(place, np.arange(count + 1))
    latest = np.empty((len(origin) + 1, count), np.int32)
    for at in range(count):
        leave_by_s = np.append(asked_s - places.time_s[at, origin] + _ROUNDING_S, np.inf)
        latest[:, at] = first[at] - 1 + np.searchsorted(time_s[first[at] : first[at + 1]], leave_by_s)
    move_cost = np.zeros((lots + 1, count))
    move_cost[:lots] = money.empty_cost * places.distance_m.T / money.unit_m
    margin = money.base_fare + (money.fare - money.drive_cost) * rides.distance_m / money.unit_m
    problem = AssignmentProblem(
        is_blank=np.isinf(time_s),
        margin=margin + money.surcharge(rides.distance_m, rides.time_s),
        own_release=np.argsort(order)[: len(origin)],
        latest=latest,
        lot=np.append(origin, lots).astype(np.int64),
        move_cost=move_cost,
        vehicles=len(release_s) - len(origin),
    )
    return problem, place
