"""The usual rule: below one level, go to the site where charging will begin soonest, and charge to another level."""

from collections.abc import Iterator

import numpy as np

from bridge.control.charging.ways import Candidates, candidates, electric, ways_to_sites
from bridge.control.orders import Charge
from bridge.control.view import View
from bridge.scenario.charging_keys import CHARGING_POLICIES


class Threshold:
    """Sends a vehicle that is low to the site where its charge will begin soonest."""

    charging_traits = CHARGING_POLICIES["threshold"].traits

    def charging(self, view: View) -> Iterator[Charge]:
        keys = view.scenario.charging.threshold
        who = candidates(view)
        return to_soonest_plugs(view, who.only(who.share_at_site < keys.below), keys.to)


def to_soonest_plugs(view: View, who: Candidates, to_share: float) -> Iterator[Charge]:
    """The emptiest first. Each sees the queues as the orders before it have left them."""
    if not len(who.vehicle):
        return
    energy, _ = electric(view)
    ways = ways_to_sites(view, who)
    for row in np.argsort(who.share_at_site, kind="stable").tolist():
        begin_s = np.maximum(who.free_s[row] + ways.drive_s[row], energy.next_plug_s)
        may_queue = view.fleet.in_service[who.vehicle[row]]
        if len(sites := np.flatnonzero(ways.is_safe[row] & (may_queue | (energy.next_plug_s <= view.now_s)))):
            site = sites[np.lexsort((-energy.sites.kw[sites], begin_s[sites]))[0]]
            yield Charge(int(who.vehicle[row]), int(site), to_share)
