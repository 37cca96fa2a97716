"""The fleet's drives as SUMO vehicles. Meso cannot park a vehicle, so each drive is added anew and ends for good."""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.demand.private_cars.sumo_routes import ASKER, CAR, CAR_DEPARTURE
from bridge.errors import BridgeError, InputError
from bridge.scenario.schema import Scenario
from bridge.simulation.drive_routes import DriveRoutes
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.connection import SumoConnection
from bridge.simulation.sumo.files import SumoFolder
from bridge.simulation.sumo.fleet_types import COLOURS, DRIVE_PREFIX, NO_TAILPIPE, TYPE_PARAMETERS
from bridge.simulation.sumo.lane_stops import LaneStops, bay_edges
from bridge.simulation.sumo.options import is_microscopic, users_options
from bridge.simulation.sumo.own_modes import send_on_own_mode
from bridge.simulation.sumo.signals import Signals
from bridge.simulation.sumo.window import Window
from bridge.units import clock

_LENGTHS_COMPARED = 300
_LANE_CHANGE_S = 4.0
"""In micro, a vehicle that is nearer than this to a junction can no longer get into the lane for another turn."""
_MOST_LEAVING_S = 600
_MOST_SHARED_ROUTES = {"lots": 20_000, "doors": 0, "stops": 0}
"""Past these, a route is removed as soon as its vehicle has it. Between doors, hardly any is driven twice."""


def _most_shared_routes(scenario: Scenario) -> float:
    """A saved state could not be loaded without the routes that its vehicles name."""
    saves_state = any(name.startswith("save-state") for name in users_options(scenario.sumo.options))
    return math.inf if saves_state else _MOST_SHARED_ROUTES[scenario.service.stops]


