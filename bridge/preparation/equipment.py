"""The vehicles and the sites that a scenario states."""

from dataclasses import dataclass, replace

import numpy as np

from bridge.arrays import Ints
from bridge.demand.trips import Demand
from bridge.findings import Findings
from bridge.formats.fleets.rows import Rows
from bridge.formats.fleets.sites import read_sites, scenario_sites
from bridge.formats.fleets.vehicles import read_vehicles
from bridge.formats.sumo_config import is_sumo_config
from bridge.network.places import Zones
from bridge.network.routing import Router
from bridge.preparation.charging_sites import sites_at_lots, sites_of, with_plugs
from bridge.preparation.fleet_file import check_ranges, roster_of
from bridge.preparation.row_places import RowPlaces
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario
from bridge.schedule.energy import Sites
from bridge.schedule.roster import Roster, like_vehicles


@dataclass(frozen=True, eq=False)
class Equipment:
    """The vehicles and the charging sites, placed on the network before the fleet's size need be known."""

    roster: Roster | None = None
    """That of `fleet.file`."""
    sites: Sites | None = None
    """Only where there are batteries."""

    def for_fleet(self, scenario: Scenario, start_edge: Ints, begin_s: int) -> tuple[Roster, Sites | None]:
        roster = (
            replace(self.roster, start_edge=start_edge)
            if self.roster
            else like_vehicles(scenario.fleet, start_edge, begin_s)
        )
        return roster, with_plugs(self.sites, len(roster)) if self.sites and roster.is_electric else None


def _stated_sites(scenario: Scenario) -> Rows | None:
    """Those of `charging.file`, or else of the SUMO scenario, unless `charging.lots` asks for chargers at the lots."""
    if scenario.charging.file:
        return read_sites(locate(scenario.charging.file))
    configs = [path for path in map(locate, (scenario.network.file, scenario.demand.file)) if is_sumo_config(path)]
    return scenario_sites(configs[0]) if configs and not scenario.charging.lots else None


class EquipmentFiles:
    """The files of vehicles and sites. They are read before the network, so that a fault in one is told at once."""

    def __init__(self, scenario: Scenario) -> None:
        fleet = scenario.fleet
        self._own = Findings()
        self._vehicles = rows = read_vehicles(locate(fleet.file)) if fleet.file else None
        self._is_electric = bool(
            rows.filled("battery_kwh", fleet.battery_kwh or 0).any() if rows else fleet.battery_kwh
        )
        self._sites = _stated_sites(scenario) if self._is_electric else None
        if rows and fleet.size not in (None, len(rows)):
            self._own.warnings.append(
                f"fleet.size = {fleet.size:,} does not apply, since {rows.file_name} has {len(rows):,} vehicles. "
                "Leave one of them out."
            )
        if scenario.charging.file and not self._is_electric:
            self._own.warnings.append("charging.file does not apply: no vehicle has a battery. Set fleet.battery_kwh.")

    def size(self) -> dict[str, int]:
        """The setting that the file settles."""
        return {"fleet.size": len(self._vehicles)} if self._vehicles else {}

    def most_seats(self, seats: int) -> int:
        return int(np.max(self._vehicles.filled("seats", seats))) if self._vehicles else seats

    def placed(self, scenario: Scenario, places: RowPlaces, zones: Zones, demand: Demand, router: Router) -> Equipment:
        rows = self._vehicles
        keys = scenario.charging
        roster = roster_of(rows, places.edges(rows), scenario, zones, demand.period) if rows else None
        if not self._is_electric:
            return Equipment(roster)
        if self._sites:
            sites = sites_of(self._sites, places.edges(self._sites), keys, router)
        else:
            sites = sites_at_lots(keys, zones, demand, router)
        if rows and roster:
            check_ranges(rows, roster, sites)
        return Equipment(roster, sites)

    def findings(self) -> Findings:
        files: list[Rows] = [rows for rows in (self._vehicles, self._sites) if rows]
        return sum((rows.findings for rows in files), self._own)
