"""The tasks that a Dask worker carries out."""

import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from distributed import Status, get_worker
from filelock import FileLock

from bridge.cache import cache_folder
from bridge.errors import BridgeError
from bridge.study.child import RUN, Answer, Order, Stage
from bridge.study.grid import code_version
from bridge.study.job import Job, Outcome
from bridge.study.launch import LOG, launch
from bridge.study.parcel import Parcel

Parcels = dict[str, Parcel]
"""By the folder that each is unpacked into."""

_TRIES = 2
_unpacking = threading.Lock()


def hold(parcel: Parcel) -> Parcel:
    """As a task's argument, an input stays with the scheduler, and so outlives every worker."""
    return parcel


def prepare(stage: Stage, job: Job, inputs: Parcels, built: Parcels) -> Parcels:
    """Build what several runs need, and return those entries of the cache. A failure is left for the runs to tell."""
    _unpack(job, inputs, built)
    with _attempt(stage, job) as (answer, _):
        root = cache_folder()
        return {entry.relative_to(root).as_posix(): Parcel.of_folder(entry) for entry in answer.cache_entries}


def simulate(job: Job, inputs: Parcels, built: Parcels) -> Outcome:
    _unpack(job, inputs, built)
    log = b""
    for tries in range(1, _TRIES + 1):
        with _attempt("run", job) as (answer, folder):
            log += (folder / LOG).read_bytes()
            files = Parcel.of_folder(folder / RUN)
        outcome = Outcome(files, _in_users_names(answer.cause, job), tries)
        if not answer.cause or answer.is_bad_input or not _is_wanted():
            break
    if log:
        files.contents[LOG] = log
    return outcome


@contextmanager
def _attempt(stage: Stage, job: Job) -> Iterator[tuple[Answer, Path]]:
    store = _store()
    stand_ins = {name: store / place for name, place in job.stand_ins.items()}
    order = Order(stage, job.scenario, store / job.working_folder, [store / at for at in job.import_roots], stand_ins)
    with tempfile.TemporaryDirectory(dir=get_worker().local_directory, ignore_cleanup_errors=True) as folder:
        yield launch(order, Path(folder), _is_wanted), Path(folder)


def _is_wanted() -> bool:
    """Dask cannot stop a thread. It marks the task as cancelled when the study is interrupted, or its client dies."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return worker.status in (Status.running, Status.paused) and task is not None and task.state != "cancelled"


def _store() -> Path:
    return Path(get_worker().local_directory).absolute() / "inputs"


def _unpack(job: Job, inputs: Parcels, built: Parcels) -> None:
    if job.code != code_version():
        raise BridgeError(
            f"The worker at {get_worker().address} has another version of sav-bridge, SUMO or HiGHS than this machine. "
            "Install the same on both, and start the worker again."
        )
    with _unpacking:
        for place, parcel in inputs.items():
            _unpack_once(parcel, _store() / place)
    for place, parcel in built.items():
        entry = cache_folder() / place
        entry.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(entry.with_suffix(".lock")):
            _unpack_once(parcel, entry)


def _unpack_once(parcel: Parcel, folder: Path) -> None:
    if not folder.exists():
        partial = folder.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        parcel.unpack(partial)
        partial.rename(folder)


def _in_users_names(text: str, job: Job) -> str:
    for name, place in job.stand_ins.items():
        text = text.replace(str(_store() / place), name)
    return text
