"""Getting runs done on a Dask cluster: our own on this machine, or one that is running."""

import itertools
import json
import logging
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
from dask.system import CPU_COUNT
from distributed import Client, Future, KilledWorker, LocalCluster, as_completed
from distributed.comm import get_address_host_port
from distributed.utils import silence_logging_cmgr

from bridge.errors import BridgeError, InputError
from bridge.study import worker
from bridge.study.grid import StudyRun
from bridge.study.job import Outcome, job_in_place, job_on_copies
from bridge.study.parcel import Parcel
from bridge.study.sharing import SHARED_STAGES, stage_key

_LOOPBACK = "127.0.0.1"
_MOST_SUBMITTED = 2000
_CONNECT_S = 10
_CONFIG = {"distributed.admin.large-graph-warning-threshold": "1 TB"}  # inputs are in the graph on purpose


def run_all(
    runs: list[StudyRun],
    jobs: int | None,
    scheduler: str | None,
    scratch: Path,
    keep: Callable[[StudyRun, Outcome], None],
) -> None:
    """Call `keep` with each run as it ends. Whatever stops this stops the runs too."""
    with dask.config.set(_CONFIG), ExitStack() as stack:
        if scheduler:
            stack.enter_context(silence_logging_cmgr(logging.CRITICAL))  # Dask logs a lost scheduler as tracebacks
            client = stack.enter_context(_connect(scheduler))
            submit = _Shipping(client, runs).submit
        else:
            client = stack.enter_context(_local_client(min(jobs or CPU_COUNT, len(runs)), scratch))

            def submit(run: StudyRun, priority: int) -> Future:
                return client.submit(worker.simulate, job_in_place(run), {}, {}, key=_key("run"), priority=priority)

        waiting = enumerate(runs)
        submitted = {}
        ended = as_completed(loop=client.loop)

        def submit_next(count: int) -> None:
            for number, run in itertools.islice(waiting, count):
                future = submit(run, -number)
                submitted[future.key] = run
                ended.add(future)

        submit_next(jobs if scheduler and jobs else _MOST_SUBMITTED)
        for future in ended:
            outcome = _outcome(future)
            future.release()
            submit_next(1)
            keep(submitted.pop(future.key), outcome)


class _Shipping:
    """Submits runs to workers that share no disk: each input is sent once, and each network and plan built once."""

    def __init__(self, client: Client, runs: list[StudyRun]) -> None:
        self._client = client
        self._users = Counter(stage_key(stage, run) for run in runs for stage in SHARED_STAGES)
        self._held: dict[str, Future] = {}

    def submit(self, run: StudyRun, priority: int) -> Future:
        job = job_on_copies(run)
        inputs = self._inputs(run)
        built: Future | worker.Parcels = {}
        for stage in SHARED_STAGES:
            key = stage_key(stage, run)
            if key is not None and self._users[key] > 1:
                if key not in self._held:
                    self._held[key] = self._client.submit(worker.prepare, stage, job, inputs, built, key=_key(stage))
                built = self._held[key]
        return self._client.submit(worker.simulate, job, inputs, built, key=_key("run"), priority=priority)

    def _inputs(self, run: StudyRun) -> dict[str, Future]:
        for bundle in run.inputs.shipped:
            if bundle.digest not in self._held:
                parcel = Parcel(bundle.root, bundle.files)
                bundle.check_unchanged()
                self._held[bundle.digest] = self._client.submit(worker.hold, parcel, key=_key("input"))
        return {bundle.digest: self._held[bundle.digest] for bundle in run.inputs.shipped}


def _key(kind: str) -> str:
    return f"{kind}-{uuid.uuid4().hex}"


def _outcome(future: Future) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except KilledWorker:
        return Outcome(None, "Every worker that took the run died. See the workers' logs.")
    except CancelledError as error:
        raise BridgeError("The Dask scheduler was lost. Give the same command again to resume the study.") from error
    except OSError as error:
        return Outcome(None, f"The worker failed: {error}")
    return outcome


@contextmanager
def _local_client(jobs: int, scratch: Path) -> Iterator[Client]:
    """The runs are processes already, so one worker in this process only has to wait for them."""
    with (
        dask.config.set(temporary_directory=str(scratch)),
        LocalCluster(
            n_workers=1,
            threads_per_worker=jobs,
            processes=False,
            protocol="tcp",
            host=_LOOPBACK,
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},  # or its HTTP server takes port 8787
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def _connect(scheduler: str) -> Client:
    address = scheduler_address(scheduler)
    try:
        return Client(address, set_as_default=False, timeout=_CONNECT_S)
    except (OSError, TypeError) as error:  # TypeError is how Dask asks for TLS settings
        raise BridgeError(
            f"No Dask scheduler could be reached at {address} ({error}). "
            "Start one with `dask scheduler`, or leave out --scheduler."
        ) from error


def scheduler_address(scheduler: str) -> str:
    """`scheduler` is an address, or the file that `dask scheduler --scheduler-file` wrote."""
    try:
        address: str = json.loads(Path(scheduler).read_bytes())["address"] if scheduler.endswith(".json") else scheduler
        get_address_host_port(address)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"--scheduler {scheduler} is neither an address nor a scheduler's file. Write it as tcp://HOST:8786."
        ) from error
    return address
