"""What is said of a whole scenario before the run, and what is refused."""

import re
from collections import Counter
from pathlib import Path

from bridge.cache import cached_value
from bridge.demand.trips import Period
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.sumo.departures import DepartureOrder, stated_departure_s
from bridge.formats.demand.sumo_xml import Element
from bridge.formats.sumo_config import SumoConfig
from bridge.formats.sumo_includes import mentions, with_includes
from bridge.preparation.staging.elements import read_whole
from bridge.preparation.staging.options import is_the_demand, sorted_options, whole_scenario
from bridge.scenario.schema import Scenario
from bridge.simulation.sumo.fleet_types import DRIVE_PREFIX
from bridge.simulation.sumo.options import is_microscopic
from bridge.units import clock, clock_shift_s

_CODE = ("preparation/staging/*.py", "formats/*.py", "formats/demand/sumo/*.py")


def scenario_findings(scenario: Scenario, period: Period, is_attached: bool) -> Findings:
    if not (config := whole_scenario(scenario)):
        return Findings()
    name = config.path.name
    if scenario.sumo.model == "none" or is_attached:
        twice = " Its trips that ask the fleet travel twice, if they are in its files too."
        cause = "An attached SUMO has its own traffic." + twice * is_the_demand(config, scenario)
        said = f"Only the network of {name} is used. {cause if is_attached else 'Its traffic needs SUMO.'}"
        return Findings(warnings=[said] * bool(config.traffic_files()))
    findings = sorted_options(config, scenario).findings
    if not config.traffic_files():
        return findings
    if clock_shift_s(period.begin_s):
        raise InputError(
            f"The warm-up begins before midnight, where the times in {name} cannot follow. "
            "Shorten time.warm_up_s, or set a later time.start."
        )
    mode = "micro" if is_microscopic(scenario) else "meso"
    findings.notes.insert(0, f"The routes and additional files of {name} run around the fleet, in SUMO's {mode} mode.")
    if scenario.traffic.baseline and any(
        mentions(file, b"<calibrator") for file in with_includes(config.additional_files)
    ):
        findings.warnings.append(
            f"{name} has calibrators, which add and remove cars to meet their flows and do not count the fleet. "
            "So the day with the fleet and the baseline may hold different travellers. Take them out to compare."
        )
    key = config.files(), [file.name for file in config.files()], period.begin_s
    findings.warnings += cached_value("departures", key, lambda: _departure_warnings(config, period.begin_s), _CODE)
    return findings


def _departure_warnings(config: SumoConfig, begin_s: int) -> list[str]:
    """SUMO drops in silence what leaves before its begin, and what is out of order in a route file."""
    early = 0
    unsorted = Counter[Path]()

    def take(element: Element) -> None:
        nonlocal early
        for child in element.children if element.tag == "interval" else ():
            take(child)
        if element.tag in ("vehicle", "trip", "route") and re.fullmatch(rf"{DRIVE_PREFIX}\d+", element.get("id")):
            raise element.fault(f'has the id "{element.get("id")}", as a drive of the fleet will. Rename it.')
        if (depart_s := stated_departure_s(element)) is not None:
            early += depart_s < begin_s
            unsorted[file] += order.is_dropped(element, depart_s) and file in config.route_files

    for file in config.traffic_files():
        order = DepartureOrder()
        read_whole(file, take)
    warnings = [
        f"{count:,} entries of {file.name} leave before one above them, so SUMO drops them. "
        "Sort the file by departure, as SUMO's tools/route/sort_routes.py does."
        for file, count in (+unsorted).items()
    ]
    return warnings + [
        f"{early:,} vehicles, persons or flows of {config.path.name} set off before the run begins at "
        f"{clock(begin_s)}. What leaves before then is not simulated; time.warm_up_s begins earlier."
    ] * bool(early)
