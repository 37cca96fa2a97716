"""An OD table, laid on the network and spread over a run's period."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bridge.arrays import Floats, apportion
from bridge.demand.network_demand import NetworkDemand
from bridge.demand.od_matrix.sampling import Cells, MatrixPeriod
from bridge.demand.periods.service_hours import ServiceHours
from bridge.demand.places.doors import Doors
from bridge.demand.places.matching import FAULTS, Locator
from bridge.demand.places.trip_ends import TripEnds
from bridge.demand.zonal_demand import DemandByPeriod
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.records import OdTable
from bridge.scenario.schema import Scenario
from bridge.units import DAY_S, HOUR_S, clock

DEFAULT_SPAN_S = (7 * HOUR_S, 10 * HOUR_S)
MAX_SLICES = 2016
MAX_TABLE_TRIPS = 1e12
_FULL_SHARE = 0.5  # of the roads' capacity, since trips neither go straight nor spread evenly


@dataclass(frozen=True, eq=False)
class LocatedTable:
    """An OD table whose zones have been matched to places on the network."""

    cells: Cells
    span_s: Floats | None
    """Each slice's start and end."""
    total: float
    lost: dict[str, float]
    findings: Findings
    ends: TripEnds
    filling_h: float
    """How long the trips would fill every road, even in straight lines."""
    is_generated: bool = False


def locate_table(path: Path, table: OdTable, locator: Locator) -> LocatedTable:
    if not table.trips.any():
        raise InputError(f"{path} is an OD table with no trips: every cell is zero. Name one that is filled in.")
    if table.trips.max() > MAX_TABLE_TRIPS or (total := round(math.fsum(table.trips), 6)) > MAX_TABLE_TRIPS:
        raise InputError(f"{path} holds more than the limit of {MAX_TABLE_TRIPS:,.0f} trips. Check its cells.")
    ends = sum(np.bincount(side, table.trips, len(table.zone_ids)) for side in (table.origin, table.destination))
    places = locator.of_zones(table.zone_ids, np.asarray(ends), table.zone_system)
    from_place, to_place = places[table.origin], places[table.destination]
    fault = np.minimum(from_place, to_place)
    lost = {reason: float(table.trips[fault == code].sum()) for code, reason in FAULTS.items()}
    if not (is_usable := (fault >= 0) & (table.trips > 0)).any():
        cause = " ".join(locator.findings.warnings or locator.findings.notes)
        raise InputError(f"No trip of {path} is on the network. {cause}")
    span_s = None
    slices = np.zeros(len(fault), dtype=np.int64)
    if table.span_s is not None:
        spans, slices = np.unique(np.round(table.span_s) @ [1, 1j], return_inverse=True)
        span_s = np.column_stack([spans.real, spans.imag])
        if len(spans) > MAX_SLICES:
            raise InputError(f"{path} has more than the limit of {MAX_SLICES:,} time slices. Merge them.")
    rows = np.flatnonzero(is_usable)
    rows = rows[np.lexsort((to_place[rows], from_place[rows], slices[rows]))]  # a file's order changes no draw
    slice_start = np.searchsorted(slices[rows], np.arange(slices.max() + 2))
    cells = Cells(from_place[rows].astype(np.int32), to_place[rows].astype(np.int32), table.trips[rows], slice_start)
    size = f"It holds {total:,.12g} trips among {len(table.zone_ids):,} zones."
    if repeats := (np.diff([slices[rows], cells.from_place, cells.to_place]) == 0).all(axis=0).sum():
        size += f" Cells that repeat a pair are added to it: {repeats:,}."
    findings = table.findings + Findings([size]) + locator.findings
    return LocatedTable(cells, span_s, total, lost, findings, locator.ends, _filling_h(cells, locator))


def _filling_h(cells: Cells, locator: Locator) -> float:
    network = locator.network
    start, end = (locator.tazs.xy[place - len(network)] for place in (cells.from_place, cells.to_place))
    return float(cells.trips @ np.hypot(*(end - start).T) / (network.capacity_per_hour @ network.length_m))


