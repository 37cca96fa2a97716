"""Telling a demand file's format from its content."""

import re
from pathlib import Path

from bridge.errors import InputError
from bridge.formats.demand.columns import PLACES, expected_names, find_roles
from bridge.formats.demand.od_table import is_square, read_long, read_square
from bridge.formats.demand.od_text import read_tntp_trips, read_visum
from bridge.formats.demand.records import OdTable, TripFile
from bridge.formats.demand.sumo_demand import read_sumo_demand
from bridge.formats.demand.trip_table import read_trip_table
from bridge.formats.table import Spelling, TableFile, open_table, read_table
from bridge.formats.text_file import encoding_of, first_bytes
from bridge.scenario.demand_keys import DemandKeys

MAX_SQUARE_BYTES = 500_000_000


def read_demand_file(path: Path, keys: DemandKeys, has_taz_file: bool = False) -> TripFile | OdTable:
    sample = first_bytes(path)
    if not sample.startswith((b"PAR1", b"PK\x03\x04")):
        opening = sample.decode(encoding_of(sample), "replace").lstrip()
        if re.match(r"(?:\*.*\s*)*+\$[OV][MNR]*\b", opening, re.IGNORECASE):
            return read_visum(path, keys.encoding)
        if re.search(r"<NUMBER OF LINKS>", opening, re.IGNORECASE):
            raise InputError(f"{path} is a TNTP network. Name the trips file beside it in demand.file.")
        if re.search(r"^[ \t]*(<(NUMBER OF ZONES|TOTAL OD FLOW)>|origin[ \t]+\d+\s+\d+[ \t]*:)", opening, re.I | re.M):
            return read_tntp_trips(path, keys.encoding)
        if opening.startswith("<"):
            return read_sumo_demand(path)
    spelling = Spelling("demand", keys.encoding, keys.decimal, keys.date_order, keys.sheet)
    return _read_table(open_table(path, expected_names(keys.columns), spelling=spelling), keys, has_taz_file)


def _read_table(file: TableFile, keys: DemandKeys, has_taz_file: bool) -> TripFile | OdTable:
    roles = find_roles(file, keys.columns)
    has_places = any(all(role in roles for role in needed) for needed in PLACES.values())
    if {"from_zone", "to_zone", "trips"} <= roles.keys() and not keys.columns.get("time"):
        if "time" in roles and not {"start", "end"} <= roles.keys():
            raise InputError(
                f'{file.path} has both "{roles["time"]}" and "{roles["trips"]}", so a row could be one trip or many. '
                'For one, set demand.columns.trips to "". For many, give each row a start and an end column.'
            )
        wanted = [roles[role] for role in ("from_zone", "to_zone", "trips", "start", "end") if role in roles]
        return read_long(file.read(wanted), roles)
    if has_places and "time" in roles:
        return read_trip_table(file, roles, keys, has_taz_file)
    if not has_places and "time" not in roles and len(file.names) > 1 and file.path.stat().st_size < MAX_SQUARE_BYTES:
        table = file.read(count_broken=True)
        if is_square(table):
            return read_square(file.read() if "too_many_cells" in table.left_out else table)
        if len(file.names) == 3 and all(re.fullmatch(r"[\d.,]+", name) for name in file.names):
            table = read_table(file.path, has_header=False, spelling=file.spelling)
            return read_long(table, {"from_zone": "0", "to_zone": "1", "trips": "2"})
    raise InputError(_what_is_missing(file, roles, has_places))


def _what_is_missing(file: TableFile, roles: dict[str, str], has_places: bool) -> str:
    nearest = max(PLACES.values(), key=lambda needed: sum(role in roles for role in needed) / len(needed))
    missing = [role for role in ("time", *nearest) if role not in roles]
    if "trips" in roles and "to_zone" in nearest and "time" in missing:
        missing.remove("time")
    if not any(role in roles for role in nearest):
        lacks = "says neither where trips start nor where they end"
        missing = [role for role in ("time", *PLACES["longitude and latitude"]) if role not in roles]
    else:
        lacks = f"has no column for {' or '.join(missing)}" + (
            " or trips" if has_places and "to_zone" in nearest else ""
        )
    ways = "; ".join(", ".join(needed) for needed in PLACES.values())
    return (
        f"{file.path} {lacks}. Its columns are {file.listed()}. A trip file needs time and one of: {ways}. "
        f"An OD table needs from_zone, to_zone, trips. Name yours in demand.columns, as in "
        f'demand.columns.{missing[0]} = "the column\'s name".'
    )
