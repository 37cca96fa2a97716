"""OD tables in a spreadsheet's two shapes: a row a pair, and a square."""

from dataclasses import replace

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.columns import zone_system
from bridge.formats.demand.ids import id_key
from bridge.formats.demand.modes import is_mode, likeliest_matrix, named_matrices, report_matrices, rows_of_modes
from bridge.formats.demand.records import OdTable
from bridge.formats.table import Table, TableFile
from bridge.formats.table.clock_numbers import read_clock_columns
from bridge.formats.table.header import TOTALS, plain
from bridge.formats.unused import PERIOD, unused_findings
from bridge.scenario.demand_keys import DemandKeys
from bridge.units import DAY_S

_PERIOD_CURE = 'The rows of a pair are added up. Give each a start and an end, or set demand.columns.start to "".'


def trip_columns(file: TableFile, roles: dict[str, str], keys: DemandKeys) -> tuple[list[str], list[str]]:
    """The columns of a long table that hold its trips, if it has any, and those of other modes."""
    free = [name for name in file.names if name and name not in {roles[role] for role in roles.keys() - {"trips"}}]
    modes = list(filter(is_mode, free))
    chosen = named_matrices(file.path, free, keys) or ([roles["trips"]] if "trips" in roles else [])
    if not chosen and modes and "time" not in roles and keys.columns.get("trips") != "":
        chosen = [likeliest_matrix(file.path, modes)]
    return chosen, [name for name in modes if name not in chosen]


def read_pairs(file: TableFile, roles: dict[str, str], keys: DemandKeys) -> OdTable:
    chosen, others = trip_columns(file, roles, keys)
    table = file.read(
        [*chosen, *(roles[role] for role in ("from_zone", "to_zone", "start", "end", "mode") if role in roles)]
    )
    pairs = read_long(table, roles, chosen, keys)
    unused = [name for at, name in enumerate(file.names) if at not in table.cells and name not in others]
    cures = {} if "start" in roles or keys.columns.get("start") == "" else {PERIOD: _PERIOD_CURE}
    pairs = replace(pairs, findings=pairs.findings + unused_findings(file.path.name, "Columns", unused, cures))
    if others or "trips" not in roles:
        taken = {" + ".join(chosen): float(pairs.trips.sum())}
        said = report_matrices(file.path, taken, others, is_asked=bool(keys.matrix or keys.columns.get("trips")))
        pairs = replace(pairs, findings=pairs.findings + said)
    return replace(pairs, zone_system=zone_system(roles))


def read_long(table: Table, roles: dict[str, str], columns: list[str], keys: DemandKeys) -> OdTable:
    """The trips of `columns` are added up."""
    findings = table.findings + Findings(["It is an OD table with a row for each pair of zones."])
    origins, destinations = table.texts(roles["from_zone"]), table.texts(roles["to_zone"])
    trips = np.sum([_trips(table, column) for column in columns], axis=0)
    if (is_blank := np.all([table.is_blank(column) for column in columns], axis=0)).any():
        findings.warnings.append(
            f"{table.place(int(is_blank.argmax()))}: the number of trips is blank. "
            f"Such rows count as 0 trips: {is_blank.sum():,} in all."
        )
    is_cell = np.ones(len(table), dtype=bool)
    for row in np.flatnonzero((origins == "") | (destinations == "")).tolist():
        if plain(origins[row] + destinations[row]) in TOTALS:
            findings.notes.append(f"{table.place(row)} is a total, and no pair.")
        elif trips[row]:
            raise InputError(f"{table.place(row)}: {trips[row]:g} trips lack a zone. Fill it in, or remove the row.")
        is_cell[row] = False
    if "mode" in roles:
        all_trips = trips[is_cell].sum()
        is_cell[is_cell] = rows_of_modes(
            table.path, table.texts(roles["mode"])[is_cell], trips[is_cell], keys, findings
        )
        if other_trips := all_trips - trips[is_cell].sum():
            findings.notes.append(f"Trips of other modes, which are not read: {other_trips:,.1f}.")
    span_s = _spans(table, roles, is_cell)
    if span_s is not None and span_s.max() <= 48:
        findings.warnings.append(
            f"The slices of {table.path.name} are read as seconds. If they are hours, write 07:00."
        )
    return OdTable.of_cells(origins[is_cell], destinations[is_cell], trips[is_cell], span_s, findings)


def is_square(table: Table) -> bool:
    """Whether the header names mostly the zones that the first column does."""
    across = {id_key(name) for name in table.names[1:] if name}
    down = set(map(id_key, set(table.texts(0))))
    is_list = len(down) < len(table)  # a long table without a header repeats its origins
    return len(across & down) > min(len(across), len(down)) / 2 and not (is_list and len(table.names) == 3)


def read_square(table: Table) -> OdTable:
    findings = table.findings + Findings(["It is a square OD table, with origins down and destinations across."])
    origins = table.texts(0)
    rows = np.array([row for row, origin in enumerate(origins) if plain(origin) not in TOTALS], dtype=int)
    columns = [at for at, name in enumerate(table.names) if at and plain(name) not in TOTALS]
    if len(rows) < len(table) or len(columns) < len(table.names) - 1:
        findings.notes.append("Its totals are not counted as zones.")
    cells = np.column_stack([_trips(table, column)[rows] for column in columns] or [np.zeros(len(rows))])
    down, across = np.nonzero(cells)
    destinations = np.array([table.names[column] for column in columns], dtype=object)[across]
    if (is_nameless := (origins[rows[down]] == "") | (destinations == "")).any():
        raise InputError(
            f"{table.place(rows[down[is_nameless.argmax()]])}: trips stand in a row or column with no zone. "
            'Name it, or call it "Total".'
        )
    return OdTable.of_cells(origins[rows[down]], destinations, cells[down, across], None, findings)


def _trips(table: Table, column: str | int) -> Floats:
    trips = np.nan_to_num(table.numbers(column))
    if (trips < 0).any():
        raise InputError(f"{table.quote(column, int((trips < 0).argmax()))} is negative. A cell holds 0 trips or more.")
    return trips


def _spans(table: Table, roles: dict[str, str], is_cell: Bools) -> Floats | None:
    if ("start" in roles) != ("end" in roles):
        raise InputError(f"{table.path} has only one of the columns start and end. A time slice needs both.")
    if "start" not in roles or not is_cell.any():
        return None
    start, end = (read.times for read in read_clock_columns(table, [roles["start"], roles["end"]]))
    for role, times in [("start", start), ("end", end)]:
        if (is_unread := is_cell & (np.isnan(times.seconds) | times.is_dated)).any():
            raise InputError(
                f"{table.quote(roles[role], int(is_unread.argmax()))} is not a time of day. "
                "Write 07:00, or seconds after midnight."
            )
    end_s = np.where(end.seconds < start.seconds, end.seconds + DAY_S, end.seconds)  # 23:00 to 00:00
    if (is_empty := is_cell & (end_s < start.seconds + 1)).any():
        raise InputError(f"{table.place(int(is_empty.argmax()))}: the slice does not end after it starts. Correct it.")
    return np.column_stack([start.seconds, end_s])[is_cell]
