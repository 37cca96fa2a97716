"""The search for the best way through a timetable: RAPTOR (Delling, Pajor and Werneck), with a penalty for changes.

Round k rides one more vehicle from the stops that were reached with k vehicles. A stop has two labels, for when a
traveller can get off there and for when they can board there. Changes lead from the first kind to the second, so no
walk follows another, and the changes need not be closed under transitivity.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.compiled import compiled, inner
from bridge.network.transit.patterns import Patterns
from bridge.records import Record

MOST_VEHICLES = 10
NEVER = 2**40
STOP, SECONDS, VEHICLES, EFFORT = range(4)
"""The columns of the ways into and out of the timetable. A way in has the time at which one can board, and a way
out the time that it takes. `VEHICLES` is 1 for a ride of the fleet, and `EFFORT` the time on foot or in that ride."""


class Changes(NamedTuple):
    """Those from stop s are the rows from `start[s]` up to `start[s + 1]`, the quickest first."""

    start: Ints
    to_stop: Ints
    time_s: Ints
    """From getting off until one can board."""
    walk_s: Ints


class TransitRide(NamedTuple):
    """A stretch on one run."""

    run: int
    from_stop: int
    to_stop: int
    depart_s: int
    arrive_s: int
    walk_s: int
    """From the ride before, if there is one."""


class Itinerary(NamedTuple):
    """The rides, with the rows of the ways in and out that they use."""

    way_in: int
    rides: list[TransitRide]
    way_out: int
    cost_s: int
    """The time of arrival, with the penalties."""


class _Rounds(Record):
    """The timetable, and the labels of one search. Arrays are [vehicles ridden before, stop] or by stop."""

    patterns: Patterns
    changes: Changes
    penalty_s: int
    board_s: Ints
    effort_s: Ints
    came_by: Ints
    """The row of a change, or else -1 less the row of a way in."""
    came_from: Ints
    can_board_now: Bools
    alight_s: Ints
    has_alighted: Bools
    ride_run: Ints
    ride_from: Ints
    ride_to: Ints
    """The run's rank in its pattern, and two positions."""
    scan_from: Ints
    """By pattern, its first position at which a traveller newly can board."""


class TimetableRouter:
    """Finds the itinerary that arrives first, when each change counts as `penalty_s`. It belongs to one thread."""

    def __init__(self, patterns: Patterns, changes: Changes, penalty_s: int) -> None:
        stops = len(changes.start) - 1
        by_round = ("effort_s", "came_by", "came_from", "ride_run", "ride_from", "ride_to")
        self._rounds = _Rounds(
            patterns=patterns,
            changes=changes,
            penalty_s=int(penalty_s),
            board_s=np.zeros(stops, np.int64),
            can_board_now=np.zeros(stops, dtype=bool),
            alight_s=np.zeros(stops, np.int64),
            has_alighted=np.zeros(stops, dtype=bool),
            scan_from=np.zeros(len(patterns.run_start) - 1, np.int64),
            **{name: np.zeros((MOST_VEHICLES + 1, stops), np.int64) for name in by_round},
        )

    def best(self, ways_in: Ints, ways_out: Ints, latest_s: int = NEVER, below_s: int = NEVER) -> Itinerary | None:
        """None unless one with a ride arrives by `latest_s`, at a cost below `below_s`."""
        if not (len(ways_in) and len(ways_out)):
            return None
        rounds = self._rounds
        cost_s, vehicles, way_out = _search(rounds, ways_in, ways_out, latest_s, below_s)
        if way_out < 0:
            return None
        stop = ways_out.item(way_out, STOP)
        rides = []
        while True:
            rides.append(ride := self._ride_to(stop, vehicles))
            if (came_by := rounds.came_by.item(vehicles, ride.from_stop)) < 0:
                return Itinerary(-1 - came_by, rides[::-1], way_out, cost_s)
            stop = rounds.came_from.item(vehicles, ride.from_stop)
            vehicles -= 1

    def _ride_to(self, stop: int, vehicles: int) -> TransitRide:
        rounds = self._rounds
        patterns = rounds.patterns
        rank = rounds.ride_run.item(vehicles, stop)
        start = rounds.ride_from.item(vehicles, stop)
        from_stop = patterns.stop.item(start)
        came_by = rounds.came_by.item(vehicles, from_stop)
        return TransitRide(
            patterns.run.item(patterns.run_start.item(patterns.pattern.item(start)) + rank),
            from_stop,
            stop,
            patterns.depart_s.item(patterns.time_start.item(start) + rank),
            patterns.arrive_s.item(patterns.time_start.item(rounds.ride_to.item(vehicles, stop)) + rank),
            rounds.changes.walk_s.item(came_by) if came_by >= 0 else 0,
        )


