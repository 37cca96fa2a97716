"""Which column of a link table says what, and which columns go unread."""

import re
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from bridge.arrays import Floats, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks import columns
from bridge.formats.networks.osm_speeds import RULE_KEYS, with_stated_speeds
from bridge.formats.table import Table
from bridge.formats.table.header import Header, plain
from bridge.formats.unused import unused_findings
from bridge.units import HOUR_S, METRES

_MATTERS = {
    "lanes": r"lanes|^n?lane$|lanecount|lanenum",
    "speed": r"speed|spd|mph|kph|kmh",
    "time": r"traveltime|freeflowt|fftt",
    "direction": r"oneway|^dir$|direction|dir$",
    "capacity": r"capacity|^(ab|ba)?cap",
    "uses": r"modes?$|access|^allow",
    "toll": r"^toll",
}
_OSM_CLASSES = (
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|residential|unclassified|living_street|service|track"
    r"|footway|cycleway|path|pedestrian|steps"
)
_READ_ELSEWHERE = ("geometry", "geometry_id", "osm_way_id")
_UNITS = {
    "length": {"m": "m|met(er|re)s", "km": "km", "mile": "mi|miles?", "foot": "ft|feet"},
    "speed": {"km/h": "kph|kmh|kmph", "mph": "mph", "m/s": "mps"},
}
_NUMBER = re.compile(r"(?<![\d.])(\d{1,6}(?:\.\d+)?) ?(mph|km/?h|kph)?", re.IGNORECASE)
_MPH_MPS = METRES["mile"] / HOUR_S
_KMH_MPS = 1000 / HOUR_S


class LinkFields:
    """`side` is `ab` for the direction in which a row is written, and `ba` for the way back."""

    def __init__(self, table: Table, named: Mapping[str, str], findings: Findings) -> None:
        self.table = table
        self.findings = findings
        self._named = named
        self._read = {table.position(name) for name in named.values() if name}
        self.is_from_osm = bool(table.find("highway", "osmid", "osm_id", "osm_way_id"))

    def column(self, role: str, side: str = "") -> str | None:
        if role in self._named:
            return self._named[role] or None
        header = self._filled if role in ("speed", "time") else self.table
        name = (side and columns.find(header, role, side)) or columns.find(header, role)
        if name := name or (self._column_of_classes if role == "kind" else None):
            self._read.add(self.table.position(name))
        return name or None

    @cached_property
    def _column_of_classes(self) -> str | None:
        """Exports of OpenStreetMap call its `highway` by many names. Unread, it would make roads of the footways."""
        for at, name in enumerate(self.table.names):
            if re.search("type|class|kind|categ", plain(name)):
                cells = pd.Series(self.table.texts(at), dtype=str)
                if cells.str.fullmatch(_OSM_CLASSES, case=False).mean() > 0.5:
                    self.findings.notes.append(f"The kind of each road is read from {name[:40]}.")
                    return name
        return None

    @cached_property
    def _filled(self) -> Header:
        """A model keeps columns of blanks or zeros, which must not hide one that is filled in."""
        table = self.table
        names = [name for name in table.names if any(columns.is_named(name, role) for role in ("speed", "time"))]
        filled = (name for name in names if set(columns.as_ids(columns.texts_of(table, name))) - {"", "0"})
        return Header(table.path, tuple(filled))

    def has_sides(self) -> bool:
        return any(columns.find(self.table, role, "ba") for role in ("speed", "lanes", "capacity", "time"))

    def texts(self, role: str) -> Texts:
        return columns.texts_of(self.table, self.column(role))

    def ids(self, role: str) -> Texts:
        return columns.as_ids(self.texts(role))

    def words(self, role: str) -> pd.Series:
        return pd.Series(self.ids(role), dtype=str).str.lower()

    def numbers(self, role: str, side: str = "") -> Floats:
        name = self.column(role, side)
        return self.table.numbers(name) if name else np.full(len(self.table), np.nan)

    def tagged_numbers(self, role: str, side: str = "") -> tuple[Floats, Floats]:
        """OpenStreetMap writes `30 mph` and `none`, and OSMnx lists the values of the ways that it joins.

        Returns each cell's mean, and apart from those, in m/s, the cells that name a unit of speed.
        """
        numbers, speeds_mps = np.full((2, len(self.table)), np.nan)
        if not (name := self.column(role, side)):
            return numbers, speeds_mps
        numbers = self.table.numbers(name, strict=False, below_thousand=role != "speed")
        texts = self.table.texts(name)
        for row in np.flatnonzero(np.isnan(numbers) & ~self.table.is_blank(name)).tolist():
            found = _numbers_in(texts[row])
            if any(unit for _, unit in found):
                speeds_mps[row] = _mean_mps(found)
            elif not (self.is_from_osm or texts[row].startswith("[") or plain(name) == "maxspeed"):
                raise InputError(f"{self.table.quote(name, row)} is not a number. Correct or clear it.")
            elif found:
                numbers[row] = np.mean([value for value, _ in found])
        return numbers, speeds_mps

    def ruled_speeds_mps(self) -> Floats:
        """By tags such as `maxspeed:type`, which name the rule that sets the limit. NaN where none does."""
        speeds_mps = np.full(len(self.table), np.nan)
        for key in reversed(RULE_KEYS):
            rules = pd.Series(self.texts(key), dtype=str)
            known = {rule: _mean_mps(_numbers_in(rule)) for rule in set(rules) if with_stated_speeds(rule) != rule}
            speeds_mps = np.where(rules.isin(known), rules.map(known).to_numpy(dtype=float), speeds_mps)
        return speeds_mps

    def unit(self, role: str) -> str | None:
        """The unit that the column's name ends in."""
        name = plain(self.column(role, "ab") or "")
        stem = "(length|distance|speed|limit|^)"
        return next((unit for unit, ending in _UNITS[role].items() if re.search(f"{stem}({ending})$", name)), None)

    def name_unread(self) -> None:
        """A warning where nothing else gives what the column may hold."""
        table = self.table
        named: set[str] = set()
        silenced = {role for role, name in self._named.items() if not name}
        for role, pattern in _MATTERS.items():
            unread = [
                name
                for at, name in enumerate(table.names)
                if at not in self._read and re.search(pattern, plain(name)) and set(table.texts(at)) - {"", "0"}
            ]
            if not unread:
                continue
            named.update(unread)
            fact = f"Columns of {table.path.name} that are ignored: {', '.join(name[:40] for name in unread[:8])}."
            stand_in = {"speed": "time", "time": "speed", "direction": "directed"}.get(role, role)
            if role in ("uses", "toll", *silenced) or self.column(role, "ab") or self.column(stand_in, "ab"):
                self.findings.notes.append(fact)
            else:
                self.findings.warnings.append(f"{fact} If one gives the {role}, name it in network.columns.{role}.")
        unused = [name for at, name in enumerate(table.names) if at not in self._read and name not in named]
        self.findings.notes += unused_findings(
            table.path.name, "Columns", columns.without(unused, *_READ_ELSEWHERE)
        ).notes


def _numbers_in(text: str) -> list[tuple[float, str]]:
    """Each with the unit of speed that follows it, or ""."""
    text = "5 km/h" if text == "walk" else with_stated_speeds(text)
    return [(float(number), unit.lower()) for number, unit in _NUMBER.findall(text)]


def _mean_mps(speeds: list[tuple[float, str]]) -> float:
    return float(np.mean([value * (_MPH_MPS if unit == "mph" else _KMH_MPS) for value, unit in speeds]))
