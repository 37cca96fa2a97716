"""A dispatcher for the comparison with MATSim, which can try a refused request again."""

from collections.abc import Iterator

from bridge import Reject, View
from bridge.control.orders import Order
from bridge.policies import Insertion


class TryingAgain(Insertion):
    """A request that fits nowhere waits on, and is tried every second until its rider leaves."""

    def dispatch(self, view: View) -> Iterator[Order]:
        return (order for order in super().dispatch(view) if not isinstance(order, Reject))
