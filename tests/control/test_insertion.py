import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from bridge.control.dispatch.insertion.cost import new_search
from bridge.control.dispatch.insertion.search import cheapest_insertion
from bridge.network.load import load_network
from bridge.network.routing import Router
from bridge.network.routing.forks import junction_groups
from bridge.scenario.network_keys import NetworkKeys
from bridge.scenario.service_keys import ServiceKeys
from bridge.schedule.changes import time_again
from bridge.schedule.evaluator import ROUNDING_S
from bridge.schedule.fleet import StopKind, Task, new_fleet
from bridge.schedule.limits import without_batteries
from bridge.schedule.requests import MeetingPlaces
from bridge.schedule.timetable import new_schedules
from tests.support.cities import grid_city, grid_network, run_without_traffic
from tests.support.control import requests_between
from tests.support.networks import KINDS, router_of

NOW_S = 1000


def write_plan(schedules, vehicle, plan):
    """Of stops as (door, request, boarders)."""
    fleet = schedules.fleet
    fleet.stop_count[vehicle] = len(plan)
    for index, (door, request, boarders) in enumerate(plan):
        kind = StopKind.PICKUP if boarders > 0 else StopKind.DROPOFF if boarders else StopKind.MOVE
        fleet.stop_kind[vehicle, index] = kind
        fleet.stop_door[vehicle, index] = door
        fleet.stop_request[vehicle, index] = request
        fleet.stop_boarders[vehicle, index] = boarders
    time_again(schedules, vehicle)


def pooled(tmp_path, trips, **settings):
    usual = {"dispatch.policy": "insertion", "fleet.size": 1, "fleet.seats": 2, "service.max_wait_s": 130}
    return run_without_traffic(grid_city(tmp_path, trips, usual | settings), start=["a0b0"]).requests


def test_a_rider_on_the_way_shares_the_ride(tmp_path):
    requests = pooled(tmp_path, [(0, "a0b0", "e0e1"), (10, "b0c0", "d0e0")])
    assert requests.pickup_s.tolist() == pytest.approx([0, 50], abs=3)
    assert requests.dropoff_s.tolist() == pytest.approx([200, 150], abs=5)


def test_a_party_that_does_not_fit_beside_the_first_is_rejected(tmp_path):
    assert pooled(tmp_path, [(0, "a0b0", "e0e1"), (10, "b0c0", "d0e0", 2)]).status.tolist() == ["served", "rejected"]


@pytest.mark.parametrize(("max_detour", "second"), [(0.25, "rejected"), (0.28, "served")])
def test_the_boarding_of_others_counts_as_detour(tmp_path, max_detour, second):
    """Alone, the first ride takes 30 + 200 s. Two more halts of 30 s add 26%."""
    trips = [(0, "a0b0", "e0e1"), (10, "b0c0", "c0d0")]
    requests = pooled(tmp_path, trips, **{"service.boarding_s": 30, "service.max_detour": max_detour})
    assert requests.status.tolist() == ["served", second]


def test_riders_between_the_same_two_doors_share_the_halts_and_need_no_detour(tmp_path):
    requests = pooled(tmp_path, [(0, "b0c0", "d0e0")] * 2, **{"service.boarding_s": 30, "service.max_detour": 0})
    assert requests.pickup_s.tolist() == pytest.approx([50, 50], abs=2)
    assert requests.dropoff_s.tolist() == pytest.approx([180, 180], abs=3)


@pytest.mark.parametrize(("rider_weight", "vehicles"), [(0, [0, 0]), (2, [0, 1])])
def test_the_riders_time_decides_between_sharing_and_a_nearer_vehicle(tmp_path, rider_weight, vehicles):
    """Sharing adds no driving and a wait of 100 s. The other vehicle adds 100 s of driving and no wait."""
    settings = {"dispatch.policy": "insertion", "fleet.size": 2, "fleet.seats": 2}
    trips = [(0, "a0b0", "e0e1"), (0, "c0d0", "e0e1")]
    scenario = grid_city(tmp_path, trips, settings | {"dispatch.insertion.rider_weight": rider_weight})
    assert run_without_traffic(scenario, start=["a0b0", "c0d0"]).record.requests.vehicle.tolist() == vehicles


