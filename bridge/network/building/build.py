"""The steps from files to a network and its TAZs."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.layers import read_polygons
from bridge.formats.networks.readers import READERS
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.sumo_taz import read_sumo_tazs
from bridge.formats.xml_file import root_tag
from bridge.network.building.circulation import circulating_network
from bridge.network.building.from_tables import source_from_tables
from bridge.network.building.from_xml import source_from_xml
from bridge.network.building.outlines import lay_on_network
from bridge.network.building.tazs import Landmarks, junction_areas, tie_tazs
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.scenario.network_keys import NetworkKeys

_TABLES = ("a table of links", "GraphML", "node-link JSON", "a GIS layer")
_MEASURES = ("length_unit", "speed_unit", "time_unit", "lanes", "capacity_hours", "capacity_of")
_FORMATS_OF_KEY: dict[str, tuple[str, ...]] = {
    "area": ("OpenStreetMap",),
    "nodes": (*_TABLES, "TNTP", "a list of edges"),
    **dict.fromkeys(("columns", "two_way"), _TABLES),
    **dict.fromkeys(("left_hand", "speed_kmh"), (*READERS, "OpenStreetMap")),
    **dict.fromkeys(_MEASURES, tuple(READERS)),
}


@dataclass(frozen=True, eq=False)
class Places:
    """What TAZs are made from, besides the network."""

    landmarks: Landmarks
    own_areas: list[Area]


def build_network(files: NetworkFiles, keys: NetworkKeys, vehicle_class: str, folder: Path) -> tuple[Network, Places]:
    """The files that SUMO needs, other than the user's own, are written to `folder`."""
    name = files.roads.name
    findings = Findings([f"{name} is read as {files.format}."])
    for key, formats in _FORMATS_OF_KEY.items():
        if getattr(keys, key) not in (None, {}) and files.format not in formats:
            kind = "OpenStreetMap" if key == "area" else "tables"
            findings.warnings.append(f"network.{key} is for {kind}, and has no effect on {name}. Take it out.")
    if reader := READERS.get(files.format):
        source = source_from_tables(reader(files, keys, vehicle_class), keys, vehicle_class, folder)
    else:
        source = source_from_xml(files, keys, vehicle_class, folder)
    network = circulating_network(source, name, folder / "headways.add.xml" if keys.capacities else None)
    sumo = source.sumo
    user_ids = source.user_ids
    landmarks = Landmarks(
        {user_ids.get(junction, junction): xy for junction, xy in sumo.junctions.items()},
        {edge_id: user_ids.get(edge.to_junction, edge.to_junction) for edge_id, edge in sumo.edges.items()},
    )
    findings += source.findings + network.findings
    return dataclasses.replace(network, findings=findings), Places(landmarks, source.areas)


def build_tazs(path: Path | None, id_column: str | None, network: Network, places: Places) -> Tazs:
    findings = Findings()
    are_junctions = path is None and not places.own_areas
    if are_junctions:
        areas = junction_areas(network, places.landmarks)
        source = "the network's junctions"
    elif path is None:
        areas = places.own_areas
        source = "the network's zones"
    elif root_tag(path):
        areas = read_sumo_tazs(path)
        source = path.name
        if not areas:
            raise InputError(f"{source} has no <taz> element. Set zones.taz to a SUMO TAZ file or a file of polygons.")
    elif network.has_made_up_layout:
        raise InputError(f"The polygons of {path.name} cannot be laid on a made-up layout. Set network.nodes.")
    else:
        areas, crs, findings = read_polygons(path, id_column)
        areas = lay_on_network(areas, crs, network)
        source = path.name
    tazs = tie_tazs(areas, network, places.landmarks, source)
    return dataclasses.replace(tazs, findings=tazs.findings + findings, are_junctions=are_junctions)
