"""What the days of learning hand to the counted day's results."""

from dataclasses import dataclass

from bridge.arrays import Bools, Floats
from bridge.demand.modes.settling import Settling
from bridge.demand.trips import Trips


@dataclass(frozen=True, eq=False, kw_only=True)
class LearntChoices:
    """The travellers, and where they settled without the fleet and with it."""

    travellers: Trips
    has_car: Bools
    has_transit: bool
    observed: Floats | None
    """The shares to which the constants were fitted, by mode."""
    before: Settling
    after: Settling
    from_full: Settling | None
    """With the fleet, after a day on which everybody asked it."""
