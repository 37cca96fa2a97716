"""Refusing a `traffic.background` that cannot run, before the run."""

import importlib.metadata
import re
import tempfile
from pathlib import Path

from bridge.cache import cached_value
from bridge.errors import BridgeError, InputError
from bridge.formats.demand.sumo.departures import DepartureOrder, stated_departure_s
from bridge.formats.demand.sumo_xml import Element
from bridge.formats.sumo_config import option_kinds
from bridge.formats.sumo_includes import with_includes
from bridge.preparation.inputs import Inputs
from bridge.preparation.staging.elements import read_whole
from bridge.preparation.staging.stage import Stage
from bridge.preparation.staging.users_files import UsersFiles
from bridge.preparation.staging.vehicle_types import multimodal_options, vehicle_classes
from bridge.scenario.files import locate
from bridge.simulation.sumo.files import copy_file
from bridge.simulation.sumo.fleet_types import DRIVE_PREFIX, TYPE_IDS
from bridge.simulation.sumo.options import FILE_LISTS, our_options
from bridge.sumo_programs import run_program
from bridge.units import clock, clock_shift_s

MAX_CARS = 5_000_000
_FLEET_IDS = "|".join([rf"{DRIVE_PREFIX}\d+", *TYPE_IDS])
_CAR_IDS = r"bridge-(car|platoon|asker)\d*"
_NO_JAMS = {"mesosim": "true", "step-length": "1", "lateral-resolution": "", "lanechange.duration": ""}
_NO_JAMS |= {"meso-edgelength": "100000", "meso-junction-control": "false", "time-to-teleport": "1"}
"""The trial is there for SUMO's errors, so it need not spend time on queues."""
_CODE = ("preparation/background.py", "preparation/staging/*.py")


def background_warnings(inputs: Inputs) -> list[str]:
    """It raises for whatever can be seen without SUMO."""
    background = inputs.scenario.traffic.background
    if isinstance(background, str):
        return _route_file_warnings(locate(background), inputs)
    if not 0 <= background * inputs.scenario.time.days <= MAX_CARS:
        raise InputError(
            f"traffic.background = {background} is not possible: draw from 0 to {MAX_CARS:,} cars over all the days, "
            "or name a SUMO route file."
        )
    return []


def try_background_in_sumo(inputs: Inputs) -> None:
    """SUMO finds an unknown edge or a broken route only when that vehicle is due, so the whole period is run."""
    scenario = inputs.readable
    users = UsersFiles.of(scenario)
    if (background := users.background) is None:
        return
    network = inputs.network
    period = inputs.demand.period
    lists = [*network.sumo_additional, *users.additional], users.routes
    options = {name: value for name, value in users.options().items() if not _names_a_file(name)}
    hours = {"begin": str(period.begin_s), "end": str(period.end_s + scenario.time.clear_s)}
    options = our_options(scenario, network) | options | hours | _NO_JAMS | {"seed": "0"}

    def drive() -> None:
        files = [file for own in lists for file in own]
        class_of_type = vehicle_classes(files)
        with tempfile.TemporaryDirectory() as name:
            stage = Stage(Path(name), class_of_type)
            given = multimodal_options(network.sumo_file, files, class_of_type) | options
            given["net-file"] = copy_file(network.sumo_file, Path(name), "network.net.xml")
            given |= {key: ",".join(map(stage.traffic_file, own)) for key, own in zip(FILE_LISTS, lists, strict=True)}
            try:
                run_program("sumo", [f"--{key}={value}" for key, value in given.items() if value], Path(name))
            except BridgeError as error:
                raise InputError(
                    f"traffic.background: SUMO cannot run {background.name}. {error} "
                    f"Correct the file, which must be made for the network {network.sumo_file}"
                ) from error

    key = network.sumo_file, list(map(with_includes, lists)), options, importlib.metadata.version("eclipse-sumo")
    cached_value("background-trial", key, drive, _CODE)


def _names_a_file(option: str) -> bool:
    kind = option_kinds().get(option)
    return kind is None or kind.is_file or option.startswith("save-state") or option.endswith(".file")


def _route_file_warnings(path: Path, inputs: Inputs) -> list[str]:
    """SUMO drops in silence the vehicles that it is too late for."""
    begin_s = inputs.demand.period.begin_s
    if clock_shift_s(begin_s):
        raise InputError(
            f"traffic.background: the warm-up begins before midnight, where the times in {path.name} cannot follow. "
            "Shorten time.warm_up_s, or add a day to time.start, time.end and the file's times."
        )
    our_ids = re.compile(_FLEET_IDS if inputs.scenario.demand.share is None else f"{_FLEET_IDS}|{_CAR_IDS}")
    order = DepartureOrder()
    early = 0

    def take(element: Element) -> None:
        nonlocal early
        for child in element.children if element.tag in ("interval", "vTypeDistribution") else ():
            take(child)
        if element.tag in ("vehicle", "trip", "route", "vType") and our_ids.fullmatch(element.get("id")):
            raise element.fault(f'has the id "{element.get("id")}", which the run needs for its own. Rename it.')
        if (depart_s := stated_departure_s(element)) is None:
            return
        if order.is_dropped(element, depart_s):
            raise element.fault(
                f"leaves at {clock(depart_s)}, after one at {clock(order.latest_s)}, so SUMO would drop it. "
                "Sort the file by departure, as SUMO's tools/route/sort_routes.py does."
            )
        early += depart_s < begin_s

    read_whole(path, take)
    if not early:
        return []
    return [
        f"{early:,} vehicles or flows of {path.name} set off before the run begins at {clock(begin_s)}. What "
        "leaves before then is not simulated. Its times are seconds after midnight; time.warm_up_s begins earlier."
    ]
