"""`SetPlan`, limits in seconds, offers, and requests that are created during a run. On the grid, an edge takes 50 s."""

import math

import numpy as np
import pandas as pd
import pytest

import bridge
from bridge import Assign, BridgeError, Dropoff, Move, Pickup, SetPlan, Status
from bridge.simulation.meeting_places import Walk
from bridge.simulation.part import Part
from bridge.simulation.riders import NewRequest
from tests.support.audit import table_faults
from tests.support.cities import grid_city, random_trips, run_without_traffic
from tests.support.electric import electric_city


def started(folder, trips, vehicles="edge,seats\na0b0,2\n", **chosen):
    usual = {"dispatch.policy": "none", "reposition.policy": "none"}
    return bridge.Simulation(electric_city(folder, trips, vehicles, None, usual | chosen), out=folder / "run")


def finished(simulation):
    simulation.advance(math.inf)
    return simulation.result.requests


def ride(request):
    return [Pickup(request), Dropoff(request)]


def test_a_plan_assigns_whom_it_names_and_releases_whom_it_omits(tmp_path):
    with started(tmp_path, [(0, "b0c0", "e0e1"), (0, "c0d0", "d0e0"), (0, "a0a1", "a1a2")]) as simulation:
        simulation.order(Assign(0, 2))
        simulation.order(SetPlan(0, [Pickup(0), *ride(1), Dropoff(0)]))
        assert simulation.view.waiting.tolist() == [2]
        assert simulation.view.fleet.stop_s[0, :4] == pytest.approx([50, 100, 150, 200], abs=0.1)
        simulation.advance(60)
        assert simulation.view.stops_of(0) == [*ride(1), Dropoff(0)]
        simulation.order(SetPlan(0, [Pickup(1), Dropoff(0), Dropoff(1)]))
        requests = finished(simulation)
    assert requests.status.tolist() == ["served", "served", "walked_away"]
    assert requests.dropoff_s[0] < requests.dropoff_s[1]
    assert requests.promised_dropoff_s[1] == pytest.approx(150, abs=0.1)


def test_a_locked_move_stays_ahead_of_a_plan(tmp_path):
    with started(tmp_path, [(0, "a0b0", "b0c0")]) as simulation:
        simulation.order(Move(0, simulation.view.network.edge_of_id["b0b1"], locked=True))
        simulation.order(SetPlan(0, ride(0)))
        assert simulation.view.fleet.stop_request[0, :3].tolist() == [-1, 0, 0]


def test_an_impossible_plan_is_refused_with_its_cause(tmp_path):
    trips = [(0, "a0b0", "c0d0"), (0, "b0c0", "c0d0", 2), (0, "b0c0", "c0d0"), (0, "e1e2", "e2d2")]
    with started(tmp_path, trips, "edge,seats,end\na0b0,2,00:03\na0b0,2,\n") as simulation:
        simulation.order(Assign(0, 0))
        simulation.order(Assign(1, 2))
        simulation.advance(1)
        causes = [
            ([], "request 0 has no drop-off"),
            (ride(0), "request 0 has been picked up already"),
            ([Dropoff(0), Dropoff(1), Pickup(1)], "request 1 is not aboard at its drop-off"),
            ([Dropoff(0), *ride(1), *ride(1)], "request 1 has been picked up already"),
            ([Dropoff(0), *ride(2)], "request 2 has vehicle 1, and must be released"),
            ([*ride(1), Dropoff(0)], "3 passengers would ride in 2 seats"),
            ([Dropoff(0), *ride(3)], "hours end at 00:03"),
            ([Dropoff(0), *ride(9)], "there is no request 9"),
            ([Dropoff(0), Pickup(1, place=1), Dropoff(1)], "there is no place 1"),
            ([0], "a stop is a Pickup or a Dropoff"),
            (None, "a list of Pickup and Dropoff"),
        ]
        for stops, cause in causes:
            with pytest.raises(BridgeError, match=cause):
                simulation.order(SetPlan(0, stops))
        assert simulation.view.stops_of(0) == [Dropoff(0)]


