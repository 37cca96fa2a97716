"""From a scenario to its network, zones and demand."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from bridge.arrays import Ints
from bridge.cache import digest
from bridge.demand.at_stops import DemandAtStops, reach_of
from bridge.demand.load import demand_around, demand_files, read_demand, within_service_area
from bridge.demand.modes.asking import AskingDemand, AskingShares
from bridge.demand.network_demand import NetworkDemand
from bridge.demand.private_cars.routes import RoutedCars
from bridge.demand.trips import Day, Demand
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.sumo_config import is_sumo_config
from bridge.network.graph import Network
from bridge.network.load import load_network, load_tazs
from bridge.network.places import Tazs, Zones
from bridge.network.routing import Router
from bridge.network.routing.forks import junction_groups
from bridge.network.zoning import make_zones
from bridge.planning.plan import Plan
from bridge.preparation.busy_lots import busy_lots
from bridge.preparation.equipment import Equipment, EquipmentFiles
from bridge.preparation.free_distance import free_distance_m, free_distance_notes
from bridge.preparation.parking_places import parking_places
from bridge.preparation.road_times import signal_findings, timed_roads
from bridge.preparation.row_places import RowPlaces
from bridge.preparation.staging.options import whole_scenario
from bridge.preparation.stops import with_stops
from bridge.preparation.transit import read_transit
from bridge.progress import Progress
from bridge.scenario.choice_keys import ChoiceKeys
from bridge.scenario.files import input_files, locate
from bridge.scenario.load import changed
from bridge.scenario.schema import Scenario
from bridge.scenario.transit_keys import TransitKeys
from bridge.simulation.setup import City, Setup

_UPDATE_S = 300
_OFTEN_S = 120
"""The controller reads the speeds this often where a lot is busy, or where it promises rides by its predictions."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs(City):
    """All that was read for a scenario. The engine gets the fields of `City`, and the others serve the preparation."""

    readable: Scenario
    """The scenario with a region's generated files in place of its sketch, and the largest vehicle's seats."""
    generated: bool
    tazs: Tazs
    source: NetworkDemand
    findings: Findings
    equipment: Equipment
    mean_moved_m: float
    """How far a trip's end lies from where its rider is taken to be at no cost."""
    asking: AskingShares | None = None
    """Where travellers choose their mode, the shares by which `demand` has been thinned."""

    @property
    def drives_in_scenario(self) -> bool:
        """Whether the demand is the traffic of the SUMO scenario that the network comes from."""
        network = locate(self.readable.network.file)
        demand = locate(self.readable.demand.file)
        return is_sumo_config(network) and network.samefile(demand)

    def fingerprint(self) -> str:
        """A hash of what was read, whatever the files are called."""
        files = input_files(self.readable)
        files.pop("traffic.background", None)
        border = [area.outline.wkb] if (area := self.source.doors.area) else []
        return digest(
            files,
            demand_files(self.readable),
            _roads(self.network),
            self.tazs.ids,
            self.tazs.edges,
            self.zones,
            *border,
            *(self.asking or ()),
        )

    def setup(self, plan: Plan | None, start_edge: Ints, cars: RoutedCars | None = None) -> Setup:
        roster, sites = self.equipment.for_fleet(self.scenario, start_edge, self.demand.period.begin_s)
        city = {field.name: getattr(self, field.name) for field in fields(City)}
        return Setup(**city, plan=plan, roster=roster, sites=sites, cars=cars)

    def demand_at(self, variant: Scenario) -> Demand:
        """The demand of the same scenario at another fare."""
        if self.asking:
            fleet_only = variant.model_copy(update={"choice": ChoiceKeys(), "transit": TransitKeys()})
            asking = AskingDemand(self.source.on_zones(fleet_only, self.zones), self.asking)
            return (
                replace(self.demand, at_doors=asking, keeps_all=False)
                if isinstance(self.demand, DemandAtStops)
                else asking
            )
        demand = self.source.on_zones(variant, self.zones)
        return replace(self.demand, at_doors=demand) if isinstance(self.demand, DemandAtStops) else demand

    def new_router(self) -> Router:
        """One that shares no state with `router`."""
        return _router(self.scenario, self.network, self.zones)

    def figures(self, day: Day) -> dict[str, Any]:
        """The summary's `inputs`."""
        trips_read = float(self.source.trips_read)
        return {
            "edges": int(self.network.road_count),
            "road_km": round(float(self.network.road_km), 3),
            "junction_km": round(float(self.network.junction_km), 3),
            "edges_left_out": int(self.network.edges_left_out),
            "taz": len(self.tazs),
            "zones": len(self.zones),
            "trips_read": int(trips_read) if trips_read.is_integer() else round(trips_read, 4),
            "left_out": {reason: int(count) for reason, count in day.left_out.items()},
            "added": {reason: int(count) for reason, count in day.added.items()},
            "mean_moved_m": round(self.mean_moved_m, 1),
            **({"stops": len(reach.stops)} if (reach := reach_of(self.demand)) else {}),
            **({"generated_trips": True} if self.source.by_period.is_generated else {}),
            **({"transit": self.transit.counts()} if self.transit else {}),
            **({"made_up_layout": True} if self.network.has_made_up_layout else {}),
        }

    def counted_requests(self, day: Day) -> int:
        return int(np.count_nonzero(day.trips.time_s >= self.demand.period.start_s))


