"""The run folder: claiming it, filling it and reading it back. It is finished only once `summary.json` is there."""

import contextlib
import dataclasses
import datetime
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bridge.errors import BridgeError, InputError, write_failure
from bridge.network.projection import Projection
from bridge.results.ownership import Ledger
from bridge.results.run import FORMAT, Result, RunMap
from bridge.results.tables import read_csv, write_csv

TABLES = tuple(field.name for field in dataclasses.fields(Result) if field.type is pd.DataFrame)


def new_folder(name: str) -> Path:
    """A folder under `runs` that no other run has."""
    stem = f"{name}-{datetime.datetime.now():%Y%m%d-%H%M%S}"
    for number in itertools.count(1):
        path = Path("runs", stem if number == 1 else f"{stem}-{number}").absolute()
        with contextlib.suppress(FileExistsError), _writing(path):
            path.mkdir(parents=True)
            return path
    raise AssertionError


class RunFolder(Ledger):
    """The folder of a run that is being written."""

    def write_tables(self, result: Result) -> None:
        for name in TABLES:
            table = getattr(result, name)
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
            f"{write_failure(error, path)} The run is not finished. Free some space, or name another --out."
        ) from error


@contextlib.contextmanager
def opened(path: Path) -> Iterator[RunFolder]:
    """The folder, cleared of an earlier run and kept from any other until the block ends."""
    folder = RunFolder(path)
    with folder.locked(), _writing(path):
        folder.clear()
        yield folder


def read_summary(folder: Path) -> dict[str, Any]:
    if not (folder / "summary.json").is_file():
        raise InputError(
            f"{folder} has no summary.json, so it holds no finished run. Name a run's folder, or run again."
        )
    with reading(folder / "summary.json"):
        summary: dict[str, Any] = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        if summary["format"] > FORMAT:
            raise InputError(f"{folder} has format {summary['format']}, from a later release. Upgrade sav-bridge.")
    return summary


def read_result(folder: Path) -> Result:
    summary = read_summary(folder)
    tables = {}
    for name in TABLES:
        path = folder / f"{name}.csv"
        with reading(path):
            is_due = name == "zones" or (name in ("requests", "legs") and "served" in summary)
            tables[name] = read_csv(path) if is_due or path.exists() else pd.DataFrame()
    return Result(folder, summary, **tables)


def read_table_of(folder: Path, name: str) -> pd.DataFrame:
    """One table that the folder must have, without reading the others."""
    with reading(path := folder / f"{name}.csv"):
        return read_csv(path)


def read_json_of(folder: Path, name: str) -> Any:
    with reading(folder / name):
        return json.loads((folder / name).read_bytes())


def read_map(folder: Path) -> RunMap:
    with reading(folder / "map.npz"), np.load(folder / "map.npz") as file:
        arrays = dict(file)
        projection = json.loads(str(arrays["projection"]))
        arrays["projection"] = Projection(**projection | {"offset_m": tuple(projection["offset_m"])})
        arrays["edge_ids"] = np.array(arrays["edge_ids"].tobytes().decode().split("\n"), dtype=object)
        arrays["route_edges"] = arrays["route_edges"].astype(np.int32)
        return RunMap(**arrays)


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns any failure to read this file of a run's folder into an error that names the cure."""
    from zipfile import BadZipFile

    try:
        yield
    except (OSError, ValueError, KeyError, TypeError, EOFError, BadZipFile) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Run the folder's scenario.toml again.") from error
