"""From `demand.file` to a source of trips on the network."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from bridge.arrays import Floats
from bridge.cache import cached_value, digest
from bridge.demand.groups import Groups, unused_fields
from bridge.demand.network_demand import NetworkDemand
from bridge.demand.od_matrix.loading import LocatedTable, locate_table, table_source
from bridge.demand.places.doors import Doors
from bridge.demand.places.matching import Locator
from bridge.demand.places.transit_reach import TransitReach
from bridge.demand.trip_records.loading import LONGEST_RIDE_S, LocatedTrips, locate_trips, trip_source
from bridge.errors import InputError
from bridge.formats.demand.land_use import LandUse
from bridge.formats.demand.recognise import DemandFile, is_sumo_demand, read_demand_file
from bridge.formats.demand.records import MAX_TRIPS, OdTable
from bridge.formats.demand.sumo.index import TravellerIndex
from bridge.formats.demand.sumo.reader import Scene, SumoTrips
from bridge.formats.networks.recognise import zone_files
from bridge.formats.sumo_config import is_sumo_config, read_sumo_config
from bridge.formats.sumo_includes import with_includes
from bridge.formats.text_file import first_bytes
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.network.service_area import ServiceArea
from bridge.scenario.demand_keys import TimeKeys
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario
from bridge.units import DAY_S

_CODE = ["demand/**/*.py", "formats/demand/**/*.py", "formats/table/*.py", "formats/*.py"]
_CODE += [
    "network/projection.py",
    "network/countries.py",
    "network/generator/gravity.py",
    "formats/networks/*.py",
    "network/service_area.py",
]
_DETOUR = 1.3
_WALK_MPS = 1.39
_KEYS_OF_DRAWING = {"file", "count", "share", "passengers", "resample", "profile"}


def read_demand(scenario: Scenario, network: Network, tazs: Tazs) -> NetworkDemand:
    source = _Loader(scenario, network, tazs).source(scenario.time)
    if (count := sum(part.count for part in source.by_period.periods)) > MAX_TRIPS:
        raise InputError(
            f"The demand comes to {count:,} trips, and a run's limit is {MAX_TRIPS:,}. "
            "Set demand.count to fewer, or lower time.days."
        )
    findings = unused_fields(tazs, source.by_period.groups)
    if area := source.doors.area:
        findings.notes.append(
            f"service.area covers {area.outline.area / 1e6:,.1f} square km. It has "
            f"{(area.has_edge & network.can_stop).sum():,} of the {network.can_stop.sum():,} edges with a stop."
        )
    if scenario.zones.method == "taz" and (outside := _trips_outside(source, tazs)):
        findings.warnings.append(
            f"Trips with an end outside every polygon of the zones: {outside:,}. Each such end counts towards the "
            "nearest zone. Use polygons that cover the trips."
        )
    return replace(source, findings=source.findings + findings)


def _trips_outside(source: NetworkDemand, tazs: Tazs) -> int:
    if tazs.polygons is None or (source.is_od_table and not source.by_period.is_generated):
        return 0
    is_outside = np.append(tazs.polygons.of_edge < 0, np.zeros(len(tazs), dtype=bool))
    flows = (day.flows() for day in source.by_period.days)
    served = ((start, end, trips * source.doors.inside_chance(start, end, False)) for start, end, trips in flows)
    return round(sum(trips[is_outside[start] | is_outside[end]].sum() for start, end, trips in served))


def within_service_area(source: NetworkDemand, network: Network, tazs: Tazs) -> tuple[Network, Tazs, Floats]:
    """The roads and the TAZs as the fleet may use them, and the trip ends on each edge, from which zones are made."""
    if not (area := source.doors.area):
        return network, tazs, source.ends_by_edge
    return *area.restricted(network, tazs), source.ends_by_edge * area.has_edge


def demand_around(scenario: Scenario, network: Network, tazs: Tazs) -> NetworkDemand:
    """With the hours on both sides, for calibration: rides under way in a period begin before it and end after it.

    The scenario's hours and date must be settled.
    """
    time = scenario.time
    assert time.start is not None and time.end is not None
    room_s = max(DAY_S - (time.end - time.start), 0) // 2  # so that no time of day comes from two dates
    wider = {"start": time.start - min(time.warm_up_s + LONGEST_RIDE_S, room_s), "warm_up_s": 0}
    wider["end"] = time.end + min(LONGEST_RIDE_S, room_s)
    return _Loader(scenario, network, tazs).source(time.model_copy(update=wider) if room_s else time)


def traveller_index(scenario: Scenario, network: Network) -> TravellerIndex:
    """Which entries of its files each trip comes from, for a `demand.file` that is a SUMO scenario."""

    def read() -> TravellerIndex:
        file = _read_file(scenario, network)
        return file.travellers if isinstance(file, SumoTrips) else TravellerIndex()

    key = demand_files(scenario), scenario.demand.modes, network.sumo_file, network.vehicle_class
    return cached_value("traveller-index", key, read, _CODE)


def demand_files(scenario: Scenario) -> list[Path]:
    """Every file that the demand is read from."""
    path = locate(scenario.demand.file)
    if not is_sumo_demand(path):
        return zone_files(path)
    own = read_sumo_config(path).files() if is_sumo_config(path) else with_includes([path])
    return own + with_includes(_definition_files(scenario))


def _definition_files(scenario: Scenario) -> tuple[Path, ...]:
    """A route file may use the types and stops of the scenario that the network comes from."""
    network = locate(scenario.network.file)
    demand = locate(scenario.demand.file)
    if is_sumo_config(network) and is_sumo_demand(demand) and not is_sumo_config(demand):
        return tuple(read_sumo_config(network).traffic_files())
    return ()


def _read_file(scenario: Scenario, network: Network) -> DemandFile:
    mean_mps = float(network.length_m.sum() / network.free_flow_s.sum())

    def travel_s(from_id: str, to_id: str, is_on_foot: bool) -> float:
        """An estimate from the straight line, which serves for footways too."""
        ends = [
            network.end_xy[network.edge_of_id[name]] if name in network.edge_of_id else network.outside_xy.get(name)
            for name in (from_id, to_id)
        ]
        if ends[0] is None or ends[1] is None:
            return 0.0
        return _DETOUR * math.dist(ends[0], ends[1]) / (_WALK_MPS if is_on_foot else mean_mps)

    scene = Scene(_definition_files(scenario), travel_s)
    return read_demand_file(locate(scenario.demand.file), scenario.demand, bool(scenario.zones.taz), scene)


class _Loader:
    """Reads the file only when the cache lacks the wanted days, and then only once."""

    def __init__(self, scenario: Scenario, network: Network, tazs: Tazs) -> None:
        self.scenario = scenario
        self.network = network
        self.tazs = tazs
        self.path = locate(scenario.demand.file)
        stated = scenario.service.area
        area = ServiceArea.on(network, locate(stated) if isinstance(stated, str) else stated) if stated else None
        self.doors = Doors.of(network, tazs, area)
        self.transit = TransitReach.of(scenario.transit, network)
        first_bytes(self.path)  # refuses what is unreadable or too large, before it is hashed
        self.key = digest(
            [
                demand_files(scenario),
                self.path.name,
                scenario.demand.model_dump(exclude=_KEYS_OF_DRAWING),
                bool(scenario.zones.taz),
            ],
            [network.edge_ids, network.end_xy, network.can_stop, network.to_junction, network.turn_from],
            [network.free_flow_s, network.projection, repr(network.outside_xy), tazs.ids, self.doors.start],
            [network.capacity_per_hour, network.has_made_up_layout, network.has_made_up_junction_ids],
            [tazs.xy, tazs.moved_m, tazs.are_junctions, self.doors.edges, area and area.outline.wkb, self.transit],
        )

    def source(self, time: TimeKeys) -> NetworkDemand:
        key = self.key, time.model_dump(exclude={"clear_s"})
        located = cached_value("demand", key, lambda: self._locate(time), _CODE)
        if isinstance(located, LocatedTable):
            if located.is_generated:
                from bridge.demand.od_matrix.generated import with_count

                located = with_count(located, self.scenario.demand.count)
            return self._with_groups(table_source(self.path, located, self.scenario, self.doors), ())
        hours = {"start": located.hours.start_s, "end": located.hours.end_s}

        def on_date(date: str) -> NetworkDemand:
            return self.source(time.model_copy(update=hours | {"date": date}))

        return self._with_groups(trip_source(located, self.scenario.demand, self.doors, on_date), located.group_names)

    def _with_groups(self, source: NetworkDemand, in_file: tuple[str, ...]) -> NetworkDemand:
        if not (names := self.scenario.demand.groups):
            return source
        groups = Groups.of(names, in_file, self.path.name, self.tazs)
        return replace(source, by_period=replace(source.by_period, groups=groups))

    @cached_property
    def _file(self) -> DemandFile:
        return _read_file(self.scenario, self.network)

    def _locate(self, time: TimeKeys) -> LocatedTable | LocatedTrips:
        has_taz_file = bool(self.scenario.zones.taz)
        keys = self.scenario.demand
        locator = Locator(self.path, keys, self.network, self.tazs, has_taz_file, self.doors.area, self.transit)
        if isinstance(self._file, LandUse):
            from bridge.demand.od_matrix.generated import generate_table

            return generate_table(self.path, self._file, locator)
        if isinstance(self._file, OdTable):
            return locate_table(self.path, self._file, locator)
        return locate_trips(self.path, self._file, time, self.scenario.demand, locator)
