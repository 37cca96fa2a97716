"""The run folder: claiming it, filling it and reading it back. It is finished only once `summary.json` is there."""

import contextlib
import dataclasses
import datetime
import itertools
import json
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from bridge.errors import BridgeError, InputError
from bridge.network.projection import Projection
from bridge.results.run import FORMAT, Result, RunMap
from bridge.results.tables import read_csv, write_csv

TABLES = ("requests", "legs", "zones", "skims", "plan")
_MARKER = ".sav-bridge-run"
"""Lists what the run has written, so that the next run there replaces that and nothing else."""
_LOCK = ".sav-bridge-lock"


def new_folder(name: str) -> Path:
    """A folder under `runs` that no other run has."""
    stem = f"{name}-{datetime.datetime.now():%Y%m%d-%H%M%S}"
    for number in itertools.count(1):
        path = Path("runs", stem if number == 1 else f"{stem}-{number}").absolute()
        with contextlib.suppress(FileExistsError), _writing(path):
            path.mkdir(parents=True)
            return path
    raise AssertionError


def check_out(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse a folder in which a run would destroy anything but an earlier run."""
    if path.exists() and not path.is_dir():
        raise InputError(f"--out {path} is a file. Name a new or empty folder.")
    if path.is_dir() and not (path / _MARKER).exists() and any(file.name != _LOCK for file in path.iterdir()):
        raise InputError(f"--out {path} holds files that are not a run of ours. Name a new or empty folder.")
    for name, file in itertools.product(_written(path), inputs):
        if file.resolve().is_relative_to((path / name).resolve()):
            raise InputError(f"--out {path} would replace {file}, which this run reads. Name another folder.")


def _written(path: Path) -> list[str]:
    marker = path / _MARKER
    names = marker.read_text(encoding="utf-8", errors="replace").split() if marker.is_file() else []
    return [file.name for file in path.iterdir() if file.name in names] if names else []


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._names: list[str] = []

    def claim(self, name: str) -> Path:
        """The path at which to write the file or folder `name`."""
        if name not in self._names:
            if (self.path / name).exists():
                raise InputError(f"{self.path / name} is not from a run of ours. Move it, or name another --out.")
            self._names.append(name)
            with (self.path / _MARKER).open("a", encoding="utf-8") as marker:
                marker.write(f"{name}\n")
        return self.path / name

    def write_tables(self, tables: dict[str, pd.DataFrame]) -> None:
        for name, table in tables.items():
            if len(table.columns):
                write_csv(table, self.claim(f"{name}.csv"))

    def write_map(self, run_map: RunMap) -> None:
        arrays = {field.name: getattr(run_map, field.name) for field in dataclasses.fields(run_map)}
        arrays["projection"] = json.dumps(dataclasses.asdict(run_map.projection))
        arrays["edge_ids"] = np.frombuffer("\n".join(run_map.edge_ids).encode(), dtype=np.uint8)
        arrays["route_edges"] = run_map.route_edges.astype(np.min_scalar_type(len(run_map.edge_ids)))
        np.savez(self.claim("map.npz"), **arrays)

    def finish(self, summary: dict[str, Any]) -> None:
        draft = self.claim("summary.json.part")
        draft.write_text(summary_text(summary), encoding="utf-8")
        draft.replace(self.claim("summary.json"))


def summary_text(summary: dict[str, Any]) -> str:
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError:
        raise
    except OSError as error:
        raise BridgeError(
            f"{error.filename or path} could not be written: {error.strerror or error}. The run is not finished. "
            "Free some space, or name another --out."
        ) from error


@contextlib.contextmanager
def opened(path: Path) -> Iterator[RunFolder]:
    """The folder, cleared of an earlier run and kept from any other until the block ends."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(path / _LOCK, timeout=0)
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run is writing to {path}. Wait for it, or name another --out.") from None
    except OSError as error:
        raise InputError(
            f"--out {path} cannot be used: {error.strerror}. Name a folder that you can write to."
        ) from error
    try:
        with _writing(path):
            for name in sorted(_written(path), key=lambda name: name != "summary.json"):
                if (path / name).is_dir() and not (path / name).is_symlink():
                    shutil.rmtree(path / name)
                else:
                    (path / name).unlink()
            (path / _MARKER).write_text("")
            yield RunFolder(path)
    finally:
        lock.release()
        with contextlib.suppress(OSError):
            (path / _LOCK).unlink()


def claim_again(path: Path, name: str) -> None:
    """Note a file that is added to a finished run, such as its report."""
    if (path / _MARKER).is_file() and name not in _written(path):
        with (path / _MARKER).open("a", encoding="utf-8") as marker:
            marker.write(f"{name}\n")


def read_result(folder: Path) -> Result:
    if not (folder / "summary.json").is_file():
        raise InputError(
            f"{folder} has no summary.json, so it holds no finished run. Name a run's folder, or run again."
        )
    with _reading(folder / "summary.json"):
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        if summary["format"] > FORMAT:
            raise InputError(f"{folder} has format {summary['format']}, from a later release. Upgrade sav-bridge.")
    tables = {}
    for name in TABLES:
        path = folder / f"{name}.csv"
        with _reading(path):
            is_due = name == "zones" or (name in ("requests", "legs") and "served" in summary)
            tables[name] = read_csv(path) if is_due or path.exists() else pd.DataFrame()
    return Result(folder, summary, **tables)


def read_map(folder: Path) -> RunMap:
    with _reading(folder / "map.npz"), np.load(folder / "map.npz") as file:
        arrays = dict(file)
        projection = json.loads(str(arrays["projection"]))
        arrays["projection"] = Projection(**projection | {"offset_m": tuple(projection["offset_m"])})
        arrays["edge_ids"] = np.array(arrays["edge_ids"].tobytes().decode().split("\n"), dtype=object)
        arrays["route_edges"] = arrays["route_edges"].astype(np.int32)
        return RunMap(**arrays)


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    from zipfile import BadZipFile

    try:
        yield
    except (OSError, ValueError, KeyError, TypeError, EOFError, BadZipFile) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Run the folder's scenario.toml again.") from error
