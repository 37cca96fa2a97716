"""From the day's trips to the modes that each traveller has, and the shares that were observed."""

from collections import Counter

import numpy as np

from bridge.arrays import Bools, Floats, Texts
from bridge.cache import cached_value
from bridge.demand.at_stops import DemandAtStops
from bridge.demand.modes.travellers import MODE_NAMES, Mode, ModeOptions
from bridge.demand.trips import Trips
from bridge.errors import InputError
from bridge.formats.demand.modes import listed
from bridge.network.transit.journeys import LegMode, Whereabouts
from bridge.network.transit.system import Transit
from bridge.preparation.inputs import Inputs
from bridge.progress import Progress
from bridge.seeds import stream
from bridge.simulation.journeys.traveller import trip_end
from bridge.units import HOUR_S

_CODE = ("preparation/days/options.py", "network/transit/*.py", "formats/transit/*.py", "simulation/journeys/*.py")
_NO_CAR = ("none", "never", "no", "false", "0")
_OBSERVED_MODES = {"car": Mode.CAR, "pt": Mode.TRANSIT, "transit": Mode.TRANSIT, "walk": Mode.WALK}


def car_owners(inputs: Inputs, trips: Trips) -> Bools:
    keys = inputs.scenario.choice
    if not keys.car_group:
        return stream("car owners", inputs.scenario.seed).random(len(trips)) < keys.car_share
    values = _group(inputs, trips, keys.car_group)
    has_car = ~np.isin(values, _NO_CAR)
    if has_car.all():
        inputs.findings.warnings.append(
            f"Everybody has a car, since choice.car_group is never one of {', '.join(_NO_CAR)}. It has "
            f"{listed(Counter(values))}."
        )
    return has_car


def mode_options(inputs: Inputs, trips: Trips, has_car: Bools, progress: Progress) -> ModeOptions:
    scenario = inputs.scenario
    direct_s, direct_m = inputs.router.pairs(*inputs.router.doors_of(trips.from_edge, trips.to_edge, trips.names_edge))
    is_by_road = np.isfinite(direct_s) & (trips.from_edge != trips.to_edge)
    if trips.beyond_xy is not None:
        is_by_road &= np.isnan(trips.beyond_xy).all(axis=(1, 2))
    direct_s = np.where(is_by_road, direct_s, 0)
    direct_m = np.where(is_by_road, direct_m, 0)
    aboard_s, outside_s, walk_s = _cached_without_roads_s(inputs, trips, progress)
    has_mode = [is_by_road & has_car, is_by_road & _may_ask(inputs, trips), ~np.isnan(aboard_s), ~np.isnan(walk_s)]
    return ModeOptions(
        has_mode=np.column_stack(has_mode),
        taste=stream("tastes for modes", scenario.seed).gumbel(size=(len(trips), Mode.NONE)),
        is_counted=trips.time_s >= inputs.demand.period.start_s,
        zone=trips.from_zone,
        hour=trips.time_s // HOUR_S - trips.time_s[0] // HOUR_S,
        direct_m=direct_m,
        direct_s=direct_s,
        tariff=scenario.economics.full_fare(direct_m, direct_s),
        transit_aboard_s=aboard_s,
        transit_outside_s=outside_s,
        walk_s=walk_s,
    )


def observed_shares(inputs: Inputs, trips: Trips) -> Floats | None:
    """By mode: those of `choice.shares`, or else those of the trips' own group `mode`. None if nothing is to fit."""
    scenario = inputs.scenario
    if not scenario.transit.file:
        return None
    if given := scenario.choice.shares.given():
        shares = np.array([given.get(name, 0.0) for name in MODE_NAMES[: Mode.NONE]])
        return np.asarray(shares / shares.sum())
    if "mode" not in (scenario.demand.groups or ()):
        inputs.findings.warnings.append(
            "The constants of transit and walking are 0, and fitted to nothing. Set choice.shares, or add "
            "\"mode\" to demand.groups if the file gives each trip's mode, as MATSim's plans do."
        )
        return None
    counts = Counter(_group(inputs, trips, "mode")[trips.time_s >= inputs.demand.period.start_s])
    if others := {name: count for name, count in counts.items() if name not in _OBSERVED_MODES}:
        raise InputError(
            f"The trips have modes that cannot be chosen: {listed(others)}. Set demand.modes to those of "
            f"{', '.join(_OBSERVED_MODES)} that the file has, or set choice.shares."
        )
    shares = np.bincount([_OBSERVED_MODES[name] for name in counts], list(counts.values()), Mode.NONE)
    if np.count_nonzero(shares) < Mode.NONE - 1:
        raise InputError(
            f"The trips are only by {listed(counts)}, and the constants need trips by car, by transit and on foot. "
            'Set demand.modes, as in ["car", "pt", "walk"], or set choice.shares.'
        )
    return np.asarray(shares / shares.sum())


def _group(inputs: Inputs, trips: Trips, name: str) -> Texts:
    assert trips.groups is not None and inputs.scenario.demand.groups
    values = trips.groups[:, inputs.scenario.demand.groups.index(name)]
    return np.array([str(value).strip().lower() for value in values], dtype=object)


def _may_ask(inputs: Inputs, trips: Trips) -> Bools:
    may_ask = ~inputs.source.doors.is_outside(trips.from_edge, trips.to_edge)
    may_ask &= (trips.passengers <= inputs.readable.fleet.seats) & (inputs.scenario.fleet.size != 0)
    return may_ask & inputs.demand.has_stops(trips) if isinstance(inputs.demand, DemandAtStops) else may_ask


def _cached_without_roads_s(inputs: Inputs, trips: Trips, progress: Progress) -> Floats:
    """The runs of a study share these, whatever their fleet."""
    if (transit := inputs.transit) is None:
        return np.full((3, len(trips)), np.nan)
    timetable = inputs.fingerprint(), transit.keys, transit.day, inputs.demand.period, inputs.scenario.service.walk_kmh
    key = timetable, trips.time_s, trips.from_edge, trips.to_edge, trips.beyond_xy
    return cached_value("other-modes", key, lambda: _without_roads_s(transit, trips, progress), _CODE)


def _without_roads_s(transit: Transit, trips: Trips, progress: Progress) -> Floats:
    """Three rows: the time aboard transit, the rest of that journey, and the time on foot. NaN is no way."""
    times_s = np.full((3, len(trips)), np.nan)
    for trip, time_s in enumerate(trips.time_s.tolist()):
        if trip % 200 == 0:
            progress("Finding the ways by transit and on foot", trip / len(trips))
        origin, destination = (trip_end(trips, trip, end, transit.footways) for end in (0, 1))
        if (walk_s := transit.footways.between_s(origin, destination)) is not None:
            times_s[2, trip] = walk_s
        if origin == destination:
            continue
        latest_s = time_s + transit.keys.max_journey_s
        if journey := transit.planner.best(Whereabouts(time_s, origin), destination, latest_s, needs_transit=True):
            rides_s = [leg.arrive_s - leg.depart_s for leg in journey.legs if leg.mode == LegMode.TRANSIT]
            times_s[0, trip] = sum(rides_s) + transit.keys.change_penalty_s * (len(rides_s) - 1)
            times_s[1, trip] = journey.arrive_s - time_s - sum(rides_s)
    return times_s
