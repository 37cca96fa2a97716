import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.arrays import read_only
from bridge.control.dispatch.insertion import ROUNDING_S, cheapest_insertion
from bridge.control.view import Fleet, Requests
from bridge.network.load import load_network
from bridge.network.routing import Router
from bridge.scenario.network_keys import NetworkKeys
from bridge.simulation.stops import new_fleet
from tests.support.cities import grid_city, grid_network, run_without_traffic

NOW_S = 1000


def pooled(tmp_path, trips, **settings):
    usual = {"dispatch.policy": "insertion", "fleet.size": 1, "fleet.seats": 2, "service.max_wait_s": 130}
    return run_without_traffic(grid_city(tmp_path, trips, usual | settings), start=["a0b0"]).requests


def test_a_rider_on_the_way_shares_the_ride(tmp_path):
    requests = pooled(tmp_path, [(0, "a0b0", "e0e1"), (10, "b0c0", "d0e0")])
    assert requests.pickup_s.tolist() == pytest.approx([0, 50], abs=3)
    assert requests.dropoff_s.tolist() == pytest.approx([200, 150], abs=5)


def test_a_party_that_does_not_fit_beside_the_first_is_rejected(tmp_path):
    assert pooled(tmp_path, [(0, "a0b0", "e0e1"), (10, "b0c0", "d0e0", 2)]).status.tolist() == ["served", "rejected"]


@pytest.mark.parametrize(("max_detour", "second"), [(0.29, "rejected"), (0.32, "served")])
def test_the_boarding_of_others_counts_as_detour_and_ones_own_does_not(tmp_path, max_detour, second):
    """The first ride of 200 s gains two stops of 30 s, which is 30%."""
    trips = [(0, "a0b0", "e0e1"), (10, "b0c0", "c0d0")]
    requests = pooled(tmp_path, trips, **{"service.boarding_s": 30, "service.max_detour": max_detour})
    assert requests.status.tolist() == ["served", second]


@pytest.fixture(scope="module")
def uneven_grid(tmp_path_factory):
    """Turns take time but a start from rest does not, so a stop on the way can be a short cut."""
    network = load_network(NetworkKeys(file=str(grid_network(tmp_path_factory.mktemp("grid") / "grid.net.xml"))))
    rng = np.random.default_rng(0)
    return replace(network, speed_mps=rng.uniform(8, 30, len(network)), turn_s=rng.uniform(0, 15, len(network.turn_s)))


