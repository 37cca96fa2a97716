"""How much longer than the empty network's times the recorded rides took, by the quarter hour."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.errors import InputError
from bridge.network.routing import Router
from bridge.units import DAY_S, QUARTER_HOUR_S

QUARTERS = DAY_S // QUARTER_HOUR_S
_QUARTERS_S = QUARTER_HOUR_S * np.arange(QUARTERS + 1)
LEAST_RIDES = 40
"""A quarter hour with fewer takes this many of the rides nearest to it in time."""
_CREDIBLE_PACE = (0.2, 20.0)
_ROUNDS = 4
_BREAK_IN_GAPS = 20
"""The records break off where no ride leaves for a quarter hour, and for this many times the usual gap."""


RecordedRides = tuple[Ints, Ints, Ints, Floats]
"""Departure times, first doors, last doors and durations."""


def quarter_hour_pace(rides: RecordedRides, router: Router) -> Floats:
    """Factors on free-flow time, such that in each quarter hour the median ride lasts as long as it was recorded to.

    A ride belongs to the quarter hour of its middle, but feels every one that it crosses, so the factors are corrected
    in rounds. The router must hold free-flow times.
    """
    time_s, free_s, duration_s = _credible_rides(rides, router)
    middle_s = (time_s + duration_s / 2) % DAY_S
    spans = _sound_spans(time_s, duration_s)
    if np.count_nonzero(is_sound := _within(middle_s, spans)) >= LEAST_RIDES:
        time_s = time_s[is_sound]
        middle_s = middle_s[is_sound]
        free_s = free_s[is_sound]
        duration_s = duration_s[is_sound]
    quarter = (middle_s // QUARTER_HOUR_S).astype(int)
    rides_of = _rides_by_quarter(middle_s, spans)
    pace = np.ones(QUARTERS)
    for _ in range(_ROUNDS):
        wanted = pace[quarter] * duration_s / paced_duration_s(pace, time_s, free_s)
        pace = np.array([np.median(wanted[own]) for own in rides_of]).clip(*_CREDIBLE_PACE)
    return pace


def without_delay(rides: RecordedRides, free_s: Floats, delay_s: Floats) -> RecordedRides:
    """The rides less a delay that no pace changes. A credible one stays so, or only the slow ones would count."""
    time_s, from_door, to_door, duration_s = rides
    least_s = np.minimum(duration_s, 1.001 * _CREDIBLE_PACE[0] * free_s)
    return time_s, from_door, to_door, np.maximum(duration_s - delay_s, least_s)


def paced_duration_s(pace: Floats, time_s: Ints, free_s: Floats) -> Floats:
    """How long drives last that leave at `time_s` and take `free_s` on the empty network."""
    covered_s = road_clock_s(pace, _QUARTERS_S)
    leave_s = time_s % DAY_S
    days, rest_s = np.divmod(road_clock_s(pace, leave_s) + free_s, covered_s[-1])
    return np.asarray(days * DAY_S + np.interp(rest_s, covered_s, _QUARTERS_S) - leave_s)


def road_clock_s(pace: Floats, time_s: Floats | Ints) -> Floats:
    """The free-flow seconds of road that a vehicle covers from the first midnight on. By it, no drive's time varies."""
    covered_s = np.append(0, np.cumsum(QUARTER_HOUR_S / pace))
    days, rest_s = np.divmod(time_s, DAY_S)
    return np.asarray(days * covered_s[-1] + np.interp(rest_s, _QUARTERS_S, covered_s))


def _credible_rides(rides: RecordedRides, router: Router) -> tuple[Ints, Floats, Floats]:
    time_s, from_edge, to_edge, duration_s = rides
    timed = np.flatnonzero((duration_s > 0) & (from_edge != to_edge))
    if not len(timed):
        raise InputError(
            "traffic.calibrate needs recorded rides, and demand.file gives no trip a duration. "
            "Use a trip file with drop-off times or durations, or set traffic.calibrate = false."
        )
    timed = timed[np.argsort(to_edge[timed], kind="stable")]  # each tree is grown once
    time_s = time_s[timed]
    duration_s = duration_s[timed]
    free_s = router.pairs(from_edge[timed], to_edge[timed])[0]
    ratio = duration_s / free_s
    credible = (ratio >= _CREDIBLE_PACE[0]) & (ratio <= _CREDIBLE_PACE[1])
    if credible.mean() < 0.5:
        raise InputError(
            f"traffic.calibrate: the median ride in demand.file lasts {np.median(duration_s):,.0f} s, "
            f"{np.median(ratio):.3g} times as long as on the empty network, which no traffic explains. "
            "Check the unit of the durations and of the network's speeds, or set traffic.calibrate = false."
        )
    return time_s[credible], free_s[credible], duration_s[credible]


def _sound_spans(time_s: Ints, duration_s: Floats) -> Floats:
    """Rows (from, length) of the times of day at which the records hold long and short rides alike.

    Just after the records begin, only short rides have reached their middle, and after they end only long ones do.
    """
    leave_s = np.sort(time_s % DAY_S)
    gap_s = np.diff(leave_s, append=leave_s[0] + DAY_S)
    breaks = np.flatnonzero(gap_s > max(QUARTER_HOUR_S, _BREAK_IN_GAPS * np.quantile(gap_s, 0.9)))
    if not len(breaks):
        return np.array([[0.0, DAY_S]])
    first_s = leave_s[(breaks + 1) % len(leave_s)]
    last_s = leave_s[np.roll(breaks, -1)]
    length_s = (last_s - first_s) % DAY_S
    lead_s = np.quantile(duration_s, 0.95) / 2
    spans = np.column_stack([first_s + lead_s, length_s - lead_s])[length_s > lead_s]
    return spans if len(spans) else np.array([[0.0, DAY_S]])


def _within(time_s: Floats, spans: Floats) -> Bools:
    return np.asarray(((time_s[:, None] - spans[:, 0]) % DAY_S <= spans[:, 1]).any(axis=1))


def _apart_s(time_s: Floats, other_s: float) -> Floats:
    apart_s = np.abs(time_s - other_s)
    return np.asarray(np.minimum(apart_s, DAY_S - apart_s))


def _rides_by_quarter(middle_s: Floats, spans: Floats) -> list[Ints]:
    """A quarter hour outside the spans has the rides of the nearest within them."""
    centres_s = QUARTER_HOUR_S * (np.arange(QUARTERS) + 0.5)
    sound_s = centres_s[is_sound] if (is_sound := _within(centres_s, spans)).any() else centres_s
    rides_of: list[Ints] = []
    for centre_s in centres_s.tolist():
        apart_s = _apart_s(middle_s, sound_s[_apart_s(sound_s, centre_s).argmin()])
        last = min(LEAST_RIDES, len(apart_s)) - 1
        rides_of.append(np.flatnonzero(apart_s <= max(np.partition(apart_s, last)[last], QUARTER_HOUR_S / 2)))
    return rides_of
