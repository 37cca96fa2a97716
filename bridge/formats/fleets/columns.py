"""A table of vehicles or sites: which column plays each role, and in what unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bridge.arrays import Floats, Texts
from bridge.errors import InputError
from bridge.formats.fleets.rows import Rows
from bridge.formats.table import RowLimit, Table, open_table
from bridge.formats.table.header import TOTALS, plain, unit_of
from bridge.formats.unused import unused_findings


@dataclass(frozen=True)
class Role:
    """How a column is recognised."""

    names: str
    """Separated by spaces, the best first. A header may add a unit to any of them."""
    units: Mapping[str, float] | None = None
    """The factor for each pattern of a unit. A column in another unit does not play this role. None allows any."""
    names_with_unit: str = ""
    """Names such as `capacity`, which play the role only with one of its units."""

    def factor(self, unit: str) -> float | None:
        if self.units is None or not unit:
            return 1.0
        return next((factor for pattern, factor in self.units.items() if re.fullmatch(pattern, unit)), None)


_PLACES = {
    "edge": Role("edge edge_id start_edge link link_id start_link"),
    "lon": Role("lon longitude lng long start_lon"),
    "lat": Role("lat latitude start_lat"),
    "x": Role("x x_coord start_x easting"),
    "y": Role("y y_coord start_y northing"),
    "zone": Role("zone zone_id start_zone"),
    "taz": Role("taz taz_id"),
    "node": Role("node node_id node_index start_node junction"),
}
_WAYS = ({"edge"}, {"lon", "lat"}, {"x", "y"}, {"zone"}, {"taz"}, {"node"})
_NUMBER_WITH_UNIT = re.compile(r"(\d{1,9}(?:[.,]\d{1,2}|\.\d{4,20})?|0[.,]\d{3}) ?([^\d\s.,].{0,20})")


class Columns:
    """A table, and which of its columns plays each role."""

    def __init__(self, path: Path, roles: Mapping[str, Role], what: str, limit: RowLimit) -> None:
        self._roles = {**_PLACES, **roles}
        file = open_table(path, [name for role in self._roles.values() for name in role.names.split()], limit=limit)
        self.of: dict[str, str] = {}
        for key, role in self._roles.items():
            found = [column for name in role.names.split() for column in file.spelt(name)]
            found += [column for name in role.names_with_unit.split() for column in file.spelt(name) if unit_of(column)]
            fitting = (column for column in found if role.factor(unit_of(column)) and column not in self.of.values())
            if column := next(fitting, None):
                self.of[key] = column
        if not any(way <= self.of.keys() for way in _WAYS):
            raise InputError(
                f"{path.name} does not say where each {what} is. Its columns are {file.listed()}. "
                "Add edge, or lon and lat, or x and y, or zone."
            )
        self.table: Table = file.read()
        if self.table.left_out:
            raise InputError(f"{self.table.findings.warnings[-1].partition('. Such')[0]}. Complete it, or remove it.")
        if self._ends_in_total():
            place = self.table.place(len(self.table) - 1)
            self.table = file.read(keep=np.arange(len(self.table)) < len(self.table) - 1)
            self.table.findings.notes.append(f"{place} is a total, and no {what}.")
        if not len(self.table):
            raise InputError(f"{path.name} has no rows. Add one for each {what}.")

    def _ends_in_total(self) -> bool:
        table = self.table
        if not len(table):
            return False
        named = [self.texts(role)[-1] for role in ("edge", "zone", "taz", "node")]
        is_labelled = plain(table.texts(0)[-1]) in TOTALS - {"all"}
        return is_labelled and all(plain(text) in TOTALS or not text for text in named)

    def unit(self, role: str) -> str:
        return unit_of(self.of.get(role, ""))

    def texts(self, role: str) -> Texts:
        if role not in self.of:
            return np.full(len(self.table), "", dtype=object)
        return np.where(self.table.is_blank(self.of[role]), "", self.table.texts(self.of[role]))

    def numbers(self, role: str, below_thousand: bool = True) -> Floats:
        """In the role's own unit. A cell such as `60 kWh` may state another unit than its header."""
        if role not in self.of:
            return np.full(len(self.table), np.nan)
        column = self.of[role]
        factor = self._roles[role].factor(self.unit(role)) or 1.0
        values = factor * self.table.numbers(column, strict=False, below_thousand=below_thousand and factor > 0.001)
        texts = self.texts(role)
        for row in np.flatnonzero(np.isnan(values) & (texts != "")).tolist():
            cell = _NUMBER_WITH_UNIT.fullmatch(texts[row].replace("\xa0", " ")) if self._roles[role].units else None
            if not (cell and (own := self._roles[role].factor(cell[2].casefold().replace(" ", "")))):
                raise InputError(f"{self.table.quote(column, row)} is not a number. Correct or clear it.")
            values[row] = own * float(cell[1].replace(",", "."))
        return values.round(9)

    def rows(self, texts: dict[str, Texts], numbers: dict[str, Floats], cures: Mapping[str, str]) -> Rows:
        """With the name and the place added. `cures` is for columns that are not used and look as if they matter."""
        table = self.table
        texts = {role: self.texts(role) for role in ("name", "edge", "zone", "taz", "node")} | texts
        numbers = numbers | {role: self.numbers(role, role in ("lon", "lat")) for role in ("lon", "lat", "x", "y")}
        used = set(map(table.position, self.of.values()))
        unused = [name for at, name in enumerate(table.names) if at not in used and not table.is_blank(at).all()]
        findings = table.findings + unused_findings(table.path.name, "Columns", unused, cures)
        return replace(Rows.of(table.path, table.place, texts, numbers), findings=findings)
