"""The traffic model for a day that only prepares a run, such as a trial or a round of learning."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bridge.arrays import Ints
from bridge.demand.trips import Trips
from bridge.preparation.staging.surroundings import with_fleet
from bridge.progress import silent
from bridge.simulation.session import NoSumo, Session
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.connection import Transport
from bridge.simulation.sumo.session import SumoSession


@contextlib.contextmanager
def temporary_session(setup: Setup, requests: Trips, busiest_doors: Ints) -> Iterator[Session]:
    """A started session. When the block ends, SUMO is closed and its files are deleted."""
    if setup.scenario.sumo.model == "none":
        yield NoSumo()
        return
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        staging = with_fleet(setup, requests.ids.tolist())
        yield SumoSession(setup, staging, Transport(), Path(folder), silent).started(stack, busiest_doors)
