"""`bridge/Reposition-v0`: a step is one repositioning period."""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.arrays import Floats, apportion
from bridge.control.moves import idle_by_zone, send
from bridge.control.orders import Order
from bridge.control.reposition.min_supply import meet_minimum
from bridge.control.view import View
from bridge.control.within_limits import within_limits
from bridge.envs.base import FleetEnv
from bridge.errors import InputError


class RepositionEnv(FleetEnv):
    """A Gymnasium environment whose action shares the idle vehicles out over the zones, once a period."""

    SECTION = "reposition"
    POLICY = "none"
    ACTION_RANGE = 0.0, 1.0

    def orders_for(self, view: View, action: Floats) -> Iterable[Order]:
        shares = np.asarray(action, dtype=float)
        if shares.shape != (len(view.zones),) or not (np.isfinite(shares) & (shares >= 0)).all():
            raise InputError(
                f"An action is a share for each of the {len(view.zones)} zones, and none is negative, "
                f"infinite or NaN. This one is {np.array2string(shares, threshold=20)}."
            )

        def cheapest_moves(view: View) -> Iterator[Order]:
            idle = idle_by_zone(view)
            wanted = apportion(int(idle.sum()), shares)
            return send(view, meet_minimum(view.skims.distance_m, idle, idle, wanted))

        if not shares.any():
            return ()
        return (within_limits(cheapest_moves) if view.limits else cheapest_moves)(view)
