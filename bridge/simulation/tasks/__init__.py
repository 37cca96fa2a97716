"""What a vehicle can be doing. Each kind of `Task` that takes time is one file here, with one `TaskRunner`."""

from typing import Protocol


class TaskRunner(Protocol):
    """Carries out one kind of task for all the vehicles."""

    def begin(self, vehicle: int) -> None:
        """Its schedule says that this is its next task."""

    def follow_orders(self, vehicle: int) -> bool:
        """Its schedule has changed in the middle of the task. Returns whether it is free to take up the next."""

    def ended(self, now_s: int) -> list[int]:
        """Called at the start of every second: the vehicles that have just finished."""
