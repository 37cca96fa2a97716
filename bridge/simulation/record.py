"""What happened in a run: the legs that were driven and the fate of each request. Every figure comes from this."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from bridge.arrays import Floats, Ints
from bridge.network.service_stops import ServiceStops
from bridge.schedule.energy import Sites
from bridge.schedule.parking import ParkingPlaces
from bridge.schedule.requests import MeetingPlaces, Requests
from bridge.schedule.roster import Roster
from bridge.simulation.journeys.record import JourneyRecord
from bridge.solver_work import SolverWork


class Purpose(IntEnum):
    """Why a leg was driven."""

    TRIP = 0
    PICKUP = 1
    REPOSITION = 2
    CHARGE = 3
    PARK = 4


@dataclass(frozen=True, eq=False)
class Legs:
    """All the legs of a run, as arrays in order of departure.

    A leg that was cut short has its intended route, and NaN for its arrival and distance.
    """

    drive: Ints
    vehicle: Ints
    purpose: Ints
    passengers: Ints
    from_edge: Ints
    depart_s: Ints
    to_edge: Ints
    arrive_s: Floats
    distance_m: Floats
    route_edges: Ints
    route_start: Ints
    """Leg k drove `route_edges[route_start[k] : route_start[k + 1]]`."""


@dataclass(frozen=True, eq=False)
class RoadSpeeds:
    """Snapshots of the speed on each edge, for the report's playback."""

    every_s: int
    percent: Ints
    """Of the speed limit, as [frame, edge], from the run's first second on."""


class Charged(NamedTuple):
    """One charging session, from the arrival at a site until the vehicle left its plug."""

    vehicle: int
    site: int
    arrive_s: int
    plug_s: int
    unplug_s: int
    from_kwh: float
    kwh: float
    cost: float


class Reading(NamedTuple):
    """All the batteries at one time. The last three are totals so far."""

    time_s: int
    stored_kwh: float
    lowest_share: float
    highest_share: float
    plugged: int
    queued: int
    charged_kwh: float
    paid: float
    queue_h: float


@dataclass(frozen=True, eq=False, kw_only=True)
class EnergyRecord:
    """What the batteries and the charging sites did in a run."""

    sites: Sites
    leg_kwh: Floats
    end_kwh: Floats
    charges: list[Charged]
    readings: list[Reading]
    queued_s: Floats
    longest_queue: Ints
    """These two are by site."""
    peak_kw: float
    flat: int
    """How many batteries ran flat."""


@dataclass(frozen=True, eq=False)
class ParkingRecord:
    """Who was parked where in a run."""

    places: ParkingPlaces
    stays: Ints
    """A row of the vehicle, the place, and the times from and to."""


@dataclass(frozen=True, eq=False)
class RunRecord:
    """What a run leaves behind."""

    requests: Requests
    """Those whose time had come when the run ended, in order of time."""
    trip: Ints
    """Of each request, its place among the day's trips, followed by `created_ids`."""
    created_ids: list[str]
    """Of the requests that were created during the run."""
    places: MeetingPlaces
    stops: ServiceStops | None
    legs: Legs
    roster: Roster
    own_cars: Ints
    """A row of the request and the time for each rider who drove after all."""
    road_speeds: RoadSpeeds
    ended_s: int
    forecast_error: dict[str, float | None]
    solver_work: SolverWork
    warnings: list[str]
    failure: BaseException | None
    """Why the run was cut short, if it was."""
    energy: EnergyRecord | None = None
    parking: ParkingRecord | None = None
    journeys: JourneyRecord | None = None
    called_off: int = 0
    """Moves and charges that a booking ended or ruled out."""

    @property
    def start_edge(self) -> Ints:
        return self.roster.start_edge
