"""Seeded runs that mix deadlines, bookings, shifts, batteries, `SetPlan` and forks.

`make test` runs this file with NUMBA_BOUNDSCHECK=1, so that compiled code cannot index outside an array unnoticed.
"""

import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import bridge
from bridge import Assign, BridgeError, Charge, Dropoff, Move, Pickup, Reject, Release, SetPlan, Status
from bridge.policies import Insertion
from tests.support.audit import table_faults
from tests.support.cities import grid_edges, random_trips
from tests.support.electric import electric_city, fleet_faults

VEHICLES = 6
ROUNDING_S = 12
"""A drive ends on a whole second, and the next begins a second later. A rider can be behind several."""


def mixed_city(folder, seed, chosen, vehicles=VEHICLES, trips=80):
    rng = np.random.default_rng(seed)
    rows = ["edge,seats,start,end,battery_kwh,charge"]
    for edge in rng.choice(grid_edges(), vehicles):
        hours = rng.choice([",", ",", "00:08,", ",00:20"])
        rows.append(f"{edge},{rng.integers(1, 5)},{hours},{rng.choice([0, 3, 6])},{rng.uniform(0.4, 1):.2f}")
    usual = {"seed": seed, "service.max_wait_s": 200, "demand.booked_share": 0.4, "fleet.standing_kw": 0.3}
    usual["demand.booked_lead_s"] = int(rng.choice([20, 400, 5000]))
    usual["service.boarding_s"] = int(rng.choice([0, 15]))
    usual["service.max_detour_s"] = int(rng.choice([0, 150]))
    files = "\n".join(rows), "edge,plugs,kw\nb1c1,1,30\nd1d2,2,11\n"
    scenario = electric_city(folder, random_trips(trips, seed, largest_party=2), *files, usual | chosen)
    table = pd.read_csv(folder / "trips.csv")
    table["arrive_by"] = (table.time + rng.integers(100, 600, trips)).where(rng.random(trips) < 0.5).astype("Int64")
    table.to_csv(folder / "trips.csv", index=False)
    return scenario


class Restating(Insertion):
    """After each decision it sets every plan again as it is, which must break nothing."""

    def dispatch(self, view):
        yield from super().dispatch(view)
        for vehicle in np.flatnonzero(view.fleet.in_service):
            yield SetPlan(vehicle, view.stops_of(vehicle))


DISPATCHERS = ["insertion", "trips", f"{__name__}:Restating", "insertion", "trips", "nearest", "batch"]


@pytest.mark.parametrize("seed", range(21))
def test_no_promise_breaks_on_empty_roads_and_a_fork_ends_as_its_parent_does(tmp_path, seed):
    chosen = {
        "dispatch.policy": DISPATCHERS[seed % len(DISPATCHERS)],
        "reposition.policy": ["reactive", "mid-linear"][seed % 2],
        "service.detour_includes_wait": seed % 3 == 0,
    }
    if seed % 5 == 0:
        chosen |= {"choice.model": "logit", "choice.constant": 1.5}
    with bridge.Simulation(mixed_city(tmp_path, seed, chosen), out=tmp_path / "run") as simulation:
        simulation.advance(80 * seed)
        service = simulation.view.scenario.service
        fork = simulation.fork()
        fork.advance(math.inf)
        simulation.advance(math.inf)
    result = simulation.result
    assert result.requests.equals(fork.result.requests)
    assert result.legs.equals(fork.result.legs)
    assert table_faults(result.requests, result.legs, VEHICLES, 4) + fleet_faults(result) == []
    assert result.summary["energy"]["flat"] == 0

    served = result.requests[result.requests.promised_pickup_s.notna()]
    assert set(served.status) == {"served"}
    assert served.arrive_by_s.notna().any()
    assert (served.pickup_s - served.time).between(0, service.max_wait_s + ROUNDING_S).all()
    assert not (served.dropoff_s > served.arrive_by_s + ROUNDING_S).any()
    since_s = served.time if service.detour_includes_wait else served.pickup_s
    alone_s = served.direct_s + (0 if service.detour_includes_wait else service.boarding_s)
    longest_s = (1 + service.max_detour) * alone_s + service.max_detour_s
    assert (served.dropoff_s - since_s <= longest_s + ROUNDING_S).all()