class SumoBackend:
    """The `TrafficBackend` that drives the fleet in SUMO. SUMO's clock is ours plus the folder's `shift_s`."""

    def __init__(self, connection: SumoConnection, setup: Setup, folder: SumoFolder, window: Window | None) -> None:
        scenario = setup.scenario
        network = setup.network
        self._connection = connection
        self._network = network
        self._shift_s = folder.shift_s
        self._types = folder.types
        self._is_micro = is_microscopic(scenario)
        self._window = window
        self._api = connection.api
        self._errors = connection.errors
        self._edge_ids = network.edge_ids.tolist()
        self._departure = ("now", *folder.types.departure.values())
        self.lane_stops = (
            LaneStops(connection, network, folder.types, bay_edges(setup)) if scenario.service.kerb == "lane" else None
        )
        self._id_of_vehicle: dict[int, str] = {}
        self._vehicle_of_id: dict[str, int] = {}
        self._edges_forgotten: dict[int, int] = {}
        """At a diversion, meso drops the edges already driven from the route, and counts from 0 again."""
        self._shared_routes: dict[bytes, str] = {}
        self._most_shared_routes = _most_shared_routes(scenario)
        self._reading: tuple[float, Floats] = math.nan, np.zeros(0)
        self.stepping_s = 0.0
        """The wall time spent in SUMO's steps."""
        self.closures = folder.around.closures
        self.meter = folder.meter
        self._own_modes = folder.around.own_modes
        """By request, for travellers who have no car."""
        self.left_with_no_way = 0
        """Those of them who were not served, and for whom SUMO found no way."""
        with connection.explained():
            self._signals = Signals(self._api, network)
        self.signal_edges = self._signals.edges
        self._waited_s = 0
        self.held_s: dict[int, int] = {}
        """By drive, its wait that SUMO has no record of: at a signal, or for a first road that it then gave up."""
        self._added_again = 0
        self._route_ids: dict[str, str] | None = None
        """By SUMO's id, where rerouters may change the drives' routes."""

    def join(self, begin_s: int) -> None:
        """Check a SUMO that the user started, give it our vehicle types, and run it up to our first second."""
        api = self._api
        network = self._network
        begin_s = begin_s + self._shift_s
        known = set(api.edge.getIDList())
        sample = range(0, len(network), max(1, len(network) // _LENGTHS_COMPARED))
        faults = [f'it has no edge "{edge_id}"' for edge_id in network.edge_ids if edge_id not in known] or [
            f'its edge "{network.edge_ids[edge]}" has another length'
            for edge in sample
            if abs(api.lane.getLength(f"{network.edge_ids[edge]}_0") - network.length_m[edge]) > 1
        ]
        if faults:
            raise InputError(f"That SUMO has another network: {faults[0]}. Start it with -n {network.sumo_file}")
        if (its_time_s := api.simulation.getTime()) > begin_s:
            raise InputError(
                f"That SUMO is at {clock(its_time_s)} already. Start it with --begin {begin_s} or earlier."
            )
        present = api.vehicletype.getIDList()
        for type_id, colour, has_battery in self._types.each():
            if type_id not in present:
                api.vehicletype.copy("DEFAULT_VEHTYPE", type_id)
                api.vehicletype.setSpeedFactor(type_id, 1)
                api.vehicletype.setSpeedDeviation(type_id, 0)
                api.vehicletype.setColor(type_id, colour)
                if has_battery:
                    api.vehicletype.setEmissionClass(type_id, NO_TAILPIPE)
                for key, value in TYPE_PARAMETERS.items():
                    api.vehicletype.setParameter(type_id, key, value)
        self._route_ids = {} if api.rerouter.getIDList() else None
        if its_time_s < begin_s:
            api.simulationStep(float(begin_s))

    def may_leave(self, vehicle: int, edge: int, onto: int, now_s: int) -> bool:
        try:
            waited_s = self._signals.wait_s(vehicle, edge, onto, now_s)
        except self._errors as error:
            raise self._connection.explain(error) from error
        self._waited_s = waited_s or 0
        return waited_s is not None

    def set_off(self, vehicle: int, drive: int, purpose: int, edges: Ints) -> None:
        if self._waited_s:
            self.held_s[drive] = self._waited_s
            self._waited_s = 0
        sumo_id = f"{DRIVE_PREFIX}{drive}"
        self._id_of_vehicle[vehicle] = sumo_id
        self._vehicle_of_id[sumo_id] = vehicle
        self._edges_forgotten[vehicle] = 0
        try:
            self._add(sumo_id, self._types.of_drive(vehicle, purpose), edges, sumo_id)
            if self.lane_stops:
                self.lane_stops.plan(sumo_id, purpose, edges.item(-1))
        except self._errors as error:
            raise self._connection.explain(error) from error

    def _add(self, sumo_id: str, type_id: str, edges: Ints, new_route_id: str) -> None:
        if route_id := self._shared_routes.get(edges.tobytes()) if self._shared_routes else None:
            self._api.vehicle.add(sumo_id, route_id, type_id, *self._departure)
            return
        self._api.route.add(new_route_id, self._named(edges))
        self._api.vehicle.add(sumo_id, new_route_id, type_id, *self._departure)
        if len(self._shared_routes) < self._most_shared_routes:
            self._shared_routes[edges.tobytes()] = new_route_id
        else:
            self._api.route.remove(new_route_id)

    def _named(self, edges: Ints) -> list[str]:
        return list(map(self._edge_ids.__getitem__, edges.tolist()))

    def diversion_place(self, vehicle: int, routes: DriveRoutes) -> int:
        sumo_id = self._id_of_vehicle[vehicle]
        try:
            place = self._place(vehicle)
            is_committed = self._api.vehicle.getRoadID(sumo_id).startswith(":")
            if self._is_micro and not is_committed and place + 1 < routes.length[vehicle]:
                left_m = self._network.length_m[routes.edge[vehicle, place]] - self._api.vehicle.getLanePosition(
                    sumo_id
                )
                is_committed = left_m < _LANE_CHANGE_S * self._api.vehicle.getSpeed(sumo_id)
            return int(place + is_committed)
        except self._errors as error:
            raise self._connection.explain(error) from error

    def divert(self, vehicle: int, purpose: int, routes: DriveRoutes) -> None:
        sumo_id = self._id_of_vehicle[vehicle]
        try:
            place = self._place(vehicle)
            edges = routes.edge[vehicle, place : routes.length[vehicle]]
            if self.lane_stops:
                self.lane_stops.cancel(sumo_id)
            if self._is_micro and self._api.vehicle.getDeparture(sumo_id) < 0:
                self._add_again(sumo_id, edges)
            else:
                self._api.vehicle.setRoute(sumo_id, self._named(edges))
            if self.lane_stops:
                self.lane_stops.plan(sumo_id, purpose, edges.item(-1))
            self._edges_forgotten[vehicle] += place - self._place(vehicle)
            if self._window:
                self._api.vehicle.setColor(sumo_id, list(COLOURS.values())[purpose])
        except self._errors as error:
            raise self._connection.explain(error) from error

    def _add_again(self, sumo_id: str, edges: Ints) -> None:
        """Micro does not let a vehicle that waits to enter change its first edge."""
        vehicles = self._api.vehicle
        drive = int(sumo_id.removeprefix(DRIVE_PREFIX))
        self.held_s[drive] = self.held_s.get(drive, 0) + int(vehicles.getDepartDelay(sumo_id))
        type_id = vehicles.getTypeID(sumo_id)
        vehicles.remove(sumo_id)
        self._added_again += 1
        self._add(sumo_id, type_id, edges, f"{sumo_id}.{self._added_again}")

    def places(self, vehicles: Ints, routes: DriveRoutes) -> Ints:
        with self._connection.explained():
            return np.fromiter(map(self._place, vehicles.tolist()), np.int64, len(vehicles))

    def _place(self, vehicle: int) -> int:
        index: int = self._api.vehicle.getRouteIndex(self._id_of_vehicle[vehicle])  # negative until it is on the road
        return self._edges_forgotten[vehicle] + (index if index > 0 else 0)

    def step(self, now_s: int, routes: DriveRoutes) -> list[int]:
        began = time.perf_counter()
        try:
            if self.lane_stops:
                self.lane_stops.before_step(now_s + self._shift_s, routes.schedules)
            arrived = self._step(now_s)
        except self._errors as error:
            raise self._connection.explain(error) from error
        self.stepping_s += time.perf_counter() - began
        ours = self._vehicle_of_id
        vehicles = sorted([ours.pop(sumo_id) for sumo_id in arrived if sumo_id in ours])
        if self._route_ids is not None:
            with self._connection.explained():
                self._route_ids = {sumo_id: self._keep_on_route(sumo_id, routes) for sumo_id in ours}
        return vehicles

    def _step(self, now_s: int) -> Sequence[str]:
        """Returns the ids that arrived in this second, with the drives that have come to stand at their stops."""
        self._api.simulationStep(float(now_s + self._shift_s + 1))
        arrived: Sequence[str] = self._api.simulation.getArrivedIDList()
        if not self.lane_stops:
            return arrived
        return [*arrived, *self.lane_stops.after_step(now_s + self._shift_s, arrived, self._vehicle_of_id)]

    def leave_the_lanes(self, now_s: int) -> int:
        """Let the last vehicles that stand on a lane move off, so that SUMO records them. Returns the time reached."""
        last_s = now_s + _MOST_LEAVING_S
        with self._connection.explained():
            if self.lane_stops:
                self.lane_stops.release_all(now_s + self._shift_s)
            while self.lane_stops and self.lane_stops.in_sumo and now_s < last_s:
                self._step(now_s)
                now_s += 1
        return now_s

    def _keep_on_route(self, sumo_id: str, routes: DriveRoutes) -> str:
        """Undo what a rerouter of an attached SUMO did in the last second. Returns the id of the route."""
        assert self._route_ids is not None
        api = self._api.vehicle
        vehicle = self._vehicle_of_id[sumo_id]
        if (route_id := api.getRouteID(sumo_id)) == self._route_ids.get(sumo_id):
            return str(route_id)
        first = self._edges_forgotten[vehicle]
        route = self._named(routes.edge[vehicle, first : routes.length[vehicle]])
        ahead = list(api.getRoute(sumo_id)[max(api.getRouteIndex(sumo_id), 0) :])
        if ahead[0] not in route:
            raise BridgeError(
                f"A rerouter sent the drive {sumo_id} off its route, onto {ahead[0]}. "
                "Give the rerouter vTypes that leave out the fleet's, or set network.file to the .sumocfg."
            )
        if ahead != route[(place := route.index(ahead[0])) :]:
            api.setRoute(sumo_id, route[place:])
        self._edges_forgotten[vehicle] = first + place - max(api.getRouteIndex(sumo_id), 0)
        return str(api.getRouteID(sumo_id))

    def edge_times_s(self) -> Floats:
        with self._connection.explained():
            if (time_s := self._api.simulation.getTime()) != self._reading[0]:
                self._reading = time_s, np.fromiter(map(self._api.edge.getTraveltime, self._edge_ids), float)
        return self._reading[1]

    def recent_edge_times_s(self) -> Floats:
        return self.meter.read(self.edge_times_s()) if self.meter else self.edge_times_s()

    def entry_waits_s(self) -> Floats:
        waits_s = np.zeros(len(self._network))
        vehicles = self._api.vehicle
        with self._connection.explained():
            for sumo_id in self._api.simulation.getPendingVehicles():
                if (edge := self._network.edge_of_id.get(vehicles.getRoute(sumo_id)[0])) is not None:
                    waits_s[edge] = max(waits_s[edge], vehicles.getDepartDelay(sumo_id))
        return waits_s

    def waiting_to_enter(self) -> list[int]:
        with self._connection.explained():
            pending = self._api.simulation.getPendingVehicles()
        return sorted(self._vehicle_of_id[sumo_id] for sumo_id in pending if sumo_id in self._vehicle_of_id)

    def progress(self) -> int:
        return self._statistic("vehicles.inserted") - self._statistic("vehicles.running") + self.teleports()

    def send_own_car(self, request: int, edges: Ints) -> None:
        sumo_id = f"{ASKER}{request}"
        with self._connection.explained():
            if own := self._own_modes.get(request):
                self.left_with_no_way += not send_on_own_mode(self._api, own, request, self._named(edges))
                return
            self._api.route.add(sumo_id, self._named(edges))
            self._api.vehicle.add(sumo_id, sumo_id, CAR, "now", *CAR_DEPARTURE.values())

    def show(self, now_s: int, idle_edges: Ints) -> None:
        if self._window:
            with self._connection.explained():
                self._window.count_parked(self._api, idle_edges)

    def show_stops(self, count_uses: Callable[[], Ints]) -> None:
        if self._window:
            with self._connection.explained():
                self._window.service.count_uses(self._api, count_uses())

    def show_sites(self, plugged: Ints, queued: Ints) -> None:
        if self._window:
            with self._connection.explained():
                self._window.count_charging(self._api, plugged, queued)

    def run_to(self, time_s: int) -> None:
        """With no drives of ours."""
        with self._connection.explained():
            self._api.simulationStep(float(time_s + self._shift_s))

    def let_others_finish(self, now_s: int, first_s: float, last_s: int) -> int:
        """Run on past `first_s` until everybody has arrived, or until `last_s`. Returns the time reached."""
        began = time.perf_counter()
        with self._connection.explained():
            while now_s < last_s and (now_s <= first_s or self.has_others_under_way()):
                now_s = min(now_s + 60, last_s)
                self.run_to(now_s)
        self.stepping_s += time.perf_counter() - began
        return now_s

    def has_others_under_way(self) -> bool:
        return bool(self.others_on_the_road() or self.persons_under_way())

    def others_on_the_road(self) -> int:
        """The vehicles that are not the fleet's, with those that wait to enter."""
        return self._statistic("vehicles.running") + self._statistic("vehicles.waiting") - len(self._vehicle_of_id)

    def persons_under_way(self) -> int:
        return self._statistic("persons.running")

    def types_on_the_road(self) -> Counter[str]:
        """It misses a vehicle that is being teleported."""
        with self._connection.explained():
            vehicles = {*self._api.vehicle.getIDList(), *self._api.simulation.getPendingVehicles()}
            return Counter(map(self._api.vehicle.getTypeID, vehicles - self._vehicle_of_id.keys()))

    def teleports(self) -> int:
        return self._statistic("teleports.total") + self._signals.jumped

    def _statistic(self, name: str) -> int:
        with self._connection.explained():
            return int(self._api.simulation.getParameter("", f"stats.{name}"))
