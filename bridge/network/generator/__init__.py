"""Generated regions: roads, TAZs and an OD table from a small sketch, projected to its first county's UTM zone.

1. People and jobs are 200,000 random dots: a normal bell for each town, with the jobs closer in, and the rest even over
   the county's dry land.
2. One square block covers the region. The block with the most dots × area^0.17 is halved by a street, again and again,
   which gives close grids in towns and few roads between them. The first tenth of the cuts are arterials, those up to
   42% collectors, the rest local streets. The grid is bent by long waves, large blocks are made crooked, and some late
   streets are left out. The number of cuts is fitted to `streets.edges`.
3. Highways replace the streets that run along them, and meet those that cross. A motorway has two carriageways on which
   nobody stops. Ramps join it to other highways, and to the most important streets that lie 1.2 km or more from another
   interchange. Other streets pass over it.
4. Speeds, lanes and capacities follow `roads.KINDS`, from the country's value at 100 people and jobs a km² to the
   town's at 1,500.
5. TAZs are k-means clusters of each county's streets, so they are small where streets are close.
6. The people of TAZ i choose TAZ j ≠ i in proportion to jobs_j × exp(−β × distance_ij), and β is solved for `mean_km`.
   The trips are shared out in 150,000 equal parcels, which bounds the table's rows. In a large region, neighbouring
   small cells are thereby pooled, and each origin keeps its total.
"""

from dataclasses import dataclass
from pathlib import Path

from bridge.cache import cached_folder
from bridge.findings import Findings
from bridge.network.generator.sketch import read_sketch

_CODE = ("network/generator/*.py", "network/netconvert.py", "network/building/headways.py")


@dataclass(frozen=True)
class Region:
    """The files that were generated from a sketch."""

    network_file: Path
    taz_file: Path
    od_file: Path
    findings: Findings


def generate_region(sketch: Path) -> Region:
    """The region's files, built on first use and then kept in the cache."""
    drawn = read_sketch(sketch)
    note = (
        f"The region {drawn.name} is generated from the sketch {sketch.name}: its roads, TAZs and trips are not real."
    )

    def region_in(folder: Path) -> Region:
        files = (folder / f"generated.{ending}" for ending in ("net.xml.gz", "taz.xml", "od.csv"))
        return Region(next(files), next(files), next(files), Findings(notes=[note]))

    def build(folder: Path) -> None:
        from bridge.network.generator.files import write_region  # shapely, pyproj and networkx load only here

        region = region_in(folder)
        write_region(drawn, sketch, region.network_file, region.taz_file, region.od_file)

    return region_in(cached_folder("regions", drawn, build, _CODE))
