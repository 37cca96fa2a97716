"""Checking stated lengths against the geometry, to find the unit that they are really in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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


def sizes(column: pd.Series) -> Floats:
    """NaN for what is blank, zero, negative or a stand-in for infinity."""
    return column.where(column.between(1e-9, 1e9)).to_numpy(dtype=float)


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
            if name == "km" and fits(ratio * METRES["mile"]) and not (unit.given or unit.stated):
                findings.warnings.append(_assumption(stated, name, ["mile"]))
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
            "The stated lengths fit the geometry in no unit, so lengths are measured on the map: "
            f"{np.nansum(drawn_m) / 1000:,.1f} km. Set network.length_unit to use the stated ones."
        )
    return np.nan


def local_factors(links: pd.DataFrame, unit: Unit, is_imperial: bool, findings: Findings) -> tuple[float, float]:
    """Metres for one stated unit and for one unit of coordinates, where neither is known.

    `links` has `length` and `time_s`, and `drawn`, which is NaN where there are no coordinates.
    """
    stated, drawn, time_s = (sizes(links[column]) for column in ("length", "drawn", "time_s"))
    ratio = typical_ratio(stated, drawn)
    speed = typical_ratio(stated, time_s)
    lengths = drawn if np.isnan(stated).all() else stated
    typical = typical_ratio(lengths, np.ones(len(drawn)))
    candidates = unit.candidates(["foot", "mile", "m", "km"] if is_imperial else ["m", "km", "foot", "mile"])
    sized = [name for name in candidates if _USUAL_LENGTH_M[0] <= typical * METRES[name] <= _USUAL_LENGTH_M[1]]
    timed = [name for name in sized if is_road_speed(speed * METRES[name])]
    in_hours = [name for name in sized if is_road_speed(speed * METRES[name] / 60)]  # where minutes were expected
    usual = list(dict.fromkeys(timed or in_hours or sized or candidates))
    fitting = [(name, on_map) for name in usual for on_map in METRES if fits(ratio * METRES[name] / METRES[on_map])]
    name, map_unit = fitting[0] if fitting else (usual[0], usual[0] if np.isnan(ratio) else None)
    unit.report(name, "length", findings)
    if map_unit in (name, None) and not (unit.given or unit.stated):  # a map in another unit would have confirmed it
        findings.warnings.append(_assumption(lengths, name, [each for each in usual if each != name]))
    if map_unit:
        findings.notes += [f'The coordinates are local, in "{map_unit}".'] * (not np.isnan(drawn).all())
        return METRES[name], METRES[map_unit]
    findings.notes.append("The coordinates are in no known unit, and are scaled to the lengths.")
    return METRES[name], ratio * METRES[name]


def _assumption(lengths: Floats, name: str, others: list[str]) -> str:
    km = {unit: f"{np.nansum(lengths) * metres / 1000:,.1f} km" for unit, metres in METRES.items()}
    other = f' In "{others[0]}" they would be {km[others[0]]}.' if others else ""
    fact = f'Nothing states the unit of length, so "{name}" is assumed, which gives {km[name]} of roads.'
    return f"{fact}{other} Set network.length_unit."


def is_road_speed(speed_mps: float) -> bool:
    return _USUAL_SPEED_MPS[0] <= speed_mps <= _USUAL_SPEED_MPS[1]
