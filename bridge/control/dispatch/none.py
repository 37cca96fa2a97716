"""No dispatcher: the caller of `bridge.Simulation` gives the orders, and a request that gets none walks away."""

from bridge.control.orders import Order
from bridge.control.view import View
from bridge.scenario.dispatchers import DISPATCHERS


class Leave:
    """Gives no orders."""

    dispatch_traits = DISPATCHERS["none"].traits

    def dispatch(self, view: View) -> list[Order]:
        return []
