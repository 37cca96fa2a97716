"""The built-in policies as classes, to subclass or to wrap. See docs/policies.md.

Each reads its settings from `view.scenario`, and declares its `Traits`, which a subclass inherits.
"""

from bridge.control.charging.planned.policy import Planned
from bridge.control.charging.threshold import Threshold
from bridge.control.dispatch.batch import Batch
from bridge.control.dispatch.insertion import Insertion
from bridge.control.dispatch.joint import Joint
from bridge.control.dispatch.lot import Lot
from bridge.control.dispatch.nearest import Nearest
from bridge.control.dispatch.none import Leave
from bridge.control.dispatch.trips import TripAssignment
from bridge.control.pricing.fixed import FixedFare
from bridge.control.pricing.surge import Surge
from bridge.control.reposition.coverage import Coverage
from bridge.control.reposition.feedback import Feedback
from bridge.control.reposition.mid_linear import MidLinear
from bridge.control.reposition.mid_quadratic import MidQuadratic
from bridge.control.reposition.min_supply import MinSupply
from bridge.control.reposition.none import Stay
from bridge.control.reposition.plan import FollowPlan
from bridge.control.reposition.proportional import Proportional
from bridge.control.reposition.reactive import Reactive
from bridge.control.reposition.rolling import Rolling
from bridge.scenario.built_in import Traits

__all__ = [
    "Batch",
    "Coverage",
    "Feedback",
    "FixedFare",
    "FollowPlan",
    "Insertion",
    "Joint",
    "Leave",
    "Lot",
    "MidLinear",
    "MidQuadratic",
    "MinSupply",
    "Nearest",
    "Planned",
    "Proportional",
    "Reactive",
    "Rolling",
    "Stay",
    "Surge",
    "Threshold",
    "Traits",
    "TripAssignment",
]
