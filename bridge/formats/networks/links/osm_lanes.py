"""Lanes as OpenStreetMap and street maps count them: those of both directions together."""

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.formats.networks.links.directions import BOTH
from bridge.formats.networks.links.fields import LinkFields


def lanes_each_way(links: pd.DataFrame, fields: LinkFields, ways: Floats) -> None:
    total = links["lanes"].to_numpy()
    is_two_way = ways == BOTH
    forward, backward = (fields.tagged_numbers(f"lanes_{side}")[0] for side in ("forward", "backward"))
    for column, own, other in [("lanes", forward, backward), ("lanes_back", backward, forward)]:
        rest = np.where(np.isnan(other), total // 2, total - other)
        links[column] = np.where(is_two_way & (total != 0), np.maximum(np.where(np.isnan(own), rest, own), 1), total)
    if halved := (is_two_way & (total > 1)).sum():
        fields.findings.notes.append(f"Two-way roads whose lanes are read as both directions' together: {halved:,}.")
