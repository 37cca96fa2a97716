"""Networks that SUMO can take as they are or through netconvert, and the checks on their units."""

import dataclasses
import math
import re
import zipfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.sumo_network import SumoNetwork, read_sumo_network
from bridge.formats.text_file import open_bytes
from bridge.formats.xml_file import unpack_xml
from bridge.network.building.coordinates import MOST_STRETCH, parse_crs, stretch
from bridge.network.netconvert import convert_osm
from bridge.network.projection import Projection
from bridge.scenario.network_keys import NetworkKeys

_LENGTH = re.compile(rb"""(<(?:lane|edge)\s[^>]*?\blength=["'])([^"']+)""")


def read_as_sumo(files: NetworkFiles, keys: NetworkKeys, copy: Path, findings: Findings) -> tuple[SumoNetwork, Path]:
    """The network, and the file that SUMO is to load: the user's own, unless it had to be converted or corrected."""
    path, name = files.roads, files.roads.name
    if files.format == "OpenStreetMap":
        convert_osm(path, copy)
        path = copy
    elif zipfile.is_zipfile(path):  # SUMO itself unpacks only gzip
        unpack_xml(path, copy)
        path = copy
    sumo = read_sumo_network(path)
    crs = str(keys.crs or sumo.crs or "") if files.format == "SUMO" else sumo.crs
    if crs and not ((known := parse_crs(crs)) and known.is_projected):
        raise InputError(f'{name}: "{crs[:80]}" is no known projection. Set network.crs to the one that it is in.')
    sumo.crs = crs or None
    findings.notes.append(f"The coordinates are in {crs}." if crs else "The coordinates are local.")
    _warn_of_units(sumo, keys, name, findings)
    if (factor := _length_stretch(sumo)) != 1:
        findings.warnings.append(f"The projection stretches the roads {factor:.2f} times. SUMO gets a corrected copy.")
        _write_true_lengths(path, factor, copy)
        return dataclasses.replace(read_sumo_network(copy), crs=sumo.crs), copy
    return sumo, path


def _warn_of_units(sumo: SumoNetwork, keys: NetworkKeys, name: str, findings: Findings) -> None:
    for key in ("nodes", "length_unit", "speed_unit", "lanes"):
        if getattr(keys, key):
            findings.warnings.append(f"network.{key} is for tables, and has no effect on {name}. Take it out.")
    if not (lanes := [edge.lanes[0] for edge in sumo.roads().values()]):
        return
    length_m, speed_mps, _ = np.median(lanes, axis=0)
    if length_m < 2 or speed_mps > 45:
        findings.warnings.append(
            f"A typical road of {name} is {length_m:.3g} m long and allows {speed_mps * 3.6:.0f} km/h. "
            "SUMO's units are metres and m/s: build the network again in those."
        )


def _length_stretch(sumo: SumoNetwork) -> float:
    """How many times too long the lanes are: 1, unless the map is stretched and they were measured on it."""
    roads = sumo.roads().values()
    if not sumo.crs or not roads or "+proj=utm" in sumo.crs:
        return 1.0
    centre = np.median(list(sumo.junctions.values()), axis=0, keepdims=True)
    factor = stretch(sumo.crs, Projection(sumo.crs, sumo.offset_m).to_lon_lat(centre)[0])
    if not 2 * MOST_STRETCH < abs(factor - 1) < 10:
        return 1.0
    drawn = np.array([sum(math.dist(*step) for step in pairwise(sumo.shape(edge))) for edge in roads])
    # Junctions take up the ends of a lane, so the lanes that lose least to them show the scale.
    ratio = np.quantile([edge.lanes[0].length_m for edge in roads] / np.maximum(drawn, 1), 0.9)
    return factor if abs(ratio - 1) < abs(ratio - 1 / factor) else 1.0


def _write_true_lengths(source: Path, factor: float, path: Path) -> None:
    with open_bytes(source) as file:
        text = file.read()
    path.write_bytes(_LENGTH.sub(lambda found: b"%b%.2f" % (found[1], max(float(found[2]) / factor, 0.1)), text))