@compiled
def _search(rounds: _Rounds, ways_in: Ints, ways_out: Ints, latest_s: int, below_s: int) -> tuple[int, int, int]:
    """Returns the least cost, the vehicles before the last ride, and the way out, which is -1 if there is none."""
    rounds.board_s[:] = NEVER
    rounds.alight_s[:] = NEVER
    rounds.can_board_now[:] = False
    best_s = below_s
    least_out_s = ways_out[:, SECONDS].min()
    best_round = best_way = -1
    for vehicles in range(MOST_VEHICLES):
        penalties_s = vehicles * rounds.penalty_s
        _enter(rounds, ways_in, vehicles)
        if not _ride(rounds, vehicles, min(best_s - penalties_s, latest_s + 1) - least_out_s) and vehicles:
            break
        for way in range(len(ways_out)):
            stop = ways_out[way, STOP]
            arrive_s = rounds.alight_s[stop] + ways_out[way, SECONDS]
            cost_s = arrive_s + penalties_s + ways_out[way, VEHICLES] * rounds.penalty_s
            if rounds.has_alighted[stop] and arrive_s <= latest_s and cost_s < best_s:
                best_s = cost_s
                best_round = vehicles
                best_way = way
        _change(rounds, vehicles, min(best_s - penalties_s - rounds.penalty_s, latest_s + 1) - least_out_s)
    return best_s, best_round, best_way


@inner
def _enter(rounds: _Rounds, ways_in: Ints, vehicles: int) -> None:
    for way in range(len(ways_in)):
        stop = ways_in[way, STOP]
        if ways_in[way, VEHICLES] == vehicles and ways_in[way, SECONDS] < rounds.board_s[stop]:
            rounds.board_s[stop] = ways_in[way, SECONDS]
            rounds.effort_s[vehicles, stop] = ways_in[way, EFFORT]
            rounds.came_by[vehicles, stop] = -1 - way
            rounds.can_board_now[stop] = True


@inner
def _ride(rounds: _Rounds, vehicles: int, before_s: int) -> bool:
    """Scan each pattern that a traveller newly can board. Returns whether there was one."""
    patterns = rounds.patterns
    rounds.has_alighted[:] = False
    rounds.scan_from[:] = NEVER
    for stop in range(len(rounds.board_s)):
        if rounds.can_board_now[stop]:
            for row in range(patterns.boarding_start[stop], patterns.boarding_start[stop + 1]):
                position = patterns.boarding[row]
                pattern = patterns.pattern[position]
                rounds.scan_from[pattern] = min(rounds.scan_from[pattern], position)
    has_scanned = False
    for pattern in range(len(rounds.scan_from)):
        if rounds.scan_from[pattern] < NEVER:
            _scan(rounds, pattern, vehicles, before_s)
            has_scanned = True
    rounds.can_board_now[:] = False
    return has_scanned


@inner
def _scan(rounds: _Rounds, pattern: int, vehicles: int, before_s: int) -> None:
    """Of several stops at which the same run can be caught, the traveller takes the one that is least effort."""
    patterns = rounds.patterns
    rank = count = patterns.run_start[pattern + 1] - patterns.run_start[pattern]
    boarded_at = -1
    effort_s = 0
    for position in range(rounds.scan_from[pattern], patterns.position_start[pattern + 1]):
        stop = patterns.stop[position]
        first = patterns.time_start[position]
        if rank < count and patterns.can_alight[position]:
            arrive_s = patterns.arrive_s[first + rank]
            if arrive_s < min(rounds.alight_s[stop], before_s):
                rounds.alight_s[stop] = arrive_s
                rounds.has_alighted[stop] = True
                rounds.ride_run[vehicles, stop] = rank
                rounds.ride_from[vehicles, stop] = boarded_at
                rounds.ride_to[vehicles, stop] = position
        if not (rounds.can_board_now[stop] and patterns.can_board[position]):
            continue
        ready_s = rounds.board_s[stop]
        if patterns.depart_s[first + min(rank, count - 1)] >= ready_s:
            earliest = _first_from(patterns.depart_s, first, min(rank, count - 1), ready_s)
            if earliest < rank or rounds.effort_s[vehicles, stop] < effort_s:
                rank = earliest
                boarded_at = position
                effort_s = rounds.effort_s[vehicles, stop]


@inner
def _first_from(depart_s: Ints, first: int, caught: int, ready_s: int) -> int:
    """The rank of the first run that leaves at `ready_s` or later, as the run `caught` does."""
    if caught == 0 or depart_s[first + caught - 1] < ready_s:
        return caught
    low = 0
    while low < caught:
        middle = (low + caught) // 2
        if depart_s[first + middle] < ready_s:
            low = middle + 1
        else:
            caught = middle
    return caught


@inner
def _change(rounds: _Rounds, vehicles: int, before_s: int) -> None:
    board_s = rounds.board_s
    start = rounds.changes.start
    to_stops = rounds.changes.to_stop
    change_s = rounds.changes.time_s
    for stop in range(len(board_s)):
        if not rounds.has_alighted[stop]:
            continue
        alight_s = rounds.alight_s[stop]
        effort_s = rounds.effort_s[vehicles, rounds.patterns.stop[rounds.ride_from[vehicles, stop]]]
        for row in range(np.uint64(start[stop]), np.uint64(start[stop + 1])):  # unsigned indices need no test of sign
            ready_s = alight_s + change_s[row]
            if ready_s >= before_s:
                break
            to_stop = np.uint64(to_stops[row])
            if ready_s < board_s[to_stop]:
                board_s[to_stop] = ready_s
                rounds.effort_s[vehicles + 1, to_stop] = effort_s + rounds.changes.walk_s[row]
                rounds.came_by[vehicles + 1, to_stop] = row
                rounds.came_from[vehicles + 1, to_stop] = stop
                rounds.can_board_now[to_stop] = True
