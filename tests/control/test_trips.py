import itertools
from collections import Counter

import numpy as np
import pytest

import bridge
from bridge import Status
from bridge.control.dispatch.trips import TripAssignment
from bridge.control.dispatch.trips.assignment import Options, choose
from tests.support.audit import faults
from tests.support.cities import grid_city, random_trips, run_without_traffic

TRIPS = {"dispatch.policy": "trips", "fleet.seats": 2, "service.max_wait_s": 130}


def rides(tmp_path, trips, start, **settings):
    scenario = grid_city(tmp_path, trips, TRIPS | {"fleet.size": len(start)} | settings)
    return run_without_traffic(scenario, start=start).requests


def test_a_batch_serves_both_where_insertion_takes_the_only_vehicle_that_the_second_can_use(tmp_path):
    trips, start = [(0, "c0d0", "d0d1"), (0, "b0b1", "b1b2")], ["b0c0", "d1d0"]
    alone = {"fleet.seats": 1, "service.max_wait_s": 110}
    assert rides(tmp_path, trips, start, **alone).vehicle.tolist() == [1, 0]
    assert rides(tmp_path, trips, start, **alone | {"dispatch.policy": "insertion"}).status[1] == "rejected"


def test_an_accepted_request_changes_vehicle_for_a_later_one_and_keeps_its_first_promise(tmp_path):
    """The first is 100 s from vehicle 0 and 150 s from the other. Only vehicle 0 can reach the second."""
    trips, start = [(0, "c0d0", "d0d1"), (30, "b0a0", "a0a1")], ["a0b0", "e1e0"]
    requests = rides(tmp_path, trips, start, **{"fleet.seats": 1, "service.max_wait_s": 190})
    assert requests.vehicle.tolist() == [1, 0]
    assert requests.promised_pickup_s[0] == pytest.approx(100, abs=1)
    assert requests.pickup_s[0] == pytest.approx(180, abs=2)


def test_a_fractional_optimum_gives_way_to_the_best_whole_one():
    """Three vehicles can each take two of three requests. Half of each would serve all, but a whole choice only two."""
    vehicle, cost = np.repeat([0, 1, 2], 2), np.array([0, -20, 0, -22, 0, -21.0])
    pairs = np.repeat([1, 3, 5], 2), np.array([0, 1, 1, 2, 2, 0])
    assert choose(Options(vehicle, cost, cost == 0, *pairs, np.ones(3, dtype=bool))).tolist() == [0, 3, 4]


