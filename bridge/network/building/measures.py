"""Checking stated lengths and speeds against the geometry, to find the units that they are really in."""

from dataclasses import dataclass

import numpy as np

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.units import HOUR_S, METRES

METRES_A_SECOND = {"km/h": 1000 / HOUR_S, "mph": METRES["mile"] / HOUR_S, "m/s": 1.0, "ft/min": METRES["foot"] / 60}
_SPELLINGS = {
    "m": ("meter", "meters", "metre", "metres"),
    "km": ("kilometer", "kilometers", "kilometre", "kilometres"),
    "foot": ("ft", "feet"),
    "mile": ("mi", "miles"),
    "km/h": ("kph", "kmh", "kmph", "km/hr"),
    "mph": ("mi/h", "mi/hr", "miles/hour"),
    "m/s": ("mps",),
    "ft/min": ("fpm", "feet/min"),
}
_IMPERIAL = ("foot", "mile", "mph", "ft/min")
_FITTING_RATIO = (0.8, 1.35)  # of a stated length to its drawn one, which may cut the road's bends
_USUAL_LENGTH_M = (3.0, 30_000.0)
_USUAL_SPEED_MPS = (2.0, 38.0)


@dataclass(frozen=True)
class Unit:
    """What the scenario says, which is obeyed, and what the file says, which is checked."""

    given: str | None
    stated: str | None

    @staticmethod
    def named(key: str, given: str | None, stated: str | None, units: dict[str, float]) -> "Unit":
        def known(name: str | None) -> str | None:
            return next((unit for unit in units if (name or "").lower() in (unit, *_SPELLINGS[unit])), None)

        if given and not known(given):
            raise InputError(f'network.{key} is "{given}". Set it to one of: {", ".join(units)}.')
        return Unit(known(given), known(stated))

    @property
    def is_imperial(self) -> bool:
        return (self.given or self.stated) in _IMPERIAL

    def candidates(self, likely: list[str]) -> list[str]:
        return [self.given] if self.given else [*([self.stated] if self.stated else []), *likely]

    def report(self, unit: str, what: str, findings: Findings) -> None:
        if self.stated not in (None, unit) and not self.given:
            findings.warnings.append(
                f'The files give "{self.stated}" as the unit of {what}, but the numbers fit "{unit}", which is used. '
                f"Set network.{what}_unit to confirm or change that."
            )
        else:
            findings.notes.append(f'The unit of {what} is "{unit}"{"" if self.given or self.stated else ", inferred"}.')


def typical_ratio(above: Floats, below: Floats) -> float:
    """The median over the links that have both, or NaN."""
    both = (above > 0) & (below > 0)
    return float(np.median(above[both] / below[both])) if both.any() else np.nan


def fits(ratio: float) -> bool:
    return _FITTING_RATIO[0] <= ratio <= _FITTING_RATIO[1]


def length_factor(
    stated: Floats, drawn_m: Floats, stretches: tuple[float, ...], unit: Unit, findings: Findings
) -> float:
    """Metres for one stated unit, where the geometry is in true metres. NaN where no unit fits."""
    ratio = typical_ratio(stated, drawn_m)
    for name in unit.candidates(list(METRES)):
        for factor in stretches:
            as_on_the_map = np.isclose(stated * METRES[name], drawn_m * factor, rtol=0.01)
            if abs(factor - 1) > 0.02 and as_on_the_map.mean() > 0.5:
                unit.report(name, "length", findings)
                findings.warnings.append(
                    f"The lengths were measured on a map that stretches them {factor:.2f} times, and are corrected."
                )
                return METRES[name] / factor
        if fits(ratio * METRES[name]):
            unit.report(name, "length", findings)
            return METRES[name]
    named = unit.given or unit.stated
    if np.isnan(ratio):
        findings.notes.append("No lengths are stated, so they are measured on the map.")
    elif named and (unit.given or 1 < ratio * METRES[named] < 2):
        findings.warnings.append(
            f'In "{named}", a typical length is {ratio * METRES[named]:.3g} times its drawn one. Check the unit.'
        )
        return METRES[named]
    else:
        findings.warnings.append(
            "The stated lengths fit the geometry in no unit, so lengths are measured on the map. "
            "Set network.length_unit to use the stated ones."
        )
    return np.nan


