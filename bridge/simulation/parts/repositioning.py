"""Consulting the repositioning policy."""

from bridge.control.view import Repositioner
from bridge.simulation.part import Part
from bridge.simulation.state import RunState


class Repositioning(Part):
    """Calls the policy once a period until requests stop, and its `follow_up`, if it has one, in between."""

    def __init__(self, state: RunState, policy: Repositioner) -> None:
        self._state = state
        self._policy = policy
        self._follow_up = getattr(policy, "follow_up", None)
        self._keys = state.setup.scenario.reposition

    def after_dispatch(self, now_s: int) -> None:
        state = self._state
        if now_s >= state.period.end_s:
            return
        if (now_s - state.period.begin_s) % self._keys.period_s == 0:
            state.consult(self._keys, self._policy.reposition)
            state.lost_before_policy = len(state.riders.lost)
        elif self._follow_up:
            state.consult(self._keys, self._follow_up)
