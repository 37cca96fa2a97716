"""The features of a run. Each is a `Part`, and this is the one place that names them."""

from collections.abc import Iterator

from bridge.control.policies import Policies
from bridge.control.pricing.fixed import FixedFare
from bridge.simulation.journeys.part import Journeys
from bridge.simulation.parking.part import Parking
from bridge.simulation.part import Part
from bridge.simulation.parts.bookings import Bookings
from bridge.simulation.parts.detours import Detours
from bridge.simulation.parts.fallback import Fallback
from bridge.simulation.parts.forecasting import Forecasting
from bridge.simulation.parts.pricing import Pricing
from bridge.simulation.parts.repositioning import Repositioning
from bridge.simulation.parts.road_watch import RoadWatch
from bridge.simulation.parts.shifts import Shifts
from bridge.simulation.parts.stop_use import StopUse
from bridge.simulation.parts.tracking import Tracking
from bridge.simulation.state import RunState


def parts_of(state: RunState, policies: Policies) -> Iterator[Part]:
    """The parts that this run needs, in the order in which each hook is called."""
    setup = state.setup
    if setup.roster.has_shifts(state.period.begin_s):
        yield Shifts(state)
    yield RoadWatch(state)
    yield Tracking(state)
    if state.backend.closures:
        yield Detours(state)
    if setup.transit:
        yield Journeys(state, setup.transit)
    yield Forecasting(state)
    if policies.pricing is not None and type(policies.pricing) is not FixedFare:  # which would change nothing
        yield Pricing(state, policies.pricing)
    if setup.sites:
        from bridge.simulation.electric.batteries import Batteries  # a fleet without batteries compiles none of it

        yield Batteries(state, policies.charging)
    yield Repositioning(state, policies.repositioner)
    if setup.parking:
        yield Parking(state)
    if state.plans_bookings:
        yield Bookings(state)
    if reach := state.riders.places.reach:
        yield StopUse(state, len(reach.stops))
    yield Fallback(state)
