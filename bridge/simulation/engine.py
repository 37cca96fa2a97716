"""The run, second by second: ended tasks, new requests, the dispatcher, the other policies, new tasks, the traffic."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from bridge.control.orders import Order
from bridge.control.policies import Policies
from bridge.control.view import View
from bridge.demand.trips import Trips
from bridge.errors import BridgeError
from bridge.progress import Progress, silent
from bridge.schedule.fleet import Task
from bridge.simulation.backend import NoTraffic, TrafficBackend
from bridge.simulation.copying import copied, with_contents
from bridge.simulation.part import Part
from bridge.simulation.parts import parts_of
from bridge.simulation.record import RunRecord
from bridge.simulation.setup import Setup
from bridge.simulation.state import RunState
from bridge.units import clock

_SHOW_S = 20
_NAMED_VEHICLES = 5
_HOOKS = ("begin_second", "before_dispatch", "after_dispatch", "before_departures", "end_second")


def simulate(setup: Setup, trips: Trips, policies: Policies, backend: TrafficBackend) -> RunRecord:
    engine = Engine(setup, trips, policies, backend)
    engine.advance(np.inf)
    return engine.record(None)


class Engine:
    """Runs the simulation second by second. It knows the features only as parts, whose hooks it calls.

    Between calls it pauses just after the dispatcher, where a caller may give orders as a policy would.
    """

    def __init__(
        self,
        setup: Setup,
        trips: Trips,
        policies: Policies,
        backend: TrafficBackend,
        progress: Progress = silent,
    ) -> None:
        self.state = RunState(setup, trips, backend, progress)
        self.now_s = self.state.period.begin_s
        self.is_done = False
        self._has_begun = False
        self._lost_before_caller = 0
        self._dispatcher = policies.dispatcher
        self._parts: list[Part] = []
        self._hooks: dict[str, list[Callable[[int], None]]] = {hook: [] for hook in _HOOKS}
        for part in parts_of(self.state, policies):
            self.add(part)

    def add(self, part: Part) -> None:
        """Only the hooks that it overrides are called, since even an empty call costs time in every second."""
        self._parts.append(part)
        self.state.desk.handlers.update(part.orders())
        for hook, methods in self._hooks.items():
            if getattr(type(part), hook) is not getattr(Part, hook):
                methods.append(getattr(part, hook))

    def advance(self, seconds: float) -> None:
        until_s = self.now_s + seconds
        if not self._has_begun:
            self._has_begun = True
            self._begin_second()
        if self.now_s < until_s:
            self._lost_before_caller = len(self.state.riders.lost)
        while not self.is_done and self.now_s < until_s:
            self._end_second()
            if not self.is_done:
                self._drive_on()
                self._begin_second()

    def view(self) -> View:
        """For the caller, whose `lost` are those since the last advance began."""
        return self.state.view(self._lost_before_caller)

    def order(self, order: Order) -> None:
        self.state.desk.consult("the caller", lambda view: [order], self.view())

    def fork(self, shared: Iterable[Any] = ()) -> "Engine":
        """A copy that goes on by itself from this second, with no traffic. It copies the parts and the policies too.

        `shared` are any other objects that a policy may refer to, and that are not to be copied.
        """
        state = self.state
        kept = [*shared, *(part for value in state.wiring() for part in with_contents(value))]
        rewired = [(state.backend, NoTraffic(state.backend.closures)), (state.progress, silent)]
        return copied(self, kept, rewired)

    def _call(self, hook: str) -> None:
        for method in self._hooks[hook]:
            method(self.now_s)

    def _begin_second(self) -> None:
        state = self.state
        state.vehicles.begin_second(self.now_s)
        self._call("begin_second")
        if due := state.riders.reveal(self.now_s):
            state.vehicles.let_board(due)
        self._call("before_dispatch")
        period_s = state.setup.scenario.dispatch.period_s
        is_batch = period_s > 1 and self.now_s < state.period.end_s
        if (self.now_s - state.period.begin_s) % period_s == 0 and (state.riders.waiting or is_batch):
            state.consult(state.setup.scenario.dispatch, self._dispatcher.dispatch)

    def _end_second(self) -> None:
        state = self.state
        state.riders.walk_away(self.now_s)
        self._call("after_dispatch")
        self._call("before_departures")
        state.vehicles.end_second()
        self._call("end_second")
        is_served = self.now_s >= state.period.end_s and not state.riders.waiting and state.vehicles.at_rest
        self.is_done = is_served and not any(part.is_busy() for part in self._parts)

    def _drive_on(self) -> None:
        state = self.state
        period = state.period
        scenario = state.setup.scenario
        if self.now_s >= state.last_due_s + scenario.service.max_wait_s + scenario.time.clear_s:
            raise BridgeError(self._who_is_stuck())
        if (self.now_s - period.begin_s) % _SHOW_S == 0:
            fleet = state.schedules.fleet
            state.backend.show(self.now_s, fleet.edge[fleet.idle & (fleet.task == Task.STAND)])
            share = min((self.now_s - period.begin_s) / (period.end_s - period.begin_s), 1)
            state.progress(f"Simulating {clock(self.now_s - self.now_s % 60)}", share)
        state.vehicles.drives.drive_on(self.now_s)
        self.now_s += 1

    def _who_is_stuck(self) -> str:
        fleet = self.state.schedules.fleet
        edge_ids = self.state.setup.network.edge_ids
        stuck = np.flatnonzero(np.isin(fleet.task, (Task.DRIVE, Task.HALT)) | (fleet.stop_count > 0) | fleet.relocating)
        named = ", ".join(
            f"vehicle {vehicle} on {edge_ids[fleet.edge[vehicle]]}" for vehicle in stuck[:_NAMED_VEHICLES]
        )
        return (
            f"The roads had not cleared at {clock(self.now_s)}: {len(stuck)} vehicles with {fleet.aboard.sum()} "
            f"passengers were still on the road ({named}{', ...' if len(stuck) > _NAMED_VEHICLES else ''}). They are "
            "the rows of legs.csv with no arrive_s. Lower the traffic, or raise time.clear_s."
        )

    def _other_warnings(self) -> list[str]:
        of_dispatcher = getattr(self._dispatcher, "run_warnings", list)
        return [*map(str, of_dispatcher()), *self.state.warnings]

    def record(self, failure: BaseException | None) -> RunRecord:
        """It closes the legs and the parts, so the engine cannot go on afterwards."""
        state = self.state
        riders = state.riders
        legs = state.vehicles.drives.close()
        return RunRecord(
            requests=riders.recorded(),
            trip=riders.trip_of[riders.in_order_of_time()],
            created_ids=riders.created_ids,
            places=state.schedules.places,
            stops=riders.places.reach.stops if riders.places.reach else None,
            legs=legs,
            roster=state.setup.roster,
            ended_s=self.now_s,
            solver_work=state.solver_work,
            failure=failure,
            **{name: value for part in self._parts for name, value in part.recorded(self.now_s).items()},
            warnings=[warning for part in self._parts for warning in part.warnings()] + self._other_warnings(),
        )
