"""Overture's segments, as lines with the tags of OpenStreetMap.

A segment's rules may hold for one heading, and for only a stretch of it. So it is cut wherever a rule begins or ends.
"""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from bridge.formats.networks.features import Fields

_RULES = ("access_restrictions", "speed_limits", "subclass_rules", "road_flags")
_READ = {*_RULES, "id", "class", "subclass", "subtype", "names"}
_CAR_MODES = {"vehicle", "motor_vehicle", "car"}
_HEADINGS = ("forward", "backward")
_NEAR_SHARE = 1e-3
"""A rule that ends this near to a point of the line ends at that point."""

_Rule = dict[str, Any]


def is_overture(fields: Fields) -> bool:
    has_rules = bool(fields.keys() & {"access_restrictions", "speed_limits", "connectors"})
    is_named = fields.get("subtype") in ("road", "rail", "water") or fields.get("type") == "connector"
    return "highway" not in fields and (has_rules or is_named)


def overture_lines(fields: Fields, shape: Any) -> Iterator[tuple[Fields, Any]]:
    """Raises ValueError, TypeError, KeyError or AttributeError for rules that break the schema."""
    if shapely.get_type_id(shape) == shapely.GeometryType.POINT:
        return  # a connector, which lies where its segments share a point
    rules = {name: _nested(fields.get(name)) or [] for name in _RULES}
    cuts = sorted({0.0, 1.0, *(float(at) for own in rules.values() for rule in own for at in _between(rule))})
    stretches = list(_stretches(shape, [cut for cut in cuts if 0 <= cut <= 1]))
    unread = {name: "yes" for name, value in fields.items() if name not in _READ and value not in (None, [], "")}
    for number, (middle, line) in enumerate(stretches):
        here = {name: [rule for rule in own if _covers(rule, middle)] for name, own in rules.items()}
        name = str(fields.get("id") or "")
        name += f".{number}" if name and len(stretches) > 1 else ""
        tags = unread | {"id": name, "name": (_nested(fields.get("names")) or {}).get("primary")}
        tags["highway"] = _kind(fields, here)
        is_open = [_is_open(here["access_restrictions"], heading) for heading in _HEADINGS]
        forward, backward = (_limit(here["speed_limits"], heading) for heading in _HEADINGS)
        if all(is_open) and forward == backward:
            yield tags | {"oneway": "no", "maxspeed": forward}, line
        elif not any(is_open):
            yield tags | {"oneway": "no", "access": "no"}, line
        else:
            if is_open[0]:
                yield tags | {"oneway": "yes", "maxspeed": forward}, line
            if is_open[1]:
                back = f"-{name}" if name and is_open[0] else name
                yield tags | {"id": back, "oneway": "yes", "maxspeed": backward}, shapely.reverse(line)


def _nested(value: Any) -> Any:
    """A GeoPackage holds a list or an object as JSON."""
    return json.loads(value) if isinstance(value, str) and value else value


def _between(rule: _Rule) -> list[float]:
    return list(rule.get("between") or (0, 1))


def _covers(rule: _Rule, share: float) -> bool:
    first, last = _between(rule)
    return first <= share <= last


def _stretches(shape: Any, cuts: list[float]) -> Iterator[tuple[float, Any]]:
    """The line from each cut to the next, with the share of the length at which its middle lies."""
    xy = shapely.get_coordinates(shape)
    if len(cuts) == 2 or len(xy) < 2 or not (np.abs(xy) < 1e9).all() or not shapely.length(shape):
        yield 0.5, shape
        return
    east_scale = math.cos(math.radians(xy[0, 1])) if np.abs(xy).max() <= 180 else 1.0
    along = np.concatenate([[0], np.cumsum(np.hypot(*(np.diff(xy, axis=0) * [east_scale, 1]).T))])
    along /= along[-1]
    nearest = along[np.abs(along - np.array(cuts)[:, None]).argmin(axis=1)]
    for first, last in itertools.pairwise(np.unique(np.where(np.abs(nearest - cuts) < _NEAR_SHARE, nearest, cuts))):
        shares = [first, *along[(along > first) & (along < last)], last]
        yield (first + last) / 2, shapely.linestrings(*(np.interp(shares, along, axis) for axis in xy.T))


def _kind(fields: Fields, rules: dict[str, list[_Rule]]) -> str:
    if (fields.get("subtype") or "road") != "road":
        return str(fields["subtype"]).replace("water", "ferry")
    flags = {flag for rule in rules["road_flags"] for flag in rule.get("values") or []}
    if flags & {"is_under_construction", "is_abandoned"}:
        return "construction"
    subclasses = {fields.get("subclass"), *(rule.get("value") for rule in rules["subclass_rules"])}
    return str(fields.get("class") or "unknown") + "_link" * ("link" in subclasses or "is_link" in flags)


def _for_cars(rules: list[_Rule], heading: str) -> list[_Rule]:
    """Those that always hold for a car on that heading. The last counts, and one for the heading comes last."""
    found = []
    for rule in rules:
        when = rule.get("when") or {}
        is_for_car = _CAR_MODES.intersection(when.get("mode") or _CAR_MODES)
        if is_for_car and when.get("heading") in (None, heading) and not (when.get("during") or when.get("vehicle")):
            found.append(rule | {"when": when})
    return sorted(found, key=lambda rule: bool(rule["when"].get("heading")))


def _is_open(rules: list[_Rule], heading: str) -> bool:
    """A road that is allowed to some, such as its owners, is closed to others. Riders may have it as their goal."""
    is_open = True
    for rule in _for_cars(rules, heading):
        purposes = set(rule["when"].get("using") or [])
        is_for_some = bool(rule["when"].get("recognized") or purposes)
        if rule["access_type"] != "denied":
            is_open = not is_for_some or bool(purposes & {"at_destination", "as_customer"})
        elif not is_for_some:
            is_open = False
    return is_open


def _limit(rules: list[_Rule], heading: str) -> str | None:
    limits = [rule["max_speed"] for rule in _for_cars(rules, heading) if rule.get("max_speed")]
    return f"{float(limits[-1]['value']):g} {limits[-1].get('unit') or 'km/h'}" if limits else None