def read_inputs(scenario: Scenario, progress: Progress, shares_roads: bool = False) -> Inputs:
    """`shares_roads` says that SUMO has traffic that the scenario does not know of."""
    files = EquipmentFiles(scenario)
    readable, generated = with_generated_files(scenario, progress)
    progress("Reading the network", None)
    network = load_network(readable.network, scenario.fleet.vehicle_class)
    if network.has_made_up_layout and scenario.output.gis != "none":
        raise InputError("output.gis would pass a made-up layout off as places. Take it out, or set network.nodes.")
    tazs = load_tazs(readable.network, readable.zones, network)
    progress("Reading the demand", None)
    source = read_demand(readable, network, tazs)
    progress("Making the zones", None)
    whole_network = network
    whole_tazs = tazs
    network, tazs, ends_by_edge = within_service_area(source, network, tazs)
    zones = make_zones(readable.zones, network, tazs, ends_by_edge)

    findings = (generated or Findings()) + network.findings + tazs.findings + source.findings

    settled = _demand_settings(scenario, source) | files.size()
    scenario = changed(scenario, settled)
    readable = changed(readable, settled)
    readable = changed(readable, {"fleet.seats": files.most_seats(scenario.fleet.seats)})  # for the largest party
    places = RowPlaces(network, tazs, zones, scenario.demand.max_snap_m)
    demand = with_stops(source.on_zones(readable, zones), scenario, source, whole_network, places, findings)
    moved_m = free_distance_m(source, network, zones, scenario.service.stops == "lots")
    findings.notes += free_distance_notes(moved_m, scenario)
    lot_of = busy_lots(network, zones, demand, findings) if scenario.service.stops == "lots" else None

    has_cars = _has_cars(readable, shares_roads)
    is_shared = has_cars or shares_roads or network.has_signals
    settled = _traffic_settings(scenario, has_cars, is_shared, has_busy_lot=lot_of is not None)
    scenario = changed(scenario, settled)
    readable = changed(readable, settled)
    router = _router(scenario, network, zones)
    equipment = files.placed(scenario, places, zones, demand, router)
    parking, of_parking = parking_places(scenario, places, zones)
    findings += of_parking
    transit = read_transit(scenario, whole_network, source, demand, findings)
    rides = (
        demand_around(readable, whole_network, whole_tazs).recorded_rides(router)
        if scenario.traffic.calibrate
        else None
    )
    network, pace = timed_roads(readable, network, router, demand.period, rides, progress)
    findings += signal_findings(network, pace, demand.period)
    return Inputs(
        scenario=scenario,
        service_outline=source.doors.area and source.doors.area.outline,
        readable=readable,
        generated=bool(generated),
        network=network,
        tazs=tazs,
        zones=zones,
        router=router,
        source=source,
        demand=demand,
        pace=pace,
        findings=findings + files.findings(),
        equipment=equipment,
        parking=parking,
        lot_of=lot_of,
        transit=transit,
        mean_moved_m=moved_m,
        has_other_traffic=has_cars or shares_roads,
    )