def test_time_that_a_vehicle_would_gain_anyway_is_no_saving(tmp_path):
    """Both would take the rider along for nothing. One is 20 s ahead of its times, and the other is 5 s nearer."""
    network = load_network(NetworkKeys(file=str(grid_network(tmp_path / "grid.net.xml"))))
    router, (start, door, end) = Router(network), map(network.edge_ids.tolist().index, ("a0b0", "b0c0", "e0e1"))
    service = ServiceKeys(max_wait_s=300)
    requests = requests_between(router, [door, start, start], [end] * 3, NOW_S, 1, service)
    requests.pickup_s[1:] = NOW_S
    fleet = new_fleet(np.array([start, start]), np.array([4, 4]), NOW_S)
    schedules = new_schedules(router, fleet, requests, NOW_S, service)
    fleet.ready_s[0] += 5
    fleet.aboard[:] = 1
    for vehicle in (0, 1):
        write_plan(schedules, vehicle, [(end, vehicle + 1, -1)])
    fleet.stop_s[0, 0] = fleet.stop_until_s[0, 0] = fleet.stop_s[0, 0] + 20
    assert cheapest_insertion(new_search(schedules, 1.0), 0)[:3] == (1, 0, 0)


def test_a_rider_who_asks_during_boarding_joins_that_halt(tmp_path):
    requests = pooled(tmp_path, [(0, "a0b0", "d0e0"), (20, "a0b0", "d0e0")], **{"service.boarding_s": 60})
    assert (requests.pickup_s.tolist(), requests.dropoff_s.tolist()) == ([0, 20], [230, 230])


@pytest.fixture(scope="module")
def uneven_grid(tmp_path_factory):
    """Turns take time but a start from rest does not, so a stop on the way can be a short cut."""
    network = load_network(NetworkKeys(file=str(grid_network(tmp_path_factory.mktemp("grid") / "grid.net.xml"))))
    rng = np.random.default_rng(0)
    return replace(network, speed_mps=rng.uniform(8, 30, len(network)), turn_s=rng.uniform(0, 15, len(network.turn_s)))


