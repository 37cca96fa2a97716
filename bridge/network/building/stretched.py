"""SUMO networks that were built in a projection that stretches them, such as Web Mercator."""

import math
import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from bridge.formats.networks.sumo_network import SumoNetwork
from bridge.formats.text_file import open_bytes
from bridge.network.building.coordinates import MOST_STRETCH, parse_crs, stretch
from bridge.network.projection import Projection

_LENGTH = re.compile(rb"""(<(?:lane|edge)\s[^>]*?\blength=["'])([^"']+)""")


def length_stretch(sumo: SumoNetwork) -> float:
    """How many times too long the lanes are: 1, unless the map is stretched and they were measured on it."""
    roads = sumo.roads().values()
    if not sumo.crs or not roads or "+proj=utm" in sumo.crs or not parse_crs(sumo.crs).is_projected:
        return 1.0
    centre = np.median(list(sumo.junctions.values()), axis=0, keepdims=True)
    factor = stretch(sumo.crs, Projection(sumo.crs, sumo.offset_m).to_lon_lat(centre)[0])
    if not 2 * MOST_STRETCH < abs(factor - 1) < 10:
        return 1.0
    drawn = np.array([sum(math.dist(*step) for step in pairwise(sumo.shape(edge))) for edge in roads])
    # Junctions take up the ends of a lane, so the lanes that lose least to them show the scale.
    ratio = np.quantile([edge.lanes[0].length_m for edge in roads] / np.maximum(drawn, 1), 0.9)
    return factor if abs(ratio - 1) < abs(ratio - 1 / factor) else 1.0


def write_true_lengths(source: Path, factor: float, path: Path) -> None:
    with open_bytes(source) as file:
        text = file.read()
    path.write_bytes(_LENGTH.sub(lambda found: b"%b%.2f" % (found[1], max(float(found[2]) / factor, 0.1)), text))
