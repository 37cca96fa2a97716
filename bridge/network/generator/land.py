"""A sketch laid out in metres: its counties, waters and highways, and where people live and work."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Transformer
from scipy.interpolate import PchipInterpolator
from shapely.ops import substring

from bridge.arrays import Bools, Floats, Ints, apportion
from bridge.network.generator.sketch import County, Highway, Sketch, SketchError, Town
from bridge.seeds import stream

DOTS = 200_000
MAX_WIDTH_M = 500_000
_JOBS_SPREAD = 0.7  # of the spread of a town's homes
_CURVE_STEP_M = 200.0


@dataclass(frozen=True, eq=False)
class Land:
    """A sketch's areas and lines in metres, with dots for its people and its jobs."""

    crs: str
    counties: list[shapely.Polygon]
    area: shapely.Geometry
    water: shapely.Geometry
    highways: list[Highway]
    highway_lines: list[shapely.LineString]
    dot_xy: Floats
    """Dots that each stand for the same number of people, or of jobs."""
    dot_is_job: Bools
    dot_county: Ints
    dot_size: float


def lay_land(sketch: Sketch) -> Land:
    longitude, latitude = np.mean(sketch.counties[0].outline, axis=0)
    crs = f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"  # the UTM zone
    transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)

    def metres(places: list[list[float]]) -> Floats:
        return np.column_stack(transformer.transform(*np.array(places).T))

    counties = [_outline(county, metres(county.outline)) for county in sketch.counties]
    area = _joined(sketch, counties)
    pieces = [
        (road, line)
        for road in sketch.highways
        for line in _open_pieces(_curve(f"highway {road.name}", metres(road.through), area))
    ]
    highways = [road for road, _ in pieces]
    lines = [line for _, line in pieces]
    water = shapely.union_all(
        [
            _curve(f"water {water.name}", metres(water.through), area).buffer(water.width_m / 2)
            for water in sketch.waters
        ]
    )
    shapely.prepare([area, water])
    town_xy = [metres([town.at])[0] for town in sketch.towns]
    return Land(crs, counties, area, water, highways, lines, *_dots(sketch, counties, water, town_xy))


def _outline(county: County, xy: Floats) -> shapely.Polygon:
    if not np.isfinite(xy).all() or np.ptp(xy, axis=0).max() > MAX_WIDTH_M:
        raise SketchError(
            f"county {county.name}: it is over {MAX_WIDTH_M // 1000} km wide, or far from the first county. "
            "Write each corner as [longitude, latitude]."
        )
    outline = shapely.Polygon(xy)
    if not outline.is_valid or outline.area < 1e5:
        raise SketchError(
            f"county {county.name}: its outline crosses itself or holds under 0.1 km². "
            "List the corners in order around it."
        )
    return outline


def _joined(sketch: Sketch, counties: list[shapely.Polygon]) -> shapely.Geometry:
    for first, second in shapely.STRtree(counties).query(counties).T:
        if first < second and counties[first].intersection(counties[second]).area > 0.01 * counties[first].area:
            raise SketchError(
                f"counties {sketch.counties[first].name} and {sketch.counties[second].name} overlap. "
                "Give their common border the same corners."
            )
    area = shapely.union_all(shapely.buffer(counties, 100, join_style="mitre"))
    if not isinstance(area, shapely.Polygon) or np.ptp(area.exterior.coords, axis=0).max() > MAX_WIDTH_M:
        raise SketchError(
            f"counties: they must form one piece, at most {MAX_WIDTH_M // 1000} km wide. "
            "Give neighbours the same corners along their border."
        )
    return area


