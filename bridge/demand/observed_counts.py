"""The traffic counts of `traffic.counts`, laid on the network and on the run's period."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.demand.trips import Period
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.ids import match_ids
from bridge.formats.demand.sumo_xml import Element, read_elements
from bridge.formats.table import Table, read_table
from bridge.formats.table.clock_numbers import read_clock_columns
from bridge.formats.xml_file import root_tag
from bridge.network.graph import Network
from bridge.scenario.files import locate
from bridge.scenario.schema import Scenario
from bridge.units import DAY_S, clock

MAX_INTERVALS = 5000
"""SUMO gets a meter for each."""
_NAMES = {
    "edge": ("edge", "edge_id", "link_id", "link"),
    "count": ("count", "observed", "entered", "volume", "vehicles"),
    "start": ("start", "begin", "start_time"),
    "end": ("end", "end_time"),
}
_SITE = ["edge", "begin_s", "end_s"]
_LEAST_COVERED_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class ObservedCounts:
    """The counts that a run can be compared with."""

    table: pd.DataFrame
    """`edge`, by SUMO's id; `begin_s` and `end_s`, on the period's clock; and the `observed` vehicles."""
    findings: Findings


def observed_counts(scenario: Scenario, network: Network, period: Period) -> ObservedCounts:
    assert scenario.traffic.counts
    path = locate(scenario.traffic.counts)
    findings = Findings()
    table = _read_edge_data(path) if root_tag(path) else _read_rows(path, scenario, period, findings)
    if table.empty:
        raise InputError(
            f"traffic.counts: {path.name} holds no counts. Name SUMO's edgeData, which has <interval> and <edge> "
            "elements, or a table with the columns edge and count."
        )
    table = table.astype({"begin_s": np.int64, "end_s": np.int64})
    table = _within_period(_on_network(table, network, path.name, findings), period, path.name, findings)
    if repeats := int(table.duplicated(_SITE).sum()):
        findings.warnings.append(
            f"Counts in {path.name} that repeat an edge and an interval are added up, as those of its lanes would "
            f"be: {repeats:,}. If they are other days, give their mean."
        )
    table = table.groupby(_SITE, sort=False, as_index=False)[["observed"]].sum()
    if len(table.drop_duplicates(["begin_s", "end_s"])) > MAX_INTERVALS:
        raise InputError(
            f"{path.name} has over {MAX_INTERVALS:,} different intervals, the limit. Add them up by the hour."
        )
    findings.notes.append(f"{path.name} gives {len(table):,} counts on {table['edge'].nunique():,} edges.")
    return ObservedCounts(table, findings)


def _read_edge_data(path: Path) -> pd.DataFrame:
    rows = []

    def take(edge: Element) -> None:
        interval = edge.parent
        if edge.tag != "edge" or interval is None or interval.tag != "interval":
            return
        begin_s, end_s = (round(interval.seconds(name)) for name in ("begin", "end"))
        if end_s <= begin_s:
            raise interval.fault("does not end after it begins. Correct its times.")
        name = "count" if edge.get("count") and not edge.get("entered") else "entered"
        rows.append((edge.get("id"), begin_s, end_s, edge.number(name) + edge.number("departed", 0)))

    read_elements(path, take)
    return pd.DataFrame(rows, columns=[*_SITE, "observed"])


def _read_rows(path: Path, scenario: Scenario, period: Period, findings: Findings) -> pd.DataFrame:
    file = read_table(path, [name for names in _NAMES.values() for name in names])
    findings.warnings += file.findings.warnings
    columns = {
        role: found[0] for role, names in _NAMES.items() if (found := [c for name in names for c in file.spelt(name)])
    }
    needed = ["edge", "count", *(["start", "end"] if columns.keys() & {"start", "end"} else [])]
    if missing := [role for role in needed if role not in columns]:
        raise InputError(
            f"traffic.counts: {path.name} has no column {missing[0]}. Its columns are {file.listed()}. "
            "It needs edge and count, and either both start and end or neither."
        )
    if unread := [name for name in file.names if name and name not in columns.values()]:
        findings.notes.append(f"These columns of {path.name} are not read: {', '.join(unread[:30])}.")
    observed = file.numbers(columns["count"])
    if (observed < 0).any():
        raise InputError(
            f"{file.quote(columns['count'], int((observed < 0).argmax()))} is negative. Correct or clear it."
        )
    table = pd.DataFrame({"edge": file.texts(columns["edge"]), "begin_s": period.start_s, "end_s": period.end_s})
    if "start" in columns and len(file):
        table["begin_s"], table["end_s"] = _intervals_s(file, columns["start"], columns["end"], scenario.time.date)
    if blanks := int(np.isnan(observed).sum()):
        findings.warnings.append(f"Rows of {path.name} with no count are left out: {blanks:,}. Write 0 for no traffic.")
    return table.assign(observed=observed).dropna(subset="observed")


def _intervals_s(file: Table, start: str, end: str, date: str | None) -> tuple[Floats, Floats]:
    """Dates count from the simulated day if the file has it, and else from the file's first."""
    begins, ends = (column.times for column in read_clock_columns(file, [start, end]))
    for column, times in ((start, begins), (end, ends)):
        if np.isnan(times.seconds).any() or times.is_dated != begins.is_dated:
            row = int(np.isnan(times.seconds).argmax())
            raise InputError(f'{file.quote(column, row)} is no time like the others. Write every time as "07:00".')
    midnight_s = 0.0
    if begins.is_dated:
        days = begins.seconds // DAY_S
        simulated_day = np.datetime64(date, "D").astype(int) if date else days.min()
        midnight_s = DAY_S * (simulated_day if simulated_day in days else days.min())
    begin_s, end_s = (np.round(times.seconds - midnight_s) for times in (begins, ends))
    end_s[(end_s == 0) & (begin_s >= 0)] = DAY_S  # "23:00" to "00:00"
    if (end_s <= begin_s).any():
        raise InputError(
            f"{file.quote(end, int((end_s <= begin_s).argmax()))} is not after the row's start. "
            'Correct it, and write a time after midnight as "25:00".'
        )
    return begin_s, end_s


