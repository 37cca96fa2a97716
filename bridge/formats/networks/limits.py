"""How large a network may be."""

from pathlib import Path

from bridge.errors import InputError
from bridge.formats.table import RowLimit
from bridge.formats.text_file import unpacked_bytes

MAX_LINKS = 1_000_000
LINKS = RowLimit(MAX_LINKS, "links. Cut the network to the study area")
NODES = RowLimit(5 * MAX_LINKS, "rows. Cut the network to the study area")
MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 4_000_000_000
WAY_KEYS = ("highway", "railway")
"""Of OpenStreetMap. Paths and rails are not kept, but netconvert splits the roads where they meet."""


def check_link_count(count: int, path: Path, what: str = "links") -> None:
    if count > MAX_LINKS:
        raise InputError(f"{path.name} has over {MAX_LINKS:,} {what}, the limit. Cut the network to the study area.")


def check_way_count(count: int, path: Path) -> None:
    if count > MAX_LINKS:
        raise InputError(
            f"{path.name} has over {MAX_LINKS:,} roads, paths and railways, the limit. Set a smaller network.area."
        )


def check_file_size(path: Path, unpacked: bool = False) -> None:
    if path.stat().st_size > MAX_FILE_BYTES or (unpacked and unpacked_bytes(path) > MAX_UNPACKED_BYTES):
        raise InputError(
            f"{path.name} is over the limit of {MAX_FILE_BYTES / 1e9:g} GB, or {MAX_UNPACKED_BYTES / 1e9:g} GB "
            "unpacked. Cut it to the study area."
        )
