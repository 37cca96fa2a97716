"""A table with a row for each vehicle, or for each group of like vehicles: our own, or HIVE's."""

import re
from pathlib import Path

import numpy as np

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.formats.fleets.columns import Columns, Role
from bridge.formats.fleets.limits import VEHICLES
from bridge.formats.fleets.rows import Rows
from bridge.formats.fleets.shifts import read_shifts
from bridge.formats.unused import BATTERY, COUNT, SEATS, SHIFT
from bridge.units import METRES

_MILE_KM = METRES["mile"] / 1000
_PERCENT = "%|pct|percent"
_OF_TIME = {r"s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|.*(h:?mm|midnight|local|clock|time|24).*": 1.0}
_ROLES = {
    "name": Role("name vehicle vehicle_id id vehicle_name vehicle_no vehicle_number"),
    "count": Role(
        "count quantity qty vehicle_count number_of_vehicles no_of_vehicles num_vehicles n_vehicles vehicles"
    ),
    "seats": Role(
        "seats capacity seat_count number_of_seats no_of_seats num_seats seating_capacity seat_capacity "
        "passenger_capacity person_capacity passenger_seats max_passengers",
        {r"seats?|persons?|people|pax|passengers?|riders?|max\.?|#|n|no\.?": 1.0},
    ),
    "start": Role(
        "start start_s start_time t_0 shift_start shift_start_time start_of_shift shift_begin begin service_start "
        "available_from",
        _OF_TIME,
    ),
    "end": Role(
        "end end_s end_time t_1 shift_end shift_end_time end_of_shift finish service_end available_until", _OF_TIME
    ),
    "battery_kwh": Role("battery_kwh battery battery_capacity battery_size", {"kwh": 1.0, "wh": 0.001}, "capacity"),
    "kwh_per_km": Role(
        "kwh_per_km kwh_km consumption_kwh_per_km",
        {
            f"{energy}(/|per){length}": kwh / km
            for energy, kwh in (("kwh", 1), ("wh", 0.001))
            for length, km in (("km", 1), ("100km", 100), ("mi(le)?", _MILE_KM), ("100mi(les)?", 100 * _MILE_KM))
        },
        "consumption energy_consumption energy_use efficiency",
    ),
    "charge": Role(
        "charge start_charge initial_soc soc initial_charge start_soc state_of_charge initial_state_of_charge",
        {_PERCENT: 0.01, r"0(-|–|to|\.\.)1|share|fraction": 1.0},
        "battery battery_level",
    ),
    "drive": Role("mechatronics_id powertrain fuel fuel_type electric is_electric"),
}
_CURES = {
    BATTERY: "To read it, head it battery_kwh, kwh_per_km or charge, with its unit in brackets if it has another.",
    SHIFT: 'To read it, give the columns start and end, with times such as "06:00".',
    SEATS: "To read it, head it seats.",
    COUNT: "To make several vehicles of a row, head it count.",
}
_BURNS_FUEL = re.compile(
    r"(.*[\W_])?(corolla|ice|icev|gas|gasoline|petrol|diesel|cng|combustion)([\W_].*)?|no|n|false|0"
)
_IS_ELECTRIC = re.compile(r"(.*[\W_])?(leaf|tesla|bolt|bev|ev|electric|electricity|battery)([\W_].*)?|yes|y|true|1|")


def read_vehicle_table(path: Path) -> Rows:
    columns = Columns(path, _ROLES, "vehicle", VEHICLES)
    table = columns.table
    if "count" in columns.of and np.isnan(table.numbers(columns.of["count"], strict=False)).all():
        del columns.of["count"]  # names, under "Vehicles"
    numbers = {role: columns.numbers(role) for role in ("seats", "battery_kwh", "kwh_per_km", "charge")}
    numbers["count"] = columns.numbers("count", below_thousand=False)
    shifts, notes = read_shifts(columns)
    rows = columns.rows({}, numbers | shifts, _CURES)
    rows.findings.notes.extend(notes)
    if "schedule_id" in table and not table.is_blank("schedule_id").all():
        rows.findings.warnings.append(f"HIVE's schedules in {path.name} are not read. Add the columns start and end.")
    _check_flags(columns, rows)
    _mend_percentages(columns, rows)
    _take_out_batteries(columns, rows)
    return _one_row_each(rows) if "count" in columns.of else rows


