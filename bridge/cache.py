"""Built things, kept by the hash of what they were built from. Safe under parallel runs, and rebuilt when damaged."""

import contextlib
import dataclasses
import functools
import hashlib
import json
import os
import pickle
import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
import platformdirs
from filelock import FileLock
from pydantic import BaseModel

from bridge.errors import BridgeError

Value = TypeVar("Value")

_PACKAGE = Path(__file__).parent
SEAL = "sealed.json"

ENTRIES_USED: set[Path] = set()
"""The entries that this process has asked for. A study passes them on to its other workers."""


def cache_folder() -> Path:
    return Path(os.environ.get("BRIDGE_CACHE") or platformdirs.user_cache_dir("sav-bridge")).absolute()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(*parts: object) -> str:
    """A hash of values: arrays, settings, dataclasses and plain data. A `Path` stands for its content."""
    hasher = hashlib.sha256()
    for chunk in _chunks(parts):
        hasher.update(len(chunk).to_bytes(8, "little") + chunk)
    return hasher.hexdigest()[:24]


def _chunks(part: object) -> Iterator[bytes]:
    if isinstance(part, Path):
        if part.is_dir():
            yield from _chunks({file.name: file for file in part.iterdir() if file.is_file()})
        else:
            yield file_digest(part).encode()
    elif isinstance(part, np.ndarray):
        yield f"{part.dtype}{part.shape}".encode()
        yield repr(part.tolist()).encode() if part.dtype == object else part.tobytes()
    elif isinstance(part, BaseModel):
        yield part.model_dump_json().encode()
    elif dataclasses.is_dataclass(part):
        yield from _chunks([getattr(part, field.name) for field in dataclasses.fields(part)])
    elif isinstance(part, dict):
        yield from _chunks(sorted(part.items()))
    elif isinstance(part, list | tuple):
        yield f"[{len(part)}".encode()
        for item in part:
            yield from _chunks(item)
    elif part is None or isinstance(part, str | bytes | int | float | np.generic):
        yield repr(part).encode()
    else:
        raise TypeError(f"a {type(part).__name__} cannot be part of a cache key")


@functools.cache
def code_digest(*patterns: str) -> str:
    """A hash of the package's source files that match, so that new code never meets an old entry."""
    return digest([sorted(_PACKAGE.glob(pattern)) for pattern in patterns])


def cached_folder(kind: str, key: object, build: Callable[[Path], None], code: Sequence[str]) -> Path:
    """The folder that `build` fills for `key`. `code` names the sources that shape it, as globs under the package.

    The seal, a list of checksums, is written last. An entry without a seal that matches is built again.
    """
    entry = _entry(kind, key, code)
    ENTRIES_USED.add(entry)
    if _is_sealed(entry):
        return entry
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(entry.with_suffix(".lock")):
            if not _is_sealed(entry):
                shutil.rmtree(entry, ignore_errors=True)
                entry.mkdir()
                build(entry)
                (entry / SEAL).write_text(json.dumps(_checksums(entry)))
    except OSError as error:
        file = error.filename2 or error.filename or entry  # the error of a copy names its source first
        raise BridgeError(
            f"{file} could not be used while filling the cache: {error.strerror or error}. "
            "Free some space, or set BRIDGE_CACHE to a writable folder."
        ) from error
    return entry


def cached_value(kind: str, key: object, compute: Callable[[], Value], code: Sequence[str]) -> Value:
    """Like `cached_folder`, for one value that can be pickled."""

    def build(folder: Path) -> None:
        (folder / "value.pickle").write_bytes(pickle.dumps(compute()))

    folder = cached_folder(kind, (key, np.__version__), build, code)
    value: Value = pickle.loads((folder / "value.pickle").read_bytes())
    return value


def forget_value(kind: str, key: object, code: Sequence[str]) -> None:
    """Remove what `cached_value` has kept for work that is now finished. No other process may be building it."""
    entry = _entry(kind, (key, np.__version__), code)
    ENTRIES_USED.discard(entry)
    shutil.rmtree(entry, ignore_errors=True)
    with contextlib.suppress(OSError):
        entry.with_suffix(".lock").unlink()


def _entry(kind: str, key: object, code: Sequence[str]) -> Path:
    return cache_folder() / kind / digest(key, code_digest(*code))


def _checksums(entry: Path) -> dict[str, str]:
    files = (file for file in entry.rglob("*") if file.is_file() and file.name != SEAL)
    return {file.relative_to(entry).as_posix(): file_digest(file) for file in files}


def _is_sealed(entry: Path) -> bool:
    try:
        return bool(json.loads((entry / SEAL).read_text()) == _checksums(entry))
    except (OSError, ValueError):
        return False
