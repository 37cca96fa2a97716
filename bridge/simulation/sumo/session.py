"""One simulation in SUMO, from its files to its trip records."""

import contextlib
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd

from bridge.arrays import Ints
from bridge.errors import BridgeError
from bridge.findings import Findings
from bridge.progress import Progress
from bridge.simulation.record import RunRecord
from bridge.simulation.session import Driven
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.backend import SumoBackend
from bridge.simulation.sumo.connection import Transport, connect
from bridge.simulation.sumo.files import SumoFolder
from bridge.simulation.sumo.lane_stops import LaneStopLog
from bridge.simulation.sumo.surroundings import Staging
from bridge.simulation.sumo.traffic_record import Unfinished, traffic_record
from bridge.simulation.sumo.tripinfo import as_driven, check_whole, ended_elsewhere, read_tripinfo, with_lengths
from bridge.simulation.sumo.window import Window


class SumoSession:
    """The `Session` of a run in SUMO, which runs from `started` until `stop`."""

    def __init__(self, setup: Setup, staging: Staging, transport: Transport, path: Path, progress: Progress) -> None:
        self._setup = setup
        self._transport = transport
        self._progress = progress
        self._window = Window(setup) if transport.gui else None
        view_options = self._window.write_files(path) if self._window else {}
        self._folder = SumoFolder(path, setup, staging, view_options)
        self._findings = self._folder.around.findings + Findings()
        self._running = contextlib.ExitStack()
        self._teleports: int | None = None
        self._unfinished: Unfinished | None = None

    def started(self, stack: contextlib.ExitStack, busiest_doors: Ints) -> "SumoSession":
        """`stack` closes SUMO if `stop` is never reached."""
        setup = self._setup
        stack.enter_context(self._running)
        with setup.router.preparing(busiest_doors):
            began = time.perf_counter()
            connection = self._running.enter_context(
                connect(self._transport, self._folder.configuration, self._findings)
            )
        self.backend = SumoBackend(connection, setup, self._folder, self._window)
        if self._transport.attach:
            self.backend.meter = None
        self._version = connection.version()
        self._is_socket = connection.is_socket
        if self._transport.attach:
            with connection.explained():
                self.backend.join(setup.demand.period.begin_s)
        self._loading_s = time.perf_counter() - began
        return self

    def stop(self, record: RunRecord) -> RunRecord:
        self._ended_s = record.ended_s
        try:
            if not record.failure:
                self._ended_s = self.backend.leave_the_lanes(record.ended_s)
            if self._folder.has_other_traffic and not record.failure and not self._transport.attach:
                self._progress("Letting the private cars finish", None)
                last_s = self._setup.demand.period.end_s + self._setup.scenario.time.clear_s
                self._ended_s = self.backend.let_others_finish(self._ended_s, self._folder.around.last_onward_s, last_s)
        except (BridgeError, KeyboardInterrupt) as failure:
            record = replace(record, failure=failure)
        if not (self._is_socket and isinstance(record.failure, KeyboardInterrupt)):  # a message may be half sent
            with contextlib.suppress(BridgeError):
                self._teleports = self.backend.teleports()
                self._unfinished = Unfinished.of(self.backend, self._folder.around.class_of_type)
        self._running.close()
        return record

    def settle(self, record: RunRecord) -> Driven:
        """Write the replay, and hold the record against SUMO's own."""
        path = self._folder.tripinfo
        traffic = None
        has_records = not self._transport.attach and (path.exists() or not record.failure)
        stops = self.backend.lane_stops.log if self.backend.lane_stops else LaneStopLog()
        if stops.missed:
            self._findings.warnings.append(
                f"Boardings that held up nobody, since the vehicle stood at the kerb already and the lane had no gap "
                f"for it: {stops.missed:,}."
            )
        with ThreadPoolExecutor(1) as other_core:
            reading = other_core.submit(read_tripinfo, path) if has_records else None
            self._folder.write_replay(record.legs, record.own_cars, self._ended_s, stops)
        if reading:
            trips, removed = reading.result()
            trips["entry_delay_s"] += trips.drive.map(self.backend.held_s).fillna(0)
            if self._folder.around.may_move_drives:
                for drive, place in ended_elsewhere(path, record.legs, self._setup.network.edge_ids).items():
                    removed.setdefault(drive, place)
            record = _held_against(record, path, trips, removed)
            trips = with_lengths(trips, record.legs)
            traffic = traffic_record(self._setup, self._folder, trips, self._unfinished, self._ended_s)
        return Driven(
            record=record,
            teleports=self._teleports,
            traffic=traffic,
            version=self._version,
            sumo_s=self._loading_s + self.backend.stepping_s,
            findings=self._findings,
        )


def _held_against(record: RunRecord, path: Path, trips: pd.DataFrame, removed: dict[str, str]) -> RunRecord:
    failure = record.failure
    if not failure:
        check_whole(path, record.legs, trips)
    if removed and not failure:
        first, cause = next(iter(removed.items()))
        failure = BridgeError(
            f"SUMO took {len(removed):,} of the fleet's drives off the road before they arrived (the first: "
            f"{first}, {cause}), so the tables are wrong. Take what removes vehicles out of SUMO's files and options."
        )
    return replace(record, legs=as_driven(record.legs, trips), failure=failure)
