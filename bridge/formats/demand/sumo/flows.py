"""When the members of a flow leave."""

import math

import numpy as np

from bridge.arrays import Floats
from bridge.formats.demand.records import MAX_TRIPS
from bridge.formats.demand.sumo_xml import MAX_TIME_S, Element
from bridge.units import DAY_S, HOUR_S

_HOURLY = ("vehsPerHour", "personsPerHour", "containersPerHour", "perHour")
FLOW_ATTRIBUTES = ("begin", "end", "number", "period", "probability", *_HOURLY)


def flow_times(flow: Element, scenario: Element, room: int, rng: np.random.Generator, scale: float = 1.0) -> Floats:
    """Evenly spaced, as SUMO sends them. A random flow gets its mean number of trips, at random times.

    A flow takes a missing `begin` or `end` from its interval, or else from `scenario`. `scale` is that of its type.
    """
    begins, ends = (
        [each for each in (flow, flow.parent, scenario) if each and each.get(name)] for name in ("begin", "end")
    )
    begin_s = begins[0].seconds("begin") if begins and begins[0].get("begin") not in ("begin", "now") else 0.0
    length_s = ends[0].seconds("end") - begin_s if ends else DAY_S
    if length_s < 0 and ends[0] is not scenario:
        raise flow.fault("ends before it begins. Correct its end.")
    length_s = max(length_s, 0)
    per_second, is_random = rate(flow)
    if per_second is None:
        count = flow.number("number")
    else:
        has_end = bool(ends) and ends[0] is not scenario
        count = per_second * length_s if has_end or not flow.get("number") else math.inf
        count = min(count, flow.number("number", math.inf)) if per_second else 0
    count *= scale
    per_second = per_second and per_second * scale
    if count > room:
        raise flow.fault(f"takes the file past the limit of {MAX_TRIPS:,} trips. Shorten it.")
    whole = round(count) if is_random else math.ceil(count - 1e-9)
    gap_s = 1 / per_second if per_second else length_s / (count or 1)
    if whole and begin_s + gap_s * whole > 2 * MAX_TIME_S:
        raise flow.fault("lasts longer than 1,000 days. Give it an end.")
    return begin_s + gap_s * (np.sort(rng.random(whole)) * count if is_random else np.arange(whole))


def rate(flow: Element) -> tuple[float | None, bool]:
    """Trips a second, if the flow states it, and whether they come at random."""
    period = flow.get("period")
    if period.startswith("exp("):
        return flow.number("period", text=period[4:].removesuffix(")")), True
    if period:
        return 1 / max(flow.seconds("period"), 1e-9), False
    if flow.get("probability"):
        return flow.number("probability"), True
    hourly = [name for name in _HOURLY if flow.get(name)]
    return (flow.number(hourly[0]) / HOUR_S if hourly else None), False
