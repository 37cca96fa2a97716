"""Generated regions: roads, TAZs and an OD table from a small sketch. docs/regions.md gives the method."""

from dataclasses import dataclass
from pathlib import Path

from bridge.cache import cached_folder
from bridge.findings import Findings
from bridge.network.generator.sketch import read_sketch

_CODE = ("network/generator/*.py", "network/netconvert.py", "network/building/headways.py")


@dataclass(frozen=True)
class Region:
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
