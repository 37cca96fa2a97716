"""The files and options that a user gives SUMO beside the network: a whole scenario's, and those of `sumo.options`."""

from dataclasses import dataclass
from pathlib import Path

from bridge.formats.sumo_config import SumoConfig
from bridge.formats.sumo_includes import with_includes
from bridge.preparation.staging.options import sorted_options, whole_scenario
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario
from bridge.simulation.sumo.options import FILE_LISTS, users_options


@dataclass(frozen=True, eq=False)
class UsersFiles:
    """The paths of the user's SUMO files, before they are copied into a run's folder."""

    scenario: Scenario
    config: SumoConfig | None
    background: Path | None
    of_options: dict[str, list[Path]]
    """By the options of `FILE_LISTS` that `sumo.options` holds."""

    @staticmethod
    def of(scenario: Scenario) -> "UsersFiles":
        options = users_options(scenario.sumo.options)
        of_options = {name: list(map(Path, options[name].split(","))) for name in FILE_LISTS if name in options}
        background = scenario.traffic.background
        route_file = locate(background) if isinstance(background, str) else None
        return UsersFiles(scenario, whole_scenario(scenario), route_file, of_options)

    @property
    def additional(self) -> list[Path]:
        return [*(self.config.additional_files if self.config else ()), *self.of_options.get("additional-files", ())]

    @property
    def routes(self) -> list[Path]:
        of_config = self.config.route_files if self.config else ()
        return [*filter(None, [self.background]), *of_config, *self.of_options.get("route-files", ())]

    def options(self) -> dict[str, str]:
        """Those of the whole scenario that hold, and `sumo.options` on top of them."""
        kept = sorted_options(self.config, self.scenario).kept if self.config else {}
        return kept | users_options(self.scenario.sumo.options)

    def all_read(self) -> list[Path]:
        """Every file that SUMO would read of them, for the key of a cache."""
        return with_includes([*self.additional, *self.routes]) + (self.config.files() if self.config else [])