def _values(numbers: Floats) -> set[float]:
    return set(np.unique(numbers[~np.isnan(numbers)]).tolist())


def _check_flags(columns: Columns, rows: Rows) -> None:
    battery_kwh = rows.numbers["battery_kwh"]
    if _values(battery_kwh) in ({1}, {0, 1}) and "wh" not in columns.of["battery_kwh"].lower():
        cell = columns.table.quote(columns.of["battery_kwh"], int(np.nanargmax(battery_kwh)))
        raise InputError(f"{cell} looks like a yes or no. Give each battery's size, under battery_kwh.")


def _mend_percentages(columns: Columns, rows: Rows) -> None:
    """A spreadsheet shows 80% under "Charge (%)", and stores 0.8."""
    charge = rows.numbers["charge"]
    is_bare = np.array([not text.endswith("%") for text in columns.texts("charge")]) & (charge > 0)
    if re.fullmatch(_PERCENT, columns.unit("charge")) and is_bare.any() and charge[is_bare].max() <= 0.01:
        charge[is_bare] = (100 * charge[is_bare]).round(9)
        rows.findings.warnings.append(
            f"No number under {columns.of['charge']} in {rows.file_name} is above 1, so they are read as shares of a "
            'full battery. To confirm that, head the column "charge".'
        )


def _take_out_batteries(columns: Columns, rows: Rows) -> None:
    """A car that burns fuel has none, whatever `fleet.battery_kwh` says."""
    kinds = columns.texts("drive")
    is_open = np.isnan(rows.numbers["battery_kwh"])
    burns_fuel = is_open & np.isin(kinds, [kind for kind in set(kinds) if _BURNS_FUEL.fullmatch(kind.lower())])
    is_electric = np.isin(kinds, [kind for kind in set(kinds) if _IS_ELECTRIC.fullmatch(kind.lower())])
    if burns_fuel.any():
        rows.numbers["battery_kwh"][burns_fuel] = 0
        rows.numbers["charge"][burns_fuel] = np.nan
        rows.findings.notes.append(
            f"Rows of {rows.file_name} that burn fuel, by {columns.of['drive']}, and get no battery: "
            f"{burns_fuel.sum():,}."
        )
    rows.warn(
        is_open & ~burns_fuel & ~is_electric,
        lambda row: (
            f'"{kinds[row][:40]}" is not known as electric or not, so fleet.battery_kwh decides. '
            "Add a column battery_kwh, with 0 for no battery."
        ),
    )


def _one_row_each(rows: Rows) -> Rows:
    """A row `van` with a count of 2 gives `van-1` and `van-2`."""
    rows.within("count", 0, np.inf, "Give a whole number of vehicles.", whole=True)
    VEHICLES.check(rows.filled("count", 1).sum(), Path(rows.file_name))
    counts = rows.filled("count", 1).astype(np.int64)
    rows.refuse((counts == 0) & ~counts.any(), "the count is 0, as in every row. Give the fleet a vehicle.")
    each = rows.taken(np.repeat(np.arange(len(rows)), counts))
    each.texts["name"][:] = [
        f"{name}-{number + 1}" if name and count > 1 else name
        for name, count in zip(rows.texts["name"], counts.tolist(), strict=True)
        for number in range(count)
    ]
    each.findings.notes.append(
        f"By their counts, the {len(rows):,} rows of {rows.file_name} are {len(each):,} vehicles."
    )
    return each
