"""MATSim's network files, versions 1 and 2."""

import json
import math
from typing import Any

import pandas as pd

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.matsim_xml import CRS_ATTRIBUTE, crs_of, read_with_attributes, seconds
from bridge.formats.networks.limits import NODES, check_link_count
from bridge.formats.networks.links.access import uses_in
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads, without_repeats
from bridge.formats.unused import AttributeLog
from bridge.formats.xml_file import Attributes
from bridge.scenario.network_keys import NetworkKeys
from bridge.units import HOUR_S

_SIZES = {"length": "length", "speed": "freespeed", "capacity": "capacity", "lanes": "permlanes"}
_USED = {"node": ("id", "x", "y"), "link": ("id", "from", "to", "modes", "type", *_SIZES.values())}
_FLEET_MODES = {"taxi": {"taxi", "drt"}}


def read_matsim_network(files: NetworkFiles, keys: NetworkKeys, vehicle_class: str) -> StatedRoads:
    reader = _Reader(files, vehicle_class)
    read_with_attributes(files.roads, reader.start, reader.attribute, reader.at_line)
    name = files.roads.name
    count = len(reader.links)
    if not count:
        modes = ", ".join(sorted(reader.closed_modes)[:10]) or "none"
        raise InputError(f'{name} has no link with the mode "car". Its modes are: {modes}. Use a network of roads.')
    findings = Findings()
    if reader.closed:
        findings.notes.append(
            f"{count:,} of {count + reader.closed:,} links are open to cars. The others have the modes "
            f"{', '.join(sorted(reader.closed_modes)[:10])}."
        )
    if reader.bans:
        findings.notes.append(f"Turns that it bans: {len(reader.bans):,}.")
    if reader.longer_bans:
        findings.notes.append(f"Bans on a series of turns, which are ignored: {reader.longer_bans:,}.")
    findings += reader.log.findings(name)
    links = without_repeats(pd.DataFrame(reader.links), findings).reset_index(drop=True)
    nodes = pd.DataFrame(reader.nodes, columns=["id", "x", "y"]).astype({"x": float, "y": float})
    stated = StatedRoads(files.roads, nodes, links, reader.crs, "m", "m/s", findings=findings)
    stated.capacity_hours = reader.capacity_s / HOUR_S
    stated.capacity_of = "link"
    stated.closed_ends = reader.closed_ends
    stated.banned_turns = frozenset(reader.bans)
    return stated


class _Reader:
    """Collects a MATSim network's nodes and links, element by element."""

    def __init__(self, files: NetworkFiles, vehicle_class: str) -> None:
        self.path = files.roads
        self.vehicle_class = vehicle_class
        self.line = 0
        self.nodes: list[tuple[str, float, float]] = []
        self.links: list[dict[str, Any]] = []
        self.link: dict[str, Any] = {}
        self.closed = 0
        self.closed_modes = set[str]()
        self.bans: set[tuple[str, str]] = set()
        self.longer_bans = 0
        self.closed_ends: dict[str, str] = {}
        self.log = AttributeLog(_USED)
        self.capacity_s = float(HOUR_S)
        self.crs: str | None = None

    def at_line(self, line: int) -> None:
        self.line = line

    def start(self, tag: str, given: Attributes) -> None:
        self.log.see(tag, given)
        if tag == "node":
            self.nodes.append((given["id"], float(given["x"]), float(given["y"])))
            check_link_count(len(self.nodes) // 2, self.path)
        elif tag == "links" and "capperiod" in given:
            self.capacity_s = seconds(given["capperiod"])
            if not self.capacity_s >= 1:
                raise ValueError(f"capperiod is {given['capperiod'][:40]}")
        elif tag == "link":
            self._link(given)

    def attribute(self, owner: str, name: str, value: str) -> None:
        if owner == "network" and name == CRS_ATTRIBUTE:
            self.crs = crs_of(value)
        elif owner == "link" and self.link and name in ("type", "osm:way:highway"):
            self.link["kind"] = value.lower().removeprefix("highway.")
        elif owner == "link" and self.link and name == "disallowedNextLinks":
            self._bans(value)
        elif owner != "link" or self.link:
            self.log.add(name)

    def _link(self, given: Attributes) -> None:
        modes = uses_in(given.get("modes", "car").lower())
        if not modes & {"car", *_FLEET_MODES.get(self.vehicle_class, [self.vehicle_class])}:
            self.closed = self.closed + 1
            self.link = {}
            self.closed_modes |= modes if len(self.closed_modes) < 100 else set()
            if "id" in given and "to" in given and self.closed <= NODES.rows:
                self.closed_ends[given["id"]] = given["to"]
            return
        self.link = {"id": given["id"], "line": self.line, "from_node": given["from"], "to_node": given["to"]}
        self.link |= {column: float(given.get(name, math.nan)) for column, name in _SIZES.items()}
        self.link |= {"kind": given.get("type", "").lower(), "only_for": "" if "car" in modes else self.vehicle_class}
        self.links.append(self.link)
        check_link_count(len(self.links), self.path)

    def _bans(self, text: str) -> None:
        try:
            series = [list(map(str, links)) for links in json.loads(text).get("car", [])]
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{self.path.name}, line {self.line}: disallowedNextLinks is not lists of links by mode. Correct it."
            ) from error
        self.bans |= {(self.link["id"], links[0]) for links in series if len(links) == 1}
        self.longer_bans += sum(len(links) > 1 for links in series)
