"""The steps from files to a network and its TAZs."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.edge_list import read_edge_list
from bridge.formats.networks.gmns import read_gmns
from bridge.formats.networks.layers import read_polygons
from bridge.formats.networks.recognise import NetworkFiles
from bridge.formats.networks.stated import StatedRoads
from bridge.formats.networks.sumo_network import SumoNetwork, read_sumo_network
from bridge.formats.networks.sumo_taz import read_sumo_tazs
from bridge.formats.networks.tntp import read_tntp
from bridge.formats.xml_file import root_tag
from bridge.network.building.circulation import circulating_network
from bridge.network.building.coordinates import Plane, could_be_degrees, parse_crs
from bridge.network.building.from_tables import place_areas, roads_from_tables
from bridge.network.building.stretched import length_stretch, write_true_lengths
from bridge.network.building.tazs import Landmarks, junction_areas, tie_tazs
from bridge.network.graph import Network
from bridge.network.netconvert import convert_osm, sumo_id, write_sumo_network
from bridge.network.places import Tazs
from bridge.network.projection import LON_LAT
from bridge.scenario.network_keys import NetworkKeys

_BUILT = "built.net.xml"


@dataclass(frozen=True, eq=False)
class Places:
    """What TAZs are made from, besides the network."""

    landmarks: Landmarks
    own_areas: list[Area]
    plane: Plane
    """From the network file's coordinates to SUMO's."""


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
        loops_m = list(roads.links["length_m"][roads.links["from_node"] == roads.links["to_node"]])
        if loops_m:
            findings.notes.append(f"{len(loops_m):,} roads end where they start, and are left out.")
        user_ids = {sumo_id(node): node for node in roads.nodes["id"]}
    else:
        sumo, sumo_file = _read_xml(files, keys, sumo_file, findings)
        areas, plane, user_ids = read_sumo_tazs(sumo_file) if sumo.has_tazs else [], Plane(), {}
    network = circulating_network(
        sumo, sumo_file, folder / "headways.add.xml" if keys.capacities else None, name, loops_m
    )
    landmarks = Landmarks(
        {user_ids.get(junction, junction): xy for junction, xy in sumo.junctions.items()},
        {edge_id: user_ids.get(edge.to_junction, edge.to_junction) for edge_id, edge in sumo.edges.items()},
    )
    return dataclasses.replace(network, findings=findings + network.findings), Places(landmarks, areas, plane)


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
        areas, source = _on_the_network(areas, crs, network, places.plane), path.name
    tazs = tie_tazs(areas, network, places.landmarks, source)
    return dataclasses.replace(tazs, findings=tazs.findings + findings)


def _read_tables(files: NetworkFiles, nodes: Path) -> StatedRoads:
    if files.format == "GMNS":
        return read_gmns(files, nodes)
    return (read_tntp if files.format == "TNTP" else read_edge_list)(files.roads, nodes)


def _read_xml(files: NetworkFiles, keys: NetworkKeys, copy: Path, findings: Findings) -> tuple[SumoNetwork, Path]:
    """The network, and the file that SUMO is to load: the user's own, unless it had to be converted or corrected."""
    path = files.roads
    if files.format == "OpenStreetMap":
        convert_osm(path, copy)
        path = copy
    sumo = read_sumo_network(path)
    crs = str(keys.crs or sumo.crs or "")
    if crs and parse_crs(crs) is None:
        raise InputError(f'{files.roads.name}: "{crs[:80]}" is no known coordinate system. Set network.crs to one.')
    sumo.crs = crs or None
    findings.notes.append(f"The coordinates are in {crs}." if crs else "The coordinates are local.")
    if (factor := length_stretch(sumo)) != 1:
        findings.warnings.append(f"The projection stretches the roads {factor:.2f} times. SUMO gets a corrected copy.")
        write_true_lengths(path, factor, copy)
        return dataclasses.replace(read_sumo_network(copy), crs=sumo.crs), copy
    return sumo, path


def _on_the_network(areas: list[Area], crs: str | None, network: Network, own: Plane) -> list[Area]:
    """Polygons share the network file's coordinates, unless both they and the network can be put on the earth."""
    import shapely

    stated = parse_crs(crs or "")
    if stated is None or not stated.is_projected:  # GeoJSON claims degrees by default, whatever it holds
        are_degrees = could_be_degrees(shapely.get_coordinates([area.outline for area in areas]))
        crs = (crs if stated else LON_LAT) if are_degrees else None
    if crs and network.projection.crs:
        return place_areas(areas, lambda points: network.projection.to_network(points, crs))
    return place_areas(areas, own.place)
