"""Small network files, and plain SUMO runs on them."""

import json
from types import SimpleNamespace
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd
import pytest

from bridge.formats.networks.readers import READERS
from bridge.formats.networks.recognise import find_network_files
from bridge.formats.roads import Roads
from bridge.network.building.from_tables import roads_from_tables
from bridge.network.load import load_network, load_tazs
from bridge.network.netconvert import write_sumo_network
from bridge.network.routing import router
from bridge.scenario.network_keys import NetworkKeys, ZoneKeys
from bridge.sumo_programs import run_program

UTM_ORIGIN = np.array([620_000.0, 3_350_000.0])  # in EPSG:32614, near Austin


def load(path, vehicle_class="passenger", **keys):
    return load_network(NetworkKeys(file=str(path), **keys), vehicle_class)


def read_roads(path, vehicle_class="passenger", **keys):
    """The links in metres and what was said of them, without the time that netconvert takes."""
    files, keys = find_network_files(path), NetworkKeys(file=str(path), **keys)
    stated = READERS[files.format](files, keys, vehicle_class)
    roads, areas, _ = roads_from_tables(stated, keys)
    return SimpleNamespace(
        links=roads.links.set_index("id"),
        nodes=roads.nodes.set_index("id"),
        pairs=sorted(zip(roads.links["from_node"], roads.links["to_node"], strict=True)),
        crs=roads.crs,
        areas=areas,
        findings=stated.findings,
        warnings=" ".join(stated.findings.warnings),
    )


def tazs_of(path, taz=None, id_column=None, **keys):
    zone_keys = ZoneKeys(taz=taz and str(taz), id_column=id_column)
    return load_tazs(NetworkKeys(file=str(path), **keys), zone_keys, load(path, **keys))


def boarding(path, taz=None, **keys):
    """The ids of each TAZ's edges."""
    network, tazs = load(path, **keys), tazs_of(path, taz, **keys)
    return {name: set(network.edge_ids[edges]) for name, edges in zip(tazs.ids, tazs.edges, strict=True)}


def said(loaded):
    return " ".join(loaded.findings.notes + loaded.findings.warnings)


def grid(side=3, block_m=400.0):
    """Nodes from 101 up, row by row from the south-west, as {id: (x, y)}, and links both ways as (from, to)."""
    nodes = {101 + side * y + x: np.array([x, y]) * block_m for y in range(side) for x in range(side)}
    return nodes, [(a, b) for a in nodes for b in nodes if np.isclose(np.abs(nodes[a] - nodes[b]).sum(), block_m)]


def write_roads(path, nodes, pairs, crs=None, **columns):
    """A SUMO file whose edges are named like `101_102`."""
    links = pd.DataFrame([(f"{a}_{b}", str(a), str(b)) for a, b in pairs], columns=["id", "from_node", "to_node"])
    length_m = [np.hypot(*np.subtract(nodes[a], nodes[b])) for a, b in pairs]
    links = links.assign(**{"length_m": length_m, "speed_mps": 10.0, "lanes": 1, "can_stop": True} | columns)
    table = pd.DataFrame([(str(name), *xy) for name, xy in nodes.items()], columns=["id", "x", "y"])
    write_sumo_network(Roads(table, links, crs), path)
    return path


def write_geojson(path, features):
    """From pairs of properties and a shapely geometry."""
    listed = [{"type": "Feature", "properties": own, "geometry": shape.__geo_interface__} for own, shape in features]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return path


def drive(network, routes, departs_s, folder, *options):
    """SUMO's record of one drive along each route of edges, in the order given."""
    vehicles = [
        f'<vehicle id="{number}" type="car" depart="{depart_s:.2f}" departPos="0">'
        f"<route edges={quoteattr(' '.join(network.edge_ids[route]))}/></vehicle>"
        for number, (route, depart_s) in enumerate(zip(routes, departs_s, strict=True))
    ]
    text = "\n".join(
        ["<routes>", f'<vType id="car" vClass="{network.vehicle_class}" speedDev="0"/>', *vehicles, "</routes>"]
    )
    (folder / "drives.rou.xml").write_text(text, encoding="utf-8")
    files = ["-n", network.sumo_file, "-r", "drives.rou.xml", "--tripinfo-output", "trips.xml"]
    files += ["-a", ",".join(map(str, network.sumo_additional))] if network.sumo_additional else []
    run_program("sumo", [*files, "--mesosim", "--xml-validation", "never", "--no-step-log", *options], folder)
    trips = pd.DataFrame(trip.attrib for trip in ElementTree.parse(folder / "trips.xml").getroot())
    return trips[["id", "arrival", "duration", "routeLength"]].astype(float).sort_values("id", ignore_index=True)


def as_lon_lat(nodes):
    from pyproj import Transformer

    to_degrees = Transformer.from_crs("EPSG:32614", "EPSG:4326", always_xy=True)
    return {name: np.array(to_degrees.transform(*(UTM_ORIGIN + xy))) for name, xy in nodes.items()}


def gmns_tables(nodes, pairs, **link_columns):
    """Links are named like `101_102`, and by default state 400 m and 36 km/h."""
    node = pd.DataFrame([(name, *xy) for name, xy in nodes.items()], columns=["node_id", "x_coord", "y_coord"])
    link = pd.DataFrame([(f"{a}_{b}", a, b) for a, b in pairs], columns=["link_id", "from_node_id", "to_node_id"])
    return node, link.assign(**{"length": 400, "free_speed": 36} | link_columns)


def write_gmns(folder, node, link, **others):
    """`others` are further tables, each as a dict of columns."""
    folder.mkdir(exist_ok=True)
    for name, table in {"node": node, "link": link, **others}.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    return folder


def write_tntp(folder, nodes, links, zones=0, first_thru=1):
    """`links` are rows of from, to, capacity, length and minutes."""
    head = {"NUMBER OF ZONES": zones, "FIRST THRU NODE": first_thru, "NUMBER OF LINKS": len(links)}
    lines = [f"<{key}> {value}" for key, value in head.items()]
    lines += ["<END OF METADATA>", "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\t;"]
    lines += ["\t".join(["", *map(str, link), "0.15", "4", "0", ";"]) for link in links]
    (folder / "town_net.tntp").write_text("\n".join(lines) + "\n")
    (folder / "town_node.tntp").write_text("Node X Y ;\n" + "".join(f"{n} {x} {y} ;\n" for n, (x, y) in nodes.items()))
    return folder / "town_net.tntp"


KINDS = {
    "trees": (10**7, 0, 0),
    "two trees": (0, 0, 0),
    "trees and landmarks": (10**7, 0, -1),
    "labels": (10**7, -1, 0),
    "two labels": (0, -1, 0),
}


def router_of(network, kind, door_group=None):
    """With that kind of search, and room to keep all of them or only two."""
    memory_bytes, most_tree_bytes, cached_tree_bytes = KINDS[kind]
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(router._MOST_TREE_BYTES, False, most_tree_bytes)
        patch.setattr(router, "_CACHED_TREE_BYTES", cached_tree_bytes)
        return router.Router(network, memory_bytes, door_group=door_group)
