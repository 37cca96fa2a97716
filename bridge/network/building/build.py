"""The steps from files to a network and its TAZs."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.sumo_network import read_sumo_network
from bridge.formats.networks.sumo_taz import read_sumo_tazs
from bridge.network.building.circulation import circulating_network
from bridge.network.building.tazs import Landmarks, junction_areas, tie_tazs
from bridge.network.graph import Network
from bridge.network.netconvert import convert_osm
from bridge.network.places import Tazs
from bridge.scenario.network_keys import NetworkKeys


@dataclass(frozen=True, eq=False)
class Places:
    landmarks: Landmarks
    own_areas: list[Area]


def build_network(files: NetworkFiles, keys: NetworkKeys, folder: Path) -> tuple[Network, Places]:
    name = files.roads.name
    sumo_file = files.roads
    if files.format == "OpenStreetMap":
        sumo_file = folder / "built.net.xml"
        convert_osm(files.roads, sumo_file)
    sumo = read_sumo_network(sumo_file)
    network = circulating_network(sumo, sumo_file, folder / "headways.add.xml" if keys.capacities else None, name, [])
    findings = Findings([f"{name}: {files.format} network."]) + network.findings
    landmarks = Landmarks(sumo.junctions, {edge_id: edge.to_junction for edge_id, edge in sumo.edges.items()})
    return dataclasses.replace(network, findings=findings), Places(landmarks, [])


def build_tazs(path: Path | None, id_column: str | None, network: Network, places: Places) -> Tazs:
    if path:
        return tie_tazs(read_sumo_tazs(path), network, places.landmarks, path.name)
    return tie_tazs(junction_areas(network, places.landmarks), network, places.landmarks, "the network's junctions")
