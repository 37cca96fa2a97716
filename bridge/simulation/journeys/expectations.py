"""What a traveller can expect of the fleet, from the vehicles' plans and the road speeds that are known now."""

import math

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.network.transit.footways import Spot
from bridge.network.transit.journeys import NO_FLEET, NO_RIDES, ExpectedRides, HubRides, LegMode
from bridge.network.transit.system import Transit
from bridge.schedule.margin import BASE_S
from bridge.simulation.journeys.traveller import Traveller
from bridge.simulation.meeting_places import Walk
from bridge.simulation.state import RunState


class FleetExpectations:
    """Where the fleet can meet a traveller, and how long its rides should take."""

    def __init__(self, state: RunState, transit: Transit) -> None:
        self._state = state
        self._transit = transit
        self._hub_edges, self._edge_of_hub = np.unique(transit.hubs.edge[transit.hub_stops], return_inverse=True)
        self._hub_doors = np.array([self.at_edge(edge)[0].door for edge in self._hub_edges.tolist()], np.int64)

    def at_edge(self, edge: int) -> list[Walk]:
        """The one place of a hub."""
        return self._places(edge, names_edge=False)[:1]

    def at_origin(self, traveller: Traveller) -> list[Walk]:
        """The places at which they could be picked up, the nearest first."""
        names_edge = not traveller.done and self._state.day_trips.names_edge[traveller.trip, 0]
        return self._places(traveller.at.spot.edge, names_edge)

    def at_destination(self, traveller: Traveller) -> list[Walk]:
        return self._places(traveller.to.edge, self._state.day_trips.names_edge[traveller.trip, 1])

    def apart(self, origins: list[Walk], destinations: list[Walk]) -> tuple[list[Walk], list[Walk]]:
        """Without the places that would make a ride begin and end at one junction. The first of each must differ."""
        junction = self._state.setup.network.to_junction
        destinations = [walk for walk in destinations if junction[walk.edge] != junction[origins[0].edge]]
        taken = {junction.item(walk.edge) for walk in destinations}
        return [walk for walk in origins if junction.item(walk.edge) not in taken], destinations

    def rides_for(self, traveller: Traveller) -> ExpectedRides:
        setup = self._state.setup
        fleet = self._state.schedules.fleet
        now_s = self._state.schedules.now_s
        could_serve = (fleet.seats >= self._state.day_trips.passengers[traveller.trip]) & (fleet.end_s > now_s)
        if not (traveller.requests_left and could_serve.any()):
            return NO_FLEET
        alone_s = None
        to_hubs = from_hubs = NO_RIDES
        destinations = self.at_destination(traveller)
        vehicles = np.flatnonzero(could_serve & (fleet.start_s <= now_s + setup.scenario.service.max_wait_s))
        may_begin = len(vehicles) and not traveller.has_used(LegMode.TRANSIT)
        asks_alone = traveller.asks_alone and self._transit.keys.fleet_alone
        if may_begin and (asks_alone or traveller.asks_to_hub) and (origins := self.at_origin(traveller)):
            pickup_s = self._pickup_s(origins[0], vehicles)
            if asks_alone and destinations:
                alone_s = self._alone_s(origins[0], destinations[0], pickup_s)
            if traveller.asks_to_hub:
                to_hubs = self._to_hubs(traveller, origins[0], pickup_s)
        if traveller.asks_from_hub and destinations:
            from_hubs = self._from_hubs(traveller.to, destinations[0])
        return ExpectedRides(alone_s, to_hubs, from_hubs, at_both_ends=traveller.requests_left > 1)

    def _places(self, edge: int, names_edge: bool) -> list[Walk]:
        setup = self._state.setup
        if edge >= 0 and self._state.riders.places.reach:
            return self._state.riders.places.walks_from(edge)
        if edge < 0 or not setup.network.can_stop[edge]:
            return []
        return [Walk(edge, door=edge if names_edge else setup.router.roads.forks.widest_door.item(edge))]

    def _pickup_s(self, origin: Walk, vehicles: Ints) -> float:
        """From now until the first vehicle that is free could be there, but no longer than the longest wait."""
        scenario = self._state.setup.scenario
        schedules = self._state.schedules
        edge, free_s = schedules.fleet.available()
        vehicles = vehicles[schedules.fleet.dispatchable[vehicles]]
        drive_s = self._state.setup.router.pairs(edge[vehicles], np.asarray(origin.door))[0]
        soonest_s = (free_s[vehicles] + drive_s).min(initial=np.inf) - schedules.now_s + scenario.dispatch.period_s
        return float(np.clip(soonest_s, origin.walk_s, origin.walk_s + scenario.service.max_wait_s))

    def _ride_s(self, from_doors: Ints | list[int | None], to_doors: Ints | list[int | None]) -> Floats:
        setup = self._state.setup
        return setup.router.pairs(np.asarray(from_doors), np.asarray(to_doors))[0] + setup.scenario.service.boarding_s

    def _alone_s(self, origin: Walk, destination: Walk, pickup_s: float) -> int | None:
        junction = self._state.setup.network.to_junction
        if junction[origin.edge] == junction[destination.edge]:
            return None
        return math.ceil(pickup_s + self._ride_s([origin.door], [destination.door])[0] + destination.walk_s)

    def _to_hubs(self, traveller: Traveller, origin: Walk, pickup_s: float) -> HubRides:
        """With the margin that the dispatcher keeps for traffic, so that it can promise the connection."""
        service = self._state.setup.scenario.service
        near = self._near_hubs(traveller.at.spot, origin)
        ride_s = self._ride_s([origin.door], self._hub_doors[near])
        if traveller.allows_longest_ride:
            pickup_s = origin.walk_s + service.max_wait_s
            ride_s = (1 + service.max_detour) * ride_s + service.max_detour_s
        time_s = pickup_s + ride_s
        margin_s = self._state.schedules.margin_share * (time_s + BASE_S)
        return self._by_stop(near, time_s + margin_s + self._transit.keys.slack_s)

    def _from_hubs(self, to: Spot, destination: Walk) -> HubRides:
        """The ride is booked ahead, so no wait is expected."""
        near = self._near_hubs(to, destination)
        return self._by_stop(near, self._ride_s(self._hub_doors[near], [destination.door]) + destination.walk_s)

    def _near_hubs(self, spot: Spot, place: Walk) -> Ints:
        network = self._state.setup.network
        others = np.flatnonzero(network.to_junction[self._hub_edges] != network.to_junction[place.edge])
        straight_m = np.hypot(*(network.end_xy[self._hub_edges[others]] - spot[1:]).T)
        return others[np.argsort(straight_m, kind="stable")[: self._transit.keys.hubs_tried]]

    def _by_stop(self, near: Ints, time_s: Floats) -> HubRides:
        """Several platforms may share one place for the fleet."""
        of_edge = np.full(len(self._hub_edges), np.inf)
        of_edge[near] = time_s
        of_hub = of_edge[self._edge_of_hub]
        is_tried = np.isfinite(of_hub)
        return HubRides(self._transit.hub_stops[is_tried], np.ceil(of_hub[is_tried]).astype(np.int64))
