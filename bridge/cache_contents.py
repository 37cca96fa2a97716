"""Measuring and clearing the cache. BRIDGE_CACHE may name a folder that holds other things too, which are let be."""

import contextlib
import re
import shutil
from collections import Counter
from pathlib import Path

from filelock import FileLock, Timeout

from bridge.cache import SEAL, cache_folder
from bridge.errors import BridgeError
from bridge.scenario.data_sets import data_set
from bridge.scenario.shipped import DATA_SETS, shipped_names

_ENTRY = re.compile(r"[0-9a-f]{24}")


def sizes_by_kind() -> dict[str, int]:
    """In bytes, the largest first."""
    sizes = Counter[str]()
    for entry in _built():
        sizes[entry.parent.name] += _size(entry)
    sizes["downloads"] = sum(map(_size, {data_set(name).downloads for name in shipped_names(DATA_SETS)}))
    return dict((+sizes).most_common())


def clear_cache() -> int:
    """Returns the bytes freed. An entry that a run is building stays."""
    freed = 0
    for entry in _built():
        size = _size(entry)
        try:
            if entry.is_dir():
                with FileLock(entry.with_suffix(".lock"), timeout=0):
                    shutil.rmtree(entry)
            else:
                entry.unlink()
        except Timeout:
            continue
        except OSError as error:
            raise BridgeError(f"{entry} could not be deleted: {error.strerror}. Check its permissions.") from error
        freed += size
    return freed


def _built() -> list[Path]:
    """An entry has a hash for its name, and a lock or a seal. Machine code may be here too."""
    entries = [
        path
        for path in cache_folder().glob("*/*")
        if _ENTRY.fullmatch(path.name)
        and path.is_dir()
        and not path.is_symlink()
        and (path.with_suffix(".lock").exists() or (path / SEAL).exists())
    ]
    return [*entries, *cache_folder().glob("compiled/bridge.*.bin")]


def _size(path: Path) -> int:
    size = 0
    for file in [path, *path.rglob("*")]:
        with contextlib.suppress(OSError):  # a run may be replacing it
            size += file.stat().st_size if file.is_file() else 0
    return size
