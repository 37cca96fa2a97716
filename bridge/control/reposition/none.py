"""No repositioning: the baseline of every paper."""

from bridge.control.orders import Order
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS


class Stay:
    """Moves no vehicle."""

    reposition_traits = REPOSITIONERS["none"].traits

    def reposition(self, view: View) -> list[Order]:
        return []
