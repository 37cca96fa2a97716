"""OpenStreetMap, as XML, JSON or PBF, made ready for netconvert, which reads only XML and holds all of it in memory."""

import shutil
from pathlib import Path
from typing import Any

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.limits import check_file_size
from bridge.formats.networks.osm_tidy import write_tidy_osm
from bridge.formats.text_file import first_bytes, open_bytes

_PBF_MARK = b"\x0a\x09OSMHeader"


def is_pbf(path: Path) -> bool:
    return first_bytes(path)[4:].startswith(_PBF_MARK)


def write_osm_roads(path: Path, area: Any, copy: Path) -> Findings:
    """`area` is a shapely geometry in degrees, or None for the whole file."""
    if area is None and not is_pbf(path):
        return write_tidy_osm(path, copy, is_whole=True)
    from bridge.formats.networks.osm_cut import OsmFile, cut_roads

    kind = "pbf" if is_pbf(path) else "osm"
    plain = copy.with_name(f"whole.{kind}")
    findings = Findings()
    if kind == "pbf":
        check_file_size(path, unpacked=True)
        with open_bytes(path) as packed, plain.open("wb") as file:
            shutil.copyfileobj(packed, file)
    else:
        findings = write_tidy_osm(path, plain, is_whole=False)
    try:
        return findings + cut_roads(OsmFile(path, plain, kind), area, copy)
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"{path.name} is damaged or cut off ({str(error)[:100]}). Download it again.") from error
