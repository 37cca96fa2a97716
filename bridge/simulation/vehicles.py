"""The fleet: it takes checked orders, and sees each vehicle from one task to the next."""

from typing import Any, Protocol

from bridge.arrays import Bools, Ints
from bridge.schedule.advance import next_task
from bridge.schedule.changes import add_move, add_ride, remove_ride, time_again
from bridge.schedule.fleet import Task
from bridge.schedule.requests import Status
from bridge.schedule.timetable import NOWHERE, Schedules
from bridge.schedule.tours import set_tour, spare_s, take_up_due, tour_times_s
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
        self.drives = Driving(schedules, backend, can_stop)
        self.runners: dict[int, TaskRunner] = {Task.DRIVE: self.drives, Task.HALT: Dwelling(self.fleet)}
        self.errands: list[Errands] = []
        """A part may add to these two."""
        self.changed: dict[int, None] = {}
        """The vehicles that have something new to act on at the end of this second."""

    def electrify(self, drives: TaskRunner, charges: Any) -> None:
        """Until the batteries set `runners` and `errands` themselves."""
        self.runners |= {Task.DRIVE: drives, Task.CHARGE: charges}
        self.errands.append(charges)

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
        """Act on this second's orders. However many a vehicle got, it changes course once."""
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
        return not (fleet.task[fleet.task != Task.CHARGE].any() or self.drives.held)

    def assign(self, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> int:
        """Returns the most passengers aboard during the ride. If the seats do not hold them, nothing is done."""
        most = add_ride(self.schedules, vehicle, request, pickup_at, dropoff_at)
        if most <= self.fleet.seats.item(vehicle):
            del self._riders.waiting[request]
            self.call_off_errands(vehicle)
            self.changed[vehicle] = None
        return most

    def set_tour(self, vehicle: int, tour: Ints) -> None:
        """A move or a charge is given up only if there is a stop to leave for now."""
        schedules = self.schedules
        for request in (tour // 2).tolist():
            self._riders.waiting.pop(request, None)
        set_tour(schedules, vehicle, tour, tour_times_s(schedules, vehicle, tour))
        if spare_s(schedules, vehicle) <= 0:
            self.call_off_errands(vehicle)
            schedules.heading[vehicle] = NOWHERE
            time_again(schedules, vehicle)
            take_up_due(schedules, vehicle)
        self.changed[vehicle] = None

    def let_board(self, requests: list[int]) -> None:
        """Their time has come, and a vehicle may be waiting at the door."""
        for vehicle in self._riders.state.vehicle[requests].tolist():
            if vehicle >= 0:
                self.changed[vehicle] = None

    def release(self, request: int) -> None:
        vehicle = self._riders.state.vehicle.item(request)
        remove_ride(self.schedules, vehicle, request)
        self._riders.release(request)
        self.changed[vehicle] = None

    def strand(self, request: int) -> None:
        """Its rider leaves the vehicle, which stands, short of the destination."""
        state = self._riders.state
        vehicle = state.vehicle.item(request)
        self.fleet.aboard[vehicle] -= state.passengers[request]
        state.status[request], state.dropoff_s[request] = Status.STRANDED, self.schedules.now_s
        state.dropoff_edge[request] = self.schedules.stands_on[vehicle]
        remove_ride(self.schedules, vehicle, request)
        self.changed[vehicle] = None

    def call_off_move(self, vehicle: int) -> None:
        self.schedules.heading[vehicle] = NOWHERE
        remove_ride(self.schedules, vehicle, -1)  # the request of a locked move
        self.changed[vehicle] = None

    def move(self, vehicle: int, edge: int, locked: bool) -> None:
        self.call_off_errands(vehicle)
        add_move(self.schedules, vehicle, edge, locked)
        self.changed[vehicle] = None

    def call_off_errands(self, vehicle: int) -> None:
        if self.errands and self.fleet.site[vehicle] >= 0:
            for errands in self.errands:
                errands.call_off(vehicle)
            time_again(self.schedules, vehicle)
            self.changed[vehicle] = None

    call_off_charge = call_off_errands  # the former name, until all its users have switched
