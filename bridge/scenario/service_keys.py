"""The `fleet`, `service`, `economics`, `sumo` and `output` sections."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from bridge.scenario.network_keys import BoxOrPolygons
from bridge.scenario.section import InputFile, Section
from bridge.units import METRES

MAX_FLEET = 1_000_000
MAX_SEATS = 100
MAX_BATTERY_KWH = 2000
MAX_KWH_PER_KM = 10

_Cars = Literal["passenger", "taxi", "private", "hov", "evehicle", "vip", "authority", "emergency", "army"]
_Others = Literal["delivery", "bus", "coach", "truck", "trailer", "motorcycle", "moped", "custom1", "custom2"]
VehicleClass = Literal[_Cars, _Others]


class FleetKeys(Section):
    """The vehicles."""

    size: int | None = Field(None, ge=0, le=MAX_FLEET)
    """How many vehicles there are. Left out, the plan decides."""
    seats: int = Field(1, ge=1, le=MAX_SEATS)
    """The passengers that one vehicle holds."""
    start: Literal["demand", "even", "plan"] = "demand"
    """Where a fleet of a given size starts: as the origins lie, evenly over the zones, or as the plan places it."""
    vehicle_class: VehicleClass = "passenger"
    """SUMO's class, whose permissions and speed limits the fleet follows. `taxi` may use streets for taxis."""
    file: InputFile | None = None
    """A row a vehicle, with its place and any of its seats, hours and battery: see fleet-files.md.
    It replaces `size` and
    `start`, and the other keys fill what it leaves blank."""
    battery_kwh: float | None = Field(None, ge=0, le=MAX_BATTERY_KWH)
    """The size of a battery. Without one, nothing about charging applies."""
    kwh_per_km: float = Field(0.16, gt=0, le=MAX_KWH_PER_KM)
    """What driving takes from a battery."""
    standing_kw: float = Field(0.3, ge=0, le=100)
    """What a vehicle in service takes from its battery while it stands or loses time in a jam."""
    start_charge: float = Field(0.8, ge=0, le=1)
    """The share of a battery that is full at the start."""
    vtype: dict[str, bool | int | float | str] = Field(default_factory=dict)
    """Attributes of the fleet's type of SUMO vehicle, as in `{length = 6, tau = 0.8}`: see street.md."""


class ServiceKeys(Section):
    """Where riders are served, and what they are promised."""

    stops: Literal["lots", "doors", "stops"] = "lots"
    """`lots`: one parking edge a zone. `doors`: each request's own edges. `stops`: riders walk to and from stops."""
    any_side: bool = True
    """At doors and stops, a vehicle may stop on any street that ends at the junction, unless a file names the edge.
    `false` makes it come along one fixed edge."""
    max_wait_s: int = Field(0, ge=0, le=86_400)
    """The longest that a rider waits. Default: the dispatcher's."""
    max_detour: float = Field(0.5, ge=0)
    """A pooled ride may take this share longer than the direct one."""
    max_detour_s: float = Field(0.0, ge=0, le=86_400)
    """Seconds that a ride may take on top of the share `max_detour`. A share alone leaves a short ride no room."""
    detour_includes_wait: bool = False
    """MATSim's rule: the wait and the ride together take at most (1 + `max_detour`) × the direct time +
    `max_detour_s`."""
    boarding_s: int = Field(0, ge=0, le=3600)
    """How long a vehicle halts to let riders in or out. Those at the same door share one halt."""
    stops_file: InputFile | None = None
    """With `stops = "stops"`: a table, GIS points, GTFS, MATSim's stops or SUMO's `busStop`s. Default: every junction
    where a vehicle can stop."""
    stop_choice: Literal["nearest", "best"] = "best"
    """With `best`, a pooling dispatcher chooses among the stops in reach. With `nearest`, each end has its closest."""
    max_walk_m: float = Field(400.0, ge=0, le=10_000)
    """The longest walk to a stop, and from one."""
    walk_kmh: float = Field(4.5, ge=0.5, le=30)
    """How fast riders walk."""
    area: BoxOrPolygons = None
    """Where the fleet takes riders and may stop: `[west, south, east, north]`, or a file of polygons. A trip with an
    end outside is left out and counted. Default: the whole network."""
    kerb: Literal["free", "lane"] = "free"
    """`free`: boarding blocks nothing. `lane`: each pickup and drop-off is a stop on the lane, which holds up the
    traffic behind it. That needs `sumo.model = "micro"`."""