def local_factors(
    stated: Floats, drawn: Floats, time_s: Floats, unit: Unit, is_imperial: bool, findings: Findings
) -> tuple[float, float]:
    """Metres for one stated unit and for one unit of coordinates, where neither is known."""
    ratio, speed = typical_ratio(stated, drawn), typical_ratio(stated, time_s)
    typical = typical_ratio(drawn if np.isnan(ratio) else stated, np.ones(len(drawn)))
    candidates = unit.candidates(["foot", "mile", "m", "km"] if is_imperial else ["m", "km", "foot", "mile"])
    sized = [name for name in candidates if _USUAL_LENGTH_M[0] <= typical * METRES[name] <= _USUAL_LENGTH_M[1]]
    usual = [name for name in sized if _is_road_speed(speed * METRES[name])] or sized or candidates
    for name in usual:
        for map_unit in [name] if np.isnan(ratio) else METRES:
            if np.isnan(ratio) or fits(ratio * METRES[name] / METRES[map_unit]):
                unit.report(name, "length", findings)
                findings.notes.append(f'The coordinates are local, in "{map_unit}".')
                if map_unit == name and not (unit.given or unit.stated):
                    findings.warnings.append(f'Nothing states a unit, so "{name}" is assumed. Set network.length_unit.')
                return METRES[name], METRES[map_unit]
    unit.report(usual[0], "length", findings)
    findings.warnings.append("The coordinates are in no known unit, and are scaled to the lengths. Set network.crs.")
    return METRES[usual[0]], ratio * METRES[usual[0]]


def speeds_mps(
    stated: Floats, length_m: Floats, time_s: Floats, unit: Unit, is_imperial: bool, findings: Findings
) -> Floats:
    """By the free-flow time where there is one, since a stated speed may be only the limit. NaN for neither."""
    by_time = length_m / np.where(time_s > 0, time_s, np.nan)
    typical = typical_ratio(length_m, time_s)
    if typical > 0 and not _is_road_speed(typical):
        factor = next((factor for factor in (60, 1 / 60, HOUR_S) if _is_road_speed(typical / factor)), 1)
        by_time /= factor
        cure = f"They are in another unit, and are multiplied by {factor:.4g}." if factor != 1 else "Check their unit."
        findings.warnings.append(f"The free-flow times give a typical speed of {typical * 3.6:.3g} km/h. {cure}")
    needed = (stated > 0) & (np.isnan(by_time) | bool(unit.given))
    if not needed.any():
        return by_time
    name = _speed_unit(stated[stated > 0], typical_ratio(by_time, stated), unit, is_imperial)
    unit.report(name, "speed", findings)
    return np.where(needed, stated * METRES_A_SECOND[name], by_time)


def _speed_unit(speeds: Floats, timed_mps_a_unit: float, unit: Unit, is_imperial: bool) -> str:
    """Limits in mph mostly end in 5, those in km/h in 0, and those in m/s are small and not whole."""
    likely = ["km/h", "mph", "m/s", "ft/min"]
    is_round_in_kmh = np.abs(speeds * 3.6 - np.round(speeds * 0.36) * 10) < 0.2
    if speeds.max() < 40 and np.mean(is_round_in_kmh & (speeds % 1 > 0)) > 0.5:
        likely.insert(0, "m/s")
    elif is_imperial or np.mean(speeds % 10 == 5) > 0.5:
        likely.insert(0, "mph")
    candidates = unit.candidates(likely)
    timed = [name for name in candidates if fits(METRES_A_SECOND[name] / timed_mps_a_unit)]
    middle, high = np.quantile(speeds, [0.5, 0.95])
    usual = [
        name
        for name in candidates
        if _is_road_speed(middle * METRES_A_SECOND[name]) and _is_road_speed(high * METRES_A_SECOND[name])
    ]
    return (timed or usual or candidates)[0]


def _is_road_speed(speed_mps: float) -> bool:
    return _USUAL_SPEED_MPS[0] <= speed_mps <= _USUAL_SPEED_MPS[1]
