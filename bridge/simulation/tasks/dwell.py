"""Dwelling at a stop while riders get in and out."""

from collections import defaultdict

from bridge.schedule.fleet import Fleet


class Dwelling:
    """Knows when each dwell ends."""

    def __init__(self, fleet: Fleet) -> None:
        self._ready_s = fleet.ready_s
        self._ending: defaultdict[float, list[int]] = defaultdict(list)

    def begin(self, vehicle: int) -> None:
        self._ending[self._ready_s.item(vehicle)].append(vehicle)

    def follow_orders(self, vehicle: int) -> bool:
        """A rider at the same door joins the dwell, which then lasts longer."""
        return True

    def ended(self, now_s: int) -> list[int]:
        due = self._ending.pop(now_s, None)
        return [vehicle for vehicle in dict.fromkeys(due) if self._ready_s.item(vehicle) <= now_s] if due else []