def _curve(name: str, xy: Floats, area: shapely.Geometry) -> shapely.LineString:
    """A smooth line through every one of the points."""
    astray = ~shapely.dwithin(area, shapely.points(np.clip(xy, -1e9, 1e9)), 0.2 * np.sqrt(area.area))
    if astray.any():
        raise SketchError(
            f"{name}: place {astray.argmax() + 1} is far outside the counties. Write it as [longitude, latitude]."
        )
    steps_m = np.hypot(*np.diff(xy, axis=0).T)
    if steps_m.min() < 100:
        place = steps_m.argmin() + 1
        raise SketchError(f"{name}: places {place} and {place + 1} are under 100 m apart. Leave one out.")
    along_m = np.append(0, steps_m.cumsum())
    samples_m = np.union1d(along_m, np.arange(0, along_m[-1], _CURVE_STEP_M))
    return shapely.LineString(PchipInterpolator(along_m, xy)(samples_m))


def _open_pieces(line: shapely.LineString) -> list[shapely.LineString]:
    """A ring road, or one that crosses itself, is halved until each piece passes no place twice."""
    is_ring = np.hypot(*np.subtract(line.coords[0], line.coords[-1])) < _CURVE_STEP_M
    if (line.is_simple and not is_ring) or line.length < 2 * _CURVE_STEP_M:
        return [line]
    halves = (substring(line, start, start + 0.5, normalized=True) for start in (0, 0.5))
    return [piece for half in halves for piece in _open_pieces(half)]


def _dots(
    sketch: Sketch, counties: list[shapely.Polygon], water: shapely.Geometry, town_xy: list[Floats]
) -> tuple[Floats, Bools, Ints, float]:
    towns_in: list[list[tuple[Town, Floats]]] = [[] for _ in counties]
    for town, xy in zip(sketch.towns, town_xy, strict=True):
        holds = shapely.intersects_xy(counties, *xy)
        if not holds.any():
            raise SketchError(f"town {town.name}: {town.at} is in no county. Write it as [longitude, latitude].")
        towns_in[holds.argmax()].append((town, xy))

    crowds = []
    for index, (county, towns) in enumerate(zip(sketch.counties, towns_in, strict=True)):
        for what, spread in (("people", 1.0), ("jobs", _JOBS_SPREAD)):
            in_towns = sum(getattr(town, what) for town, _ in towns)
            if in_towns > getattr(county, what):
                raise SketchError(
                    f"county {county.name}: its towns have {in_towns:,} {what}, more than its own "
                    f"{getattr(county, what):,}. Count the towns in the county's {what}."
                )
            crowds.append(_Crowd(f"county {county.name}", index, what, getattr(county, what) - in_towns, None, 0))
            crowds += [
                _Crowd(f"town {town.name}", index, what, getattr(town, what), xy, spread * 500 * town.radius_km)
                for town, xy in towns
            ]

    sizes = np.array([crowd.size for crowd in crowds])
    counts = apportion(DOTS, sizes)
    is_job = np.repeat([crowd.what == "jobs" for crowd in crowds], counts)
    if not sizes.any() or is_job.all() or not is_job.any():
        raise SketchError("counties: trips need both homes and jobs. Give a county some people and some jobs.")
    dry = shapely.difference(counties, water)
    rng = stream("region dots", sketch.seed)
    dot_xy = [crowd.scatter(count, dry[crowd.county], rng) for crowd, count in zip(crowds, counts, strict=True)]
    return np.concatenate(dot_xy), is_job, np.repeat([crowd.county for crowd in crowds], counts), sizes.sum() / DOTS


@dataclass(frozen=True, eq=False)
class _Crowd:
    """The people or the jobs of a town, in a bell around its centre, or those of a county's open country."""

    name: str
    county: int
    what: str
    size: int
    centre_xy: Floats | None
    sigma_m: float

    def scatter(self, count: int, dry: shapely.Geometry, rng: np.random.Generator) -> Floats:
        kept = np.empty((0, 2))
        for _ in range(0 if dry.is_empty else 100):
            if self.centre_xy is None:
                xy = rng.uniform(dry.bounds[:2], dry.bounds[2:], (count + 100, 2))
            else:
                xy = rng.normal(self.centre_xy, self.sigma_m, (count + 100, 2))
            kept = np.concatenate([kept, xy[shapely.contains_xy(dry, xy)]])
            if len(kept) >= count:
                return kept[:count]
        raise SketchError(f"{self.name}: hardly any of it is dry land in the county. Make it, or the water, smaller.")
