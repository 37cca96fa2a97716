"""`cache`."""

from typing import Annotated

import typer

from bridge.cli.options import AsJson
from bridge.cli.terminal import print_json, print_rows


def cache(
    clear: Annotated[bool, typer.Option("--clear", help="Delete all that can be built again. Downloads stay.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show what the cache holds, or clear it."""
    from bridge.cache import cache_folder
    from bridge.cache_contents import clear_cache, sizes_by_kind

    freed = clear_cache() if clear else None
    sizes = sizes_by_kind()
    if as_json:
        print_json({"folder": str(cache_folder()), "bytes": sizes, "freed_bytes": freed})
        return
    rows = [(kind, _megabytes(size)) for kind, size in sizes.items()] + [("In all", _megabytes(sum(sizes.values())))]
    print_rows(str(cache_folder()), rows if freed is None else [("Freed", _megabytes(freed)), *rows])


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB"
