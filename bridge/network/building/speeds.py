"""The speed of each road, from stated times and speeds whose units are checked against common sense."""

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.findings import Findings
from bridge.formats.networks.stated import StatedRoads
from bridge.network.building.measures import METRES_A_SECOND, Unit, fits, is_road_speed, sizes, typical_ratio
from bridge.scenario.network_keys import NetworkKeys
from bridge.units import HOUR_S

SECONDS = {"s": 1.0, "min": 60.0, "h": float(HOUR_S)}
TOWN_KMH = 40.0
_TOWN_ROAD_M = 1000.0
"""A network whose typical road is shorter is a town's."""
_TOWN_MPS = (2.8, 25.0)
_HIGHEST_MPH = 80


def times_s(stated: StatedRoads, links: pd.DataFrame, keys: NetworkKeys) -> Floats:
    unit = keys.time_unit or stated.time_unit
    return sizes(links["time"]) * (SECONDS[unit] if isinstance(unit, str) else unit)


def timed_speeds_mps(stated: StatedRoads, links: pd.DataFrame, keys: NetworkKeys) -> tuple[Floats, bool]:
    """Length over free-flow time, or NaN. Also whether no unit fits, so that only their proportions hold."""
    length_m = links["length_m"].to_numpy()
    time_s = times_s(stated, links, keys)
    findings = stated.findings
    speeds = length_m / time_s
    typical = typical_ratio(length_m, time_s)
    road_m = float(np.median(length_m))
    if np.isnan(typical):
        return speeds, False

    def is_usual(speed_mps: float) -> bool:
        return is_road_speed(speed_mps) and (road_m >= _TOWN_ROAD_M or _TOWN_MPS[0] <= speed_mps <= _TOWN_MPS[1])

    unit = keys.time_unit or stated.time_unit
    fact = f'In "{unit}", the free-flow times give a typical speed of {typical * 3.6:.3g} km/h'
    if keys.time_unit or is_road_speed(typical):
        if is_usual(typical):
            findings.notes.append(f"{fact}.")
        else:
            findings.warnings.append(f"{fact}, on roads of {road_m:,.0f} m. Check network.time_unit.")
        return speeds, False
    factors = {name: SECONDS[stated.time_unit] / unit_s for name, unit_s in SECONDS.items() if name != unit}
    for name, factor in factors.items():
        if is_usual(typical * factor):
            findings.warnings.append(
                f'{fact}, so they are read in "{name}", which gives {typical * factor * 3.6:.3g} km/h. '
                "Set network.time_unit to confirm or change that."
            )
            return speeds * factor, False
    name = min(factors, key=lambda name: abs(np.log(typical * factors[name] * 3.6 / TOWN_KMH)))
    fact += f', and in "{name}" {typical * factors[name] * 3.6:.3g} km/h. Neither fits roads of {road_m:,.0f} m, so'
    cure = "Set network.time_unit to their unit, or to its length in seconds."
    if (links["speed"] > 0).mean() > 0.5:
        findings.warnings.append(f"{fact} the stated speeds are used. {cure}")
        return speeds * np.nan, False
    town_kmh = keys.speed_kmh or TOWN_KMH
    findings.warnings.append(f"{fact} the times are scaled to a typical speed of {town_kmh:g} km/h. {cure}")
    return speeds * town_kmh / 3.6 / typical, True


def speeds_mps(
    links: pd.DataFrame, timed_mps: Floats, unit: Unit, is_imperial: bool, may_be_mph: bool, findings: Findings
) -> Floats:
    """By the free-flow time where there is one, since a stated speed may be only the limit. NaN for neither."""
    stated = sizes(links["speed"])
    speeds = np.where(np.isnan(timed_mps), sizes(links["limit_mps"]), timed_mps)
    if not (needed := (stated > 0) & (np.isnan(timed_mps) | bool(unit.given))).any():
        return speeds
    known = stated[stated > 0]
    candidates = unit.candidates(_likely_units(known, is_imperial))
    timed = [name for name in candidates if fits(METRES_A_SECOND[name] / typical_ratio(timed_mps, stated))]
    usual = [
        name for name in candidates if _are_road_speeds(known * METRES_A_SECOND[name], name == unit.stated == "m/s")
    ]
    name = (timed or usual or candidates)[0]
    kmh = {each: float(np.median(known)) * METRES_A_SECOND[each] * 3.6 for each in METRES_A_SECOND}
    could_be_limits = np.mean(known % 5 == 0) > 0.8 and known.max() <= _HIGHEST_MPH
    is_open = not (unit.given or name == unit.stated or timed or is_imperial) and could_be_limits
    if is_open and not unit.stated and {"km/h", "mph"} <= set(usual) and may_be_mph != (name == "mph"):
        other = "km/h" if name == "mph" else "mph"
        findings.warnings.append(
            f'Nothing states the unit of speed, so "{name}" is assumed: a typical road has {kmh[name]:.0f} km/h. '
            f'In "{other}" it would have {kmh[other]:.0f} km/h. Set network.speed_unit.'
        )
    else:
        unit.report(name, "speed", findings)
    if not is_road_speed(kmh[name] / 3.6):
        findings.warnings.append(f'In "{name}", a typical road has {kmh[name]:.3g} km/h. Check network.speed_unit.')
    return np.where(needed, stated * METRES_A_SECOND[name], speeds)


def _likely_units(speeds: Floats, is_imperial: bool) -> list[str]:
    """Limits in mph mostly end in 5, those in km/h in 0, and those in m/s are small and not whole."""
    likely = ["km/h", "mph", "m/s", "ft/min"]
    is_round_in_kmh = np.abs(speeds * 3.6 - np.round(speeds * 0.36) * 10) < 0.2
    if speeds.max() < 40 and np.mean(is_round_in_kmh & (speeds % 1 > 0)) > 0.5:
        return ["m/s", *likely]
    return ["mph", *likely] if is_imperial or np.mean(speeds % 10 == 5) > 0.5 else likely


def _are_road_speeds(speeds_mps: Floats, may_have_no_limit: bool) -> bool:
    """MATSim gives a motorway with no limit 45 m/s or more."""
    middle, high = np.quantile(speeds_mps, [0.5, 0.95])
    return is_road_speed(middle) and (may_have_no_limit or is_road_speed(high))
