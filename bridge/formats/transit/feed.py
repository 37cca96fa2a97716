"""A timetable as its file states it, whatever the format."""

from dataclasses import dataclass

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.findings import Findings
from bridge.formats.transit.service_calendar import ServiceCalendar

MAX_CALLS = 20_000_000
"""The most stop times in one feed, and in the hours of one run with their frequencies expanded."""
LATEST_S = 7 * 86_400
"""No time of a run is later than this, from the midnight of its service day."""


@dataclass(frozen=True, eq=False)
class FeedStops:
    """The places where a vehicle calls. Stations and their entrances are not among them."""

    ids: Texts
    names: Texts
    xy: Floats
    station_ids: Texts
    station_names: Texts
    """Of the station that each belongs to, or ""."""


@dataclass(frozen=True, eq=False)
class FeedRoutes:
    """The lines, as passengers know them."""

    ids: Texts
    names: Texts
    is_rail: Bools


@dataclass(frozen=True, eq=False)
class Calls:
    """The stop times of all trips. Those of trip t are the rows from `start[t]` up to `start[t + 1]`, in order."""

    start: Ints
    stop: Ints
    arrive_s: Ints
    depart_s: Ints
    can_board: Bools
    can_alight: Bools


@dataclass(frozen=True, eq=False)
class FeedRuns:
    """A run is one vehicle's journey along a trip, with `shift_s` added to the trip's times."""

    ids: Texts
    trip: Ints
    shift_s: Ints
    route: Ints
    service: Ints


@dataclass(frozen=True, eq=False)
class Transfers:
    """The changes whose time the feed states."""

    from_stop: Ints
    to_stop: Ints
    time_s: Floats
    """With the walk. Infinite where the change is forbidden."""
    is_held: Bools
    """Whether the second vehicle waits for the first."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Feed:
    """One file's stops, routes and runs, over all its days."""

    name: str
    crs: str | None
    """Of the stops. None stands for the coordinates of the network's own file."""
    stops: FeedStops
    routes: FeedRoutes
    calls: Calls
    runs: FeedRuns
    transfers: Transfers
    calendar: ServiceCalendar | None
    """None where every day is the same."""
    findings: Findings
