"""A region's TAZs: each county's streets in compact groups, with the people and jobs nearest to them."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from bridge.arrays import Floats, Ints
from bridge.formats.roads import Roads
from bridge.network.generator.land import Land
from bridge.network.generator.sketch import Sketch, SketchError
from bridge.seeds import stream

_LLOYD_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Taz:
    """A generated TAZ, with its streets, people and jobs."""

    county: str
    xy: Floats
    outline: Floats
    links: Ints
    """Rows of the roads' links, the nearest to the centre first. A car may stop on each."""
    people: float
    jobs: float


def make_tazs(sketch: Sketch, land: Land, roads: Roads) -> list[Taz]:
    links = np.flatnonzero(roads.links["can_stop"])
    link_xy = np.array([(shape[0] + shape[-1]) / 2 for shape in roads.links["shape"].to_numpy()[links]]).reshape(-1, 2)
    link_county = shapely.STRtree(land.counties).nearest(shapely.points(link_xy))
    rng = stream("region tazs", sketch.seed)
    tazs = []
    for index, (county, outline) in enumerate(zip(sketch.counties, land.counties, strict=True)):
        own_links = links[link_county == index]
        own_xy = link_xy[link_county == index]
        street_xy = np.unique(own_xy, axis=0)
        if len(street_xy) < county.tazs:
            raise SketchError(
                f"county {county.name}: its {len(street_xy):,} streets are too few for {county.tazs:,} TAZs. "
                "Lower its tazs, or raise streets.edges."
            )
        centres = _centres(street_xy, county.tazs, rng)
        tree = KDTree(centres)
        gap_m, taz_of_link = tree.query(own_xy)
        order = np.argsort(gap_m, kind="stable")
        taz_of_dot = tree.query(land.dot_xy[land.dot_county == index])[1]
        is_job = land.dot_is_job[land.dot_county == index]
        people, jobs = (land.dot_size * np.bincount(taz_of_dot[of], minlength=county.tazs) for of in (~is_job, is_job))
        for taz, cell in enumerate(_cells(centres, outline)):
            inside = own_links[order[taz_of_link[order] == taz]]
            tazs.append(Taz(county.name, centres[taz], cell, inside, people[taz], jobs[taz]))
    return tazs


def _centres(street_xy: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Lloyd's k-means with each centre kept on a street of its own, so that no TAZ is ever empty."""
    centres = street_xy[np.sort(rng.choice(len(street_xy), count, replace=False))]
    for _ in range(_LLOYD_ROUNDS):
        group = KDTree(centres).query(street_xy)[1]
        means = np.column_stack([np.bincount(group, side) for side in street_xy.T]) / np.bincount(group)[:, None]
        order = np.lexsort((np.hypot(*(street_xy - means[group]).T), group))
        centres = street_xy[order[np.unique(group[order], return_index=True)[1]]]
    return centres


def _cells(centres: Floats, county: shapely.Polygon) -> list[Floats]:
    """The outline of the part of the county nearest to each centre; where that is in pieces, of the largest."""
    if len(centres) == 1:
        return [shapely.get_coordinates(county)]
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=county, ordered=True))
    outlines = []
    for centre, cell in zip(centres, shapely.intersection(cells, county), strict=True):
        piece = max(shapely.get_parts(cell), key=shapely.area) if cell.area else shapely.Point(centre).buffer(100, 2)
        outlines.append(shapely.get_coordinates(piece.exterior))
    return outlines
