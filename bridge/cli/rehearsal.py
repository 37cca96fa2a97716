"""A first run compiles on the other core: a small town runs there, while this process still builds its city."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

from bridge.control.policies import BUILT_IN
from bridge.machine_code import needs_compiling
from bridge.scenario.schema import Scenario
from bridge.schedule.changes import change_plan

_SMALL_RUN = {"time.end": "07:15", "fleet.size": 20, "output.report": False}
_PROGRAM = "import bridge, json, sys; bridge.run('demo', json.loads(sys.argv[1]), out=sys.argv[2])"


@contextlib.contextmanager
def compiling_ahead(scenario: Scenario) -> Iterator[None]:
    """The rehearsal leaves only machine code behind. If it fails or comes late, the run compiles for itself."""
    if os.cpu_count() == 1 or not needs_compiling(change_plan):  # every run changes plans
        yield
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        command = [sys.executable, "-c", _PROGRAM, json.dumps(rehearsed(scenario)), folder]
        unheard = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=unheard, stdout=unheard, stderr=unheard) as rehearsal:
            try:
                yield
            finally:
                rehearsal.kill()


def rehearsed(scenario: Scenario) -> dict[str, Any]:
    """The settings with which `demo` needs the same machine code. A user's own policy is never run for this."""
    settings = _SMALL_RUN | {
        "service.stops": "lots" if scenario.service.stops == "lots" else "doors",
        "service.max_wait_s": scenario.service.max_wait_s,
    }
    for section in ("dispatch", "reposition"):
        if (policy := getattr(scenario, section).policy) in BUILT_IN[section]:
            settings[f"{section}.policy"] = policy
    return settings
