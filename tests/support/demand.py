"""A town of twelve junctions to lay demand files on. Junction `b1` is column 1, row 1, and `a0_b0` is an edge."""

from types import SimpleNamespace

import numpy as np
from pyproj import Transformer

from bridge.demand.load import read_demand
from bridge.formats.demand.recognise import read_demand_file
from bridge.network.load import load_network, load_tazs
from bridge.network.zoning import make_zones
from bridge.scenario.demand_keys import DemandKeys
from bridge.scenario.keys import nest
from bridge.scenario.schema import Scenario
from tests.support.networks import write_roads

CRS = "EPSG:32614"
JUNCTIONS = {
    f"{'abcd'[x]}{y}": np.array([620_000.0 + 500 * x, 3_350_000.0 + 500 * y]) for x in range(4) for y in range(3)
}
TAZS = {"west": "a0_a1 a1_a2", "middle": "b0_b1", "east": "d0_d1 d1_d2 d2_d1"}

_TO_DEGREES = Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)


def lon_lat(junction, east_m=0.0):
    return _TO_DEGREES.transform(*(JUNCTIONS[junction] + [east_m, 0]))


def write_town(folder):
    """`b2_c2` is a motorway, and `c2_spur` is a dead end that stops 200 m north of c2."""
    pairs = [(a, b) for a in JUNCTIONS for b in JUNCTIONS if np.abs(JUNCTIONS[a] - JUNCTIONS[b]).sum() == 500]
    pairs.append(("c2", "spur"))
    nodes = JUNCTIONS | {"spur": np.add(JUNCTIONS["c2"], [0, 200])}
    write_roads(folder / "town.net.xml", nodes, pairs, CRS, can_stop=[pair != ("b2", "c2") for pair in pairs])
    tazs = "".join(f'<taz id="{name}" edges="{edges}"/>' for name, edges in TAZS.items())
    (folder / "town.taz.xml").write_text(f"<additional>{tazs}</additional>")
    return folder


def lay(town, file, settings=None):
    """Everything from the file to its simulated day. Service is at doors, with each TAZ a zone."""
    usual = {
        "network.file": str(town / "town.net.xml"),
        "zones.taz": str(town / "town.taz.xml"),
        "zones.count": 0,
        "demand.file": str(file),
        "service.stops": "doors",
    }
    return laid(Scenario.model_validate(nest(usual | (settings or {}))))


def laid(scenario):
    network = load_network(scenario.network)
    tazs = load_tazs(scenario.network, scenario.zones, network)
    source = read_demand(scenario, network, tazs)
    zones = make_zones(scenario.zones, network, tazs, source.ends_by_edge)
    demand = source.on_zones(scenario, zones)
    day = demand.simulated_day(scenario.seed)
    trips = day.trips
    requests = int((trips.time_s >= source.start_s).sum())
    assert round(source.trips_read) + sum(day.added.values()) == requests + sum(day.left_out.values())
    assert len(set(trips.ids)) == len(trips)
    assert (np.diff(trips.time_s) >= 0).all()
    assert (trips.from_edge != trips.to_edge).all()
    return SimpleNamespace(
        network=network,
        zones=zones,
        source=source,
        demand=demand,
        trips=trips,
        requests=requests,
        left_out=day.left_out,
        added=day.added,
        edges=list(zip(network.edge_ids[trips.from_edge], network.edge_ids[trips.to_edge], strict=True)),
        pairs=list(zip(zones.ids[trips.from_zone], zones.ids[trips.to_zone], strict=True)),
        notes=" ".join(source.findings.notes),
        warnings=" ".join(source.findings.warnings),
    )


def read(path, has_taz_file=False, **keys):
    return read_demand_file(path, DemandKeys(file=str(path), **keys), has_taz_file)


def all_rows(file):
    return file.rows(np.ones(len(file.times.seconds), dtype=bool))


def cells(table):
    """An OD table's trips by pair of zone ids."""
    pairs = zip(table.zone_ids[table.origin], table.zone_ids[table.destination], strict=True)
    return {pair: trips for pair, trips in zip(pairs, table.trips.tolist(), strict=True) if trips}


def written(folder, content, name="demand.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
