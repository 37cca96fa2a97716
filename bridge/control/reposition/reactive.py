"""Send the nearest idle vehicle to the origin of each lost request: REACT in Pouls et al."""

from collections.abc import Iterator

import numpy as np

from bridge.control.greedy import take_nearest
from bridge.control.orders import Move, Order
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS


class Reactive:
    """Sends the nearest idle vehicle to where a request was lost."""

    reposition_traits = REPOSITIONERS["reactive"].traits

    def reposition(self, view: View) -> Iterator[Order]:
        if not len(view.lost):
            return
        idle = np.flatnonzero(view.fleet.idle)
        origins = view.requests.from_edge[view.lost]
        drive_s, _ = view.router.matrix(view.fleet.edge[idle], origins)
        for row, origin in zip(take_nearest(drive_s), origins.tolist(), strict=True):
            if row is not None and view.fleet.edge[idle[row]] != origin:
                yield Move(int(idle[row]), origin)