class Case:
    """Random tours, many with promises that are already broken, and request 0 to insert."""

    def __init__(self, router, edges, seed, seats, max_wait_s, max_detour, boarding_s):
        rng, count = np.random.default_rng(seed), 20
        self.router, self.rules = router, (seats, max_wait_s, max_detour, boarding_s)
        ends = np.array([rng.choice(edges, 2, replace=False) for _ in range(count)]).T.copy()
        self.requests = Requests(
            NOW_S - rng.integers(0, 30, count), *ends, *ends, rng.integers(1, min(seats, 2) + 1, count),
            *router.pairs(*ends), *np.zeros((2, count), dtype=np.int64), *np.full((2, count), np.nan),
        )  # fmt: skip
        self.fleet = new_fleet(rng.choice(edges, rng.integers(1, 4)), seats, NOW_S)
        self.fleet.ready_s[:] += rng.uniform(0, 40, len(self.fleet.edge))
        self.tours, riders = [], iter(range(1, count))
        for vehicle in range(len(self.fleet.edge)):
            tour = []
            for rider in itertools.islice(riders, rng.integers(0, 4)):
                i, j = sorted(rng.integers(0, len(tour) + 1, 2))
                longer = self.inserted(tour, rider, i, j)
                if max(itertools.accumulate(boarders for _, _, boarders in longer)) <= seats:
                    tour = longer
            while tour and tour[0][2] > 0 and rng.random() < 0.6:
                _, rider, party = tour.pop(0)
                self.fleet.aboard[vehicle] += party
                self.requests.pickup_s[rider] = NOW_S - boarding_s - rng.integers(0, 20)
            if not self.fleet.aboard[vehicle] and rng.random() < 0.2:
                tour.insert(0, (rng.choice(edges), -1, 0))
            self.tours.append(tour)
            self.fleet.stop_count[vehicle] = len(tour)
            tables = self.fleet.stop_edge, self.fleet.stop_request, self.fleet.stop_boarders, self.fleet.stop_s
            for stop, (values, time_s) in enumerate(zip(tour, self.timetable(vehicle, tour)[0], strict=True)):
                for table, value in zip(tables, (*values, time_s), strict=True):
                    table[vehicle, stop] = value

    def inserted(self, tour, rider, i, j):
        party = self.requests.passengers[rider]
        pickup, dropoff = (self.requests.from_edge[rider], rider, party), (self.requests.to_edge[rider], rider, -party)
        return [*tour[:i], pickup, *tour[i:j], dropoff, *tour[j:]]

    def timetable(self, vehicle, tour):
        edge, time_s, arrivals_s = self.fleet.edge[vehicle], self.fleet.ready_s[vehicle], []
        for next_edge, rider, _ in tour:
            arrivals_s.append(time_s + self.router.pairs(edge, next_edge)[0][0])
            edge, time_s = next_edge, arrivals_s[-1] + (self.rules[3] if rider >= 0 else 0)
        return arrivals_s, time_s

    def violations_s(self, vehicle, tour):
        _, max_wait_s, max_detour, boarding_s = self.rules
        boarded_s, over_s = self.requests.pickup_s.copy(), {}
        for (_, rider, boarders), time_s in zip(tour, self.timetable(vehicle, tour)[0], strict=True):
            if boarders > 0:
                boarded_s[rider] = time_s
                over_s[rider, "wait"] = time_s - self.requests.time_s[rider] - max_wait_s
            elif boarders < 0:
                ride_s = time_s - boarded_s[rider] - boarding_s
                over_s[rider, "ride"] = ride_s - (1 + max_detour) * self.requests.direct_s[rider]
        return over_s

    def plain_costs_s(self):
        """Every feasible insertion, found by writing out the whole new timetable."""
        costs_s = {}
        for vehicle, tour in enumerate(self.tours):
            before_s, first = self.violations_s(vehicle, tour), int(bool(tour) and tour[0][1] < 0)
            for i, j in itertools.combinations_with_replacement(range(first, len(tour) + 1), 2):
                longer = self.inserted(tour, 0, i, j)
                most = self.fleet.aboard[vehicle] + max(itertools.accumulate(boarders for _, _, boarders in longer))
                if most <= self.rules[0] and all(
                    over_s <= max(before_s.get(promise, 0), 0) + ROUNDING_S
                    for promise, over_s in self.violations_s(vehicle, longer).items()
                ):
                    costs_s[vehicle, i, j] = self.timetable(vehicle, longer)[1] - self.timetable(vehicle, tour)[1]
        return costs_s


@settings(max_examples=400)
@given(
    seed=st.integers(0, 10**6),
    rules=st.tuples(
        st.sampled_from([4, 1, 2, 3]),
        st.sampled_from([300, 120, 900]),
        st.sampled_from([3.0, 0.0, 0.5, 10.0]),
        st.sampled_from([0, 20]),
    ),
    memory_bytes=st.sampled_from([10**6, 0]),
)
def test_fast_insertion_agrees_with_the_plain_one(uneven_grid, seed, rules, memory_bytes):
    router = Router(uneven_grid, memory_bytes)
    router.set_pace(1.25)
    case = Case(router, np.arange(16), seed, *rules)
    fleet, requests = Fleet(*map(read_only, case.fleet)), Requests(*map(read_only, case.requests))
    found, costs_s = cheapest_insertion(router.trees, fleet, requests, 0, *rules), case.plain_costs_s()
    if costs_s:
        assert costs_s[found] == pytest.approx(min(costs_s.values()), abs=2 * ROUNDING_S)
    else:
        assert found[0] == -1
