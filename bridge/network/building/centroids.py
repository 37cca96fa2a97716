"""Taking centroids and their connectors out of a planning model, so that no drive cuts through one."""

from collections import defaultdict

import numpy as np
import pandas as pd

from bridge.formats.networks.areas import Area
from bridge.formats.networks.stated import StatedRoads
from bridge.network.building.components import largest_strong_part


def split_off_zones(stated: StatedRoads, find_centroids: bool) -> tuple[pd.DataFrame, list[Area]]:
    """The roads without the connectors, and the zones. A zone's centre is still in the file's coordinates."""
    links = stated.links
    centroids = stated.centroids
    if centroids and not links["connector"].any() and _touches(links, set(centroids)).all():
        stated.findings.notes.append("Every link has a centroid at an end, so the centroids are taken for junctions.")
        stated.zone_nodes = centroids | stated.zone_nodes
        centroids = {}
        find_centroids = False
    if find_centroids and not centroids and _look_like_centroids(links, set(stated.zone_nodes)):
        centroids = stated.zone_nodes
        stated.findings.notes.append(
            f"{len(centroids):,} nodes are not marked as centroids, but are numbered and linked like them. "
            "If they are junctions, set network.find_centroids to false."
        )
    is_connector = links["connector"] | _touches(links, set(centroids))
    if is_connector.any():
        stated.findings.notes.append(f"{is_connector.sum():,} links are zone connectors, which no vehicle drives on.")

    junctions: dict[str, list[str]] = {zone: [] for zone in centroids.values()}
    for ends in zip(links["from_node"][is_connector], links["to_node"][is_connector], strict=True):
        for node, other in (ends, ends[::-1]):
            if node in centroids and other not in centroids:
                junctions[centroids[node]].append(other)
    for node, zone in stated.zone_nodes.items():
        junctions.setdefault(zone, [node])
    members = defaultdict(list)
    for node, zone in zip(stated.nodes["id"], stated.nodes["zone"], strict=True):
        if zone and node not in centroids:
            members[zone].append(node)
    if junctions or len(members) > 1:
        members.pop("0", None)  # beside other zones, 0 stands for none
    for zone, nodes in members.items():
        junctions[zone] = junctions.get(zone) or nodes

    xy = dict(zip(stated.nodes["id"], zip(stated.nodes["x"], stated.nodes["y"], strict=True), strict=True))
    centres = {zone: xy.get(node) for node, zone in (stated.zone_nodes | centroids).items()}
    areas = [Area(zone, centres.get(zone), junctions=nodes) for zone, nodes in junctions.items()]
    return links[~is_connector].reset_index(drop=True), areas


def _touches(links: pd.DataFrame, nodes: set[str]) -> pd.Series:
    return links["from_node"].isin(nodes) | links["to_node"].isin(nodes)


def _look_like_centroids(links: pd.DataFrame, nodes: set[str]) -> bool:
    """Centroids hang on the roads: they are seldom linked to each other, and the roads hold together without them."""
    touches = _touches(links, nodes)
    between = links["from_node"].isin(nodes) & links["to_node"].isin(nodes)
    if not touches.any() or touches.all() or between.sum() > 0.02 * touches.sum():
        return False
    codes, names = pd.factorize(np.concatenate([links["from_node"], links["to_node"]]))
    sources, targets = codes.reshape(2, -1)
    is_junction = ~pd.Index(names).isin(nodes)
    before = largest_strong_part(len(names), sources, targets) & is_junction
    after = largest_strong_part(len(names), sources[~touches], targets[~touches])
    return bool(after.sum() >= max(0.85 * before.sum(), 2))
