"""Carry out the plan's relocations at their steps (Huang et al.).

The plan was made for another day, so a vehicle may not be there to send. Such a relocation is not made up for later.
"""

from collections.abc import Iterator

from bridge.control.moves import positive_flows, send
from bridge.control.orders import Order
from bridge.control.view import View
from bridge.errors import PolicyError
from bridge.scenario.repositioners import REPOSITIONERS


class FollowPlan:
    """Sends the plan's relocations when their steps come."""

    reposition_traits = REPOSITIONERS["plan"].traits

    def __init__(self) -> None:
        self._next_step = 0

    def reposition(self, view: View) -> Iterator[Order]:
        plan = view.plan
        if plan is None:
            raise PolicyError("FollowPlan has no plan to follow. Declare Traits(needs_plan=True), which makes one.")
        if view.now_s == view.period.begin_s:  # the object may have served another run
            self._next_step = 0
        step = (view.now_s - plan.begin_s) // plan.step_s
        due = plan.flows[plan.flows.step.between(self._next_step, step)]
        self._next_step = step + 1
        return send(view, positive_flows(due.from_zone.to_numpy(), due.to_zone.to_numpy(), due.relocated.to_numpy()))

    def follow_up(self, view: View) -> Iterator[Order]:
        """The plan's steps need not fall on the policy's periods."""
        if view.plan is not None and view.now_s >= view.plan.begin_s + self._next_step * view.plan.step_s:
            return self.reposition(view)
        return iter(())
