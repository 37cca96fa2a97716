"""Building SUMO networks with netconvert: from tables of roads above all."""

import gzip
import math
import re
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from bridge.formats.networks.sumo_network import CAPACITY_PARAMETER
from bridge.formats.roads import Roads
from bridge.formats.xml_file import quoted
from bridge.network.building.headways import tau_s
from bridge.sumo_programs import run_program

_UNFIT_FOR_IDS = re.compile(r"""^:|[\s\x00-\x1f|\\'";,<>&%*?!\ufffe\uffff]""")
_MASK = re.compile(rb"%UU(?!0000[0-7]|00D[89A-F])((?:0[0-9A-F]|10)[0-9A-F]{4})")
_TAU_STEP = 1.03  # edges whose headways are this close share a type
_BUILT = "built.net.xml"


def sumo_id(name: str) -> str:
    """`name` with the characters that SUMO forbids written as in a URL, so `urllib.parse.unquote` undoes it."""
    return _UNFIT_FOR_IDS.sub(lambda unfit: quote(unfit[0], safe=""), name)


def write_sumo_network(roads: Roads, path: Path, left_hand: bool = False) -> None:
    """Write a network with the stated lengths, no lanes inside junctions, and every turn that is not banned.

    Only signals hold traffic up at junctions. SUMO has no loops, so a link that ends where it starts is not written.
    A `path` that ends in `.gz` is gzipped.
    """
    links = [link for link in roads.links.to_dict("records") if link["from_node"] != link["to_node"]]
    kinds = sorted({_type(link) for link in links})
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _write(folder, "types", (f'<type id="{kind}"/>' for kind in kinds))
        _write(folder, "nodes", _nodes(roads, links))
        _write(folder, "edges", map(_edge, links))
        _write(folder, "connections", _turns(links, roads.banned_turns))
        options = ["-t", "types.xml", "-n", "nodes.xml", "-e", "edges.xml", "-x", "connections.xml"]
        options += ["--no-internal-links", "--offset.disable-normalization", "--junctions.corner-detail", "0"]
        convert(folder, options, path, left_hand)


def convert(folder: Path, options: list[str], path: Path, left_hand: bool) -> None:
    """netconvert sees only plain names, since it splits paths at commas. Its dated header is cut off."""
    options = [*options, "--lefthand"] if left_hand else options
    run_program("netconvert", [*options, "-o", _BUILT, "--xml-validation", "never", "--no-warnings"], folder)
    text = re.sub(rb"<!--.*?-->\s*", b"", (folder / _BUILT).read_bytes(), count=1, flags=re.DOTALL)
    text = _MASK.sub(lambda code: chr(int(code[1], 16)).encode(), text)
    path.write_bytes(gzip.compress(text, compresslevel=3, mtime=0) if path.suffix == ".gz" else text)


def _write(folder: Path, tag: str, lines: Iterable[str]) -> None:
    """netconvert takes some bytes of an id for Latin-1 umlauts and replaces them, so it is given only ASCII."""
    text = "\n".join([f"<{tag}>", *lines, f"</{tag}>"])
    masked = re.sub(r"[^\x00-\x7f]", lambda character: f"%UU{ord(character[0]):06X}", text)
    (folder / f"{tag}.xml").write_text(masked, encoding="ascii")


def _nodes(roads: Roads, links: list[dict[Any, Any]]) -> Iterator[str]:
    used = {link[end] for link in links for end in ("from_node", "to_node")}
    nodes = roads.nodes[roads.nodes["id"].isin(used)]
    if roads.crs:
        from pyproj import CRS

        with warnings.catch_warnings(action="ignore"):  # that a PROJ string says less than a full definition
            projection = quoted(CRS(roads.crs).to_proj4().replace(" +type=crs", ""))
        bounds = ",".join(f"{pick(nodes[axis]):.2f}" for pick in (min, max) for axis in "xy")
        yield f'<location netOffset="0,0" convBoundary="{bounds}" origBoundary="{bounds}" projParameter={projection}/>'
    for node in nodes.to_dict("records"):
        kind = "traffic_light" if node.get("signal") == 1 else "unregulated"
        yield f'<node id="{sumo_id(str(node["id"]))}" x="{node["x"]:.2f}" y="{node["y"]:.2f}" type="{kind}"/>'


def _type(link: dict[Any, Any]) -> str:
    """The class of road, which tells where vehicles may stop, and the headway that gives its capacity."""
    kind = "street" if link["can_stop"] else "motorway"
    if not link.get("capacity_per_hour", 0) > 0:
        return kind
    steps = round(math.log(tau_s(link["capacity_per_hour"], link["lanes"], link["speed_mps"]), _TAU_STEP))
    return f"{kind}.tau{_TAU_STEP**steps:.3f}"


def _edge(link: dict[Any, Any]) -> str:
    given = {
        "id": sumo_id(str(link["id"])),
        "from": sumo_id(str(link["from_node"])),
        "to": sumo_id(str(link["to_node"])),
        "type": _type(link),
        "priority": min(int(link["lanes"]), 9) if link["can_stop"] else 13,
        "numLanes": int(link["lanes"]),
        "speed": link["speed_mps"],
        "length": max(link["length_m"], 0.1),
    }
    if isinstance(link.get("name"), str) and link["name"]:
        given["name"] = link["name"]
    if link.get("only_for"):
        given["allow"] = link["only_for"]
    if np.ndim(link.get("shape", 0)) == 2:
        given["shape"] = " ".join(f"{x:.2f},{y:.2f}" for x, y in link["shape"])
    attributes = " ".join(f"{key}={quoted(str(value))}" for key, value in given.items())
    capacity = link.get("capacity_per_hour", 0)
    stated = f'<param key="{CAPACITY_PARAMETER}" value="{capacity:g}"/>' if capacity > 0 else ""
    return f"<edge {attributes}>{stated}</edge>"


def _turns(links: list[dict[Any, Any]], banned: frozenset[tuple[str, str]]) -> Iterator[str]:
    """Every lane leads to every following edge. Meso queues by lane, so fewer would cut the road's capacity."""
    leaving = defaultdict(list)
    for link in links:
        leaving[link["from_node"]].append((link["id"], sumo_id(str(link["id"])), int(link["lanes"])))
    for link in links:
        name = sumo_id(str(link["id"]))
        for following_id, following, lanes in leaving[link["to_node"]]:
            ends = f'from="{name}" to="{following}"'
            if (link["id"], following_id) in banned:
                yield f"<delete {ends}/>"
                continue
            for lane in range(int(link["lanes"])):
                yield f'<connection {ends} fromLane="{lane}" toLane="{min(lane, lanes - 1)}"/>'