class Case:
    """Random plans, many with promises that are already broken, and request 0 to insert.

    With `extras`, there are also bookings, deadlines, shifts and batteries, and request 0 has several places.
    """

    def __init__(self, router, seed, service, seats, extras):
        rng = np.random.default_rng(seed)
        count = 25
        self.router = router
        self.service = service
        ends = np.array([rng.choice(16, 2, replace=False) for _ in range(count)]).T
        doors = router.doors_of(*ends, rng.random((count, 2)) < 0.3)
        parties = rng.integers(1, min(seats, 2) + 1, count)
        times_s = NOW_S - rng.integers(0, 30, count) + extras * rng.integers(0, 900, count) * (rng.random(count) < 0.6)
        requests = self.requests = requests_between(router, *doors, times_s, parties, service)
        edges = rng.choice(16, rng.integers(1, 8))
        fleet = self.fleet = new_fleet(edges, rng.integers(max(seats - 1, 1), seats + 1, len(edges)), NOW_S)
        fleet.ready_s[:] += rng.uniform(0, 40, len(edges))
        fleet.task[:] = rng.choice([Task.STAND, Task.HALT], len(edges))
        self.schedules = new_schedules(router, fleet, requests, NOW_S, service)
        self.limits = without_batteries(self.schedules)
        self.places = [(requests.from_door[0], 0)], [(requests.to_door[0], 0)]
        if extras:
            self.add_extras(rng)
        riders = iter(range(1, count))
        self.plans = [self.random_plan(rng, vehicle, riders) for vehicle in range(len(edges))]
        for vehicle, plan in enumerate(self.plans):
            write_plan(self.schedules, vehicle, plan)

    def add_extras(self, rng):
        requests = self.requests
        vehicles = len(self.fleet.edge)
        spare_s = rng.choice([np.inf, np.inf, 100, 400], len(requests.time_s))
        requests.arrive_by_s[:] = requests.time_s + requests.direct_s + spare_s
        self.fleet.end_s[:] = NOW_S + rng.choice([np.inf, np.inf, 300, 700], vehicles)
        self.limits.kwh_per_m = rng.choice([0, 1e-3], vehicles)
        self.limits.kwh = rng.uniform(2, 12, vehicles)
        if rng.random() < 0.5:
            doors = rng.choice(16, 5)
            walks_s = rng.integers(0, 120, 5)
            self.schedules.places = MeetingPlaces(doors, doors, walks_s, 1.25 * walks_s, np.arange(5))
            requests.first_origin[0], requests.origin_count[0] = 0, 2
            requests.first_destination[0], requests.destination_count[0] = 2, 3
            places = list(zip(doors, walks_s, strict=True))
            self.places = places[:2], places[2:]

    def random_plan(self, rng, vehicle, riders):
        plan = []
        for rider in sorted(itertools.islice(riders, rng.integers(0, 4)), key=self.requests.time_s.item):
            gaps = sorted(rng.integers(0, len(plan) + 1, 2))
            is_booked = self.requests.time_s[rider] > NOW_S
            longer = self.inserted(plan, rider, *([len(plan)] * 2 if is_booked and rng.random() < 0.7 else gaps))
            if max(itertools.accumulate(boarders for _, _, boarders in longer)) <= self.fleet.seats[vehicle]:
                plan = longer
        while plan and plan[0][2] > 0 and self.requests.time_s[plan[0][1]] <= NOW_S and rng.random() < 0.6:
            _, rider, party = plan.pop(0)
            self.fleet.aboard[vehicle] += party
            self.requests.pickup_s[rider] = NOW_S - self.service.boarding_s - rng.integers(0, 20)
        return [(rng.integers(16), -1, 0)] * (not self.fleet.aboard[vehicle] and rng.random() < 0.2) + plan

    def inserted(self, plan, rider, i, j):
        party = self.requests.passengers[rider]
        pickup, dropoff = (self.requests.from_door[rider], rider, party), (self.requests.to_door[rider], rider, -party)
        return [*plan[:i], pickup, *plan[i:j], dropoff, *plan[j:]]

    def timetable(self, vehicle, plan, old=None):
        """Each stop's time and work, and the metres of all. No stop makes up a delay against `old`."""
        made = self.requests
        edge, leave_s = self.fleet.edge[vehicle], self.fleet.ready_s[vehicle]
        reached_s = NOW_S if self.fleet.task[vehicle] == Task.HALT else leave_s
        rows, delay_s, driven_m = {}, 0, 0
        for stop in plan:
            door, rider, _ = stop
            left_s, dwell_s = leave_s, self.service.boarding_s * (rider >= 0)
            if len(route := self.router.route(edge, door, leave_s)):
                (drive_s,), (drive_m,) = self.router.pairs(edge, door, leave_s)
                edge, reached_s, driven_m = route[-1], leave_s + drive_s, driven_m + drive_m
            leave_s = max(leave_s, reached_s + dwell_s)
            work_s, ready_s = leave_s - left_s, (made.time_s[rider] + made.access_s[rider]) * (rider >= 0)
            if reached_s < ready_s:
                reached_s, leave_s = ready_s, max(leave_s, ready_s + dwell_s)
            if old and stop in old:
                has_waited = old[stop][0] == ready_s > NOW_S
                gain_s = max(old[stop][0] + delay_s * (not has_waited) - reached_s, 0)
                reached_s, leave_s, work_s = reached_s + gain_s, leave_s + gain_s, work_s + gain_s
                delay_s = reached_s - old[stop][0]
            rows[stop] = reached_s, work_s
        return rows, driven_m

    def overruns_s(self, vehicle, rows):
        """How far each promise is passed."""
        made, service = self.requests, self.service
        boarded_s, over_s = made.pickup_s.copy(), {}
        for (_, rider, boarders), (time_s, _) in rows.items():
            ready_s = made.time_s[rider] + made.access_s[rider]
            if boarders > 0:
                boarded_s[rider] = time_s
                over_s[rider, "wait"] = time_s - min(ready_s + service.max_wait_s, self.fleet.end_s[vehicle])
            elif boarders < 0:
                over_s[rider, "deadline"] = time_s + made.egress_s[rider] - made.arrive_by_s[rider]
                since_s, alone_s = boarded_s[rider], made.direct_s[rider] + service.boarding_s
                if service.detour_includes_wait:
                    since_s, alone_s = ready_s, made.direct_s[rider]
                over_s[rider, "ride"] = time_s - since_s - (1 + service.max_detour) * alone_s - service.max_detour_s
        return over_s

    def use_places(self, origin, destination):
        made = self.requests
        made.from_door[0], made.access_s[0] = origin
        made.to_door[0], made.egress_s[0] = destination
        made.direct_s[0] = self.router.pairs(origin[0], destination[0], made.time_s[0])[0][0]

    def plain_costs_s(self, weight):
        """Every feasible insertion, found by writing out the whole new timetable."""
        costs_s = {}
        for (o, origin), (d, destination) in itertools.product(*map(enumerate, self.places)):
            self.use_places(origin, destination)
            for vehicle, plan in enumerate(self.plans if origin[0] != destination[0] else ()):
                first = int(bool(plan) and plan[0][1] < 0)
                for i, j in itertools.combinations_with_replacement(range(first, len(plan) + 1), 2):
                    if (cost_s := self.cost_s(vehicle, plan, self.inserted(plan, 0, i, j), weight)) is not None:
                        costs_s[vehicle, i, j, o, d] = cost_s
        return costs_s

    def cost_s(self, vehicle, plan, longer, weight):
        old, _ = self.timetable(vehicle, plan)
        new, driven_m = self.timetable(vehicle, longer, old)
        before_s, over_s = self.overruns_s(vehicle, old), self.overruns_s(vehicle, new)
        most = self.fleet.aboard[vehicle] + max(itertools.accumulate(boarders for _, _, boarders in longer))
        if most > self.fleet.seats[vehicle] or self.limits.kwh_per_m[vehicle] * driven_m > self.limits.kwh[vehicle]:
            return None
        if any(over_s[promise] > max(before_s.get(promise, 0), 0) + ROUNDING_S for promise in over_s):
            return None
        cost_s = leg_s = 0
        for stop, (time_s, work_s) in new.items():
            leg_s += work_s
            if stop in old:
                cost_s, leg_s = cost_s + max(leg_s - old[stop][1], 0), 0
            since_s = old[stop][0] if stop in old else self.requests.time_s[0] - self.requests.egress_s[0]
            cost_s += weight * (time_s - since_s) * (stop[2] < 0)
        return cost_s + leg_s


