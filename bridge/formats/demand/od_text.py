"""The OD tables that modelling programs write as text: TNTP, and VISUM's O and V formats."""

import math
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.records import OdTable
from bridge.formats.text_file import lines_of, open_text
from bridge.units import DAY_S, HOUR_S

MAX_CELLS = 50_000_000


class _Cells:
    """Collects the cells of an OD table while its file is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.zones: dict[str, int] = {}
        self.origin = array("i")
        self.destination = array("i")
        self.trips = array("d")

    def number(self, text: str, line: int, what: str = "a number of trips") -> float:
        has_decimal_comma = "," in text and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", text)
        try:
            value = float(text.replace(",", ".") if has_decimal_comma else text)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise InputError(f'{self.path}, line {line}: "{text[:40]}" is not {what}. Write a plain number, 0 or more.')
        return value

    def add(self, origin: str, destination: str, trips: str, line: int) -> None:
        ends = self.zones.setdefault(origin, len(self.zones)), self.zones.setdefault(destination, len(self.zones))
        if trips != "-" and (value := self.number(trips, line)):
            if len(self.trips) == MAX_CELLS:
                raise InputError(f"{self.path} has more than the limit of {MAX_CELLS:,} cells. Merge its zones.")
            self.origin.append(ends[0])
            self.destination.append(ends[1])
            self.trips.append(value)

    def table(self, findings: Findings, span_s: tuple[int, int] | None = None, factor: float = 1) -> OdTable:
        spans = None if span_s is None else np.broadcast_to(np.array(span_s, dtype=float), (len(self.trips), 2))
        zone_ids = np.array(list(self.zones), dtype=object)
        trips = np.array(self.trips) * factor
        return OdTable(zone_ids, np.array(self.origin), np.array(self.destination), trips, spans, findings)


def read_tntp_trips(path: Path, encoding: str | None = None) -> OdTable:
    cells = _Cells(path)
    origin = None
    stated = None
    for line, text in _lines(path, encoding, "~"):
        if total := re.match(r"<TOTAL OD FLOW>\s*(\S+)", text, re.IGNORECASE):
            stated = cells.number(total[1].replace(",", ""), line)
        if text.startswith("<"):
            continue
        if heading := re.match(r"origin\s*:?\s*([^\s;:]+)[\s;]*", text, re.IGNORECASE):
            origin = heading[1]
            text = text[heading.end() :]
        for entry in filter(str.strip, text.partition("~")[0].split(";")):
            destination, _, trips = (part.strip() for part in entry.partition(":"))
            if origin is None or not destination or not trips:
                raise InputError(
                    f'{path}, line {line}: "{entry.strip()[:40]}" is not "zone : trips" under an Origin line. '
                    "If the file is cut off, download it again."
                )
            cells.add(origin, destination, trips, line)
    findings = Findings([f"{path.name} is a TNTP trip table."])
    found = math.fsum(cells.trips)
    if stated is not None and not math.isclose(found, stated, rel_tol=1e-4, abs_tol=0.5):
        findings.warnings.append(
            f"{path.name} states {stated:,.1f} trips, but its cells sum to {found:,.1f}. Check that it is whole."
        )
    return cells.table(findings)


def read_visum(path: Path, encoding: str | None = None) -> OdTable:
    lines = _lines(path, encoding, "*")
    kind = next(lines)[1].upper().partition(";")[0].removeprefix("$")
    cells = _Cells(path)
    body = _until_names(lines)
    words = ((line, word) for line, text in body for word in text.split())

    def take(what: str) -> tuple[int, str]:
        for word in words:
            return word
        raise InputError(f"{path} ends before {what}. Export the matrix again.")

    def clock_s(what: str) -> int:
        line, text = take(what)
        if not text.strip("-"):
            return 0  # VISUM's mark for no period
        if not (parts := re.fullmatch(r"(\d{1,3})(?:[.,:]([0-5]\d?))?0*", text)):
            raise InputError(f'{path}, line {line}: "{text[:40]}" is not {what}. Write hours.minutes, as in 7.30.')
        return int(parts[1]) * HOUR_S + int((parts[2] or "").ljust(2, "0")) * 60

    def number(what: str) -> float:
        line, text = take(what)
        return 1.0 if (what, text) == ("its factor", "-") else cells.number(text, line, what)

    span_s = None
    factor = 1.0
    if "M" in kind:
        take("its mode of transport")
    if "N" not in kind:
        start_s, end_s = clock_s("the period's start"), clock_s("the period's end")
        span_s = None if start_s == end_s else (start_s, end_s + DAY_S * (end_s < start_s))
        factor = number("its factor")
    if kind.startswith("O"):
        for line, text in body:
            if len(row := text.split()) != 3:
                raise InputError(f'{path}, line {line}: "{text[:40]}" is not "origin destination trips". Correct it.')
            cells.add(row[0], row[1], row[2], line)
    else:
        zones = [take("its list of zones")[1] for _ in range(int(number("its number of zones")))]
        for origin in zones:
            for destination in zones:
                line, text = take(f"the end of zone {origin}'s row")
                cells.add(origin, destination, text, line)
        for line, _ in words:
            raise InputError(
                f"{path}, line {line}: there are more cells than {len(zones)} zones have. Export it again."
            )
    scaled = f", scaled by its factor of {factor:g}" if factor != 1 else ""
    return cells.table(Findings([f"{path.name} is a VISUM matrix in {kind[0]} format{scaled}."]), span_s, factor)


def _lines(path: Path, encoding: str | None, comment: str) -> Iterator[tuple[int, str]]:
    with open_text(path, encoding) as file:
        for line, raw in enumerate(lines_of(file, path), 1):
            if (text := raw.strip().strip("\x1a")) and not text.startswith(comment):
                yield line, text


def _until_names(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for line, text in lines:
        if text.startswith("$"):
            return
        yield line, text