def random_order(view, rng):
    """Many of them are impossible."""
    vehicle = rng.integers(len(view.fleet.edge))
    request = rng.choice(view.waiting) if len(view.waiting) and rng.random() < 0.8 else rng.integers(200)
    stops = view.stops_of(vehicle)
    first, last = np.sort(rng.integers(len(stops) + 1, size=2))
    left_out = rng.choice([stop.request for stop in stops] or [-1])
    orders = [
        Assign(vehicle, request),
        Assign(vehicle, request, first, last),
        SetPlan(vehicle, [*stops[:first], Pickup(request), *stops[first:last], Dropoff(request), *stops[last:]]),
        SetPlan(vehicle, [*stops[:first], *reversed(stops[first:last]), *stops[last:]]),
        SetPlan(vehicle, [stop for stop in stops if stop.request != left_out]),
        SetPlan(vehicle, [*stops, Pickup(request), Dropoff(request)]),
        Release(rng.integers(200)),
        Reject(rng.integers(200)),
        Move(vehicle, rng.integers(len(view.network)), locked=rng.random() < 0.5),
        Charge(vehicle, rng.integers(2), 0.9),
    ]
    return orders[rng.integers(len(orders))]


def snapshot(view):
    return [array.tobytes() for array in (*view.fleet, *view.requests)]


def assert_plans_hold_just_the_assigned(view):
    named = [(stop.request, vehicle, type(stop)) for vehicle in range(2) for stop in view.stops_of(vehicle)]
    made = view.requests
    due = [(request, made.vehicle[request], Pickup) for request in np.flatnonzero(made.status == Status.ASSIGNED)]
    open_ = np.flatnonzero((made.status == Status.ASSIGNED) | (made.status == Status.RIDING))
    assert Counter(named) == Counter(due + [(request, made.vehicle[request], Dropoff) for request in open_])
    assert view.waiting.tolist() == np.flatnonzero(made.status == Status.WAITING).tolist()


class Idle(Insertion):
    """It is shown the bookings ahead, and leaves them to the caller."""

    def dispatch(self, view):
        return []


@pytest.mark.parametrize(("seed", "policy"), [(0, f"{__name__}:Idle"), (3, "none"), (4, f"{__name__}:Idle")])
def test_random_orders_lose_nobody_and_a_refused_one_changes_nothing(tmp_path, seed, policy):
    chosen = {"dispatch.policy": policy, "reposition.policy": "none", "time.clear_s": 86_400}
    chosen |= {"demand.booked_share": 0.9, "demand.booked_lead_s": 5000, "service.max_wait_s": 900}
    scenario = mixed_city(tmp_path, seed, chosen, trips=200)
    (tmp_path / "fleet.csv").write_text("edge,seats,battery_kwh\na0b0,3,200\nb0c0,2,3\n", encoding="utf-8")
    rng = np.random.default_rng(seed)
    seen = Counter()
    with bridge.Simulation(scenario, out=tmp_path / "run") as simulation:
        for step in range(800):
            view = simulation.view
            order = random_order(view, rng)
            if step < 120 and len(view.waiting):  # fill a vehicle with stops
                order = SetPlan(0, [*view.stops_of(0), Pickup(view.waiting[-1]), Dropoff(view.waiting[-1])])
            before = snapshot(view)
            try:
                simulation.order(order)
                seen[type(order)] += 1
            except BridgeError as error:
                assert snapshot(view) == before
                seen["full"] += "holds at most" in str(error)
            if step % 4 == 0:
                assert_plans_hold_just_the_assigned(simulation.view)
            simulation.advance(int(rng.integers(5)) if step > 120 else 0)
        simulation.advance(math.inf)
    result = simulation.result
    assert min(seen[kind] for kind in (Assign, SetPlan, Release, Reject, Charge, "full")) > 0
    assert table_faults(result.requests, result.legs, 2, 3) + fleet_faults(result) == []
    assert "unfinished" not in set(result.requests.status)
