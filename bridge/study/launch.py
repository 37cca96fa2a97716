"""Starting a run's process, and saying how it ended."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from bridge.cache import cache_folder
from bridge.study.child import ANSWER, ORDER, Answer, Order, end_tree

LOG = "log.txt"

_PACKAGE_PARENT = str(Path(__file__).parents[2])
_START = f"import sys; sys.path.append({_PACKAGE_PARENT!r}); from bridge.study.child import main; main()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


def launch(order: Order, folder: Path, is_wanted: Callable[[], bool]) -> Answer:
    """Carry out the order in a new process, which is killed as soon as nobody waits for it."""
    (folder / ORDER).write_bytes(pickle.dumps(order))
    with (folder / LOG).open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _START, str(folder)],
            cwd=order.working_folder,
            env=_ONE_THREAD | os.environ | {"BRIDGE_CACHE": str(cache_folder()), "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            # Ctrl-C is for the study. A run that got it too would count as crashed.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    while not _has_ended(process):
        if not is_wanted():
            end_tree(process.pid)
    if process.returncode == 0 and (folder / ANSWER).exists():
        answer: Answer = pickle.loads((folder / ANSWER).read_bytes())
        return answer
    return Answer(_crash(process.returncode, (folder / LOG).read_text("utf-8", "replace")))


def _has_ended(process: subprocess.Popen[bytes]) -> bool:
    try:
        process.wait(timeout=0.1)
    except subprocess.TimeoutExpired:
        return False
    return True


def _crash(status: int, log: str) -> str:
    if -status in set(signal.Signals):
        name = signal.Signals(-status).name
        hint = " The system does this when memory runs out: try fewer --jobs." if name == "SIGKILL" else ""
        return f"The run's process was ended by {name}.{hint}"
    last_line = log.strip().rpartition("\n")[2][-300:]
    return f"The run's process ended early, with exit status {status}. {last_line}".strip()
