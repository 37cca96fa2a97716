"""The `dispatch` section: the built-in dispatchers, and their keys."""

from functools import partial
from typing import Any

from pydantic import Field

from bridge.scenario.built_in import BuiltIn, PolicySection, Traits
from bridge.scenario.section import Section

_traits = partial(Traits, held_to_limits=True)
DISPATCHERS = {
    "lot": BuiltIn(
        "lot:Lot",
        "First come, first served at the lot (Huang; Spieser)",
        _traits(max_wait_s=0, takes_only_idle=True, needs_lots=True),
    ),
    "nearest": BuiltIn(
        "nearest:Nearest",
        "The idle vehicle that arrives soonest (de Souza)",
        _traits(max_wait_s=600, takes_only_idle=True),
    ),
    "batch": BuiltIn(
        "batch:Batch",
        "The most profitable matching, revised until near the pickup (Dandl, AO)",
        _traits(period_s=30, max_wait_s=360, key_tables=("dispatch.batch",)),
    ),
    "joint": BuiltIn(
        "joint:Joint",
        "Batch matching and short-term repositioning in one model (Dandl, ST)",
        _traits(period_s=30, max_wait_s=360, balances_zones=True, key_tables=("dispatch.batch", "dispatch.joint")),
    ),
    "insertion": BuiltIn(
        "insertion:Insertion",
        "Pooling by the cheapest feasible insertion (Pouls)",
        _traits(max_wait_s=240, pools=True, plans_bookings=True, key_tables=("dispatch.insertion",)),
    ),
    "trips": BuiltIn(
        "trips:TripAssignment",
        "Pooled batches, by a capped search for groups of riders (Alonso-Mora)",
        _traits(period_s=30, max_wait_s=300, pools=True, plans_bookings=True, key_tables=("dispatch.trips",)),
    ),
    "none": BuiltIn("none:Leave", "Leaves every request to the caller of bridge.Simulation", _traits(max_wait_s=600)),
}


class BatchKeys(Section):
    """For `batch` and `joint`. The fare and the driving costs in their models are those of `economics`."""

    reward: float = Field(10.0, ge=0, le=1e6)
    """Dandl's ξ: what serving a request is worth beyond its fare. The mid-term policies use it too."""
    lock_s: int = Field(180, ge=0)
    """A request keeps its vehicle from this long before the pickup."""


class JointKeys(Section):
    """For `joint`."""

    horizon_s: int = Field(900, ge=1)
    """The short-term horizon."""
    discount: float = Field(0.5, ge=0, le=1)
    """γ: the worth of a forecast request, against a real one."""
    buffer: float = Field(1.0, ge=0)
    """B: the imbalance, in vehicles, up to which a zone counts as balanced."""


class InsertionKeys(Section):
    """For `insertion`."""

    rider_weight: float = Field(1.0, ge=0, le=1e6)
    """What a rider's second of waiting or riding costs, against a vehicle's. 0 adds the least time to a plan."""


class TripsKeys(Section):
    """For `trips`."""

    rider_weight: float = Field(1.0, ge=0, le=1e6)
    """What a rider's second of delay costs, against a vehicle's second of work."""
    reward: float | None = Field(None, ge=1, le=1000)
    """What serving a new request is worth beyond its direct time, as a multiple of the most that fetching it can cost.
    Default: from 20 while nobody is turned away, down to 1 while a tenth are."""
    vehicles_per_request: int = Field(10, ge=0, le=1000)
    """A request is tried in so many vehicles besides its own: those that it alone would cost least."""
    groups_per_vehicle: int = Field(60, ge=1, le=10_000)
    """A vehicle is tried with no further request once it has so many groups."""
    exact_stops: int = Field(6, ge=0, le=12)
    """Up to so many stops, a group is tried in every order. Beyond, its last request is inserted."""
    requests_per_vehicle: int = Field(62, ge=1, le=62)
    """A vehicle is tried with at most so many requests: its own, then the new ones, then those of other vehicles."""
    open_per_vehicle: int = Field(5, ge=1, le=12)
    """So many of a vehicle's newest requests may change vehicle until their pickup."""
    kept_groups: int = Field(1000, ge=1)
    """Where the linear model's choice is not whole, the integer model gets so many of the groups with the least reduced
    cost, or two for each vehicle and request if that is more."""
    max_nodes: int = Field(20, ge=1, le=1_000_000)
    """The most nodes that HiGHS searches in that integer model."""


class DispatchKeys(PolicySection):
    """The choice of the dispatcher, and each built-in one's table."""

    BUILT_IN = DISPATCHERS

    policy: str = ""
    """A built-in dispatcher, `"package.module:Class"` or `"file.py:Class"`. Default: `lot` at lots, `nearest` at
    doors."""
    period_s: int = Field(1, ge=1)
    """How often the dispatcher decides. Default: 30 for `batch`, `joint` and `trips`, else every second that someone
    waits."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for a class of your own."""
    batch: BatchKeys = BatchKeys()
    joint: JointKeys = JointKeys()
    insertion: InsertionKeys = InsertionKeys()
    trips: TripsKeys = TripsKeys()

    @property
    def plans_bookings(self) -> bool:
        return self.traits.plans_bookings