@pytest.mark.parametrize("policy", ["insertion", "trips"])
@pytest.mark.parametrize(
    ("chosen", "second"),
    [
        ({"service.max_detour_s": 55}, "rejected"),
        ({"service.max_detour_s": 65}, "served"),
        ({"service.max_detour_s": 135, "service.detour_includes_wait": True}, "rejected"),
        ({"service.max_detour_s": 145, "service.detour_includes_wait": True}, "served"),
    ],
)
def test_a_detour_in_seconds(tmp_path, policy, chosen, second):
    """The first waits 50 s, and boards for 30 s. The second's two stops add 60 s to that ride."""
    usual = {"dispatch.policy": policy, "dispatch.period_s": 1, "fleet.size": 1, "fleet.seats": 2}
    usual |= {"service.max_wait_s": 130, "service.max_detour": 0, "service.boarding_s": 30}
    scenario = grid_city(tmp_path, [(0, "b0c0", "e1e2"), (60, "c0d0", "d0e0")], usual | chosen)
    run = run_without_traffic(scenario, start=["a0b0"])
    assert run.requests.status.tolist() == ["served", second]
    assert run.summary["long_ride_share"] == 0


def with_deadlines(scenario, arrive_by):
    file = scenario.parent / "trips.csv"
    pd.read_csv(file).assign(arrive_by=pd.Series(arrive_by, dtype="Int64")).to_csv(file, index=False)
    return scenario


@pytest.mark.parametrize("policy", ["nearest", "batch", "insertion", "trips"])
@pytest.mark.parametrize(("arrive_by", "status"), [(145, "rejected"), (155, "served")])
def test_a_ride_that_cannot_arrive_in_time_is_rejected(tmp_path, policy, arrive_by, status):
    scenario = grid_city(tmp_path, [(0, "b0c0", "d0e0")], {"dispatch.policy": policy, "fleet.size": 1})
    requests = run_without_traffic(with_deadlines(scenario, [arrive_by]), start=["a0b0"]).requests
    assert (requests.status.item(), requests.arrive_by_s.item()) == (status, arrive_by)


class Regardless:
    def dispatch(self, view):
        return [Assign(0, request) for request in view.waiting]


def test_a_late_arrival_is_a_broken_promise(tmp_path):
    scenario = grid_city(tmp_path, [(0, "b0c0", "d0e0"), (300, "d0e0", "e0e1")], {"fleet.size": 1})
    summary = run_without_traffic(with_deadlines(scenario, [60, None]), dispatcher=Regardless, start=["a0b0"]).summary
    assert (summary["served_share"], summary["on_time_share"], summary["late_arrival_share"]) == (1, 0.5, 0.5)


class HalfFares(Part):
    def __init__(self, state):
        self._riders = state.riders

    def before_dispatch(self, now_s):
        state = self._riders.state
        state.fare[[request for request in self._riders.waiting if state.time_s[request] == now_s]] /= 2


@pytest.mark.parametrize(("is_halved", "status", "fare"), [(False, "declined", 400), (True, "served", 200)])
def test_a_rider_answers_the_stored_offer_and_pays_its_fare(tmp_path, is_halved, status, fare):
    """A fare of 300 costs 3 hours at 100 an hour, which just cancels the constant."""
    chosen = {"dispatch.policy": "nearest", "choice.model": "logit", "choice.value_of_time": 100, "choice.minute": -1}
    chosen |= {"choice.constant": 180, "economics.base_fare": 400, "economics.fare": 0}
    with started(tmp_path, [(5, "b0c0", "d0e0")], **chosen) as simulation:
        engine = simulation._run.engine
        if is_halved:
            engine.add(HalfFares(engine.state))
        simulation.advance(5)
        assert simulation.view.requests.promised_pickup_s[0] == pytest.approx(55, abs=0.1)
        requests = finished(simulation)
    assert (requests.status.item(), requests.fare.item()) == (status, fare)
    assert requests.promised_pickup_s.notna().item() == is_halved
    assert simulation.result.summary["revenue"] == fare * is_halved


class RidesBack(Part):
    """Books the way back for each of the day's riders, for five minutes after their arrival."""

    def __init__(self, state):
        self._riders = state.riders
        self._booked = set()

    def before_dispatch(self, now_s):
        made = self._riders.made
        is_of_day = self._riders.trip_of[: len(made.status)] < len(self._riders.trips)
        for request in sorted(set(np.flatnonzero((made.status == Status.SERVED) & is_of_day)) - self._booked):
            self._booked.add(request)
            ends = {"origins": [Walk(made.to_edge[request])], "destinations": [Walk(made.from_edge[request])]}
            self._riders.create(NewRequest(id=f"back {self._riders.trip_of[request]}", time_s=now_s + 300, **ends))


