"""The signal at the end of the edge where a vehicle stands. Its drive starts beyond it, so SUMO does not hold it."""

from collections import defaultdict
from typing import Any

from bridge.network.graph import Network

_RED = "ru"  # meso passes on yellow
_LONGEST_RED_S = 300
"""As SUMO does, a vehicle is then put past a signal that may never turn green."""


class Signals:
    """Tells a standing vehicle whether the signal ahead of it lets it leave."""

    def __init__(self, api: Any, network: Network) -> None:
        self._state = api.trafficlight.getRedYellowGreenState
        self._of_turn: defaultdict[tuple[int, int], list[tuple[str, int]]] = defaultdict(list)
        self._red_s: dict[int, tuple[int, int]] = {}
        """By vehicle, the first and the last second of its latest wait."""
        self.jumped = 0
        for signal in api.trafficlight.getIDList() if _are_obeyed(api) else ():
            for index, links in enumerate(api.trafficlight.getControlledLinks(signal)):
                for lanes in (link[:2] for link in links):
                    edge, onto = (network.edge_of_id.get(lane.rpartition("_")[0]) for lane in lanes)
                    is_open = all(network.vehicle_class not in api.lane.getDisallowed(lane) for lane in lanes)
                    if edge is not None and onto is not None and is_open:
                        self._of_turn[edge, onto].append((signal, index))
        self.edges = frozenset(edge for edge, _ in self._of_turn)

    def wait_s(self, vehicle: int, edge: int, onto: int, now_s: int) -> int | None:
        """None while the turn is red. Else how long the vehicle, which asks in every second, has waited for it."""
        first_s, last_s = self._red_s.pop(vehicle, (now_s, now_s))
        first_s = first_s if last_s >= now_s - 1 else now_s
        links = self._of_turn.get((edge, onto))
        if links and all(self._state(signal)[index] in _RED for signal, index in links):
            if now_s - first_s < _LONGEST_RED_S:
                self._red_s[vehicle] = first_s, now_s
                return None
            self.jumped += 1
        return now_s - first_s


def _are_obeyed(api: Any) -> bool:
    """Meso can ignore signals, or charge a mean delay in their place."""
    option = api.simulation.getOption
    if option("mesosim") != "true":
        return True
    is_averaged = float(option("meso-tls-penalty")) > 0 or float(option("meso-tls-flow-penalty")) > 0
    return (
        option("meso-junction-control") == "true"
        and option("meso-junction-control.limited") != "true"
        and not is_averaged
    )
