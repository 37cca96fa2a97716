"""The run's `sumo` folder: all that SUMO loads, so that the folder can be moved and replayed without Python."""

import gzip
import re
import shutil
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bridge.arrays import Floats, Ints, gather
from bridge.demand.private_cars.equilibrium.road_times import SLOT_S
from bridge.demand.private_cars.sumo_routes import ASKER, car_lines
from bridge.network.graph import Network
from bridge.simulation.record import Legs
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.count_sites import count_meters
from bridge.simulation.sumo.fleet_types import DRIVE_PREFIX, FleetTypes, as_attributes
from bridge.simulation.sumo.lane_stops import LaneStopLog
from bridge.simulation.sumo.options import FILE_LISTS, our_options
from bridge.simulation.sumo.own_modes import replay_lines
from bridge.simulation.sumo.road_counts import counters
from bridge.simulation.sumo.road_meter import ROAD_TIMES, RoadMeter, meter_element
from bridge.simulation.sumo.surroundings import Staging
from bridge.simulation.sumo.vehicle_classes import AT_KERB
from bridge.simulation.traffic import pace_at
from bridge.units import QUARTER_HOUR_S, clock_shift_s

_ESCAPES = {'"': "&quot;"}
_CAR_TIMES = "car-times.xml"
_DRIVES_AT_ONCE = 20_000


def write_xml(path: Path, root: str, lines: Iterable[str]) -> str:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}>\n')
        file.writelines(f"    {line}\n" for line in lines)
        file.write(f"</{root}>\n")
    return path.name


def copy_file(source: Path, folder: Path, name: str) -> str:
    with source.open("rb") as file:
        name += ".gz" if file.read(2) == b"\x1f\x8b" else ""
    shutil.copyfile(source, folder / name)
    return name


