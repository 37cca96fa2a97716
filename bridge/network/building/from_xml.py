"""Networks that SUMO can take as they are or through netconvert, and the corrections that they need."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.sumo_network import Edge, LimitReader, Limits, SumoNetwork, read_sumo_network
from bridge.formats.networks.sumo_taz import read_sumo_tazs
from bridge.formats.xml_file import Attributes, read_xml, rewrite_xml, unpack_xml
from bridge.network.building.coordinates import MOST_STRETCH, parse_crs, stretch
from bridge.network.building.from_osm import convert_osm, settle_osm_defaults
from bridge.network.building.lane_speeds import level_lanes, write_limits
from bridge.network.building.source import BUILT, SumoSource
from bridge.network.projection import Projection
from bridge.scenario.network_keys import NetworkKeys


def source_from_xml(files: NetworkFiles, keys: NetworkKeys, vehicle_class: str, folder: Path) -> SumoSource:
    path = files.roads
    name = files.roads.name
    copy = folder / BUILT
    findings = Findings()
    is_osm = files.format == "OpenStreetMap"
    if is_osm:
        findings += convert_osm(path, keys, vehicle_class, copy)
        path = copy
    elif _is_packed_for_us_alone(path):
        unpack_xml(path, copy)
        path = copy
    sumo = read_sumo_network(path, vehicle_class)
    crs = sumo.crs if is_osm else str(keys.crs or sumo.crs or "")
    if crs and not ((known := parse_crs(crs)) and known.is_projected):
        raise InputError(f'{name}: "{crs[:80]}" is no known projection. Set network.crs to the one that it is in.')
    sumo.crs = crs or None
    findings.notes.append(f"The coordinates are in {crs}." if crs else "The coordinates are local.")
    _warn_of_units(sumo, name, findings)

    slowed = settle_osm_defaults(sumo, keys, findings) if is_osm else {}
    limits = _limits_in(files.additional)
    for kind, speeds_mps in limits.items():
        sumo.limits.setdefault(kind, {}).update(speeds_mps)
    levelled, new_limits = level_lanes(sumo)
    if levelled:
        findings.notes.append(
            f"Edges whose lanes differ in speed: {len(levelled):,}. Meso would drive the first lane's, so SUMO gets a "
            "copy in which a vehicle has that of the fastest lane that it may use."
        )
    if (factor := _length_stretch(sumo)) != 1:
        findings.warnings.append(f"The projection stretches the roads {factor:.2f} times. SUMO gets a corrected copy.")
        for edge in sumo.edges.values():
            edge.lanes = [lane._replace(length_m=_true_length_m(lane.length_m, factor)) for lane in edge.lanes]
    if slowed or levelled or factor != 1:
        _write_corrected(path, slowed | levelled, factor, copy)
        path = copy
    additional = (folder / "limits.add.xml",) if limits or new_limits else ()
    for file in additional:
        write_limits(limits | new_limits, file)
    areas = read_sumo_tazs(*[path] * sumo.has_tazs, *files.additional)
    return SumoSource(sumo, path, Projection(sumo.crs, sumo.offset_m), areas, findings, additional, stretch=factor)


def _is_packed_for_us_alone(path: Path) -> bool:
    """SUMO itself unpacks only gzip."""
    with path.open("rb") as file:
        return file.read(3) in (b"PK\x03", b"BZh", b"\xfd7z", b"\x28\xb5\x2f")


def _limits_in(paths: tuple[Path, ...]) -> Limits:
    limits: Limits = {}
    for path in paths:
        read_xml(path, LimitReader(limits))
    return limits


def _warn_of_units(sumo: SumoNetwork, name: str, findings: Findings) -> None:
    if not (sizes := [(edge.lanes[0].length_m, sumo.speed_mps(edge)) for edge in sumo.roads().values()]):
        return
    length_m, speed_mps = np.median(sizes, axis=0)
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
    centre = Projection(sumo.crs, sumo.offset_m).middle(np.array(list(sumo.junctions.values())))
    factor = stretch(sumo.crs, np.array(centre))
    if not 2 * MOST_STRETCH < abs(factor - 1) < 10:
        return 1.0
    drawn = np.array([sum(math.dist(*step) for step in pairwise(sumo.shape(edge))) for edge in roads])
    # Junctions take up the ends of a lane, so the lanes that lose least to them show the scale.
    ratio = np.quantile([edge.lanes[0].length_m for edge in roads] / np.maximum(drawn, 1), 0.9)
    return factor if abs(ratio - 1) < abs(ratio - 1 / factor) else 1.0


def _true_length_m(length_m: float, factor: float) -> float:
    return round(max(length_m / factor, 0.1), 2)


def _write_corrected(path: Path, changed: dict[str, Edge], factor: float, copy: Path) -> None:
    """With the types and the speeds of the `changed` edges, and every length divided by `factor`."""
    edge: Edge | None = None

    def correct(tag: str, given: Attributes) -> None:
        nonlocal edge
        if tag == "edge" and (edge := changed.get(given["id"])) and edge.type:
            given["type"] = edge.type
        if tag == "lane" and edge:
            given["speed"] = str(edge.lanes[0].speed_mps)
        if tag in ("edge", "lane") and "length" in given and factor != 1:
            given["length"] = str(_true_length_m(float(given["length"]), factor))

    rewrite_xml(path, copy, correct)
