"""Where the junctions lie that a file names."""

from urllib.parse import unquote

import numpy as np

from bridge.arrays import Floats, Texts
from bridge.formats.demand.ids import match_ids
from bridge.formats.xml_file import Attributes, read_xml
from bridge.network.graph import Network


def junction_xy(network: Network, ids: Texts) -> Floats:
    """NaN for an id that the network lacks."""
    xy_of_id = {}

    def note_junction(tag: str, attributes: Attributes) -> None:
        if tag == "junction":
            xy_of_id[unquote(attributes["id"])] = float(attributes["x"]), float(attributes["y"])

    read_xml(network.sumo_file, note_junction)
    return np.array([*xy_of_id.values(), (np.nan, np.nan)])[match_ids(map(unquote, ids), list(xy_of_id))]