@pytest.mark.parametrize("policy", ["nearest", "insertion", "trips"])
def test_a_part_can_create_the_second_ride_of_a_journey(tmp_path, policy):
    vehicles = "edge,seats\n" + "a0b0,2\ne0e1,2\n" * 4
    with started(tmp_path, random_trips(20, until_s=900), vehicles, **{"dispatch.policy": policy}) as simulation:
        simulation._run.engine.add(RidesBack(simulation._run.engine.state))
        simulation.advance(700)
        fork = simulation.fork()
        requests = finished(simulation)
    assert finished(fork).equals(requests)
    is_back = requests.request.str.startswith("back")
    out = requests[~is_back].reset_index(drop=True).query("status == 'served'")
    back = requests[is_back].set_index("request").loc[[f"back {trip}" for trip in out.index]]
    assert is_back.sum() == len(out) > 5
    assert (back.time.to_numpy() - out.dropoff_s).between(300, 301).all()
    assert (back.status == "served").sum() > 5
    assert requests.time.is_monotonic_increasing
    assert table_faults(requests, simulation.result.legs, 8, 2) == []


@pytest.mark.parametrize(("walk_s", "from_edge", "pickup_s"), [(70, "b0c0", 71), (400, "b2c2", 151)])
def test_insertion_chooses_the_place_to_meet_and_nobody_boards_before_walking_there(
    tmp_path, walk_s, from_edge, pickup_s
):
    with started(tmp_path, [(1700, "a0b0", "b0c0")], **{"dispatch.policy": "insertion"}) as simulation:
        edge = simulation.view.network.edge_of_id
        origins = [Walk(edge["b2c2"]), Walk(edge["b0c0"], walk_s)]
        destinations = [Walk(edge["e1e2"], 500), Walk(edge["d1e1"], 30)]
        riders = simulation._run.engine.state.riders
        riders.create(NewRequest(id="walker", time_s=0, origins=origins, destinations=destinations))
        walker = finished(simulation).iloc[0]
    assert (walker.request, walker.from_edge, walker.to_edge) == ("walker", from_edge, "d1e1")
    assert walker.pickup_s == pytest.approx(pickup_s, abs=1)
    assert walker.dropoff_s - walker.pickup_s == pytest.approx(walker.direct_s, abs=1)


@pytest.mark.parametrize("cap", [None, "vehicles_per_request", "groups_per_vehicle", "requests_per_vehicle"])
def test_trips_counts_the_decisions_in_which_a_cap_bound(tmp_path, cap):
    chosen = {"dispatch.policy": "trips", "fleet.size": 2, "fleet.seats": 2} | (
        {f"dispatch.trips.{cap}": 1} if cap else {}
    )
    scenario = grid_city(tmp_path, [(0, "b0c0", "d0e0"), (0, "c0d0", "e0e1")], chosen)
    solver = run_without_traffic(scenario, start=["a0b0", "b1b0"]).record.solver_work.figures()
    assert (solver["capped_share"] > 0, solver["worst_gap"]) == (cap is not None, 0)


def test_a_created_request_can_be_suspended_and_booked_again_for_later(tmp_path):
    with started(tmp_path, [(1700, "a0b0", "b0c0")], **{"dispatch.policy": "insertion"}) as simulation:
        state = simulation._run.engine.state
        ends = {
            name: [Walk(simulation.view.network.edge_of_id[edge])]
            for name, edge in (("origins", "c0d0"), ("destinations", "e0e1"))
        }
        request = state.riders.create(NewRequest(id="onward", time_s=400, **ends))
        simulation.advance(100)
        state.vehicles.release(request)
        state.riders.suspend(request)
        with pytest.raises(BridgeError, match="suspended"):
            simulation.order(Assign(0, request))
        simulation.advance(700)
        state.riders.rebook(request, NewRequest(id="onward", time_s=1000, **ends))
        onward = finished(simulation).iloc[0]
    assert (onward.request, onward.time, onward.promised_pickup_s, onward.pickup_s) == ("onward", 1000, 1000, 1000)
