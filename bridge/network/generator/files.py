"""Building a region and writing its three files."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.formats.roads import Roads
from bridge.network.generator.gravity import od_table
from bridge.network.generator.land import lay_land
from bridge.network.generator.roads import make_roads
from bridge.network.generator.sketch import Sketch, SketchError
from bridge.network.generator.tazs import Taz, make_tazs
from bridge.network.netconvert import write_sumo_network


def write_region(sketch: Sketch, source: Path, network_file: Path, taz_file: Path, od_file: Path) -> None:
    try:
        land = lay_land(sketch)
        roads = make_roads(sketch, land)
        tazs = make_tazs(sketch, land, roads)
        trips = od_table(sketch.travel, roads, tazs)
    except SketchError as error:
        raise InputError(f"{source}, {error}") from error
    write_sumo_network(roads, network_file)
    _write_tazs(tazs, roads, taz_file)
    trips.to_csv(od_file, index=False, float_format="%.9g", lineterminator="\n")


def _write_tazs(tazs: list[Taz], roads: Roads, path: Path) -> None:
    def text(xy: Floats) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in np.atleast_2d(xy))

    edge_ids = roads.links["id"].to_numpy()
    root = ElementTree.Element("additional")
    root.append(ElementTree.Comment(" Generated from a sketch: these are not real TAZs. "))
    for number, taz in enumerate(tazs, start=1):
        attributes = {"edges": " ".join(edge_ids[taz.links]), "center": text(taz.xy), "shape": text(taz.outline)}
        element = ElementTree.SubElement(root, "taz", {"id": str(number), **attributes})
        for key, value in (("county", taz.county), ("people", f"{taz.people:.0f}"), ("jobs", f"{taz.jobs:.0f}")):
            ElementTree.SubElement(element, "param", key=key, value=value)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
