"""What a policy declares about itself. The rest of the program goes by that, and never by the policy's name."""

from dataclasses import dataclass
from typing import ClassVar, Self

from pydantic import PrivateAttr

from bridge.scenario.section import Section


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What a policy can do and what it needs. The defaults are those of a class that declares nothing."""

    period_s: int | None = None
    """The default of its section's `period_s`."""
    max_wait_s: int | None = None
    """The default of `service.max_wait_s`. A repositioning policy's applies where the dispatcher's is 0."""
    held_to_limits: bool = False
    """Its orders that would break a vehicle's hours or battery reserve are left out, instead of ending the run."""
    key_tables: tuple[str, ...] = ()
    """The tables of scenario keys that it reads, such as "dispatch.insertion"."""
    pools: bool = False
    """The dispatcher may put two parties in one vehicle."""
    plans_bookings: bool = False
    """The dispatcher sees a booked ride when it is booked, and accepts or refuses it then."""
    takes_only_idle: bool = False
    """The dispatcher gives requests only to vehicles that stand."""
    balances_zones: bool = False
    """The dispatcher also moves empty vehicles, as `joint` does."""
    needs_lots: bool = False
    """The dispatcher fetches nobody, so riders must come to a lot."""
    needs_queue: bool = False
    """The repositioning policy follows the riders who wait, so the longest wait cannot be 0."""
    needs_plan: bool = False
    """The policy reads `view.plan`, so the run makes one even for a fleet of a given size."""
    keeps_tariff: bool = False
    """The pricing policy changes no fare, so the hindsight profit still bounds the run."""


@dataclass(frozen=True)
class BuiltIn:
    """A policy that a scenario can choose by a short name."""

    place: str
    """`module:Class`, within its section's folder under `control`. It is imported only when it is used."""
    line: str
    traits: Traits


class PolicySection(Section):
    """A table of settings that chooses a policy."""

    BUILT_IN: ClassVar[dict[str, BuiltIn]]
    _declared: Traits | None = PrivateAttr(None)

    @property
    def traits(self) -> Traits:
        """Those of a user's class are known only once a run has made it. Until then they are the defaults."""
        built_in = self.BUILT_IN.get(vars(self)["policy"])
        return built_in.traits if built_in else self._declared or Traits()

    def declaring(self, traits: Traits) -> Self:
        """A copy in which the user's class has these traits."""
        copy = self.model_copy()
        copy._declared = traits
        return copy
