"""SUMO's tazRelation matrices. An interval's id is its type of vehicle, or only a name."""

import math
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bridge.findings import Findings
from bridge.formats.demand.modes import is_other_mode, listed, named_matrices
from bridge.formats.demand.records import OdTable
from bridge.formats.demand.sumo.definitions import CAR_CLASSES, Definitions
from bridge.formats.demand.sumo_xml import Element
from bridge.scenario.demand_keys import DemandKeys


class Cell(NamedTuple):
    """The trips between two zones in one interval."""

    kind: str
    origin: str
    destination: str
    trips: float
    start_s: float
    end_s: float


def cell_of(element: Element) -> Cell:
    if not element.get("from") or not element.get("to"):
        raise element.fault("lacks from or to. Give it both.")
    interval = element.parent
    start_s = math.nan
    end_s = math.nan
    if interval and interval.get("end"):
        start_s = interval.seconds("begin", 0)
        end_s = interval.seconds("end")
        if end_s < start_s + 1:
            raise interval.fault("does not end after it begins. Correct its end.")
    kind = interval.get("id") if interval else ""
    return Cell(kind, element.get("from"), element.get("to"), element.number("count"), start_s, end_s)


def relations_table(path: Path, cells: list[Cell], keys: DemandKeys, known: Definitions) -> OdTable:
    findings = Findings([f"{path.name} is a SUMO tazRelation matrix."])
    totals = Counter[str]()
    for cell in cells:
        totals[cell.kind] += cell.trips  # type: ignore[assignment]

    def is_of_cars(kind: str) -> bool:
        classes = known.get("type", kind)
        return classes[0].vehicle_class in CAR_CLASSES if classes else not is_other_mode(kind)

    cars = list(filter(is_of_cars, totals))
    chosen = set(named_matrices(path, list(totals), keys) or cars or totals)
    taken = listed({kind: totals[kind] for kind in totals if kind in chosen})
    if others := {kind: trips for kind, trips in totals.items() if kind not in chosen}:
        findings.notes.append(f"It is read for {taken}, and not for {listed(others)}. demand.matrix chooses the ids.")
    cells = [cell for cell in cells if cell.kind in chosen]
    spans = {(cell.kind, cell.start_s, cell.end_s) for cell in cells if cell.end_s > 0}
    if not keys.matrix and (not cars or len({span[1:] for span in spans}) < len(spans)):
        findings.warnings.append(
            f"All of {taken} in {path.name} are taken as trips by car. Set demand.matrix to choose."
        )
    _, origins, destinations, *numbers = zip(*cells, strict=True)
    trips, *span_s = np.array(numbers)
    return OdTable.of_cells(
        origins, destinations, trips, None if np.isnan(span_s).any() else np.column_stack(span_s), findings
    )
