"""The steps from files to a network and its TAZs."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.edge_list import read_edge_list
from bridge.formats.networks.gmns import read_gmns
from bridge.formats.networks.layers import read_polygons
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.networks.sumo_network import read_sumo_network
from bridge.formats.networks.sumo_taz import read_sumo_tazs
from bridge.formats.networks.tntp import read_tntp
from bridge.formats.xml_file import root_tag
from bridge.network.building.circulation import circulating_network
from bridge.network.building.from_tables import roads_from_tables
from bridge.network.building.from_xml import read_as_sumo
from bridge.network.building.outlines import lay_on_network
from bridge.network.building.tazs import Landmarks, junction_areas, tie_tazs
from bridge.network.graph import Network
from bridge.network.netconvert import sumo_id, write_sumo_network
from bridge.network.places import Tazs
from bridge.network.projection import Projection
from bridge.scenario.network_keys import NetworkKeys

_BUILT = "built.net.xml"


@dataclass(frozen=True, eq=False)
class Places:
    """What TAZs are made from, besides the network."""

    landmarks: Landmarks
    own_areas: list[Area]


def build_network(files: NetworkFiles, keys: NetworkKeys, folder: Path) -> tuple[Network, Places]:
    """The files that SUMO needs, other than the user's own, are written to `folder`."""
    name, sumo_file = files.roads.name, folder / _BUILT
    findings = Findings([f"{name} is read as {files.format}."])
    loops_m: list[float] = []
    if files.nodes:
        stated = _read_tables(files, files.nodes)
        roads, areas, plane = roads_from_tables(stated, keys)
        findings += stated.findings
        write_sumo_network(roads, sumo_file)
        sumo = read_sumo_network(sumo_file)
        projection = Projection(plane.crs, scale=plane.scale, file_crs=plane.source)
        loops_m = list(roads.links["length_m"][roads.links["from_node"] == roads.links["to_node"]])
        user_ids = {sumo_id(node): node for node in roads.nodes["id"]}
    else:
        sumo, sumo_file = read_as_sumo(files, keys, sumo_file, findings)
        projection = Projection(sumo.crs, sumo.offset_m)
        areas, user_ids = read_sumo_tazs(sumo_file) if sumo.has_tazs else [], {}
    headway_file = folder / "headways.add.xml" if keys.capacities else None
    network = circulating_network(sumo, sumo_file, headway_file, projection, name, loops_m)
    landmarks = Landmarks(
        {user_ids.get(junction, junction): xy for junction, xy in sumo.junctions.items()},
        {edge_id: user_ids.get(edge.to_junction, edge.to_junction) for edge_id, edge in sumo.edges.items()},
    )
    return dataclasses.replace(network, findings=findings + network.findings), Places(landmarks, areas)


def build_tazs(path: Path | None, id_column: str | None, network: Network, places: Places) -> Tazs:
    findings = Findings()
    if path is None and places.own_areas:
        areas, source = places.own_areas, "the network's zones"
    elif path is None:
        areas, source = junction_areas(network, places.landmarks), "the network's junctions"
    elif root_tag(path):
        areas, source = read_sumo_tazs(path), path.name
    else:
        areas, crs, findings = read_polygons(path, id_column)
        areas, source = lay_on_network(areas, crs, network), path.name
    tazs = tie_tazs(areas, network, places.landmarks, source)
    return dataclasses.replace(tazs, findings=tazs.findings + findings)


def _read_tables(files: NetworkFiles, nodes: Path) -> StatedRoads:
    if files.format == "GMNS":
        return read_gmns(files, nodes)
    return (read_tntp if files.format == "TNTP" else read_edge_list)(files.roads, nodes)