@settings(max_examples=300, phases=[Phase.generate])  # a seed does not shrink
@given(
    seed=st.integers(0, 10**6),
    service=st.builds(
        ServiceKeys,
        max_wait_s=st.sampled_from([300, 120, 900]),
        max_detour=st.sampled_from([3.0, 0.0, 0.5, 10.0]),
        max_detour_s=st.sampled_from([0.0, 200.0]),
        detour_includes_wait=st.sampled_from([False, False, True]),
        boarding_s=st.sampled_from([0, 20]),
    ),
    seats=st.sampled_from([4, 1, 2, 3]),
    extras=st.sampled_from([True, False]),
    rider_weight=st.sampled_from([1.0, 0.0, 3.0]),
    kind=st.sampled_from(list(KINDS)),
    slots=st.sampled_from([1, 3]),
    turns_take_time=st.booleans(),
)
def test_fast_insertion_agrees_with_the_plain_one(
    uneven_grid, seed, service, seats, extras, rider_weight, kind, slots, turns_take_time
):
    network = replace(uneven_grid, turn_s=uneven_grid.turn_s * turns_take_time)
    router = router_of(network, kind, junction_groups(network))
    router.set_pace(1.25)
    router.set_edge_times(
        network.free_flow_s * np.random.default_rng(seed).uniform(1, 2, (slots, len(network))), NOW_S, 90
    )
    case = Case(router, seed, service, seats, extras)
    case.use_places(case.places[0][0], case.places[1][0])
    found = cheapest_insertion(new_search(case.schedules, rider_weight, case.limits), 0)
    if costs_s := case.plain_costs_s(rider_weight):
        assert costs_s[found] == pytest.approx(min(costs_s.values()), abs=10 * ROUNDING_S)
    else:
        assert found[0] == -1
