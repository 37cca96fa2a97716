"""What a simulation starts from."""

from dataclasses import dataclass
from typing import Any

from bridge.arrays import Floats, Ints
from bridge.demand.private_cars.routes import RoutedCars
from bridge.demand.trips import Demand
from bridge.network.graph import Network
from bridge.network.places import Zones
from bridge.network.routing import Router
from bridge.network.transit.system import Transit
from bridge.planning.plan import Plan
from bridge.scenario.schema import Scenario
from bridge.schedule.energy import Sites
from bridge.schedule.parking import ParkingPlaces
from bridge.schedule.roster import Roster
from bridge.simulation.prediction import LearntTimes


@dataclass(frozen=True, eq=False, kw_only=True)
class City:
    """The roads, the demand and the rules of a scenario, which are the same whatever the fleet."""

    scenario: Scenario
    """With the defaults that depend on the files filled in."""
    network: Network
    router: Router
    zones: Zones
    demand: Demand
    pace: Floats | None
    """With calibration, the factor on travel times for each quarter hour of the day."""
    parking: ParkingPlaces | None = None
    lot_of: Ints | None = None
    """By edge, the lot that it is a street of, or else itself."""
    has_other_traffic: bool = False
    learnt: LearntTimes | None = None
    transit: Transit | None = None
    service_outline: Any = None
    """Of `service.area`: a shapely geometry, in the network's metres."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Setup(City):
    """All that the engine needs before the first request: a city with its fleet and its private cars."""

    plan: Plan | None
    roster: Roster
    sites: Sites | None = None
    """Only where there are batteries."""
    cars: RoutedCars | None = None
