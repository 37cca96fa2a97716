"""A scenario's transit, laid on its network and its hours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.network.transit.feeds import Feeds
from bridge.network.transit.footways import Footways
from bridge.network.transit.journeys import Hubs, JourneyPlanner
from bridge.network.transit.patterns import DatedRuns, patterns_of
from bridge.network.transit.raptor import Changes
from bridge.network.transit.service_day import runs_on
from bridge.scenario.transit_keys import TransitKeys


@dataclass(frozen=True, eq=False, kw_only=True)
class Transit:
    """The runs that a simulation's travellers can reach, the walks to them, and the hubs."""

    keys: TransitKeys
    feeds: Feeds
    day: int
    stop_xy: Floats
    runs: DatedRuns
    """As published, with those of the removed routes."""
    is_removed: Bools
    """By route."""
    footways: Footways
    hubs: Hubs

    @cached_property
    def planner(self) -> JourneyPlanner:
        return self._planner(~self.is_removed[self.runs.route])

    @cached_property
    def published_planner(self) -> JourneyPlanner:
        return self._planner(np.ones(len(self.runs.route), dtype=bool)) if self.is_removed.any() else self.planner

    @cached_property
    def hub_stops(self) -> Ints:
        return np.flatnonzero(self.hubs.edge >= 0)

    def counts(self) -> dict[str, int]:
        """The summary's `inputs.transit`."""
        runs = sum(int(runs_on(feed, self.day).sum()) for feed in self.feeds.each)
        return {"stops": len(self.stop_xy), "routes": len(self.is_removed), "runs": runs}

    @cached_property
    def _changes(self) -> Changes:
        return self.footways.changes(self.feeds.transfers(), self.keys.change_s)

    def _planner(self, is_running: Bools) -> JourneyPlanner:
        patterns = patterns_of(self.runs.calls, is_running, len(self.stop_xy))
        return JourneyPlanner(patterns, self._changes, self.footways, self.hubs, self.keys)