class SumoFolder:
    """Writes the files of one simulation, and afterwards those of its replay."""

    def __init__(self, path: Path, setup: Setup, staging: Staging, view_options: dict[str, str]) -> None:
        self.path = path
        self._network = setup.network
        network = setup.network
        scenario = setup.scenario
        period = setup.demand.period
        self.shift_s = clock_shift_s(period.begin_s)
        path.mkdir(exist_ok=True)
        self.types = FleetTypes(scenario, setup.roster.battery_kwh > 0)
        additional = [write_xml(path / "fleet.add.xml", "additional", self.types.lines())]
        additional += [copy_file(file, path, f"network-{k}.add.xml") for k, file in enumerate(network.sumo_additional)]
        if setup.pace is not None:
            times_s = range(period.begin_s // QUARTER_HOUR_S * QUARTER_HOUR_S, period.end_s + scenario.time.clear_s)
            signs = _speed_signs(network, setup.pace, times_s[::QUARTER_HOUR_S], self.shift_s)
            additional.append(write_xml(path / "speeds.add.xml", "additional", signs))
        self.meter = RoadMeter(path, network) if scenario.traffic.predict and scenario.traffic.update_s else None
        if self.meter:
            meter = meter_element(period.begin_s + self.shift_s, scenario.traffic.update_s or 0)
            additional.append(write_xml(path / "road-times.add.xml", "additional", [meter]))
        self.car_times: Path | None = None
        """SUMO's edge times by the 300 s, where there are drawn cars whose gap they give."""
        if setup.cars and setup.cars.are_drawn:
            is_metered = self.meter and scenario.traffic.update_s == SLOT_S
            self.car_times = path / (ROAD_TIMES if is_metered else _CAR_TIMES)
            if not is_metered:
                meter = meter_element(period.begin_s + self.shift_s, SLOT_S, _CAR_TIMES)
                additional.append(write_xml(path / "car-times.add.xml", "additional", [meter]))
        self.around = around = staging(path)
        around.class_of_type.update(dict.fromkeys(self.types.kerb_types(), AT_KERB))
        if scenario.traffic.baseline:
            meters = counters(period.start_s + self.shift_s, around.class_of_type)
            additional.append(write_xml(path / "roads.add.xml", "additional", meters))
        if scenario.traffic.counts:
            additional.append(
                write_xml(path / "counts.add.xml", "additional", count_meters(setup, around.class_of_type))
            )
        self._cars = setup.cars
        routes = [around.background] if around.background else []
        if setup.cars:
            routes += [_copy_cars(file, path, around.still_in_files) for file in setup.cars.files]
        ours = our_options(scenario, network) | {
            "net-file": copy_file(network.sumo_file, path, "network.net.xml"),
            "additional-files": ",".join(additional),
            "route-files": ",".join(routes),
            "begin": str(period.begin_s + self.shift_s),
            "tripinfo-output": self.tripinfo.name,
        }
        self._options = _merged(_merged(_merged(ours, around.of_scenario), view_options), around.of_user)
        self.configuration = self._configure("run.sumocfg", self._options)

    @property
    def tripinfo(self) -> Path:
        return self.path / "tripinfo.xml"

    @property
    def has_other_traffic(self) -> bool:
        return bool(self._options["route-files"]) or self.around.has_traffic

    def write_replay(self, legs: Legs, own_cars: Ints, ended_s: int, stops: LaneStopLog) -> None:
        drives = write_xml(self.path / "replay.rou.xml", "routes", self._drives(legs, stops.of_drive))
        if stops.vehicles:
            lines = (line for _, line in sorted(stops.vehicles))
            drives += "," + write_xml(self.path / "replay-kerbs.rou.xml", "routes", lines)
        if len(own_cars):
            drives += "," + write_xml(self.path / "replay-cars.rou.xml", "routes", self._unserved(own_cars))
        replay = {"route-files": drives, "output-prefix": "replay-"}
        if self.has_other_traffic:
            replay["end"] = str(ended_s + self.shift_s)
        self._configure("replay.sumocfg", _merged(self._options, replay))

    def _unserved(self, own_cars: Ints) -> Iterator[str]:
        """Those who were not served, in the order in which they set off on their own."""
        assert self._cars
        for request, depart_s in own_cars.tolist():
            routes = self._cars.request_routes.of(np.array([request]))
            depart_s += self.shift_s
            if own := self.around.own_modes.get(request):
                yield from replay_lines(own, request, self._network.edge_ids[routes.edges].tolist(), depart_s)
            else:
                yield from car_lines(self._network, [f"{ASKER}{request}"], np.array([depart_s]), routes)

    def _drives(self, legs: Legs, stops: dict[str, str]) -> Iterator[str]:
        """Many lines at a time. Drives are numbered in order of departure, and the legs of one follow each other."""
        names = pa.array([escape(edge_id, _ESCAPES) for edge_id in self._network.edge_ids], pa.string())
        departure = as_attributes(self.types.departure)
        by_drive = np.argsort(legs.drive, kind="stable")
        bounds = np.append(np.flatnonzero(np.diff(legs.drive[by_drive], prepend=-1)), len(by_drive))
        edge_count = np.diff(legs.route_start)
        for first in range(0, len(bounds) - 1, _DRIVES_AT_ONCE):
            starts = bounds[first : first + _DRIVES_AT_ONCE + 1]
            all_legs = by_drive[starts[0] : starts[-1]]
            first_legs = by_drive[starts[:-1]]
            edges, leg_start = gather(legs.route_edges, legs.route_start[all_legs], edge_count[all_legs])
            routes = pa.LargeListArray.from_arrays(leg_start[starts - starts[0]], names.take(edges))
            types = map(self.types.of_drive, legs.vehicle[first_legs].tolist(), legs.purpose[first_legs].tolist())
            columns = legs.drive[first_legs].tolist(), types, (legs.depart_s[first_legs] + self.shift_s).tolist()
            yield "\n    ".join(
                [
                    f'<vehicle id="{DRIVE_PREFIX}{drive}" type="{type_id}" depart="{depart_s}" {departure}>'
                    f'<route edges="{route}"/>{stops.get(f"{DRIVE_PREFIX}{drive}", "") if stops else ""}</vehicle>'
                    for drive, type_id, depart_s, route in zip(
                        *columns, pc.binary_join(routes, " ").to_pylist(), strict=True
                    )
                ]
            )

    def _configure(self, name: str, options: dict[str, str]) -> Path:
        lines = (f"<{option} value={quoteattr(value)}/>" for option, value in options.items() if value)
        return self.path / write_xml(self.path / name, "configuration", lines)


def _copy_cars(source: Path, folder: Path, without: Collection[int]) -> str:
    """`without` are the requests whose travellers have no car."""
    if not without:
        return copy_file(source, folder, source.name.removesuffix(".gz"))
    asker = re.compile(rf'<vehicle id="{ASKER}(\d+)"'.encode())
    with gzip.open(source) as lines, gzip.GzipFile(folder / source.name, "wb", compresslevel=1, mtime=0) as copy:
        copy.writelines(line for line in lines if not ((found := asker.match(line)) and int(found[1]) in without))
    return source.name


def _merged(options: dict[str, str], more: dict[str, str]) -> dict[str, str]:
    lists = {name: ",".join(filter(None, [options.get(name), more.get(name)])) for name in FILE_LISTS}
    return options | more | lists


def _speed_signs(network: Network, pace: Floats, times_s: range, shift_s: int) -> Iterator[str]:
    """A variable speed sign for each distinct speed. Each lane has its own queue in meso, so all are listed."""
    speeds_mps, group = np.unique(network.speed_mps, return_inverse=True)
    steps = [(time_s + shift_s, pace_at(pace, time_s)) for time_s in times_s]
    for number, speed_mps in enumerate(speeds_mps.tolist()):
        edges = zip(network.edge_ids[group == number], network.lane_count[group == number], strict=True)
        lanes = " ".join(f"{edge_id}_{lane}" for edge_id, lane_count in edges for lane in range(lane_count))
        yield f'<variableSpeedSign id="{DRIVE_PREFIX}-speed{number}" lanes={quoteattr(lanes)}>'
        yield "".join(f'<step time="{time_s}" speed="{speed_mps / factor:.4f}"/>' for time_s, factor in steps)
        yield "</variableSpeedSign>"
