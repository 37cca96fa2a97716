"""A day with no fleet: to learn the roads' times from, or to compare a run with."""

import contextlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bridge.findings import Findings
from bridge.progress import Progress
from bridge.simulation.gridlock import LOOK_S, Gridlock
from bridge.simulation.prediction import LearntTimes, RoadTimes
from bridge.simulation.session import Traffic
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.backend import SumoBackend
from bridge.simulation.sumo.connection import Transport, connect
from bridge.simulation.sumo.files import SumoFolder
from bridge.simulation.sumo.surroundings import Staging
from bridge.simulation.sumo.traffic_record import Unfinished, traffic_record
from bridge.simulation.sumo.tripinfo import read_tripinfo
from bridge.simulation.traffic import pace_at, plausible_s
from bridge.units import DAY_S, HOUR_S

LEARNT_SLOT_S = 300
_LOOKS_AT_ENTRIES = 3
_LEARNT_AFTER_S = 2 * HOUR_S


@dataclass(frozen=True, eq=False)
class Baseline:
    """The traffic of the simulated day's travellers, when there is no fleet."""

    traffic: Traffic
    teleports: int
    warnings: list[str]


def learn_times(setup: Setup, staging: Staging, progress: Progress) -> LearntTimes:
    """The scenario must read the roads every `LEARNT_SLOT_S`."""
    network = setup.network
    period = setup.demand.period
    starts_s = range(period.begin_s, min(period.end_s + _LEARNT_AFTER_S, period.begin_s + DAY_S), LEARNT_SLOT_S)
    edge_s, entry_s = times = np.zeros((2, len(starts_s), len(network)), np.float32)
    with tempfile.TemporaryDirectory() as path, _running(SumoFolder(Path(path), setup, staging, {}), setup) as backend:
        for slot, start_s in enumerate(starts_s):
            progress("Learning the roads' times from another day", slot / len(starts_s))
            for look in range(1, _LOOKS_AT_ENTRIES + 1):
                backend.run_to(start_s + LEARNT_SLOT_S * look // _LOOKS_AT_ENTRIES)
                entry_s[slot] += backend.entry_waits_s() / _LOOKS_AT_ENTRIES
            pace = pace_at(setup.pace, start_s)
            edge_s[slot] = plausible_s(backend.recent_edge_times_s(), network.length_m, network.free_flow_s, pace)
    padded = np.pad(times, ((0, 0), (1, 1), (0, 0)), mode="edge")  # a jam comes a little earlier or later each day
    return LearntTimes(period.begin_s, LEARNT_SLOT_S, RoadTimes(*(padded[:, :-2] + times + padded[:, 2:]) / 3))


def drive_baseline(setup: Setup, staging: Staging, progress: Progress) -> Baseline:
    """`setup.cars` must hold the cars of those who would have asked the fleet."""
    period = setup.demand.period
    gridlock = Gridlock(setup.network)
    now_s = period.begin_s
    last_s = period.end_s + setup.scenario.time.clear_s
    with tempfile.TemporaryDirectory() as path:
        folder = SumoFolder(Path(path), setup, staging, {})
        first_s = max(period.end_s, min(folder.around.last_onward_s, last_s))
        with _running(folder, setup) as backend:
            while now_s <= first_s or (now_s < last_s and backend.has_others_under_way()):
                progress(
                    "Driving the day with no fleet", min((now_s - period.begin_s) / (period.end_s - period.begin_s), 1)
                )
                backend.run_to(now_s := now_s + LOOK_S)
                gridlock.read(now_s, backend.edge_times_s(), backend.progress())
            teleports = backend.teleports()
            unfinished = Unfinished.of(backend, folder.around.class_of_type)
        traffic = traffic_record(setup, folder, read_tripinfo(folder.tripinfo)[0], unfinished, now_s)
    return Baseline(traffic, teleports, gridlock.warnings())


@contextlib.contextmanager
def _running(folder: SumoFolder, setup: Setup) -> Iterator[SumoBackend]:
    with connect(Transport(), folder.configuration, Findings()) as connection:
        yield SumoBackend(connection, setup, folder, None)
