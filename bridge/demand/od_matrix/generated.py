"""An OD table that is generated from where people live and work."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from bridge.arrays import Floats, Ints
from bridge.demand.od_matrix.loading import LocatedTable
from bridge.demand.od_matrix.sampling import Cells
from bridge.demand.places.matching import Locator
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.land_use import LandUse
from bridge.formats.networks.areas import Area
from bridge.network.building.outlines import lay_on_network
from bridge.network.generator.gravity import Gravity
from bridge.network.graph import Network

MOST_STOPS = 2500
"""The model holds a few numbers for every pair of them."""
_PARCELS = 500_000
_USUAL_TRIPS_A_PERSON = 0.01
_USUAL_SHARE_OF_RANGE = 0.5
_SOURCES_AT_ONCE = 100


def generate_table(path: Path, land_use: LandUse, locator: Locator) -> LocatedTable:
    """It holds one trip for every hundred people."""
    network = locator.network
    keys = locator.keys
    findings = Findings()
    edges, people, jobs = _at_stops(path, land_use, locator, findings)
    if len(edges) < 2 or len(np.unique(network.to_junction[edges])) < 2:
        raise InputError(f"All the people and jobs of {path.name} are at one stop. Give more places, or polygons.")
    gravity = Gravity(people, jobs, _road_km(network, edges))
    shortest_km, longest_km = gravity.range_km
    mean_km = keys.mean_km or shortest_km + _USUAL_SHARE_OF_RANGE * (longest_km - shortest_km)
    if not shortest_km - 0.005 <= mean_km <= longest_km + 0.005:
        raise InputError(
            f"demand.mean_km: the people and jobs of {path.name} allow a mean from {shortest_km:.2f} to "
            f"{longest_km:.2f} km, not {mean_km:g}. Choose one between them."
        )
    if keys.mean_km is None:
        findings.warnings.append(
            f"Nothing gives the length of the generated trips, so their mean is {mean_km:.2f} km, halfway between the "
            f"{shortest_km:.2f} and {longest_km:.2f} km that {path.name} allows. Set demand.mean_km."
        )
    commutes = gravity.shares(float(np.clip(mean_km, shortest_km, longest_km)))
    shares = keys.towards_jobs * commutes + (1 - keys.towards_jobs) * commutes.T
    parcels = np.diff(np.rint(_PARCELS * shares.cumsum()), prepend=0).reshape(shares.shape)
    origin, destination = np.nonzero(parcels)
    total = max(round(_USUAL_TRIPS_A_PERSON * people.sum()), 1)
    trips = parcels[origin, destination] * total / parcels.sum()
    cells = Cells(edges[origin], edges[destination], trips, np.array([0, len(trips)]))
    findings.notes.append(
        f"The trips are generated, and not observed: a gravity model joins the {people.sum():,.0f} people and "
        f"{jobs.sum():,.0f} jobs of {path.name}, at {len(edges):,} stops, with a mean of {mean_km:.2f} km."
    )
    findings = land_use.findings + locator.findings + findings
    return LocatedTable(cells, None, float(total), {}, findings, locator.ends, 0.0, is_generated=True)


def with_count(table: LocatedTable, count: int | None) -> LocatedTable:
    """A generated table holds just the trips that are asked for."""
    if count is None:
        warning = (
            f"Nothing gives the number of trips, so one is generated for every {1 / _USUAL_TRIPS_A_PERSON:.0f} people: "
            f"{table.total:,.0f}. Set demand.count."
        )
        return replace(table, findings=table.findings + Findings(warnings=[warning]))
    total = float(max(count, 1))
    return replace(table, cells=replace(table.cells, trips=table.cells.trips * total / table.total), total=total)


def _at_stops(path: Path, land_use: LandUse, locator: Locator, findings: Findings) -> tuple[Ints, Floats, Floats]:
    """The edges, with their people and jobs. A zone or a polygon shares its own evenly among its stops."""
    network = locator.network
    if land_use.ends:
        row, edge = _with_zones_spread(locator.of_ends(land_use.ends), locator)
    else:
        row, edge = _of_shapes(path, land_use, locator)
    share = 1 / np.bincount(row)[row]
    is_on = edge >= 0
    sizes = [(own[row] * share)[is_on] for own in (land_use.population, land_use.jobs)]
    for what, kept, own in zip(("people", "jobs"), sizes, (land_use.population, land_use.jobs), strict=True):
        if not kept.any():
            cause = " ".join(locator.findings.warnings) or "Check that both are of one city."
            raise InputError(f"None of the {what} of {path.name} are near the network. {cause}")
        if (lost := own.sum() - kept.sum()) >= 0.5:
            fact = f"{what.capitalize()} that make no trips, since they are off the network: {lost:,.0f}."
            (findings.warnings if lost > 0.05 * own.sum() else findings.notes).append(fact)
    is_used = sizes[0] + sizes[1] > 0
    edges, stop = np.unique(edge[is_on][is_used], return_inverse=True)
    if len(edges) > MOST_STOPS:
        kept_edges, merged, cell_m = _merged(edges, network.end_xy[edges])
        findings.notes.append(
            f"Its places are at {len(edges):,} stops, which are merged in squares of {cell_m:,.0f} m."
        )
        edges = kept_edges.astype(edges.dtype)
        stop = merged[stop].astype(stop.dtype)
    people, jobs = (np.bincount(stop, own[is_used]).astype(float) for own in sizes)
    return edges, people, jobs


def _with_zones_spread(place: Ints, locator: Locator) -> tuple[Ints, Ints]:
    first_zone = len(locator.network)
    edges = [locator.tazs.edges[own - first_zone] if own >= first_zone else [own] for own in place.tolist()]
    return np.repeat(np.arange(len(place)), list(map(len, edges))), np.concatenate(edges)


def _of_shapes(path: Path, land_use: LandUse, locator: Locator) -> tuple[Ints, Ints]:
    """The stops inside each polygon. A point, and a polygon with none, has the nearest."""
    network = locator.network
    if network.has_made_up_layout:
        raise InputError(f"The shapes of {path.name} cannot be laid on a made-up layout. Set network.nodes.")
    areas = lay_on_network([Area("", outline=shape) for shape in land_use.shapes], land_use.crs, network)
    shapes: Any = np.array([area.outline for area in areas], dtype=object)
    stops = locator.stops.edges
    row, stop = shapely.STRtree(shapely.points(network.end_xy[stops])).query(shapes, predicate="intersects")
    others = np.setdiff1d(np.arange(len(shapes)), row)
    if not len(others):
        return row, stops[stop]
    nearest = locator.of_network_points(shapely.bounds(shapely.point_on_surface(shapes[others]))[:, :2])
    return np.append(row, others), np.append(stops[stop], nearest)


def _merged(edges: Ints, xy: Floats) -> tuple[Ints, Ints, float]:
    """The stop nearest to the middle of each square, each stop's square, and the squares' side."""
    cell_m = 50.0
    while len(np.unique(xy // cell_m @ [1, 1j])) > MOST_STOPS:
        cell_m = round(1.2 * cell_m)
    _, square = np.unique(xy // cell_m @ [1, 1j], return_inverse=True)
    order = np.argsort(np.hypot(*(xy % cell_m - cell_m / 2).T), kind="stable")
    return edges[order[np.unique(square[order], return_index=True)[1]]], square, cell_m


def _road_km(network: Network, edges: Ints) -> Floats:
    """The shortest way between the junctions at which the edges end, as the mean of both directions."""
    onward = np.bincount(network.turn_from, minlength=len(network))
    length_km = (network.length_m + np.bincount(network.turn_from, network.turn_m, len(network)) / onward) / 1000
    order = np.argsort(length_km, kind="stable")
    size = max(network.from_junction.max(), network.to_junction.max()) + 1
    roads = order[np.unique((network.from_junction * size + network.to_junction)[order], return_index=True)[1]]
    graph = sparse.csr_array(
        (length_km[roads], (network.from_junction[roads], network.to_junction[roads])), (size,) * 2
    )
    ends = network.to_junction[edges]
    batches = np.array_split(ends, 1 + len(ends) // _SOURCES_AT_ONCE)
    distance_km = np.vstack([dijkstra(graph, indices=batch)[:, ends] for batch in batches])
    return np.asarray(distance_km + distance_km.T) / 2
