"""Reading a route file, or all the files of a `.sumocfg`, with what they include."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bridge.arrays import Bools
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.bookings import whole_lead_s
from bridge.formats.demand.records import Ends, OdTable, TripFile, TripRows
from bridge.formats.demand.sumo.definitions import Definitions, End
from bridge.formats.demand.sumo.index import TravellerIndex
from bridge.formats.demand.sumo.persons import TravelTime
from bridge.formats.demand.sumo.relations import Cell, cell_of, relations_table
from bridge.formats.demand.sumo.travellers import MOVER_TAGS, Travellers
from bridge.formats.demand.sumo.unread import UnreadAttributes
from bridge.formats.demand.sumo_xml import Element, read_elements
from bridge.formats.sumo_config import SumoConfig, is_sumo_config, read_sumo_config
from bridge.formats.sumo_includes import MOST_INCLUDES, included_file
from bridge.formats.table.times import Times
from bridge.scenario.demand_keys import DemandKeys


@dataclass(frozen=True)
class Scene:
    """What the network adds to a route file."""

    definition_files: tuple[Path, ...] = ()
    """Those of the network's own scenario, for their types, routes and stops."""
    travel_s: TravelTime = lambda *_: 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class SumoTrips(TripFile):
    """The trips of route files, with the means to find them there again."""

    travellers: TravellerIndex


def scenario_hours(config: SumoConfig) -> Element:
    """Its `begin` and `end`, where it states them."""
    hours = {
        name: config.options[name] for name in ("begin", "end") if not config.options.get(name, "-").startswith("-")
    }
    return Element(config.path, 1, "configuration", hours, None)


def read_sumo_demand(path: Path, keys: DemandKeys, scene: Scene) -> SumoTrips | OdTable:
    config = read_sumo_config(path) if is_sumo_config(path) else None
    options = config.options if config else {}
    hours = scenario_hours(config) if config else Element(path, 1, "configuration", {}, None)
    known = Definitions()
    cells: list[Cell] = []
    unread = UnreadAttributes()
    _read_files(scene.definition_files, known.read)

    def take(element: Element) -> None:
        if element.tag == "tazRelation":
            cells.append(cell_of(element))
        elif element.tag in MOVER_TAGS:
            before = len(found.ids)
            found.read(element)
            if len(found.ids) > before:
                unread.see(element)
        else:
            known.read(element)

    for _ in range(3):  # a ride may name a later vehicle, whose type comes later still
        found = Travellers(known, hours, keys.modes, scene.travel_s)
        known.missed.clear()
        cells.clear()
        _read_files(config.traffic_files() if config else [path], take)
        if not known.came_too_late():
            break
    if cells and found.ids:
        raise InputError(f"{path} holds both trips and a tazRelation matrix. Keep one of them.")
    if cells:
        return relations_table(path, cells, keys, known)
    if not found.ids and not found.others.total():
        raise InputError(f"{path} has no trip, vehicle, flow or tazRelation. Name a demand file in demand.file.")
    findings = Findings(
        [f"{path.name} is a SUMO {'scenario' if config else 'route file'} with {len(found.ids):,} trips."]
    )
    findings += _notes(found) + _warnings(path.name, found, known) + unread.findings(path.name)
    if not re.fullmatch(r"1(\.0*)?", options.get("scale", "1")):
        findings.warnings.append(f"The scale of {options['scale'][:20]} in {path.name} is ignored. Set demand.count.")
    return _trips(found, findings)


def _read_files(paths: Iterable[Path], take: Callable[[Element], None]) -> None:
    includes = iter(range(MOST_INCLUDES))

    def read(readers: tuple[Path, ...]) -> None:
        def take_or_follow(element: Element) -> None:
            if any(child.tag == "include" for child in element.children):
                raise element.fault("holds an include, which is followed only at the top of a file. Paste it in.")
            if element.tag != "include":
                take(element)
            elif next(includes, None) is None:
                raise element.fault(f"passes the limit of {MOST_INCLUDES:,} includes. Join the files.")
            else:
                read((*readers, included_file(element.get("href"), readers)))

        read_elements(readers[-1], take_or_follow)

    for path in paths:
        read((path,))


def _notes(found: Travellers) -> Findings:
    notes = []
    if others := ", ".join(f"{count:,} {name}" for name, count in sorted(found.others.items()) if count):
        notes.append(f"Its other traffic is not read as trips: {others}. demand.modes chooses the kinds.")
    if count := found.counts["detour"]:
        notes.append(f"Trips that go straight to their last edge, since via and stops are not followed: {count:,}.")
    if count := sum(len(party) > 1 for party in found.riders.values()):
        notes.append(f"Groups that ride as one party: {count:,}.")
    if count := int(np.less(found.booked_s, found.time_s).sum()):
        notes.append(f"Rides that are booked ahead: {count:,}.")
    return Findings(notes) if found.ids else Findings(notes, [f"There is no trip by car or taxi. {notes[0]}"])


def _warnings(name: str, found: Travellers, known: Definitions) -> Findings:
    def some(names: Iterable[str]) -> str:
        return ", ".join(f'"{each[:40]}"' for each in sorted(names)[:10])

    warnings = []
    cure = "Set demand.file to the .sumocfg that loads their definitions."
    for types, fault, own_cure in [
        (known.missed["type"], "that it does not define", cure),
        (known.doubtful_types, "that state no vClass", "Give them one."),
    ]:
        if used := {kind for kind in types if found.types[kind]}:
            count = sum(found.types[kind] for kind in used)
            warnings.append(f"{name} has types {fault}: {some(used)}. Their {count:,} trips count as cars. {own_cure}")
    for kind in ("route", "stop"):
        if names := known.missed[kind]:
            warnings.append(f"{name} names {kind}s that it does not define: {some(names)}. {cure}")
    if count := found.counts["any"]:
        warnings.append(
            f'Rides in {name} on any line are taken as requests: {count:,}. demand.modes = ["taxi"] drops them.'
        )
    if count := found.counts["estimated"]:
        warnings.append(
            f"Rides in {name} whose time is estimated, from the straight line of the stage before: {count:,}. "
            "To fix it, put a stop with an until before each."
        )
    return Findings(warnings=warnings)


def _trips(found: Travellers, findings: Findings) -> SumoTrips:
    ids = np.array(found.request_ids(), dtype=object)
    time_s = np.array(found.time_s)
    lead_s = whole_lead_s(time_s, np.array(found.booked_s)).clip(0)
    passengers = np.ones(len(found.ids))
    passengers[list(found.riders)] = list(map(len, found.riders.values()))

    def rows(keep: Bools) -> TripRows:
        kept = [found.ends[row] for row in np.flatnonzero(keep)]
        origin, destination = (_columns([ends[side] for ends in kept]) for side in (0, 1))
        no_duration = np.full(len(kept), np.nan)
        is_unreadable = np.zeros(len(kept), dtype=bool)
        leads_s = lead_s[keep] if lead_s.any() else None
        return TripRows(
            ids[keep], origin, destination, passengers[keep], no_duration, is_unreadable, Findings(), lead_s=leads_s
        )

    times = Times(time_s, is_dated=False)
    return SumoTrips(times, rows, {}, findings, rounded_to_s=0, is_booked=lead_s > 0, travellers=found.index())


def _columns(ends: list[End]) -> Ends:
    edge, junction, zone = (np.array([end[at] for end in ends], dtype=object) for at in (0, 1, 4))
    xy, lon_lat = (np.array([end[at] for end in ends], dtype=float).reshape(-1, 2) for at in (2, 3))
    return Ends(edge, junction, xy, lon_lat, zone)