def _on_network(table: pd.DataFrame, network: Network, name: str, findings: Findings) -> pd.DataFrame:
    """Roads that the fleet cannot use are counted too."""
    sumo_id = {given: network.edge_ids[edge] for given, edge in network.edge_of_id.items()}
    sumo_id |= {edge: edge for edge in network.outside_xy}
    found = match_ids(table["edge"], list(sumo_id))
    if (found < 0).any():
        fault = f'the network has no edge "{table["edge"][found < 0].iloc[0][:60]}"'
        cure = f'Name its edges, such as "{network.edge_ids[0]}".'
        if (found < 0).all():
            raise InputError(f"traffic.counts: no count of {name} is on the roads, since {fault}. {cure}")
        findings.warnings.append(f"{name}: {fault}. Such counts are left out: {(found < 0).sum():,} in all. {cure}")
    return table.assign(edge=np.array(list(sumo_id.values()), dtype=object)[found])[found >= 0]


def _within_period(table: pd.DataFrame, period: Period, name: str, findings: Findings) -> pd.DataFrame:
    begin_s, end_s = (table[column].clip(period.begin_s, period.end_s).map(period.open_s) for column in _SITE[1:])
    covered = (end_s - begin_s) / (table["end_s"] - table["begin_s"])
    hours = f"the simulated period, {clock(period.begin_s)} to {clock(period.end_s)}"
    if not covered.any():
        raise InputError(
            f"traffic.counts: the counts of {name} run from {clock(table['begin_s'].min())} to "
            f"{clock(table['end_s'].max())}, and none is in {hours}. Change their times, or time.start and time.end."
        )
    if outside := int((covered == 0).sum()):
        findings.warnings.append(f"Counts of {name} outside {hours}, are left out: {outside:,}.")
    if len(partly := covered[(covered > 0) & (covered < _LEAST_COVERED_SHARE)]):
        findings.warnings.append(
            f"{len(partly):,} counts of {name} lie only partly in {hours}: as little as {partly.min():.0%} of one. "
            "They are compared whole, so the simulation lacks any trips that began in the rest of their time."
        )
    return table[covered > 0]
