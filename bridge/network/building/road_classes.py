"""What tables leave unsaid about a road: its lanes, its speed, and whether a vehicle may stop on it."""

import numpy as np
import pandas as pd

from bridge.arrays import Bools, Floats, Ints
from bridge.findings import Findings
from bridge.network.building.capacities import LANE_PER_HOUR
from bridge.network.building.headways import CAR_SPACE_M
from bridge.units import HOUR_S

MAX_LANES = 12
SPEED_RANGE_MPS = (0.5, 50.0)
_MOST_MOTORWAY_SHARE = 0.6
_MOTORWAY = r"motorway|freeway|interstate|expressway|tollway|ramp|trunk_link"
_STREET = r"arterial|collector|local|residential|primary|secondary|tertiary|street|service|unclassified"
_USUAL = {  # the first kind that matches gives the km/h and the lanes
    "ramp|_link": (50, 1),
    _MOTORWAY: (100, 2),
    "trunk|highway": (80, 2),
    "primary|arterial": (60, 2),
    "secondary|collector": (50, 1),
    "residential|local|living|service": (30, 1),
}
_OTHER = (40, 1)


def complete_roads(
    links: pd.DataFrame, usual_lanes: int | None, street_kmh: float | None, findings: Findings
) -> pd.DataFrame:
    """`links` with a speed, lanes and `can_stop` in every row."""
    kinds = [links["kind"].str.contains(pattern) for pattern in _USUAL]
    usual_kmh, class_lanes = (np.select(kinds, [row[part] for row in _USUAL.values()], _OTHER[part]) for part in (0, 1))
    links = links.assign(speed_mps=_speeds_mps(links, usual_kmh / 3.6, street_kmh, findings))
    is_motorway = _is_motorway(links)
    if is_motorway.any():
        fact = f"Roads taken for motorways or ramps, where no vehicle stops: {is_motorway.sum():,}."
        if (is_motorway & ~links["kind"].str.contains(_MOTORWAY)).mean() > _MOST_MOTORWAY_SHARE:
            cure = "If this is a town, check network.speed_unit and network.time_unit."
            findings.warnings.append(
                f"{fact} Their typical speed is {links['speed_mps'].median() * 3.6:.0f} km/h. {cure}"
            )
        else:
            findings.notes.append(fact)
    return links.assign(lanes=_lanes(links, usual_lanes or class_lanes, findings), can_stop=~is_motorway)


def _speeds_mps(links: pd.DataFrame, usual_mps: Floats, street_kmh: float | None, findings: Findings) -> Floats:
    stated = links["speed_mps"]
    if stated.isna().any():
        given = f"{street_kmh:g} km/h" if street_kmh else "the speed of their kind"
        findings.notes.append(f"Roads with no speed or time, which get {given}: {stated.isna().sum():,}.")
    speeds = stated.fillna(stated.groupby(links["kind"]).transform("median")).to_numpy()
    if street_kmh:
        speeds = np.where(stated.isna() & ~links["kind"].str.contains(_MOTORWAY), street_kmh / 3.6, speeds)
    speeds = np.where(np.isnan(speeds), usual_mps, speeds)
    if not street_kmh and stated.isna().mean() > 0.5:
        findings.warnings.append(
            f"Most roads state no speed, and get a typical {np.median(speeds[stated.isna()]) * 3.6:.0f} km/h. "
            "Name the column in network.columns.speed, or set network.speed_kmh."
        )
    bounded = np.clip(speeds, *SPEED_RANGE_MPS)
    if changed := (bounded != speeds).sum():
        fact = f"Speeds moved into the range of 1.8 to 180 km/h: {changed:,}."
        if changed > 0.1 * len(links):
            findings.warnings.append(f"{fact} Check network.speed_unit and network.time_unit.")
        else:
            findings.notes.append(fact)
    return np.asarray(bounded.round(2))


def _lanes(links: pd.DataFrame, usual: Ints | int, findings: Findings) -> Ints:
    """Enough, in any case, for cars at the road's speed to make up its capacity."""
    stated = links["lanes"].where(links["lanes"] >= 1)
    capacity = links["capacity_per_hour"]
    if stated.isna().any():
        findings.notes.append(f"Roads with no lanes, which get them by capacity or by kind: {stated.isna().sum():,}.")
    lanes = stated.fillna(np.ceil(capacity / LANE_PER_HOUR - 0.25)).round().to_numpy()
    needed = np.ceil(capacity * CAR_SPACE_M / links["speed_mps"] / HOUR_S)
    if widened := (needed > stated.round()).sum():
        findings.notes.append(f"Roads that get more lanes than they state, to carry their capacity: {widened:,}.")
    if cut := (lanes > MAX_LANES).sum():
        said = findings.warnings if (stated > MAX_LANES).mean() > 0.01 else findings.notes
        said.append(
            f"Roads with over {MAX_LANES} lanes, which are cut to that: {cut:,}. Check the lanes and capacities."
        )
    return np.asarray(np.fmax(np.where(np.isnan(lanes), usual, lanes), needed).clip(1, MAX_LANES), dtype=np.int64)


def _is_motorway(links: pd.DataFrame) -> Bools:
    """Or a ramp. By the kind, where that tells; otherwise a motorway is fast, and wide or one-way.

    A ramp is a one-way road that is nearly as fast, or that meets a motorway where no two-way street does.
    """
    ends = pd.MultiIndex.from_frame(links[["from_node", "to_node"]])
    is_one_way = ~ends.swaplevel().isin(ends)
    speed_mps = links["speed_mps"]
    is_wide = links["capacity_per_hour"] >= 3400
    is_fast = np.where(is_wide, speed_mps >= np.where(is_one_way, 16.0, 26.0), is_one_way & (speed_mps >= 24.0))
    is_bare = links["time"].notna() & links["length"].isna()  # a rounded time alone says little of a road's class
    is_known = links["kind"].str.contains(_STREET) | is_bare | links["is_speed_guessed"]
    is_main = is_fast & ~is_known

    def nodes_of(rows: Bools) -> set[str]:
        return {*links["from_node"][rows], *links["to_node"][rows]}

    merges = nodes_of(is_main) - nodes_of(~is_one_way & ~is_main)
    is_merging = links["from_node"].isin(merges) | links["to_node"].isin(merges)
    is_ramp = is_one_way & ~is_known & (is_merging | (speed_mps >= 20.5))
    return np.asarray(links["kind"].str.contains(_MOTORWAY) | is_main | is_ramp)
