"""A study's folder: `study.json`, `runs/`, `runs.csv` and `report.html`."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from bridge.errors import BridgeError, InputError, is_disk_full, write_failure
from bridge.scenario.load import scenario_text
from bridge.study.grid import StudyRun
from bridge.study.job import Outcome

KIND = "sav-bridge study"
_ABOUT = "study.json"
_STAMP = "run.json"
_LOCK = ".lock"


class StudyFolder:
    """A study's folder, which keeps the finished runs between sweeps."""

    def __init__(self, path: Path) -> None:
        """Refuses a folder that holds anything but a study."""
        self.path = path.expanduser().absolute()
        self.scratch = self.path / ".scratch"
        try:
            is_taken = self.path.exists() and any(file.name != _LOCK for file in self.path.iterdir())
        except OSError as error:
            raise InputError(f"{self.path} cannot be used as a folder: {error.strerror}. Name another.") from error
        if is_taken and _read_json(self.path / _ABOUT).get("kind") != KIND:
            raise InputError(f"{self.path} holds files, and is not a study's folder. Name a new or empty one as --out.")

    @contextmanager
    def claimed(self, about: dict[str, Any]) -> Iterator[None]:
        """Hold the folder for one sweep. The system frees the lock when a sweep is killed."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path / _LOCK).acquire(timeout=0)
        except Timeout as error:
            raise InputError(f"Another sweep is writing to {self.path}. Wait for it, or name another --out.") from error
        except OSError as error:
            raise InputError(f"{self.path} cannot be written: {error.strerror}. Name another --out.") from error
        with lock, self._writing():
            if not (self.path / _ABOUT).exists():
                _write_json(self.path / _ABOUT, {"kind": KIND})
            shutil.rmtree(self.scratch, ignore_errors=True)
            self.scratch.mkdir(exist_ok=True)
            _write_json(self.scratch / _ABOUT, {"format": 1, "kind": KIND} | about)
            (self.scratch / _ABOUT).replace(self.path / _ABOUT)
            (self.path / "report.html").unlink(missing_ok=True)  # it must not outlive the table that it shows
            try:
                yield
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if not is_disk_full(error):
                raise
            cure = "Free some space, and give the same command again to resume."
            raise BridgeError(f"{write_failure(error, self.path)} {cure}") from error

    def state(self, run: StudyRun) -> dict[str, Any]:
        """A run's `status`, `cause` and `summary`. It is pending unless its folder is whole and was made for it."""
        folder = self.path / "runs" / run.name
        stamp = _read_json(folder / _STAMP)
        if stamp.get("fingerprint") == run.fingerprint:
            if stamp["cause"]:
                return {"status": "failed", "cause": stamp["cause"], "summary": {}}
            summary = _read_json(folder / "summary.json")
            sizes = _sizes(folder)
            if summary and stamp["bytes"].items() <= sizes.items():
                return {"status": "done", "cause": "", "summary": summary}
        return {"status": "pending", "cause": "", "summary": {}}

    def keep(self, run: StudyRun, outcome: Outcome) -> None:
        """A run's folder appears whole or not at all."""
        incoming = self.scratch / "incoming"
        folder = self.path / "runs" / run.name
        incoming.mkdir()
        if outcome.files:
            outcome.files.unpack(incoming)
        if not (incoming / "scenario.toml").exists():
            (incoming / "scenario.toml").write_text(scenario_text(run.scenario), encoding="utf-8")
        stamp = {"fingerprint": run.fingerprint, "cause": outcome.cause, "tries": outcome.tries}
        _write_json(incoming / _STAMP, stamp | {"bytes": _sizes(incoming)})
        folder.parent.mkdir(exist_ok=True)
        if folder.exists():
            shutil.rmtree(folder.rename(self.scratch / "replaced"))
        incoming.rename(folder)

    def strays(self, runs: list[StudyRun]) -> list[str]:
        """Folders of runs that the study no longer lists. They are kept, and left out of the table."""
        return sorted({stamp.parent.name for stamp in self.path.glob(f"runs/*/{_STAMP}")} - {run.name for run in runs})


def _sizes(folder: Path) -> dict[str, int]:
    """Of the results. Users clear away SUMO's bulky records, and write reports again."""
    return {file.name: file.stat().st_size for file in folder.iterdir() if file.suffix in (".csv", ".npz")}


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def _write_json(path: Path, content: dict[str, Any]) -> None:
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")
