"""A table with a row for each charging site: our own, HIVE's stations, or FleetPy's stations and depots."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from bridge.arrays import Bools
from bridge.errors import InputError
from bridge.formats.fleets.columns import Columns, Role
from bridge.formats.fleets.limits import SITES
from bridge.formats.fleets.rows import Rows
from bridge.formats.unused import HOURS, PLUGS, POWER, PRICE

_CURRENCY = r"([$€£¥]|[a-z]{3})"
_ROLES = {
    "name": Role("site name site_id station_id charging_station_id station id site_name station_name"),
    "kw": Role(
        "kw power_kw power plug_power charger_power charging_power max_power rated_power power_per_plug kw_per_plug",
        {"kw": 1.0, "w|watts?": 0.001, "mw": 1000.0},
        "capacity",
    ),
    "plugs": Role(
        "plugs charger_count plug_count chargers number_of_plugs no_of_plugs num_plugs number_of_chargers num_chargers "
        "ports connectors stalls charge_points charging_points count",
        {r"plugs?|count|number|#|n|no\.?": 1.0},
    ),
    "price": Role(
        "price price_kwh price_per_kwh tariff",
        {
            r"(c|ct|cents?|¢|p|pence)(/|per)kwh": 0.01,
            f"{_CURRENCY}?(/|per)mwh": 0.001,
            f"{_CURRENCY}?(/|per)?kwh|[$€£¥]|usd|eur|gbp|chf": 1.0,
        },
    ),
    "charger": Role("charger_id"),
    "units": Role("charging_units"),
}
_CURES = {
    POWER: "To read it, head it kw, and give the power of one plug.",
    PRICE: "To read it, head it price, and give the price of a kWh.",
    PLUGS: "To read it, head it plugs.",
    HOURS: "Every site is always open, and serves the fleet alone.",
}
_HIVE_KW = {"LEVEL_1": 3.3, "LEVEL_2": 7.2, "DCFC": 50.0}
"""HIVE's default chargers."""
_PUMP = re.compile(r"(.*[\W_])?(gas|gasoline|petrol|diesel|fuel|pump)([\W_].*)?", re.IGNORECASE)
_UNIT = re.compile(r"(\d{1,6}(?:\.\d+)?) ?: ?(\d{1,9})(?:\.0+|:00)?")


def read_site_table(path: Path) -> Rows:
    columns = Columns(path, _ROLES, "site", SITES)
    numbers = {role: columns.numbers(role, below_thousand=role != "plugs") for role in ("plugs", "kw", "price")}
    rows = columns.rows({role: columns.texts(role) for role in ("charger", "units")}, numbers, _CURES)
    if "charger" in columns.of:
        rows = _with_hive_chargers(rows)
    if "units" in columns.of:
        rows = _with_fleetpy_units(rows)
    counts = Counter(rows.texts["name"])  # both tools have a site for each kind of charger at a station
    rows.texts["name"][:] = [
        f"{name} {kind}".strip() if name and counts[name] > 1 else name
        for name, kind in zip(rows.texts["name"], rows.texts["charger"], strict=True)
    ]
    return rows


def _with_hive_chargers(rows: Rows) -> Rows:
    is_pump = np.array([bool(_PUMP.fullmatch(kind)) for kind in rows.texts["charger"]])
    rows = _without(rows, is_pump, "fuel pumps")
    kinds = rows.texts["charger"]
    kw = rows.numbers["kw"]
    kw[:] = np.where(np.isnan(kw), [_HIVE_KW.get(kind.upper(), np.nan) for kind in kinds], kw)
    rows.refuse(
        np.isnan(kw) & (kinds != ""),
        lambda row: f'"{kinds[row][:40]}" is none of HIVE\'s chargers ({", ".join(_HIVE_KW)}). Add a column kw.',
    )
    return rows


def _with_fleetpy_units(rows: Rows) -> Rows:
    """`50:2;11:4` is two plugs of 50 kW and four of 11 kW."""
    units = []
    for row, text in enumerate(rows.texts["units"]):
        for part in filter(None, map(str.strip, text.split(";"))):
            if not (unit := _UNIT.fullmatch(part)):
                raise InputError(
                    f'{rows.where(row)}: "{text[:60]}" under charging_units cannot be read. Write the kW and the '
                    'plugs of each kind, as "50:2;11:4".'
                )
            if int(unit[2]):
                units.append((row, float(unit[1]), int(unit[2])))
                SITES.check(len(units), Path(rows.file_name))
    of_row, kw, plugs = np.array(units).reshape(-1, 3).T
    _without(rows, ~np.isin(np.arange(len(rows)), of_row), "depots with no plug")
    each = rows.taken(of_row.astype(np.int64))
    each.numbers.update(kw=kw, plugs=plugs)
    each.texts["charger"][:] = [f"{power:g} kW" for power in kw]
    return each


def _without(rows: Rows, is_other: Bools, what: str) -> Rows:
    if is_other.all():
        raise InputError(f"{rows.file_name} has only {what}. Add a charging site.")
    if is_other.any():
        rows.findings.notes.append(f"Rows of {rows.file_name} that are {what}, and are left out: {is_other.sum():,}.")
    return rows.taken(np.flatnonzero(~is_other))
