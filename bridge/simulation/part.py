"""How a feature joins the engine."""

from collections.abc import Callable, Mapping
from typing import Any


class Part:
    """A feature of a run, such as shifts or batteries. It overrides the hooks that it needs.

    The first five are called in every second, in this order. `parts/__init__.py` lists the parts of a run.
    """

    def begin_second(self, now_s: int) -> None:
        """The tasks that were due have ended, and this second's requests are not yet known."""

    def before_dispatch(self, now_s: int) -> None:
        """This second's requests are known, and the dispatcher comes next."""

    def after_dispatch(self, now_s: int) -> None:
        """The dispatcher and the caller have given their orders. Other policies are consulted here."""

    def before_departures(self, now_s: int) -> None:
        """All the orders are in, and the vehicles have not yet acted on them."""

    def end_second(self, now_s: int) -> None:
        """The vehicles have acted on their orders, and the traffic moves next."""

    def orders(self) -> Mapping[type, Callable[[Any], None]]:
        """The kinds of order that this part carries out, each with its method, which may raise `ImpossibleOrder`."""
        return {}

    def is_busy(self) -> bool:
        """Whether the run must go on for this part's sake after the last request has been served."""
        return False

    def recorded(self, now_s: int) -> dict[str, Any]:
        """The fields of the `RunRecord` that this part fills. It is called once, after the last leg has been closed."""
        return {}

    def warnings(self) -> list[str]:
        return []
