"""Which files in a run's folder are ours. A ledger lists them, so that a new run replaces those and nothing else."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from bridge.cache import file_digest
from bridge.errors import BridgeError, InputError, is_disk_full, write_failure

_LEDGER = ".sav-bridge-run"
_LOCK = ".sav-bridge-lock"
_SCENARIO = "scenario.toml"
_SUMMARY = "summary.json"
_USUAL = (
    _SCENARIO,
    _SUMMARY,
    "requests.csv",
    "legs.csv",
    "zones.csv",
    "skims.csv",
    "plan.csv",
    "map.npz",
    "report.html",
)


class Ledger:
    """The list, in a hidden file, of what a run wrote into its folder.

    It has a line for each file and each subfolder. A subfolder is ours to add to, but its files are listed one by one.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder
        self._file = folder / _LEDGER

    def claim(self, name: str) -> Path:
        """The path at which to write `name`."""
        self._refuse_if_foreign(name)
        self._note([name])
        return self.path / name

    @contextlib.contextmanager
    def filling(self, name: str) -> Iterator[Path]:
        """Claim a folder, and then the files that others write there during the block."""
        path = self.claim(name)
        before = self._stamps(path)
        try:
            yield path
        finally:
            self._note(file for file, stamp in self._stamps(path).items() if before.get(file) != stamp)

    def save_scenario(self, text: str) -> None:
        path = self.claim(_SCENARIO)
        path.write_text(text, encoding="utf-8")
        self._note([f"{_SCENARIO} {file_digest(path)}"])

    def check(self, inputs: Iterable[Path]) -> None:
        """Refuse a folder in which a run would destroy anything but an earlier run."""
        folder = self.path
        names = self._names()
        if folder.exists() and not folder.is_dir():
            raise InputError(f"--out {folder} is a file. Name a new or empty folder.")
        if folder.is_dir() and not self._file.exists() and any(file.name != _LOCK for file in folder.iterdir()):
            raise InputError(f"--out {folder} holds files that are not a run of ours. Name a new or empty folder.")
        for name in _USUAL:
            self._refuse_if_foreign(name)
        scenario = folder / _SCENARIO
        saved = {name for name in names if name.startswith(f"{_SCENARIO} ")}
        if saved and scenario.is_file() and f"{_SCENARIO} {file_digest(scenario)}" not in saved:
            raise InputError(f"--out {folder} would replace {scenario}, which has been edited. Name another folder.")
        ours = {file.resolve() for file in self._files()}
        for file in inputs:
            if file.resolve() in ours:
                raise InputError(f"--out {folder} would replace {file}, which this run reads. Name another folder.")

    def clear(self) -> None:
        """Remove the earlier run, its summary first. A folder that also holds a user's files stays."""
        for file in sorted(self._files(), key=lambda file: file.name != _SUMMARY):
            file.unlink()
        kept = []
        for folder in (path for path in self.path.iterdir() if path.is_dir() and path.name in self._names()):
            if any(folder.iterdir()):
                kept.append(folder.name)
            else:
                folder.rmdir()
        self._file.write_text("".join(f"{name}\n" for name in kept), encoding="utf-8")

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        folder = self.path
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(folder / _LOCK, timeout=0)
            lock.acquire()
        except Timeout:
            raise InputError(f"Another run is writing to {folder}. Wait for it, or name another --out.") from None
        except OSError as error:
            if is_disk_full(error):
                raise BridgeError(f"{write_failure(error, folder)} Free some space, or name another --out.") from error
            raise InputError(f"--out {folder} cannot be used: {error.strerror}. Name a writable folder.") from error
        try:
            yield
        finally:
            lock.release()
            with contextlib.suppress(OSError):
                (folder / _LOCK).unlink()

    def _names(self) -> set[str]:
        return set(self._file.read_text("utf-8", "replace").splitlines()) if self._file.is_file() else set()

    def _files(self) -> list[Path]:
        """Found by looking, so that no line of the ledger can point outside the folder."""
        names = self._names()
        present = [*self.path.glob("*"), *self.path.glob("*/*")] if names else []
        return [file for file in present if file.is_file() and file.relative_to(self.path).as_posix() in names]

    def _refuse_if_foreign(self, name: str) -> None:
        # A folder that was copied without its ledger has no say in what is whose.
        if self._file.exists() and (self.path / name).exists() and name not in self._names():
            raise InputError(f"{self.path / name} is not from a run of ours. Move it, or use another folder.")

    def _note(self, names: Iterable[str]) -> None:
        if self._file.exists():
            with self._file.open("a", encoding="utf-8") as file:
                file.writelines(f"{name}\n" for name in names)

    def _stamps(self, path: Path) -> dict[str, int]:
        return {f"{path.name}/{file.name}": file.stat().st_mtime_ns for file in path.glob("*")}
