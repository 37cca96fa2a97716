"""Each road's mean time over the last minutes, which predicts far better than the speed of one moment.

Meso gives these means only to a file, so it is read while SUMO writes it.
"""

import mmap
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import unescape

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.network.graph import Network

ROAD_TIMES = "road-times.xml"
_READING = re.compile(
    r'<edge id="([^"]*)" sampledSeconds="([^"]*)" traveltime="([^"]*)" '
    r'departed="(\d+)" arrived="(\d+)" entered="(\d+)" left="(\d+)"'
)
_INTERVAL = "<interval "


def meter_element(begin_s: int, period_s: int, file: str = ROAD_TIMES) -> str:
    when = f'begin="{begin_s}" period="{period_s}"'
    what = 'excludeEmpty="true" writeAttributes="sampledSeconds traveltime departed arrived entered left"'
    return f'<edgeData id="bridge-{file.removesuffix(".xml")}" file="{file}" {when} {what}/>'


class RoadMeter:
    """Follows the file that `meter_element` has SUMO write."""

    def __init__(self, folder: Path, network: Network) -> None:
        self._path = folder / ROAD_TIMES
        self._network = network
        self._bytes_read = 0

    def read(self, present_s: Floats) -> Floats:
        """The last period that has ended. A road that nobody used keeps its `present_s`, which follows speed signs."""
        with self._path.open("rb") as file:
            file.seek(self._bytes_read)
            self._bytes_read += len(text := file.read())
        reading = reading_of(text.decode().rpartition(_INTERVAL)[2], self._network)
        edge_s = present_s.copy()
        edge_s[reading.edge] = reading.travel_s
        return edge_s


def intervals_in(path: Path) -> Iterator[str]:
    """The text of each period in a finished file."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        starts = [found.start() for found in re.finditer(_INTERVAL.encode(), text)]
        for start, end in pairwise([*starts, len(text)]):
            yield text[start:end].decode()


class RoadReading(NamedTuple):
    """The roads that were used in one period."""

    edge: Ints
    travel_s: Floats
    """SUMO's `traveltime`: the edge's length over the mean speed on it."""
    stay_s: Floats
    """By Little's law: the time that all vehicles spent on it, over the mean of those that came and that went."""


def reading_of(interval: str, network: Network) -> RoadReading:
    found = _READING.findall(interval)
    names = (unescape(row[0], {"&quot;": '"', "&apos;": "'"}) if "&" in row[0] else row[0] for row in found)
    edge = np.array([network.edge_of_id.get(name, -1) for name in names], dtype=np.int64)
    spent_s, travel_s, *counts = np.array([row[1:] for row in found], dtype=float).reshape(-1, 6)[edge >= 0].T
    return RoadReading(edge[edge >= 0], travel_s, spent_s / np.maximum(np.sum(counts, axis=0) / 2, 1e-9))
