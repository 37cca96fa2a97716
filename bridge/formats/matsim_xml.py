"""What MATSim's networks and plans share: their times, their `<attribute>`s and their names of coordinate systems."""

import math
from collections.abc import Callable
from pathlib import Path

from bridge.formats.xml_file import MAX_XML_BYTES, Attributes, read_xml

CRS_ATTRIBUTE = "coordinateReferenceSystem"
_ALBERS = "+proj=aea +lat_0=0 +lon_0={} +lat_1={} +lat_2={} +datum=WGS84"
_SYSTEMS = {
    "atlantis": None,
    "wgs84": "EPSG:4326",
    "gk4": "EPSG:31468",
    "dhdn_gk4": "EPSG:31468",
    "dhdn_soldnerberlin": "EPSG:3068",
    "ch1903_lv03": "EPSG:21781",
    "ch1903_lv03_gt": "EPSG:21781",
    "ch1903_lv03_plus": "EPSG:2056",
    "ch1903_lv03_plus_gt": "EPSG:2056",
    "epsg5514_krovak": "EPSG:5514",
    "wgs84_svy21": "EPSG:3414",
    "wgs84_tm": "EPSG:3414",
    "wgs84_albers": _ALBERS.format(25, 20, -23),
    "wgs84_sa_albers": _ALBERS.format(24, -18, -32),
    "pcs_itrf2000_tm_uos": "+proj=tmerc +lat_0=38 +lon_0=128 +k=0.9999 +x_0=400000 +y_0=600000 +ellps=bessel",
    **{f"sa_lo{meridian}": f"+proj=tmerc +lon_0={meridian} +datum=WGS84" for meridian in range(15, 35, 2)},
    **{f"wgs84_utm{zone}n": f"EPSG:{32600 + zone}" for zone in range(1, 61)},
    **{f"wgs84_utm{zone}s": f"EPSG:{32700 + zone}" for zone in range(1, 61)},
    **{f"nad83_utm{zone}n": f"EPSG:{26900 + zone}" for zone in range(1, 24)},
}
_LATEST_S = 1e8


def crs_of(name: str) -> str | None:
    return _SYSTEMS.get(name.lower(), name or None)


def seconds(text: str | None) -> float:
    """From hours:minutes:seconds, hours:minutes or seconds. NaN where there is none."""
    if not text or text == "undefined":
        return math.nan
    parts = text.split(":")
    total = sum(float(part) * unit for part, unit in zip(parts, (3600, 60, 1) if parts[1:] else (1,), strict=False))
    if len(parts) > 3 or not 0 <= total < _LATEST_S or "-" in text:
        raise ValueError(f'"{text[:40]}" is no time such as 07:30:00')
    return total


def read_with_attributes(
    path: Path,
    start: Callable[[str, Attributes], None],
    attribute: Callable[[str, str, str], None],
    at_line: Callable[[int], None] | None = None,
    max_bytes: int = MAX_XML_BYTES,
) -> None:
    """`attribute` hears the tag of the element that has one, and its name and value."""
    owner = ""
    name = ""
    texts = list[str]()

    def enter(tag: str, given: Attributes) -> None:
        nonlocal owner, name
        texts.clear()
        if tag == "attribute":
            name = given["name"]
        elif tag != "attributes":
            owner = tag
            start(tag, given)

    def leave(tag: str) -> None:
        if tag == "attribute":
            attribute(owner, name, "".join(texts).strip())

    read_xml(path, enter, leave, at_line, text=texts.append, max_bytes=max_bytes)
