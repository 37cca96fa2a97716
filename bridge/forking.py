"""A copy of a run that goes on from the present second, without SUMO and without a folder."""

import pickle
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from bridge.demand.trips import Trips
from bridge.errors import BridgeError, InputError
from bridge.pipeline import Run
from bridge.planning.hindsight import Hindsight
from bridge.preparation.prepared import Prepared
from bridge.results.run import Result
from bridge.saving import result_of
from bridge.simulation.engine import Engine
from bridge.simulation.record import RunRecord
from bridge.simulation.session import NoSumo

_KNEW_THE_DAY = (
    "A fork of this run was given the true requests still to come, so whoever gave the orders may have known the day. "
    "Give fork() a seed, with a demand that is drawn afresh for each seed, to plan without that knowledge."
)


class Fork:
    """It is advanced and closed like a `Run`. With a seed, the requests still to come are those of that seed's day."""

    def __init__(self, parent: "Run | Fork", seed: int | None, shared: Iterable[Any]) -> None:
        self._began = time.perf_counter()
        self.result: Result | None = None
        self.is_closed = False
        state = parent.engine.state
        if seed is not None and state.setup.scenario.transit.file:
            raise InputError("A fork of a run with transit cannot draw other travellers. Fork it without a seed.")
        future = None if seed is None else _other_future(parent, seed)
        try:
            self.engine: Engine = parent.engine.fork([*shared, parent])
        except (TypeError, ValueError, pickle.PicklingError) as error:
            raise BridgeError(
                f"The simulation cannot be forked, because a policy holds something that cannot be copied: {error}. "
                "Keep files, locks and generators outside the policy, or give it a __getstate__ that leaves them out."
            ) from error
        self.prepared: Prepared = replace(parent.prepared, baseline=None)
        self._parent = parent if future is None and state.setup.scenario.sumo.model == "none" else None
        if future is not None:
            self.engine.state.replace_future(future)
            day = replace(self.prepared.day, trips=self.engine.state.riders.trips, cars=None)
            self.prepared = replace(self.prepared, day=day)
        elif _KNEW_THE_DAY not in state.warnings:
            state.warnings.append(_KNEW_THE_DAY)
            self.engine.state.warnings.append(_KNEW_THE_DAY)

    def hindsight(self, record: RunRecord) -> Hindsight | None:
        """The parent's, where it has the same requests and roads."""
        return self._parent.hindsight(record) if self._parent else None

    def advance(self, seconds: float) -> None:
        try:
            self.engine.advance(seconds)
        except BaseException as error:
            self.close(error)
            raise
        if self.engine.is_done:
            self.close(None)

    def close(self, failure: BaseException | None) -> None:
        self.is_closed = True
        record = self.engine.record(failure)
        best = None if failure else self.hindsight(record)
        self.result = result_of(self.prepared, NoSumo().settle(record), best, self._began)


def _other_future(parent: "Run | Fork", seed: int) -> Trips | None:
    """None if the seed gives the true one, as it does for a trip file that is taken as it is."""
    riders = parent.engine.state.riders
    true = riders.still_to_come(riders.trips)
    future = riders.still_to_come(parent.prepared.inputs.demand.simulated_day(seed).trips)
    if len(true) and all(np.array_equal(column, vars(future)[name]) for name, column in vars(true).items()):
        return None
    taken = set(riders.trips.ids.tolist()) - set(true.ids.tolist())
    ids = future.ids.astype(object)
    for row, name in enumerate(ids):
        while name in taken:
            name = ids[row] = f"{seed}:{name}"
    return replace(future, ids=ids)
