"""One simulation in SUMO, from its files to its trip records."""

import contextlib
import dataclasses
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bridge.control.view import Dispatcher, Repositioner
from bridge.demand.trips import Trips
from bridge.errors import BridgeError
from bridge.progress import Progress
from bridge.simulation.clock import Setup, simulate
from bridge.simulation.record import Record
from bridge.simulation.sumo.connection import Transport, connect
from bridge.simulation.sumo.files import SumoFolder
from bridge.simulation.sumo.link import SumoLink
from bridge.simulation.sumo.tripinfo import as_driven, check_whole, read_tripinfo
from bridge.simulation.sumo.window import Window


@dataclass(frozen=True, eq=False)
class SumoRun:
    record: Record
    shift_s: int
    """What SUMO's clock and the run's tables are ahead of the record."""
    trips: pd.DataFrame | None
    """SUMO's trip records. An attached SUMO keeps its own."""
    teleports: int | None
    others_on_the_road: int | None
    """Both are None where SUMO was gone before it could be asked."""
    version: str
    sumo_s: float


def simulate_in_sumo(
    setup: Setup,
    trips: Trips,
    policies: tuple[Dispatcher, Repositioner],
    background: Path | None,
    transport: Transport,
    path: Path,
    progress: Progress,
) -> SumoRun:
    progress("Starting SUMO", None)
    period = setup.demand.period
    window = Window(setup.network, setup.zones) if transport.gui else None
    folder = SumoFolder(path, setup, background, window.write_files(path) if window else {})
    teleports = others = None
    began = time.perf_counter()
    with connect(transport, folder.configuration) as connection:
        link = SumoLink(connection, setup.network, folder.shift_s, window)
        with connection.explained():
            version = connection.api.getVersion()[1].removeprefix("SUMO ").lstrip("v")
            if transport.attach:
                link.join(period.begin_s)
        loading_s = time.perf_counter() - began
        record = simulate(setup, trips, *policies, link, progress)
        ended_s = record.ended_s
        try:
            if folder.has_other_traffic and not record.failure and not transport.attach:
                progress("Letting the private cars finish", None)
                ended_s = link.let_others_finish(ended_s, period.end_s + setup.scenario.time.clear_s)
        except (BridgeError, KeyboardInterrupt) as failure:
            record = dataclasses.replace(record, failure=failure)
        if not (transport.socket and isinstance(record.failure, KeyboardInterrupt)):  # a message may be half sent
            with contextlib.suppress(BridgeError):
                teleports, others = link.teleports(), link.others_on_the_road()
    progress("Writing the results", None)
    folder.write_replay(record.legs, ended_s)
    sumo_trips = read_tripinfo(folder.tripinfo) if folder.tripinfo.exists() else None
    if sumo_trips is not None:
        if not record.failure:
            check_whole(folder.tripinfo, record.legs, sumo_trips)
        record = dataclasses.replace(record, legs=as_driven(record.legs, sumo_trips))
    return SumoRun(record, folder.shift_s, sumo_trips, teleports, others, version, loading_s + link.stepping_s)