def table_source(path: Path, table: LocatedTable, scenario: Scenario, doors: Doors) -> NetworkDemand:
    keys = scenario.demand
    findings = table.findings + Findings()
    hours, span_s = _period(table, scenario, findings)
    timing = _Timing(span_s, np.array(keys.profile or [1.0]))
    slice_trips = table.cells.slice_trips
    shapes = [timing.shape(*hours.on_day(day)) for day in range(min(hours.days, timing.cycle_s // DAY_S))]
    held = [float(slice_trips @ begun[:, -1]) for _, begun in shapes]
    if not held[0]:
        raise InputError(
            f"{path} has no trips from {hours}: its own period is {clock(span_s.min())} to {clock(span_s.max())}. "
            "Set time.start and time.end within it" + (", where demand.profile is above 0." if keys.profile else ".")
        )
    scale = 1 if keys.count is None else keys.count / held[0]
    keeps_cells = keys.count is None and not keys.resample and not table.is_generated

    def part(from_s: int, to_s: int, knots_s: Floats, begun: Floats) -> MatrixPeriod:
        count = round(scale * float(slice_trips @ begun[:, -1]))
        return MatrixPeriod(from_s, to_s, count, table.cells, knots_s, begun, keeps_cells)

    days = [part(*hours.on_day(day), *shapes[day % len(shapes)]) for day in range(hours.days)]
    warm_up = []
    if hours.warm_up_s:
        begin_s = hours.period.begin_s
        warm_up = [part(begin_s, hours.start_s, *timing.warm_up_shape(begin_s, hours.start_s))]
        findings.notes.append(f"The warm-up adds {warm_up[0].count:,} trips at the table's rate.")
    if hours.days > len(shapes):
        findings.notes.append(f"Each of the {hours.days} days is drawn afresh from the table.")

    by_period = DemandByPeriod(
        [*warm_up], [*days], *_account(table, held, [day.count for day in days]), table.is_generated
    )
    trips_read = int(table.total) if table.total.is_integer() else table.total
    return NetworkDemand(True, trips_read, hours, doors, by_period, findings, scenario.time.date, trip_ends=table.ends)


def _account(table: LocatedTable, held: list[float], counts: list[int]) -> tuple[dict[str, int], dict[str, int]]:
    """What is left out and what is added, in whole trips. `held` is what the table has for each of its own days."""
    in_period = sum(map(round, held))
    drawn = sum(counts[: len(held)])
    beside = table.lost | {"outside_period": max(table.cells.slice_trips.sum() - sum(held), 1e-9)}
    spare = round(table.total) - in_period
    left_out = dict(zip(beside, apportion(max(spare, 0), np.array([*beside.values()])).tolist(), strict=True))
    added = {"count_above_file": drawn - in_period, "drawn_days": sum(counts) - drawn + max(-spare, 0)}
    return dict(+Counter(left_out | {"not_sampled": in_period - drawn})), dict(+Counter(added))


def _period(table: LocatedTable, scenario: Scenario, findings: Findings) -> tuple[ServiceHours, Floats]:
    """The run's hours, and the span of each slice."""
    time = scenario.time
    if table.span_s is not None:
        start_s, end_s = int(table.span_s.min()), int(table.span_s.max())
        slices = f", in {len(table.span_s)} slices" if len(table.span_s) > 1 else ""
        findings.notes.append(f"Its period is {clock(start_s)} to {clock(end_s)}{slices}.")
        return ServiceHours.of(time, start_s, min(end_s, start_s + DAY_S) if time.days > 1 else end_s), table.span_s
    if scenario.demand.profile:
        findings.notes.append("It states no period, and is spread over a whole day by demand.profile.")
        return ServiceHours.of(time, 0, DAY_S), np.array([[0.0, DAY_S]])
    hours = ServiceHours.of(time, *DEFAULT_SPAN_S)
    hint = ": the default, which time.start and time.end change" if time.start is None and time.end is None else ""
    findings.notes.append(f"It states no period, and is spread evenly from {hours}{hint}.")
    if (
        hint
        and scenario.demand.count is None
        and table.filling_h > _FULL_SHARE * (hours.end_s - hours.start_s) / HOUR_S
    ):
        findings.warnings.append(
            f"The OD table states no period, and its {table.total:,.0f} trips are more than the roads can carry from "
            f"{hours}. Set time.start and time.end to its period, or demand.profile if it is a day's."
        )
    return hours, np.array([[hours.start_s, hours.end_s]], dtype=float)


class _Timing:
    """When each slice's trips begin. The table repeats every day, or every few days if it spans them."""

    def __init__(self, span_s: Floats, profile: Floats) -> None:
        self.span_s = span_s
        self.first_s = span_s.min()
        self.cycle_s = DAY_S * math.ceil((span_s.max() - self.first_s) / DAY_S)
        self.steps_s = np.linspace(0, DAY_S, len(profile) + 1)
        self.profile_sum = np.concatenate([[0], np.cumsum(profile / profile.max())])

    def shape(self, from_s: int, to_s: int) -> tuple[Floats, Floats]:
        """The knots, counted from `from_s`, and the share of each slice that has begun by each."""
        cycles = np.arange((from_s - self.first_s) // self.cycle_s, (to_s - self.first_s) // self.cycle_s + 1)
        edges_s = np.add.outer(cycles * self.cycle_s, np.unique(self.span_s))
        steps_s = np.add.outer(np.arange(from_s // DAY_S, to_s // DAY_S + 1) * DAY_S, self.steps_s)
        knots_s = np.unique(np.clip(np.concatenate([edges_s.ravel(), steps_s.ravel(), [from_s, to_s]]), from_s, to_s))
        cycle, within_s = np.divmod(knots_s - self.first_s, self.cycle_s)
        starts, ends = (self._weight_by(self.span_s[:, [side]]) for side in (0, 1))
        if (ends <= starts).any():
            start_s, end_s = self.span_s[(ends <= starts).argmax()]
            raise InputError(
                f"demand.profile is 0 all through the table's slice from {clock(start_s)} to {clock(end_s)}. "
                "Give those hours a weight, or remove the profile."
            )
        begun = cycle + np.clip((self._weight_by(self.first_s + within_s) - starts) / (ends - starts), 0, 1)
        return knots_s - from_s, begun - begun[:, :1]

    def warm_up_shape(self, from_s: int, to_s: int) -> tuple[Floats, Floats]:
        """Where the table does not cover the warm-up, its rates at `to_s` stand in."""
        knots_s, begun = self.shape(from_s, to_s)
        middles_s = self.first_s + (from_s + (knots_s[1:] + knots_s[:-1]) / 2 - self.first_s) % self.cycle_s
        is_covered = ((self.span_s[:, :1] < middles_s) & (middles_s < self.span_s[:, 1:])).any(axis=0)
        opening_rate = self.shape(to_s, to_s + 1)[1][:, -1:]
        return knots_s, begun + opening_rate * np.concatenate([[0], np.cumsum(np.diff(knots_s) * ~is_covered)])

    def _weight_by(self, time_s: Floats) -> Floats:
        days, within_s = np.divmod(time_s, DAY_S)
        return np.asarray(days * self.profile_sum[-1] + np.interp(within_s, self.steps_s, self.profile_sum))