def _demand_settings(scenario: Scenario, source: NetworkDemand) -> dict[str, Any]:
    """The period, the forecast and `demand.share`, with the defaults that follow from the demand."""
    chooses_modes = scenario.choice.model == "modes"
    foresees_rides = source.is_od_table and (chooses_modes or not scenario.transit.file)
    settings: dict[str, Any] = {
        "time.start": source.start_s,
        "time.end": source.end_s,
        "time.date": source.date and str(source.date),
        "forecast.method": scenario.forecast.method or ("expected" if foresees_rides else "recent"),
    }
    needs_own_cars = scenario.traffic.baseline or (chooses_modes and scenario.sumo.model != "none")
    if needs_own_cars and scenario.demand.share is None:
        settings["demand.share"] = 1.0
    return settings


def _has_cars(scenario: Scenario, shares_roads: bool) -> bool:
    """Whether the scenario itself puts other vehicles than the fleet on the roads."""
    config = whole_scenario(scenario) if scenario.sumo.model != "none" and not shares_roads else None
    return bool(scenario.traffic.background or scenario.demand.share is not None or (config and config.traffic_files()))


def _traffic_settings(scenario: Scenario, has_cars: bool, is_shared: bool, has_busy_lot: bool) -> dict[str, Any]:
    """How often the controller reads the roads' speeds and whether it predicts them, with the defaults filled in."""
    traffic = scenario.traffic
    may_predict = has_cars and traffic.update_s != 0 and scenario.choice.model != "modes"
    predict = may_predict if traffic.predict is None else traffic.predict
    if traffic.update_s is not None:
        update_s = traffic.update_s
    elif is_shared:
        update_s = _OFTEN_S if predict and scenario.service.stops != "lots" else _UPDATE_S
    else:
        update_s = _OFTEN_S if has_busy_lot else 0
    return {"traffic.update_s": update_s, "traffic.predict": predict}


def _router(scenario: Scenario, network: Network, zones: Zones) -> Router:
    at_doors = scenario.service.stops != "lots"
    return Router(
        network,
        door_group=junction_groups(network) if at_doors and scenario.service.any_side else None,
        targets=len(network) if at_doors else len(zones),
        times_change=bool(scenario.traffic.update_s or scenario.traffic.predict),
        foresees=bool(scenario.traffic.predict),
    )


def _roads(network: Network) -> tuple[object, ...]:
    return network.sumo_file, network.sumo_additional, network.vehicle_class


def with_generated_files(scenario: Scenario, progress: Progress) -> tuple[Scenario, Findings | None]:
    """Swap each region sketch for the files generated from it. The findings are None where there is no sketch."""
    files = input_files(scenario)
    sketches = {key: files[key] for key in ("network.file", "zones.taz", "demand.file") if _is_sketch(files.get(key))}
    if not sketches:
        return scenario, None
    from bridge.network.generator import generate_region

    progress("Generating the region", None)
    if "network.file" in sketches and scenario.zones.taz is None:
        sketches["zones.taz"] = locate(scenario.network.file)
    regions = {sketch: generate_region(sketch) for sketch in dict.fromkeys(sketches.values())}
    part = {"network.file": "network_file", "zones.taz": "taz_file", "demand.file": "od_file"}
    swapped = {key: str(getattr(regions[sketch], part[key])) for key, sketch in sketches.items()}
    return changed(scenario, swapped), sum((region.findings for region in regions.values()), Findings())


def _is_sketch(file: Any) -> bool:
    return file is not None and file.suffix.lower() == ".toml"
