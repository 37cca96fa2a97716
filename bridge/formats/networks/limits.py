"""How large a network may be."""

from pathlib import Path

from bridge.errors import InputError

MAX_LINKS = 1_000_000
MAX_FILE_BYTES = 1_000_000_000


def check_link_count(count: int, path: Path) -> None:
    if count > MAX_LINKS:
        raise InputError(f"{path.name} has over {MAX_LINKS:,} links, the limit. Cut the network to the study area.")


def check_file_size(path: Path) -> None:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path.name} is over the limit of {MAX_FILE_BYTES / 1e9:g} GB. Cut it to the study area.")
