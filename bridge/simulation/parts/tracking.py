"""Following the traffic: the speeds that the controller knows, and where its vehicles really are."""

from bridge.simulation.part import Part
from bridge.simulation.state import RunState

_POSITION_CHECK_S = 60
_POSITION_CHECK_AT_LOTS_S = 300  # where nothing is promised from a moving vehicle's position


class Tracking(Part):
    """Puts the reckoned positions right. Where the controller predicts, it also reroutes and learns its margin."""

    def __init__(self, state: RunState) -> None:
        scenario = state.setup.scenario
        self._speeds = state.speeds
        self._drives = state.vehicles.drives
        self._begin_s = state.period.begin_s
        self._check_s = _POSITION_CHECK_AT_LOTS_S if scenario.service.stops == "lots" else _POSITION_CHECK_S
        self._keys = scenario.traffic
        if signal_delay := state.setup.network.signal_delay:
            state.schedules.margin_share = float(signal_delay.margin_share)

    def begin_second(self, now_s: int) -> None:
        have_changed = self._speeds.update(now_s)
        if have_changed or (now_s - self._begin_s) % self._check_s == 0:
            self._drives.check_positions()
        if have_changed and self._keys.predict:
            self._drives.take_faster_routes()
            self._drives.errors.learn(self._keys.certainty)
