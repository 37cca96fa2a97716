"""No repositioning: the baseline of every paper."""

from bridge.control.orders import Order
from bridge.control.view import View


class Stay:
    def reposition(self, view: View) -> list[Order]:
        return []
