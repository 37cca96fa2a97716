"""What happens inside a run's own process. It finds its order in a folder, and leaves its answer there."""

import contextlib
import faulthandler
import os
import pickle
import sys
import threading
import time
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import psutil

from bridge import cache
from bridge.errors import BridgeError, InputError
from bridge.scenario import files
from bridge.scenario.schema import Scenario

ORDER = "order.pickle"
ANSWER = "answer.pickle"
RUN = "run"

Stage = Literal["network", "traffic", "plan", "run"]
"""How far to go. All but the last only fill the cache."""


@dataclass(frozen=True)
class Order:
    """What a run's own process is to do."""

    stage: Stage
    scenario: Scenario
    working_folder: Path
    import_roots: list[Path]
    stand_ins: dict[str, Path]
    parent_pid: int = field(default_factory=os.getpid)


@dataclass(frozen=True)
class Answer:
    """How that process ended."""

    cause: str = ""
    """Why it failed, if it did."""
    is_bad_input: bool = False
    cache_entries: frozenset[Path] = frozenset()


def end_tree(pid: int) -> None:
    """Kill a process and all that it has started."""
    with contextlib.suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def _end_with(parent_pid: int) -> None:
    """A worker that is killed outright cannot end its runs, so each run watches it."""
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    end_tree(os.getpid())


def _carry_out(order: Order, out: Path) -> Answer:
    from bridge import pipeline

    files.STAND_INS.update(order.stand_ins)
    sys.path[:0] = map(str, order.import_roots)
    try:
        if order.stage == "run":
            pipeline.Run(order.scenario, out).to_the_end()
        else:
            pipeline.prepare(order.scenario, order.stage)
    except Exception as error:
        traceback.print_exc()
        cause = str(error) if isinstance(error, BridgeError) else f"{type(error).__name__}: {error}"
        return Answer(" ".join(cause.split()), isinstance(error, InputError))
    return Answer(cache_entries=frozenset(cache.ENTRIES_USED))


def main() -> None:
    folder = Path(sys.argv[1])
    faulthandler.enable()
    order: Order = pickle.loads((folder / ORDER).read_bytes())
    threading.Thread(target=_end_with, args=[order.parent_pid], daemon=True).start()
    (folder / ANSWER).write_bytes(pickle.dumps(_carry_out(order, folder / RUN)))
