"""Telling a demand file's format from its content."""

import re
from pathlib import Path

from bridge.errors import InputError
from bridge.formats.demand.columns import PLACES, expected_names, find_roles
from bridge.formats.demand.land_use import EXPECTED, LandUse, read_land_use_layer, read_land_use_table, size_columns
from bridge.formats.demand.matsim_plans import read_matsim_plans
from bridge.formats.demand.od_table import is_square, read_long, read_pairs, read_square, trip_columns
from bridge.formats.demand.od_text import read_tntp_trips, read_visum
from bridge.formats.demand.omx import HDF5_START, read_omx
from bridge.formats.demand.records import OdTable, TripFile
from bridge.formats.demand.sumo.reader import Scene, read_sumo_demand
from bridge.formats.demand.trip_table import read_trip_table
from bridge.formats.networks.features import is_layer
from bridge.formats.sumo_config import is_sumo_config
from bridge.formats.sumo_includes import mentions
from bridge.formats.table import Spelling, TableFile, open_table, read_table
from bridge.formats.text_file import encoding_of, first_bytes
from bridge.formats.xml_file import head_text, root_tag
from bridge.scenario.demand_keys import DemandKeys

MAX_SQUARE_BYTES = 500_000_000
DemandFile = TripFile | OdTable | LandUse
_MATSIM_ROOTS = ("population", "plans")


def read_demand_file(
    path: Path, keys: DemandKeys, has_taz_file: bool = False, scene: Scene | None = None
) -> DemandFile:
    sample = first_bytes(path)
    if sample.startswith(HDF5_START):
        return _heeding(read_omx(path, keys), keys, "matrix")
    if root_tag(path) in _MATSIM_ROOTS:
        return _heeding(read_matsim_plans(path, keys), keys, "modes")
    if not sample.startswith(b"PAR1") and is_layer(path):
        return _heeding(read_land_use_layer(path, keys.columns), keys)
    if not sample.startswith((b"PAR1", b"PK\x03\x04")):
        opening = sample.decode(encoding_of(sample), "replace").lstrip()
        if re.match(r"(?:\*.*\s*)*+\$[OV][MNR]*\b", opening, re.IGNORECASE):
            return _heeding(read_visum(path, keys.encoding), keys)
        if re.search(r"<NUMBER OF LINKS>", opening, re.IGNORECASE):
            raise InputError(f"{path} is a TNTP network. Name the trips file beside it in demand.file.")
        if re.search(r"^[ \t]*(<(NUMBER OF ZONES|TOTAL OD FLOW)>|origin[ \t]+\d+\s+\d+[ \t]*:)", opening, re.I | re.M):
            return _heeding(read_tntp_trips(path, keys.encoding), keys)
        if opening.startswith("<"):
            _check_kind_of_xml(path)
            demand = read_sumo_demand(path, keys, scene or Scene())
            return _heeding(demand, keys, "matrix" if isinstance(demand, OdTable) else "modes")
    spelling = Spelling("demand", keys.encoding, keys.decimal, keys.date_order, keys.sheet)
    return _read_table(
        open_table(path, [*expected_names(keys.columns), *EXPECTED], spelling=spelling), keys, has_taz_file
    )


def is_sumo_demand(path: Path) -> bool:
    return root_tag(path) not in (None, *_MATSIM_ROOTS) and not re.search(r"<(NUMBER|TOTAL) ", head_text(path), re.I)


def _check_kind_of_xml(path: Path) -> None:
    """SUMO takes its elements under any root."""
    root = root_tag(path)
    if root in (None, "routes", "additional", "data") or is_sumo_config(path):
        return
    if not mentions(path, rb"<(trip|vehicle|flow|person|personFlow|tazRelation|include)\b"):
        raise InputError(
            f"{path.name} is XML that starts with <{root}>, and has no trip that can be read. Set demand.file to "
            "SUMO's routes or matrices, MATSim's plans, or a table."
        )


def _heeding(demand: DemandFile, keys: DemandKeys, *heeded: str) -> DemandFile:
    """A choice that the file does not offer must not pass for one that was made."""
    for key in ("matrix", "modes"):
        if getattr(keys, key) and key not in heeded:
            other = " Set demand.modes." if "modes" in heeded else " Set demand.matrix." if "matrix" in heeded else ""
            raise InputError(f"demand.{key} chooses nothing in {Path(keys.file).name}. Take it out.{other}")
    return demand


def _read_table(file: TableFile, keys: DemandKeys, has_taz_file: bool) -> DemandFile:
    roles = find_roles(file, keys.columns)
    has_places = any(all(role in roles for role in needed) for needed in PLACES.values())
    if "time" not in roles and "from_zone" not in roles and {"from_node", "to_node"} <= roles.keys():
        roles |= {"from_zone": roles["from_node"], "to_zone": roles["to_node"]}
    has_pairs = {"from_zone", "to_zone"} <= roles.keys() and not keys.columns.get("time")
    if has_pairs and (columns := trip_columns(file, roles, keys)[0]):
        if "time" in roles and not {"start", "end"} <= roles.keys():
            raise InputError(
                f'{file.path} has both "{roles["time"]}" and "{columns[0]}", so a row could be one trip or many. '
                'For one, set demand.columns.trips to "". For many, give each row a start and an end column.'
            )
        return _heeding(read_pairs(file, roles, keys), keys, "matrix", "modes" * ("mode" in roles))
    if has_places and "time" in roles:
        return _heeding(read_trip_table(file, roles, keys, has_taz_file), keys, "modes" * ("mode" in roles))
    if not has_places and "time" not in roles and size_columns(file, keys.columns):
        has_shapes = is_layer(file.path)
        land_use = (
            read_land_use_layer(file.path, keys.columns) if has_shapes else read_land_use_table(file, keys.columns)
        )
        return _heeding(land_use, keys)
    if not has_places and "time" not in roles and len(file.names) > 1 and file.path.stat().st_size < MAX_SQUARE_BYTES:
        table = file.read(count_broken=True)
        if is_square(table):
            return _heeding(read_square(file.read() if "too_many_cells" in table.left_out else table), keys)
        if len(file.names) == 3 and all(re.fullmatch(r"[\d.,]+", name) for name in file.names):
            table = read_table(file.path, has_header=False, spelling=file.spelling)
            return _heeding(read_long(table, {"from_zone": "0", "to_zone": "1"}, ["2"], keys), keys)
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
