"""From the `transit` section to a timetable on the network, with its walks and hubs."""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.demand.at_stops import reach_of
from bridge.demand.network_demand import NetworkDemand
from bridge.demand.places.stops import StopFinder
from bridge.demand.trips import Demand, Period
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.network.graph import Network
from bridge.network.transit.feeds import Feeds
from bridge.network.transit.footways import ON_A_STREET_M, Footways
from bridge.network.transit.journeys import Hubs
from bridge.network.transit.patterns import DatedRuns, dated_runs
from bridge.network.transit.service_day import service_day
from bridge.network.transit.system import Transit
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario
from bridge.units import clock


def read_transit(
    scenario: Scenario, whole_city: Network, source: NetworkDemand, demand: Demand, findings: Findings
) -> Transit | None:
    """None for a scenario without transit. What was understood is added to `findings`."""
    keys = scenario.transit
    if not keys.files:
        return None
    has_journeys = scenario.choice.model != "modes"
    for fault in _conflicts(scenario) if has_journeys else ():
        raise InputError(fault)
    feeds = Feeds.read([locate(name) for name in keys.files])
    own = feeds.findings()
    day = service_day(feeds, "transit.date" if keys.date else "time.date", keys.date or _calendar_date(scenario), own)
    period = demand.period
    runs = dated_runs(feeds, day, period.begin_s, period.end_s + keys.max_journey_s)
    is_removed = feeds.routes_named(keys.remove_routes, own)
    stop_xy = feeds.stop_xy(whole_city)
    is_used = np.bincount(runs.calls.stop, minlength=len(stop_xy)) > 0
    footways = Footways(whole_city, stop_xy, is_used, keys.max_walk_m, scenario.service.walk_kmh)
    area = source.doors.area
    stops = reach_of(demand)
    edges = stops.stops.edge if stops else StopFinder(whole_city, area.has_edge if area else None).edges
    is_in_area = area.contains(stop_xy) if area else footways.is_on_street
    kerb, walk_s = footways.nearest_edges(edges)
    is_hub = _hubs(scenario, feeds, runs, is_removed, kerb >= 0, is_in_area, own)
    own += _coverage(feeds, runs, period, stop_xy, whole_city, is_used & ~footways.is_on_street)
    findings.extend(own)
    findings.warnings += _unused(scenario, source) if has_journeys else ()
    return Transit(
        keys=keys,
        feeds=feeds,
        day=day,
        stop_xy=stop_xy,
        runs=runs,
        is_removed=is_removed,
        footways=footways,
        hubs=Hubs(np.where(is_hub, kerb, -1), walk_s),
    )


def _calendar_date(scenario: Scenario) -> str | None:
    """`time.date`, unless it only numbers a day of the trip file."""
    date = scenario.time.date
    return None if date is None or date.startswith("day") else date


def _conflicts(scenario: Scenario) -> Iterator[str]:
    """These features take every trip for a request to the fleet."""
    fleet = scenario.fleet
    if scenario.service.stops == "lots":
        yield 'With transit.file, the fleet must serve doors or stops. Set service.stops to "doors" or "stops".'
    if not fleet.file and (fleet.size is None or fleet.start == "plan"):
        yield (
            "The plan knows nothing of transit, so it cannot size or place a fleet beside transit.file. Set "
            'fleet.size, which is 0 for transit alone, with fleet.start = "demand" or "even".'
        )
    for section, policy in scenario.policies.items():
        if getattr(scenario, section).traits.needs_plan:
            yield f'{section}.policy = "{policy}" follows a plan, which knows nothing of transit. Choose another.'
    for key, is_set in {
        'choice.model = "logit"': scenario.choice.model == "logit",
        "economics.elasticity": scenario.economics.elasticity != 0,
        "traffic.baseline": scenario.traffic.baseline,
    }.items():
        if is_set:
            yield f"{key} weighs the fleet against driving alone, so it cannot be used with transit.file. Take it out."


def _unused(scenario: Scenario, source: NetworkDemand) -> Iterator[str]:
    if scenario.forecast.method not in (None, "recent"):
        yield (
            f'forecast.method = "{scenario.forecast.method}" may foresee whole trips, of which the fleet carries only '
            'some, or parts. "recent" learns from the rides that are asked for.'
        )
    pools = [pool for day in source.by_period.days if (pool := getattr(day, "pool", None)) is not None]
    has_bookings = scenario.demand.booked_share or any(pool.lead_s is not None and pool.lead_s.any() for pool in pools)
    if has_bookings:
        yield "With transit, travellers choose their way when they leave, so their bookings ahead are not used."
    if any(pool.allowed_s is not None for pool in pools):
        yield "With transit, travellers take what arrives first, so the trips' arrive_by is not used."
    if scenario.demand.share is not None and scenario.traffic.fallback:
        yield "With transit, a traveller who has no way does not drive. Set traffic.fallback = false, which says so."


def _hubs(
    scenario: Scenario,
    feeds: Feeds,
    runs: DatedRuns,
    is_removed: Bools,
    has_kerb: Bools,
    is_in_area: Bools,
    findings: Findings,
) -> Bools:
    """By stop. `has_kerb` says which have a place for the fleet within a walk."""
    route = np.repeat(runs.route, np.diff(runs.calls.start))

    def called_at(by_route: Bools) -> Bools:
        return has_kerb & (np.bincount(runs.calls.stop[by_route[route]], minlength=len(has_kerb)) > 0)

    is_hub = called_at(~is_removed)
    if (names := scenario.transit.hubs) is not None:
        is_named = feeds.stops_named(names, findings)
        if len(lost := feeds.stop_ids[is_named & ~is_hub]):
            findings.warnings.append(
                f'Stops of transit.hubs that are no hubs, such as "{lost[0]}": {len(lost):,}. Nothing calls there in '
                "the hours of the run, or the fleet cannot stop within transit.max_walk_m."
            )
        return is_named & is_hub
    stations = called_at(~is_removed & feeds.is_rail)
    which = "the rail stops within a walk of the service" if stations.any() else "the stops in the service area"
    is_hub = stations if stations.any() else is_hub & is_in_area
    if scenario.choice.model == "modes":
        findings.notes.append("The fleet carries only whole trips: no traveller chooses a ride to or from transit.")
    elif scenario.fleet.size != 0:
        findings.notes.append(f"The fleet meets transit at {which}: {is_hub.sum():,}. transit.hubs names others.")
    return is_hub


def _coverage(
    feeds: Feeds, runs: DatedRuns, period: Period, stop_xy: Floats, network: Network, is_beyond: Bools
) -> Findings:
    """Whether each feed runs in the scenario's hours and in its city."""
    findings = Findings()
    nearest_m = StopFinder(network).nearest(stop_xy)[0]
    in_hours: Ints = runs.route[(runs.last_s >= period.start_s) & (runs.first_s < period.end_s)]
    for index, feed in enumerate(feeds.each):
        if not (feeds.route_feed[in_hours] == index).any():
            findings.warnings.append(
                f"Nothing of {feed.name} runs from {clock(period.start_s)} to {clock(period.end_s)}. Check time.start "
                "and time.end."
            )
        if (least_m := nearest_m[feeds.first_stop[index] : feeds.first_stop[index + 1]].min()) > 4 * ON_A_STREET_M:
            findings.warnings.append(
                f"No stop of {feed.name} is near the roads: the nearest is {least_m / 1000:,.1f} km away. Check that "
                "both are of one city, and that the coordinates are not swapped."
            )
    if is_beyond.any():
        findings.notes.append(
            f"Transit stops beyond the roads, to which a walk is a straight line: {is_beyond.sum():,}."
        )
    return findings
