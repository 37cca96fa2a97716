"""The times of the empty roads: the delay at signals, and the pace that calibration finds beside it."""

import importlib.metadata
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bridge.arrays import Floats
from bridge.cache import cached_value
from bridge.demand.trip_records.calibration import QUARTERS, RecordedRides, quarter_hour_pace, without_delay
from bridge.demand.trips import Period
from bridge.findings import Findings
from bridge.formats.sumo_includes import with_includes
from bridge.network.graph import Network, SignalDelay
from bridge.network.routing import Router
from bridge.preparation.probes import SignalFiles
from bridge.preparation.signal_delay import FEWEST_DRIVES, SignalSurvey, margin_share
from bridge.progress import Progress
from bridge.scenario.schema import Scenario
from bridge.units import QUARTER_HOUR_S

_SHORTEST_PROMISE_S = 300
_SCALES = (0.0, 3.0)
_MOST_TRIALS = 7
_SETTLED_SCALE = 0.02
_SUSPECT_PACE = 0.5
_CODE = ("demand/trip_records/calibration.py", "network/**/*.py")
_SIGNAL_CODE = ("preparation/road_times.py", "preparation/signal_delay.py", "preparation/probes.py", *_CODE)


def needs_probes(scenario: Scenario, network: Network) -> bool:
    """Whether a lone vehicle of the fleet takes longer than the speed limits say."""
    is_slow = scenario.fleet.vtype.keys() & {"maxSpeed", "desiredMaxSpeed", "speedFactor"}
    return network.has_signals or scenario.sumo.model == "micro" or bool(is_slow)


def timed_roads(
    scenario: Scenario,
    network: Network,
    router: Router,
    period: Period,
    rides: RecordedRides | None,
    progress: Progress,
) -> tuple[Network, Floats | None]:
    """The network with its `signal_delay`, and the pace that fits any recorded `rides`. The router gets those times."""
    roads = network.sumo_file, network.sumo_additional, network.vehicle_class
    if not (needs_probes(scenario, network) and scenario.traffic.signal_delay):
        return network, rides and cached_value("pace", (rides, roads), lambda: quarter_hour_pace(rides, router), _CODE)
    files = SignalFiles.of(scenario, network)
    horizon_s = max(scenario.service.max_wait_s, _SHORTEST_PROMISE_S)

    def measure() -> tuple[SignalDelay, Floats | None]:
        progress("Timing the signals", None)
        survey = SignalSurvey(network, router, files, period.begin_s)
        survey.learn(1.0)
        survey.learn(1.0)
        pace = rides and _calibrate(survey, rides, network, router, period)
        passes = survey.drive(survey.random_probes(mean_pace(pace, period)))
        edge_s = survey.edge_s if rides else survey.edge_s * survey.scale_for(passes)
        return SignalDelay(edge_s, margin_share(passes, edge_s, horizon_s, scenario.traffic.certainty)), pace

    signals = with_includes(files.additional), files[1:], importlib.metadata.version("eclipse-sumo")
    key = roads, signals, period.begin_s, horizon_s, scenario.traffic.certainty, rides and (rides, period)
    delay, pace = cached_value("signals", key, measure, _SIGNAL_CODE)
    network = replace(network, signal_delay=delay)
    router.set_edge_times(network.empty_road_s())
    return network, pace


def signal_findings(network: Network, pace: Floats | None, period: Period) -> Findings:
    if not network.signal_delay or not network.signal_delay.edge_s.any():
        return Findings()
    delays_s = network.signal_delay.edge_s[network.signal_delay.edge_s > 0]
    cause = "signals" if network.has_signals else "what a lone vehicle loses in SUMO"
    findings = Findings(
        [f"Travel times allow for {cause}: a mean of {delays_s.mean():.0f} s on {len(delays_s):,} edges."]
    )
    if (fitted := mean_pace(pace, period)) < _SUSPECT_PACE:
        findings.warnings.append(
            f"The signals take up so much of the recorded rides' time that calibration drives at {1 / fitted:.1f} "
            "times the speed limits. Check the network's signal programs and speeds."
        )
    return findings


def mean_pace(pace: Floats | None, period: Period) -> float:
    quarters = np.arange(period.begin_s, period.end_s, QUARTER_HOUR_S) // QUARTER_HOUR_S
    return 1.0 if pace is None else float(pace[quarters % QUARTERS].mean())


def _calibrate(survey: SignalSurvey, rides: RecordedRides, network: Network, router: Router, period: Period) -> Floats:
    """The recorded durations hold the waits at signals already, so only the rest of them sets the speeds.

    The waits depend on those speeds in turn. So the recorded rides are driven in SUMO, and the survey's estimates are
    scaled by bisection until the two agree.
    """
    near = mean_pace(_pace_by_scale(rides, network, router, survey.edge_s, 1.0)(1.0), period)
    survey.learn(near)
    pace_for = _pace_by_scale(rides, network, router, survey.edge_s, near)
    _, from_door, to_door, _ = rides
    sample = np.linspace(0, len(to_door) - 1, FEWEST_DRIVES).round().astype(np.int64)
    forks = router.roads.forks
    probes = survey.probes(forks.door_edge[forks.door_start[from_door[sample]]], to_door[sample], near)
    low, high = _SCALES
    scale = 1.0
    errors = {}
    for _ in range(_MOST_TRIALS):
        measured = survey.scale_for(survey.drive(probes._replace(pace=mean_pace(pace_for(scale), period))))
        errors[scale] = abs(measured - scale)
        if errors[scale] < _SETTLED_SCALE:
            break
        low, high = (scale, high) if measured > scale else (low, scale)
        scale = measured if low < measured < high else (low + high) / 2
    scale = min(errors, key=errors.__getitem__)
    survey.edge_s = scale * survey.edge_s
    return pace_for(scale)


def _pace_by_scale(
    rides: RecordedRides, network: Network, router: Router, signal_s: Floats, near: float
) -> Callable[[float], Floats]:
    """The pace that fits, for any factor on the waits `signal_s`. The routes are those of the pace `near`."""
    _, from_door, to_door, _ = rides
    order = np.argsort(to_door, kind="stable")  # so that each tree is grown once

    def ride_s(edge_s: Floats) -> Floats:
        router.set_edge_times(edge_s)
        return router.pairs(from_door[order], to_door[order])[0][np.argsort(order)]

    free_s = ride_s(network.free_flow_s)
    delay_s = near * (ride_s(network.free_flow_s + signal_s / near) - free_s)

    def pace_for(scale: float) -> Floats:
        router.set_edge_times(network.free_flow_s)
        return quarter_hour_pace(without_delay(rides, free_s, scale * delay_s), router)

    return pace_for
