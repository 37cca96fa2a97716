"""What sumo-gui shows of a service: the border of its area, and its stops with their use."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bridge.arrays import Ints
from bridge.demand.at_stops import reach_of
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.fleet_types import DRIVE_PREFIX

SERVICE_COLOUR = (204, 51, 119)
_COLOUR_TEXT = ",".join(map(str, SERVICE_COLOUR))


class ServiceMarks:
    """Draws the service area, and labels each stop with the number of parties that have got in or out there."""

    def __init__(self, setup: Setup) -> None:
        reach = reach_of(setup.demand)
        self.stop_xy = setup.network.end_xy[reach.stops.edge] if reach else np.zeros((0, 2))
        self._outline = setup.service_outline
        self._line_m = np.ptp(setup.network.end_xy, axis=0).max() / 300
        self._shown: Ints = np.zeros(len(self.stop_xy), np.int64)

    def borders(self) -> Iterator[str]:
        import shapely

        rings = shapely.get_rings(shapely.get_parts(self._outline)) if self._outline is not None else ()
        for number, ring in enumerate(rings):
            shape = " ".join(f"{x:.0f},{y:.0f}" for x, y in ring.coords)
            yield (
                f'<poly id="{DRIVE_PREFIX}-area{number}" color="{_COLOUR_TEXT}" fill="0" layer="200" '
                f'lineWidth="{self._line_m:.1f}" shape="{shape}"/>'
            )

    def count_uses(self, api: Any, uses: Ints) -> None:
        for stop in np.flatnonzero(uses != self._shown):
            api.poi.setParameter(f"{DRIVE_PREFIX}-stop{stop}", "label", str(uses[stop]))
        self._shown = uses
