"""Private cars as a SUMO route file."""

import gzip
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from bridge.arrays import Ints
from bridge.demand.private_cars.assignment import Routes
from bridge.network.building.headways import CAR_SPACE_M
from bridge.network.graph import Network

CAR = "bridge-car"
PLATOON = "bridge-platoon"
ASKER = "bridge-asker"
"""How the ids of these vehicles begin. The first two are also their types. An asker's id ends in their request."""
CAR_DEPARTURE = {"departLane": "best", "departPos": "base", "departSpeed": "max"}
_GAP_M = 2.5


def write_cars(path: Path, network: Network, depart_s: Ints, routes: Routes, size: Ints | None) -> None:
    """Without a `size` they are the askers, whose file goes after that of the others."""
    kinds = [ASKER] * len(depart_s) if size is None else np.where(size > 1, PLATOON, CAR).tolist()
    names = [f"{kind}{number}" for number, kind in enumerate(kinds)]
    with gzip.GzipFile(path, "wb", compresslevel=1, mtime=0) as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<routes>\n')
        file.write(b"" if size is None else _types(int(size.max(initial=1))).encode())
        file.writelines(f"{line}\n".encode() for line in car_lines(network, names, depart_s, routes))
        file.write(b"</routes>\n")


def _types(platoon: int) -> str:
    # Meso has no overtaking, so with a spread of speeds one slow driver would hold up every lane of a motorway.
    alike = 'speedFactor="1" speedDev="0" color="170,170,170"'
    long = f'tau="{platoon}" length="{CAR_SPACE_M * platoon - _GAP_M:g}"'
    waits = '<param key="device.rerouting.mode" value="8"/></vType>'  # at a closed road, which is otherwise an error
    return f'<vType id="{CAR}" {alike}>{waits}\n<vType id="{PLATOON}" {long} {alike}>{waits}\n'


def car_lines(network: Network, names: list[str], depart_s: Ints, routes: Routes) -> Iterator[str]:
    """SUMO keeps a named route to the end of the run, so only those that several cars take get a name."""
    edge_ids = np.array([escape(edge_id, {'"': "&quot;"}) for edge_id in network.edge_ids], dtype=object)
    departure = " ".join(f'{name}="{value}"' for name, value in CAR_DEPARTURE.items())
    each = [routes.edges[first:end] for first, end in pairwise(routes.start.tolist())]
    users = Counter(route.tobytes() for route in each)
    named: dict[bytes, str] = {}
    for name, time_s, route in zip(names, depart_s.tolist(), each, strict=True):
        vehicle = f'<vehicle id="{name}" type="{PLATOON if name.startswith(PLATOON) else CAR}" depart="{time_s}"'
        key = route.tobytes()
        edges = " ".join(edge_ids[route].tolist())
        if users[key] == 1:
            yield f'{vehicle} {departure}><route edges="{edges}"/></vehicle>'
            continue
        if key not in named:
            named[key] = name
            yield f'<route id="{name}" edges="{edges}"/>'
        yield f'{vehicle} {departure} route="{named[key]}"/>'