class EconomicsKeys(Section):
    """The fares and the costs."""

    unit: Literal["mile", "km"] = "mile"
    """The unit of these rates and of printed distances."""
    fare: float = Field(1.0, ge=0)
    """The fare for a unit of direct distance."""
    base_fare: float = Field(0.0, ge=0)
    """The fare for a served request, whatever its length."""
    fare_per_minute: float = Field(0.0, ge=0)
    """The fare for a minute of the direct time, as it is expected when the request is made."""
    min_fare: float = Field(0.0, ge=0)
    """The least fare of a ride, before any pricing policy and any discount."""
    pooled_discount: float = Field(0.0, ge=0, le=1)
    """The share off the fare of a rider who shares the vehicle, or chose an offer that did. Plans and policies count
    full fares."""
    drive_cost: float = Field(0.06, ge=0)
    """The cost of a unit of distance with anyone aboard."""
    empty_cost: float = Field(0.12, ge=0)
    """The cost of a unit of distance with nobody aboard."""
    vehicle_cost: float = Field(9.5, ge=0)
    """The cost of a vehicle, charged once however long the run is. Setting it unsets the other two costs of a
    vehicle."""
    vehicle_cost_per_day: float | None = Field(None, ge=0)
    """The cost of a vehicle for 24 hours, charged in proportion to its hours of service between each day's
    `time.start` and `time.end`. Setting it unsets the other two costs of a vehicle."""
    vehicle_cost_per_hour: float | None = Field(None, ge=0)
    """The cost of a vehicle for an hour of service, as an agency pays it. Setting it unsets the other two costs of a
    vehicle, and the output then shows the cost and the subsidy of a ride."""
    elasticity: float = Field(0.0, le=0)
    """Each request is kept with probability 1 + elasticity × fare."""
    goal: Literal["profit", "service"] = "profit"
    """With `service`, no policy refuses or shuns a ride because it loses money, and costs lead the output."""

    @property
    def unit_m(self) -> float:
        return METRES[self.unit]

    def full_fare(self, direct_m: Any, direct_s: Any) -> Any:
        """The tariff, of one ride or of an array of them."""
        return self.base_fare + self.fare * direct_m / self.unit_m + self.surcharge(direct_m, direct_s)

    def surcharge(self, direct_m: Any, direct_s: Any) -> Any:
        """What the fare by the minute and the least fare add to the base fare and the fare by distance."""
        to_least = self.min_fare - self.base_fare - self.fare * direct_m / self.unit_m
        return np.maximum(self.fare_per_minute * direct_s / 60, to_least)

    @property
    def kept_share(self) -> float:
        return max(0.0, 1 + self.elasticity * self.fare)


class SumoKeys(Section):
    """The traffic model."""

    options: list[str] = Field(default_factory=list)
    """Passed on to SUMO, as in `["--time-to-teleport", "600"]`. They replace our own choices of the same options."""
    model: Literal["queue", "ltm", "micro", "none"] = "queue"
    """`queue` is SUMO's mesoscopic model, `ltm` the link transmission model that Huang's paper names, and `micro` the
    microscopic one. `none` is for quick trials without SUMO: every drive takes as long as the controller expects."""
    segment_m: float = Field(500.0, ge=10)
    """The length of a mesoscopic segment. Shorter segments place queues more finely and run slower."""


class OutputKeys(Section):
    """What a run writes besides its tables."""

    report: bool = True
    """Write `report.html`."""
    gis: Literal["none", "geojson", "gpkg"] = "none"
    """Also write the requests, drives and zones for QGIS."""
