"""Telling a timetable's format, and reading it."""

from pathlib import Path

from bridge.errors import InputError
from bridge.formats.transit.feed import Feed
from bridge.formats.transit.gtfs import read_gtfs
from bridge.formats.transit.matsim import read_matsim_schedule
from bridge.formats.xml_file import root_tag


def read_feed(path: Path) -> Feed:
    if not path.is_dir() and root_tag(path) == "transitSchedule":
        return read_matsim_schedule(path)
    if path.is_dir() or _starts_as_zip(path):
        return read_gtfs(path)
    raise InputError(
        f"{path} is neither a GTFS zip nor a MATSim schedule. For a feed that is unpacked, name its folder."
    )


def _starts_as_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"
