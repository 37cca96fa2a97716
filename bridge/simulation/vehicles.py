"""The fleet: it takes checked orders, and sees each vehicle from one task to the next."""

from typing import Protocol

from bridge.arrays import Bools
from bridge.schedule import lifecycle, order_drafts
from bridge.schedule.advance import next_task
from bridge.schedule.changes import change_plan, head_for, time_again
from bridge.schedule.draft import new_draft
from bridge.schedule.fleet import Task
from bridge.schedule.later_stops import spare_s, take_up_due
from bridge.schedule.limits import without_batteries
from bridge.schedule.order_drafts import OutlineFields
from bridge.schedule.timetable import NOWHERE, Schedules
from bridge.simulation.backend import TrafficBackend
from bridge.simulation.riders import Riders
from bridge.simulation.tasks import TaskRunner
from bridge.simulation.tasks.drive import Driving
from bridge.simulation.tasks.dwell import Dwelling

_STAND = Task.STAND.value
_DRIVE = Task.DRIVE.value


class Errands(Protocol):
    """A part's own use for vehicles, such as charging, which a ride or a move may cut short."""

    def call_off(self, vehicle: int) -> None:
        """Called for a vehicle that has a `site`."""


class Vehicles:
    """Carries out the checked orders, and hands each vehicle to the runner of its next task."""

    def __init__(self, schedules: Schedules, can_stop: Bools, riders: Riders, backend: TrafficBackend) -> None:
        self.schedules = schedules
        self.fleet = schedules.fleet
        self.can_stop = can_stop
        self._riders = riders
        self.draft = new_draft(without_batteries(schedules))
        """Of the plan that an order asks for. No order is refused for its energy."""
        self.drives = Driving(schedules, backend, can_stop)
        self.runners: dict[int, TaskRunner] = {Task.DRIVE: self.drives, Task.HALT: Dwelling(self.fleet)}
        self.errands: list[Errands] = []
        """A part may add to these two."""
        self.changed: dict[int, None] = {}
        """The vehicles that have something new to act on at the end of this second."""

    def note_change(self, vehicle: int) -> None:
        self.changed[vehicle] = None

    def begin_second(self, now_s: int) -> None:
        """One that is to drive next waits for this second's orders."""
        self.schedules.now_s = now_s
        for runner in self.runners.values():
            for vehicle in runner.ended(now_s):
                task = next_task(self.schedules, vehicle)
                if task == _DRIVE:
                    self.changed[vehicle] = None
                elif task != _STAND:
                    self.runners[task].begin(vehicle)

    def end_second(self) -> None:
        """Act on this second's orders. However many a vehicle got, it changes its route once."""
        for vehicle in self.changed:
            task = self.fleet.task.item(vehicle)
            is_free = task == _STAND or self.runners[task].follow_orders(vehicle)
            if is_free and (task := next_task(self.schedules, vehicle)) != _STAND:
                self.runners[task].begin(vehicle)
        self.changed.clear()

    @property
    def at_rest(self) -> bool:
        """The run does not wait for a charge to end."""
        fleet = self.fleet
        return not (fleet.task[fleet.task != Task.CHARGE].any() or self.drives.held or fleet.stop_count.any())

    def change_plan(self, outline: OutlineFields, rules: int = 0) -> int:
        """Make the draft its vehicle's plan, unless that breaks a rule. Returns that `Rule`, or 0."""
        broken = change_plan(self.draft, *outline, rules)
        if not broken:
            self.changed[outline[0]] = None
        return broken

    def leave_if_due(self, vehicle: int) -> None:
        """After a new plan, a move or a charge is given up if there is a later stop to leave for now."""
        if spare_s(self.schedules, vehicle) <= 0:
            self.call_off_errands(vehicle)
            self.schedules.heading[vehicle] = NOWHERE
            time_again(self.schedules, vehicle)
            take_up_due(self.schedules, vehicle)

    def let_board(self, requests: list[int]) -> None:
        """Their time has come, and a vehicle may be waiting at the door."""
        for vehicle in self._riders.state.vehicle[requests].tolist():
            if vehicle >= 0:
                time_again(self.schedules, vehicle)  # a booking's direct time has been renewed, and so its limits
                self.changed[vehicle] = None

    def release(self, request: int) -> None:
        self._remove(self._riders.state.vehicle.item(request), request)
        self._riders.release(request)

    def strand(self, request: int) -> None:
        """Its rider leaves the vehicle, which stands, short of the destination."""
        state = self._riders.state
        vehicle = state.vehicle.item(request)
        self.fleet.aboard[vehicle] -= state.passengers[request]
        lifecycle.alight(state, request, self.schedules.stands_on[vehicle], self.schedules.now_s, False)
        self._remove(vehicle, request)

    def call_off_move(self, vehicle: int) -> None:
        self.schedules.heading[vehicle] = NOWHERE
        self._remove(vehicle, -1)

    def _remove(self, vehicle: int, request: int) -> None:
        self.change_plan(order_drafts.without(self.draft, vehicle, request))

    def move(self, vehicle: int, edge: int, locked: bool) -> None:
        """For a vehicle with no present stops. Later stops come in pairs, and so leave room for a locked move."""
        self.call_off_errands(vehicle)
        door = head_for(self.schedules, vehicle, edge)
        if locked and door != NOWHERE:
            self.change_plan(order_drafts.with_locked_move(self.draft, vehicle, door))
        self.changed[vehicle] = None

    def call_off_errands(self, vehicle: int) -> None:
        if self.errands and self.fleet.site[vehicle] >= 0:
            for errands in self.errands:
                errands.call_off(vehicle)
            time_again(self.schedules, vehicle)
            self.changed[vehicle] = None
