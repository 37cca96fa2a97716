"""Which of `rolling`'s two models applies depends on whether vehicles drive to their riders."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from bridge.control.orders import Order
from bridge.control.reposition.rolling.lots.policy import AtLots
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS

if TYPE_CHECKING:
    from bridge.control.reposition.rolling.door_to_door.policy import DoorToDoor


class Rolling:
    """Solves a model of the coming hours from the present state, and sends its first moves."""

    reposition_traits = REPOSITIONERS["rolling"].traits

    def __init__(self) -> None:
        self._policy: AtLots | DoorToDoor | None = None

    def reposition(self, view: View) -> Iterable[Order]:
        if self._policy is None or view.now_s == view.period.begin_s:  # the object may have served another run
            self._policy = _policy_for(view)
        return self._policy.reposition(view)

    def follow_up(self, view: View) -> Iterable[Order]:
        return self._policy.follow_up(view) if self._policy else ()


def _policy_for(view: View) -> "AtLots | DoorToDoor":
    if view.scenario.dispatch.traits.needs_lots or not view.scenario.service.max_wait_s:
        return AtLots()
    from bridge.control.reposition.rolling.door_to_door.policy import DoorToDoor  # slow to load, so lots do without

    return DoorToDoor(view)
