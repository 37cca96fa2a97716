"""The speed limits that OpenStreetMap gives by a country's rule, such as `DE:urban`."""

import re
from collections.abc import Mapping

RULE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
"""The tags that may name the rule where `maxspeed` is missing."""
_RULE = re.compile(r"\b([A-Za-z]{2})(-[A-Za-z]{2,3})?:([A-Za-z_]*):?(\d{1,3})?\b")
_IN_MPH = ("GB", "UK", "US")
_USUAL_KMH = {"urban": 50, "living_street": 20, "bicycle_road": 30, "cyclestreet": 30, "school": 30}
_KMH = {
    "urban": {30: "BE-BRU", 60: "BY KZ RU UZ ZA"},
    "rural": {
        70: "BE-VLG BE-BRU SE",
        80: "CH DK FI FR NL NO",
        90: "BE-WAL BG BY CZ EE ES GR HR HU IT LT LU LV PL PT RO RS RU SI SK TR UA",
        100: "AT DE ZA",
    },
    "trunk": {100: "AT CH NL PT RO", 110: "CZ HU IT SI UA"},
    "motorway": {
        110: "BY NO RU",
        120: "BE CH ES FI PT ZA",
        130: "AT CZ DK FR GR HR HU IT LU NL RO RS SI SK UA",
        140: "BG PL",
        142: "DE",  # it has no limit, and this is netconvert's speed for that
    },
    "living_street": {10: "AT DE", 15: "NL"},
    "zone": {30: "BE"},
}
_BRITISH_MPH = {"urban": 30, "nsl_restricted": 30, "nsl_single": 60, "nsl_dual": 70, "motorway": 70}


def with_stated_speeds(text: str) -> str:
    """Each rule that is known becomes its speed, with the unit. Other text stays."""
    return _RULE.sub(lambda rule: _speed(rule) or rule[0], text)


def with_maxspeed(tags: Mapping[str, str]) -> Mapping[str, str]:
    """A way's tags, with a number in place of any rule."""
    limits = {key: tags[key] for key in ("maxspeed", "maxspeed:forward", "maxspeed:backward") if key in tags}
    if "maxspeed" not in limits:
        named = (tags[key] for key in RULE_KEYS if key in tags and with_stated_speeds(tags[key]) != tags[key])
        limits |= {"maxspeed": rule} if (rule := next(named, None)) else {}
    stated = {key: with_stated_speeds(text).removesuffix(" km/h") for key, text in limits.items() if ":" in text}
    return {**tags, **stated} if stated else tags


def _speed(rule: re.Match[str]) -> str | None:
    country = rule[1].upper()
    kind = rule[3].lower()
    if rule[4]:  # DE:zone30, DE:zone:30 or DE:30
        return f"{rule[4]} {'mph' if country in _IN_MPH else 'km/h'}"
    if country in _IN_MPH:
        return f"{_BRITISH_MPH[kind]} mph" if country != "US" and kind in _BRITISH_MPH else None
    for place in (country + (rule[2] or "").upper(), country):
        for kmh, places in _KMH.get(kind, {}).items():
            if place in places.split():
                return f"{kmh} km/h"
    return f"{_USUAL_KMH[kind]} km/h" if kind in _USUAL_KMH else None
