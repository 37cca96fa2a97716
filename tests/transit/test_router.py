"""The search through a timetable, against brute force and against MATSim's router."""

import itertools

import numpy as np
import pytest

from bridge.formats.transit.feed import Calls
from bridge.network.transit.patterns import patterns_of
from bridge.network.transit.raptor import MOST_VEHICLES, Changes, TimetableRouter
from tools.tables.transit import differences, melun_arrivals

STOPS = 9


def random_runs(rng):
    """Lists of (stop, arrival, departure, can board, can alight). They overtake, loop, dwell and take no time."""
    runs = []
    for _ in range(rng.integers(1, 9)):
        stops = rng.integers(STOPS, size=rng.integers(2, 6))
        is_open = rng.random((len(stops), 2)) < 0.85
        for _ in range(rng.integers(1, 6)):
            times_s = rng.integers(60) + rng.integers(7, size=2 * len(stops)).cumsum()
            runs.append(list(zip(stops, times_s[::2], times_s[1::2], *is_open.T, strict=True)))
    return runs


def random_ways(rng, most_s):
    return np.column_stack([rng.integers(limit, size=3) for limit in (STOPS, most_s, 2, 20)])


def brute_force(runs, change_s, ways_in, ways_out, penalty_s, latest_s):
    """The least cost over every state that can be reached: at a stop, at a time, after so many vehicles."""
    open_states = [(stop, time_s, vehicles) for stop, time_s, vehicles, _ in ways_in.tolist()]
    seen = set(open_states)
    costs = []
    while open_states:
        stop, time_s, vehicles = open_states.pop()
        for run in runs if vehicles < MOST_VEHICLES else []:
            for on, off in itertools.combinations(run, 2):
                if not (on[0] == stop and on[2] >= time_s and on[3] and off[4]):
                    continue
                for end, walk_s, rides, _ in ways_out.tolist():
                    if end == off[0] and off[1] + walk_s <= latest_s:
                        costs.append(off[1] + walk_s + penalty_s * (vehicles + rides))
                new = {
                    (end, off[1] + own_s, vehicles + 1) for (start, end), own_s in change_s.items() if start == off[0]
                }
                open_states += new - seen
                seen |= new
    return min(costs, default=None)


@pytest.mark.parametrize("penalty_s", [0, 7])
def test_the_router_agrees_with_brute_force(penalty_s):
    rides_found = []
    for seed in range(120):
        rng = np.random.default_rng(seed)
        runs = random_runs(rng)
        pairs = itertools.product(range(STOPS), repeat=2)
        change_s = {(a, b): rng.integers(6) for a, b in pairs if rng.random() < (0.9 if a == b else 0.12)}
        rows = np.array(sorted((a, time_s, b) for (a, b), time_s in change_s.items())).T.copy()
        changes = Changes(np.searchsorted(rows[0], np.arange(STOPS + 1)), rows[2], rows[1], rows[1] // 2)
        columns = map(np.array, zip(*itertools.chain(*runs), strict=True))
        calls = Calls(np.cumsum([0, *map(len, runs)]), *columns)
        router = TimetableRouter(patterns_of(calls, np.ones(len(runs), dtype=bool), STOPS), changes, penalty_s)
        for latest_s in (50, 80, 999, 999):
            ways_in = random_ways(rng, 40)
            ways_out = random_ways(rng, 15)[:2]
            found = router.best(ways_in, ways_out, latest_s)
            assert (found and found.cost_s) == brute_force(runs, change_s, ways_in, ways_out, penalty_s, latest_s)
            if found:
                assert found.cost_s == cost_when_followed(found, runs, change_s, ways_in, ways_out, penalty_s)
                rides_found.append(len(found.rides))
    assert {1, 2, 3} <= set(rides_found)


def cost_when_followed(found, runs, change_s, ways_in, ways_out, penalty_s):
    stop, time_s, vehicles, _ = ways_in[found.way_in]
    for index, ride in enumerate(found.rides):
        assert ride.depart_s >= time_s + (change_s[stop, ride.from_stop] if index else 0)
        assert index or ride.from_stop == stop
        assert any(
            (on[0], on[2], on[3], off[0], off[1], off[4])
            == (ride.from_stop, ride.depart_s, True, ride.to_stop, ride.arrive_s, True)
            for on, off in itertools.combinations(runs[ride.run], 2)
        )
        stop = ride.to_stop
        time_s = ride.arrive_s
    end, walk_s, rides, _ = ways_out[found.way_out]
    assert end == stop
    return time_s + walk_s + penalty_s * (vehicles + len(found.rides) - 1 + rides)


def test_on_melun_the_arrivals_are_matsim_s_or_earlier(real_data):
    trips = melun_arrivals(real_data / "melun")
    shares = differences(trips).value_counts(normalize=True)
    assert len(trips) == 2048 and (trips.ours_s - trips.matsim_s).max() < 5
    assert shares["The same, to within 2 s"] > 0.8 and shares.get("Earlier, with none of these", 0) < 0.01