class Plain:
    """The tours at one decision, and the best choice among all assignments and all orders."""

    def __init__(self, view):
        self.view, self.service, fleet = view, view.scenario.service, view.fleet
        self.starts = [
            (edge, view.now_s if task == 2 else ready_s, ready_s)
            for edge, task, ready_s in zip(fleet.edge, fleet.task, fleet.ready_s, strict=True)
        ]
        edges = np.arange(len(view.network))
        self.drive_s = view.router.matrix(edges, edges)[0]
        self.planned = [self.times(vehicle, tour)[0] for vehicle, tour in enumerate(self.tours())]

    def tours(self):
        fleet = self.view.fleet
        return [
            list(zip(requests[:count].tolist(), (boarders[:count] > 0).tolist(), strict=True))
            for requests, boarders, count in zip(fleet.stop_request, fleet.stop_boarders, fleet.stop_count, strict=True)
        ]

    def times(self, vehicle, tour):
        made, halt_s, (edge, reached_s, leave_s) = self.view.requests, self.service.boarding_s, self.starts[vehicle]
        times_s = {(request, True): made.pickup_s[request] for request, _ in tour}
        for request, boards in tour:
            door = (made.from_edge if boards else made.to_edge)[request]
            reached_s = reached_s if door == edge else leave_s + self.drive_s[edge, door]
            edge, leave_s, times_s[request, boards] = door, max(leave_s, reached_s + halt_s), reached_s
        return times_s, leave_s - self.starts[vehicle][2]

    def cost(self, vehicle, tour):
        made, service, load = self.view.requests, self.service, self.view.fleet.aboard[vehicle]
        (times_s, cost_s), planned = self.times(vehicle, tour), self.planned[vehicle]
        for request, boards in tour:
            load += made.passengers[request] * (1 if boards else -1)
            if boards:
                limit_s = max(made.time_s[request] + service.max_wait_s, planned.get((request, True), 0))
            else:
                ride_s = (1 + service.max_detour) * (made.direct_s[request] + service.boarding_s)
                ride_s = max(ride_s, planned.get((request, False), 0) - planned.get((request, True), 0))
                limit_s = times_s[request, True] + ride_s
                cost_s += max(times_s[request, False] - made.time_s[request] - made.direct_s[request], 0)
            if load > self.view.fleet.seats[vehicle] or times_s[request, boards] > limit_s + 1e-3:
                return np.inf
        return cost_s

    def best_tour(self, vehicle, tour, left):
        if (cost_s := self.cost(vehicle, tour)) == np.inf or not left:
            return cost_s
        ready = [stop for stop in left if stop[1] or (stop[0], True) not in left]
        return min(self.best_tour(vehicle, [*tour, stop], left - {stop}) for stop in ready)

    def best(self, pending):
        made, fleet, known, results = self.view.requests, range(len(self.starts)), {}, []
        for choice in itertools.product(*([*fleet, *[-1] * int(made.vehicle[request] < 0)] for request in pending)):
            groups = [(own, *(r for r, v in zip(pending, choice, strict=True) if v == own)) for own in fleet]
            for vehicle, *group in set(groups) - known.keys():
                aboard = np.flatnonzero((made.vehicle == vehicle) & (made.status == Status.RIDING)).tolist()
                stops = {*((request, False) for request in aboard + group), *((request, True) for request in group)}
                known[vehicle, *group] = self.best_tour(vehicle, [], stops)
            if (cost_s := sum(known[group] for group in groups)) < np.inf:
                results.append((choice.count(-1), cost_s - sum(made.direct_s[pending][np.array(choice) >= 0])))
        return min(results)


def test_every_decision_is_as_good_as_brute_force(tmp_path):
    seen = Counter()

    class Checked(TripAssignment):
        def dispatch(self, view):
            made, plain = view.requests, Plain(view)
            pending = np.flatnonzero(np.isin(made.status, (Status.WAITING, Status.ASSIGNED))).tolist()
            before, best = made.vehicle[pending], plain.best(pending) if 0 < len(pending) <= 5 else None
            yield from super().dispatch(view)
            after = made.vehicle[pending]
            assert (after[before >= 0] >= 0).all()
            if best:
                cost_s = sum(plain.cost(vehicle, tour) for vehicle, tour in enumerate(plain.tours()))
                assert (after < 0).sum() == best[0]
                assert cost_s - made.direct_s[pending][after >= 0].sum() == pytest.approx(best[1], abs=3.01)
                seen.update(decisions=1, rejected=best[0], moved=((before >= 0) & (after != before)).sum())

    settings = {"dispatch.policy": None, "dispatch.period_s": 30, "dispatch.trips.reward": 100, "fleet.size": 3}
    settings |= {
        "dispatch.trips.exact_stops": 12,
        "fleet.seats": 3,
        "service.max_wait_s": 250,
        "service.max_detour": 0.8,
    }
    for seed, boarding_s in enumerate([0, 20, 0, 10, 5, 30]):
        scenario = grid_city(tmp_path, random_trips(45, seed, largest_party=2), TRIPS | settings)
        run = run_without_traffic(scenario, {"service.boarding_s": boarding_s}, dispatcher=Checked)
        assert run.summary["pooled_share"] > 0
    assert seen["decisions"] > 200
    assert min(seen["rejected"], seen["moved"]) > 3


def test_in_sumo_it_serves_more_than_insertion_and_breaks_no_promise(tmp_path):
    settings = {"fleet.size": 20, "fleet.seats": 4, "service.max_wait_s": 240, "service.boarding_s": 20}
    scenario = grid_city(
        tmp_path, random_trips(500, columns=8, rows=5), TRIPS | settings, columns=8, rows=5, block_m=250.0
    )
    batches, greedy = (
        bridge.run(scenario, {"dispatch.policy": name}, out=tmp_path / name) for name in ("trips", "insertion")
    )
    assert batches.summary["on_time_share"] == batches.summary["served_share"] > greedy.summary["served_share"]
    assert batches.summary["solver_failures"] == 0
    assert faults(batches.folder) == []
