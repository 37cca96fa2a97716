"""A whole scenario."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import AfterValidator, Field, PrivateAttr

from bridge.scenario.built_in import Traits
from bridge.scenario.charging_keys import ChargingKeys
from bridge.scenario.choice_keys import ChoiceKeys
from bridge.scenario.demand_keys import DemandKeys, TimeKeys
from bridge.scenario.dispatchers import DispatchKeys
from bridge.scenario.forecast_keys import ForecastKeys
from bridge.scenario.network_keys import NetworkKeys, ZoneKeys
from bridge.scenario.parking_keys import ParkingKeys
from bridge.scenario.plan_keys import PlanKeys
from bridge.scenario.pricing_keys import PricingKeys
from bridge.scenario.releases import checked_version
from bridge.scenario.repositioners import RepositionKeys
from bridge.scenario.section import Section
from bridge.scenario.service_keys import EconomicsKeys, FleetKeys, OutputKeys, ServiceKeys, SumoKeys
from bridge.scenario.traffic_keys import TrafficKeys
from bridge.scenario.transit_keys import TransitKeys

POLICY_SECTIONS = ("dispatch", "reposition", "charging", "pricing")


class Scenario(Section):
    """Every setting of one run."""

    written_by: Annotated[str, AfterValidator(checked_version)] | None = None
    """The version that saved the scenario in a run's folder. Keys that were added since keep that version's
    behaviour."""
    description: str = ""
    """One line, shown by `list` and in the report. It is not inherited through `extends`."""
    seed: int = Field(0, ge=0)
    """Draws the simulated day. The network, the zones and the plan have seeds of their own."""
    time: TimeKeys = TimeKeys()
    network: NetworkKeys
    zones: ZoneKeys = ZoneKeys()
    demand: DemandKeys
    choice: ChoiceKeys = ChoiceKeys()
    fleet: FleetKeys = FleetKeys()
    service: ServiceKeys = ServiceKeys()
    transit: TransitKeys = TransitKeys()
    dispatch: DispatchKeys = DispatchKeys()
    reposition: RepositionKeys = RepositionKeys()
    charging: ChargingKeys = ChargingKeys()
    parking: ParkingKeys = ParkingKeys()
    forecast: ForecastKeys = ForecastKeys()
    plan: PlanKeys = PlanKeys()
    economics: EconomicsKeys = EconomicsKeys()
    pricing: PricingKeys = PricingKeys()
    traffic: TrafficKeys = TrafficKeys()
    sumo: SumoKeys = SumoKeys()
    output: OutputKeys = OutputKeys()
    _open_keys: frozenset[str] = PrivateAttr(frozenset())

    @property
    def policies(self) -> dict[str, str]:
        """By section."""
        return {section: getattr(self, section).policy for section in POLICY_SECTIONS}

    @property
    def names_own_class(self) -> bool:
        """Whether any policy is a class of the user's, which is named as `module:Class`."""
        return any(":" in policy for policy in self.policies.values())

    @property
    def has_other_modes(self) -> bool:
        """Whether a trip that the fleet cannot carry is still a traveller."""
        return bool(self.transit.file) or self.choice.model == "modes"

    @property
    def open_keys(self) -> frozenset[str]:
        """The keys whose defaults a user's class may still change, when a run makes it."""
        return self._open_keys

    def leaving_open(self, keys: frozenset[str]) -> Self:
        copy = self.model_copy()
        copy._open_keys = keys
        return copy

    def declaring(self, declared: Mapping[str, Traits]) -> Self:
        """A copy in which the user's classes have these traits, by section."""
        own = [section for section in declared if ":" in self.policies[section]]
        return self.model_copy(update={section: getattr(self, section).declaring(declared[section]) for section in own})
