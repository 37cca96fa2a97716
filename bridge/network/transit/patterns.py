"""The runs of some hours, sorted into patterns for the search."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Ints, Texts, gather
from bridge.errors import InputError
from bridge.formats.transit.feed import MAX_CALLS, Calls, Feed
from bridge.network.transit.feeds import Feeds
from bridge.network.transit.service_day import runs_on
from bridge.units import DAY_S


@dataclass(frozen=True, eq=False)
class DatedRuns:
    """Runs on a simulation's clock, each with its own calls. Stops and routes are numbered over all the feeds."""

    ids: Texts
    route: Ints
    calls: Calls

    @property
    def first_s(self) -> Ints:
        return self.calls.depart_s[self.calls.start[:-1]]

    @property
    def last_s(self) -> Ints:
        return self.calls.arrive_s[self.calls.start[1:] - 1]

    def hours_between(self, from_s: int, to_s: int) -> np.ndarray:
        """By run, its hours from the first stop to the last that lie between the two times."""
        return (np.minimum(self.last_s, to_s) - np.maximum(self.first_s, from_s)).clip(min=0) / 3600


def dated_runs(feeds: Feeds, day: int, from_s: int, to_s: int) -> DatedRuns:
    """Those under way at some time between the two, whichever service day they belong to. 0 s is `day`'s midnight."""
    ids = []
    routes = []
    counts = []
    columns = []
    for feed, first_stop, first_route in zip(feeds.each, feeds.first_stop, feeds.first_route, strict=False):
        calls = feed.calls
        run, shift_s = _under_way(feed, day, from_s, to_s)
        first_call = calls.start[feed.runs.trip[run]]
        counts.append(count := calls.start[feed.runs.trip[run] + 1] - first_call)
        if sum(map(np.sum, counts)) > MAX_CALLS:
            raise InputError(
                f"The timetable has more than the limit of {MAX_CALLS:,} stop times in the hours of the run. "
                "Shorten the period or transit.max_journey_s, or cut the feed to the study area."
            )
        rows = gather(np.arange(len(calls.stop)), first_call, count)[0]
        shift_s = np.repeat(shift_s, count)
        times_s = calls.arrive_s[rows] + shift_s, calls.depart_s[rows] + shift_s
        columns.append((calls.stop[rows] + first_stop, *times_s, calls.can_board[rows], calls.can_alight[rows]))
        ids.append(feed.runs.ids[run])
        routes.append(feed.runs.route[run] + first_route)
    start = np.append(0, np.concatenate(counts).cumsum())
    joined = map(np.concatenate, zip(*columns, strict=True))
    return DatedRuns(np.concatenate(ids), np.concatenate(routes), Calls(start, *joined))


def _under_way(feed: Feed, day: int, from_s: int, to_s: int) -> tuple[Ints, Ints]:
    """The feed's runs, once for each day on which they count, and what to add to their trips' times."""
    runs = feed.runs
    first_s = feed.calls.depart_s[feed.calls.start[runs.trip]] + runs.shift_s
    last_s = feed.calls.arrive_s[feed.calls.start[runs.trip + 1] - 1] + runs.shift_s
    found = []
    shifts_s = []
    first_offset = (from_s - int(last_s.max(initial=0))) // DAY_S
    for offset in range(first_offset, (to_s - int(first_s.min(initial=0))) // DAY_S + 1):
        is_near = (last_s + offset * DAY_S >= from_s) & (first_s + offset * DAY_S <= to_s)
        found.append(rows := np.flatnonzero(is_near & runs_on(feed, day + offset)))
        shifts_s.append(runs.shift_s[rows] + offset * DAY_S)
    return np.concatenate(found), np.concatenate(shifts_s)


class Patterns(NamedTuple):
    """A pattern is a list of stops, with runs along it of which none overtakes another.

    A *position* is a row of the arrays `stop`, `can_board` and `can_alight`.
    """

    position_start: Ints
    stop: Ints
    can_board: Bools
    can_alight: Bools
    pattern: Ints
    """Of each position."""
    run_start: Ints
    run: Ints
    """Pattern p has the runs `run[run_start[p] : run_start[p + 1]]`, in order of time."""
    time_start: Ints
    """By position: where the times of its pattern's runs begin in `arrive_s` and `depart_s`."""
    arrive_s: Ints
    depart_s: Ints
    boarding_start: Ints
    boarding: Ints
    """Stop s is at the positions `boarding[boarding_start[s] : boarding_start[s + 1]]`."""


def patterns_of(calls: Calls, is_running: Bools, stop_count: int) -> Patterns:
    """`is_running` picks among the runs."""
    alike = defaultdict[bytes, list[int]](list)
    signature = 4 * calls.stop + 2 * calls.can_board + calls.can_alight
    runs = np.flatnonzero(is_running)
    for run in runs[np.argsort(calls.depart_s[calls.start[runs]], kind="stable")].tolist():
        alike[signature[calls.start[run] : calls.start[run + 1]].tobytes()].append(run)
    groups = [group for same_stops in alike.values() for group in _without_overtaking(calls, same_stops)]
    first_runs = np.array([group[0] for group in groups], np.int64)
    lengths = np.diff(calls.start)[first_runs]
    run_counts = np.array(list(map(len, groups)), np.int64)
    positions, position_start = gather(np.arange(len(calls.stop)), calls.start[first_runs], lengths)
    by_position = [
        calls.start[group] + np.arange(length)[:, None] for group, length in zip(groups, lengths, strict=True)
    ]
    rows = np.concatenate([np.zeros(0, np.int64), *by_position], axis=None)
    stop = calls.stop[positions].astype(np.int64)
    boarding = np.argsort(stop, kind="stable")
    return Patterns(
        position_start=position_start,
        stop=stop,
        can_board=calls.can_board[positions],
        can_alight=calls.can_alight[positions],
        pattern=np.repeat(np.arange(len(groups)), lengths),
        run_start=np.append(0, run_counts.cumsum()),
        run=np.array([run for group in groups for run in group], np.int64),
        time_start=np.append(0, np.repeat(run_counts, lengths).cumsum()),
        arrive_s=calls.arrive_s[rows].astype(np.int64),
        depart_s=calls.depart_s[rows].astype(np.int64),
        boarding_start=np.searchsorted(stop[boarding], np.arange(stop_count + 1)),
        boarding=boarding,
    )


def _without_overtaking(calls: Calls, runs: list[int]) -> list[list[int]]:
    """The runs have the same stops, and are in order of departure."""
    groups: list[list[int]] = []
    latest_s: list[Ints] = []
    for run in runs:
        own = slice(calls.start[run], calls.start[run + 1])
        times_s = np.append(calls.arrive_s[own], calls.depart_s[own])
        group = next((at for at, before_s in enumerate(latest_s) if (before_s <= times_s).all()), len(groups))
        if group == len(groups):
            groups.append([])
            latest_s.append(times_s)
        groups[group].append(run)
        latest_s[group] = times_s
    return groups
